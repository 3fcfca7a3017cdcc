//! Cohorts (Guttman, Def. 6.1): the most general ways to solve a test.

use std::sync::LazyLock;

use super::augmentation::augmentations;
use super::{Operation, Phase, Searcher, Step, Test, TestKind};
use crate::algebra::{Op, Sort, Symbol, Term, Unifier};
use crate::model::{Assumed, RoleId};
use crate::skeleton::{Context, Preskeleton, Rivals, Scene, Skeleton, Strand};

/// The ways to solve `test`: every execution of `skeleton` extends one of them. Each comes with
/// whether it still has all the strands of `skeleton`.
pub(super) fn cohort(
    searcher: &Searcher,
    skeleton: &Skeleton,
    scene: &Scene,
    test: &Test,
) -> Vec<(Step, bool)> {
    let context = searcher.context;
    let solutions = searcher.phases.time(Phase::Cohorts, || {
        let mut solutions = Solutions {
            context,
            skeleton,
            test,
            sends_products: searcher.transmissions.have_products(),
            steps: Vec::new(),
        };
        #[cfg(test)]
        let contract = searcher.aim.sabotage != Some(super::Sabotage::Contraction);
        #[cfg(not(test))]
        let contract = true;
        if test.kind != TestKind::Channel && contract {
            solutions.contractions();
        }
        solutions.steps.extend(augmentations(searcher, skeleton, test));
        if test.kind != TestKind::Channel {
            solutions.listeners();
            solutions.group_steps(scene);
        }
        solutions.steps
    });
    let thinned = searcher.phases.time(Phase::Thinning, || {
        let thin =
            |mut step: Step| match step.skeleton.thinned(context).filter(|_| !context.halted()) {
                Some(thinner) => {
                    step.skeleton = thinner;
                    (!step.skeleton.is_isomorphic_to(context, skeleton)).then_some((step, false))
                }
                None => Some((step, true)),
            };
        solutions.into_iter().take_while(|_| !context.halted()).filter_map(thin).collect()
    });
    searcher.phases.time(Phase::Homomorphisms, || most_general(context, thinned))
}

/// Drops each solution that is an instance of another. A thinned one may no longer solve the
/// test, and so displaces none.
fn most_general(context: &Context, mut members: Vec<(Step, bool)>) -> Vec<(Step, bool)> {
    for position in (0..members.len()).rev().take_while(|_| !context.halted()) {
        let special = &members[position].0.skeleton;
        let is_instance =
            members.iter().enumerate().any(|(other, (Step { skeleton, .. }, whole))| {
                let pins = skeleton.image.iter().copied().zip(special.image.iter().copied());
                other != position && *whole && skeleton.maps_into_with(context, special, pins)
            });
        if is_instance {
            members.remove(position);
        }
    }
    members
}

struct Solutions<'a> {
    context: &'a Context<'a>,
    skeleton: &'a Skeleton,
    test: &'a Test,
    sends_products: bool,
    steps: Vec<Step>,
}

impl Solutions<'_> {
    fn add(&mut self, candidate: Preskeleton, operation: Operation) {
        let steps = &mut self.steps;
        candidate.seal(self.context, Rivals::Reject, &mut |s| {
            steps.push(Step::new(s, operation.clone()))
        });
    }

    /// The test disappears: the critical term came within the escape set after all, or it is the
    /// generator or the unit, which everybody knows.
    fn contractions(&mut self) {
        let (skeleton, critical, escape) =
            (self.skeleton, self.test.critical, self.test.escape_set());
        let mut unifier = skeleton.unifier();
        let wrappers =
            escape.exposure(&unifier, skeleton.event(self.test.node).message).unwrap_or_default();
        let mut contract = |unifier: &mut Unifier| {
            let bound = unifier.domain().iter().filter(|var| var.number() < skeleton.supply.used());
            let changes = bound.map(|var| (var.term(), unifier.apply(var.term()))).collect();
            self.add(skeleton.substituted(unifier), Operation::Contracted(changes));
        };
        escape.cover(&mut unifier, &wrappers, &mut contract);
        if critical.op() == Some(Op::Exp) {
            unifier.unify(critical.args()[0], Term::one(), &mut contract);
        } else if critical.sort() == Sort::Expt {
            unifier.unify(critical, Term::one(), &mut contract);
        }
    }

    /// The adversary has a key that opens a member of the escape set or makes the critical term.
    fn listeners(&mut self) {
        let opening = self.test.escape.iter().filter_map(|member| member.decryption_key());
        let mut heard = vec![self.skeleton.event(self.test.node).message];
        for key in opening.chain(self.test.critical.encryption_key()) {
            let is_safe =
                key.op() == Some(Op::Private) || self.skeleton.assumes(Assumed::NonOrig.of(key));
            if !is_safe && !heard.contains(&key) {
                heard.push(key);
                self.add(self.listening_for(key), Operation::AddedListener(key));
            }
        }
    }

    fn listening_for(&self, term: Term) -> Preskeleton {
        let mut candidate = (**self.skeleton).clone();
        let id = candidate
            .add_strand(self.context, Strand::new(self.context, RoleId::LISTENER, 2, &[term]));
        candidate.edges.push((id.at(1), self.test.node));
        candidate
    }

    fn group_steps(&mut self, scene: &Scene) {
        let critical = self.test.critical;
        if critical.op() == Some(Op::Exp) {
            self.exponentiations(critical.args()[0]);
        } else if critical.sort() == Sort::Expt {
            // An exponent is known when each secret factor is either disclosed or cancels out.
            for atom in critical.vars().map(|var| var.term()).filter(|&atom| scene.is_secret(atom))
            {
                let mut candidate = (**self.skeleton).clone();
                candidate.assume(Assumed::Absent.of(Term::pair(atom, critical)));
                self.add(candidate, Operation::AddedAbsence(atom, critical));
                self.add(self.listening_for(atom), Operation::AddedListener(atom));
            }
        }
    }

    /// The adversary raised some element, its precursor, to an exponent that it knows. Several
    /// raisings amount to one, so the precursor itself needs no precursor.
    fn exponentiations(&mut self, exponent: Term) {
        static NAME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("w"));
        if self.skeleton.assumes(Assumed::Precursor.of(self.test.node.strand.term())) {
            return;
        }
        let parts = |raised_by: Term, known| Term::pair(Term::exp(exponent.over(raised_by)), known);
        // Either it knows a factor of a closed product, and can have put that in last, or what it
        // raised had these factors and more, which takes a role that sends products.
        let by_factors = !exponent.is_open() && exponent.vars().count() > 1;
        for (var, power) in exponent.powers().filter(|_| by_factors) {
            let heard = parts(Term::product([(var.term(), power)]), var.term());
            self.add(self.listening_for(heard), Operation::AddedListener(heard));
        }
        if by_factors && !self.sends_products {
            return;
        }
        let mut supply = self.skeleton.supply;
        let known = supply.fresh(Sort::Expt, *NAME).term();
        let heard = parts(known, known);
        let mut candidate = self.listening_for(heard);
        candidate.supply = supply;
        for var in exponent.vars().filter(|_| by_factors) {
            candidate.assume(Assumed::Absent.of(Term::pair(var.term(), known)));
        }
        candidate.assume(Assumed::Precursor.of(Term::strand(self.skeleton.strands.len())));
        self.add(candidate, Operation::AddedListener(heard));
    }
}
