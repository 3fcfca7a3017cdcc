//! Cohorts (Guttman, Def. 6.1): the most general ways to solve a test.

use super::augmentation::augmentations;
use super::cost::cost;
use super::{Operation, Phase, Searcher, Successor, Test, TestKind};
use crate::algebra::{Class, Op, Sort, Term, Unifier};
use crate::model::{Assumed, RoleId, Rule, Sabotage, StrandId};
use crate::skeleton::{Preskeleton, Rivals, Scene, Skeleton, Strand};

/// The ways to solve `test`: every execution of the skeleton extends one of them. Once their `cost`
/// reaches the `budget`, the rest may be left out.
pub(super) fn solutions(
    searcher: &Searcher,
    scene: &Scene,
    test: &Test,
    budget: usize,
) -> Vec<Successor> {
    Solutions { searcher, skeleton: scene.skeleton(), test, budget, steps: Vec::new() }.all(scene)
}

pub(super) struct Cohort {
    /// Each comes with whether it still has all the strands of the skeleton.
    pub members: Vec<(Successor, bool)>,
    /// Whether some solution was thinned back to the skeleton itself.
    pub returns: bool,
}

/// Thins the solutions of a test of `skeleton`, and keeps the most general.
pub(super) fn cohort(
    searcher: &Searcher,
    skeleton: &Skeleton,
    solutions: Vec<Successor>,
) -> Cohort {
    let (context, mut returns) = (searcher.context, false);
    let thinned = searcher.phases.time(Phase::Thinning, || {
        let thin = |mut step: Successor| {
            let Some(thinner) = step.skeleton.thinned(context) else { return Some((step, true)) };
            step.skeleton = thinner;
            let is_same = step.skeleton.is_isomorphic_to(context, skeleton);
            returns |= is_same;
            (!is_same).then_some((step, false))
        };
        solutions.into_iter().take_while(|_| !context.halted()).filter_map(thin).collect()
    });
    let mut members =
        searcher.phases.time(Phase::Homomorphisms, || most_general(searcher, skeleton, thinned));
    if context.settings.has(Sabotage::LostMember) && members.len() > 1 {
        members.pop();
    }
    if context.settings.has(Sabotage::EagerThinning) {
        let is_twin = |new: &Strand| skeleton.strands.iter().any(|old| old.role == new.role);
        members.retain(|it| {
            !it.0.skeleton.strands.iter().skip(skeleton.strands.len()).any(|new| is_twin(new))
        });
    }

    Cohort { members, returns }
}

/// Drops each solution that is an instance of another. A thinned one may no longer solve the
/// test, and so displaces none. Where `novelty` counts, nor does one whose new transmission could be
/// an earlier event of the other's strand.
fn most_general(
    searcher: &Searcher,
    parent: &Skeleton,
    mut members: Vec<(Successor, bool)>,
) -> Vec<(Successor, bool)> {
    let context = searcher.context;
    let size =
        |it: &Skeleton| (it.strands.len(), it.strands.iter().map(|it| it.height()).sum::<usize>());
    let ends_alike = |general: &Successor, special: &Skeleton| {
        searcher.novelty.is_none()
            || matches!(general.operation, Operation::AddedListener(_))
            || [size(parent), size(special)].contains(&size(&general.skeleton))
    };
    for position in (0..members.len()).rev().take_while(|_| !context.halted()) {
        let special = &members[position].0.skeleton;
        let is_instance = members.iter().enumerate().any(|(other, (step, whole))| {
            let pins = step.skeleton.image.iter().copied().zip(special.image.iter().copied());
            other != position
                && *whole
                && ends_alike(step, special)
                && step.skeleton.maps_into_with(context, special, pins)
        });
        if is_instance {
            members.remove(position);
        }
    }
    members
}

pub(super) struct Solutions<'a> {
    pub searcher: &'a Searcher<'a>,
    pub skeleton: &'a Skeleton,
    pub test: &'a Test,
    budget: usize,
    pub steps: Vec<Successor>,
}

impl Solutions<'_> {
    fn all(mut self, scene: &Scene) -> Vec<Successor> {
        let critical = self.test.critical;
        let exponent = (critical.op() == Some(Op::Exp)).then(|| critical.args()[0]);
        if exponent.is_some_and(|exponent| self.is_hopeless(exponent)) {
            return Vec::new();
        }
        if self.test.kind == TestKind::Channel {
            self.transmissions();
        } else if critical.sort() == Sort::Expt {
            self.factors(scene);
        } else if !exponent.is_some_and(|it| self.generations(it) || self.exponentiations(it)) {
            let ways = [Self::contractions, Self::transmissions, Self::listeners, Self::reveals];
            for way in ways {
                if self.allowance() > 0 {
                    way(&mut self);
                }
            }
        }
        self.steps
    }

    fn allowance(&self) -> usize {
        match self.budget {
            usize::MAX => usize::MAX,
            budget => budget.saturating_sub(cost(self.skeleton, &self.steps)),
        }
    }

    pub fn add(&mut self, candidate: Preskeleton, operation: Operation) {
        let (searcher, steps) = (self.searcher, &mut self.steps);
        candidate.seal(searcher.context, Rivals::Reject, &mut |skeleton| {
            steps.extend(
                Some(Successor::new(skeleton, operation.clone()))
                    .filter(|it| !searcher.is_needless(it)),
            )
        });
    }

    fn transmissions(&mut self) {
        let steps = augmentations(self.searcher, self.skeleton, self.test, self.allowance());
        self.steps.extend(steps);
    }

    /// The test disappears: the critical term came within the escape set after all, or it is the
    /// generator or a static public key, which everybody knows.
    fn contractions(&mut self) {
        if self.searcher.context.settings.has(Sabotage::Contraction) {
            return;
        }
        let (skeleton, critical, escape) =
            (self.skeleton, self.test.critical, self.test.escape_set());
        let mut unifier = skeleton.unifier();
        let wrappers =
            escape.exposure(&unifier, skeleton.event(self.test.node).message).unwrap_or_default();
        let may_be_static = critical.op() == Some(Op::Exp)
            && !self.searcher.context.settings.has(Sabotage::NoStaticContraction);
        let owned = if may_be_static { self.static_exponents() } else { Vec::new() };
        let mut contract = |unifier: &mut Unifier| {
            let bound = unifier.domain().iter().filter(|var| var.number() < skeleton.supply.used());
            let changes = bound.map(|var| (var.term(), unifier.apply(var.term()))).collect();
            self.add(skeleton.substituted(unifier), Operation::Contracted(changes));
        };
        escape.cover(&mut unifier, &wrappers, &mut contract);
        if critical.op() == Some(Op::Exp) {
            unifier.unify(critical.args()[0], Term::one(), &mut contract);
            for key in owned {
                unifier.scope(|unifier| {
                    unifier.ground(&key.vars().collect::<Vec<_>>());
                    unifier.unify(critical.args()[0], key, &mut contract);
                });
            }
        }
        self.steps.extend(Successor::missed_by(&unifier, skeleton));
    }

    /// The adversary has a key that opens a member of the escape set or makes the critical term.
    fn listeners(&mut self) {
        let opening = self.test.escape.iter().filter_map(|member| member.decryption_key());
        let mut heard = vec![self.skeleton.event(self.test.node).message];
        for key in opening.chain(self.test.critical.encryption_key()) {
            if !heard.contains(&key) && !self.is_first_heard_later(key) {
                heard.push(key);
                self.listen_for(key, key);
            }
        }
    }

    /// A listener that the search added stands for the first time that the adversary has its term,
    /// so none is needed for the same term before it. Rules about listeners could tell otherwise.
    fn is_first_heard_later(&self, term: Term) -> bool {
        let skeleton = self.skeleton;
        let hears_later = |id: StrandId| {
            skeleton.strand(id).role == RoleId::LISTENER
                && skeleton.strand(id).bindings[0] == term
                && skeleton.precedes(self.test.node, id.at(0))
                && !skeleton.point_of_view.contains(&id)
        };
        let speaks_of_listeners = |rule: &Rule| rule.sentence.mentions_role(RoleId::LISTENER);
        skeleton.strand_ids().any(hears_later)
            && !self.searcher.context.protocol.rules.iter().any(speaks_of_listeners)
    }

    /// Adds a listener for `term`, unless it is plain that its `part` can never be heard.
    pub fn listen_for(&mut self, term: Term, part: Term) {
        let is_unspoken = part.sort() == Sort::Rndx
            && !self.may_hear_exponents()
            && self.skeleton.origins.iter().any(|(fresh, _)| fresh.term == part);
        let is_safe = matches!(part.class(), Class::Function { is_public: false, .. })
            || self.skeleton.assumes(Assumed::NonOrig.of(part));
        if !is_unspoken && !is_safe {
            self.add(self.listening_for(term), Operation::AddedListener(term));
        }
    }

    pub fn listening_for(&self, term: Term) -> Preskeleton {
        let context = self.searcher.context;
        let mut candidate = (**self.skeleton).clone();
        let id = candidate.add_strand(context, Strand::new(context, RoleId::LISTENER, 2, &[term]));
        candidate.edges.push((id.at(1), self.test.node));
        candidate
    }
}
