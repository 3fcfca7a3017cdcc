//! Solving tests on exponents and group elements by what the adversary does in the group.
//!
//! A role that raises whatever it is given can be chained without end, so the search alone never
//! refutes such an element. But the adversary cannot change the power of a factor that it never
//! learns, and the powers that the roles can produce are a fixed point that is quick to compute.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::cohort::Solutions;
use super::transmissions::note_static_exponents;
use super::{Operation, Successor};
use crate::algebra::{Op, Sort, Symbol, Term, Unifier, Var};
use crate::model::{Assumed, Node, RoleId};
use crate::skeleton::{Context, Scene, Skeleton};

impl Solutions<'_> {
    /// An exponent is known only if each of its secret factors is disclosed or cancels out. Any
    /// one factor therefore gives a whole cohort, and the smallest is taken.
    pub(super) fn factors(&mut self, scene: &Scene) {
        let (exponent, knowledge) = (self.test.critical, scene.knowledge_at(self.test.node));
        let secret = exponent.factors().filter(|&atom| !knowledge.derives(atom));
        let cohorts = secret.map(|atom| -> Vec<Successor> {
            let mut candidate = (**self.skeleton).clone();
            candidate.assume(Assumed::Absent.of(Term::pair(atom, exponent)));
            self.add(candidate, Operation::AddedAbsence(atom, exponent));
            self.listen_for(atom, atom);
            std::mem::take(&mut self.steps)
        });
        self.steps = cohorts.min_by_key(Vec::len).unwrap_or_default();
    }

    /// Whether no execution has the critical element. Only a role that sends products can keep the
    /// search from finding that out for itself.
    pub(super) fn is_hopeless(&self, exponent: Term) -> bool {
        self.searcher.transmissions.have_products
            && !self.may_hear_exponents()
            && is_out_of_reach(self.searcher.context, self.skeleton, exponent)
    }

    /// Whether the adversary can be sent, or be given, an exponent that a run generates.
    pub(super) fn may_hear_exponents(&self) -> bool {
        self.searcher.transmissions.have_exponents
            || self.searcher.context.problem.compromise.reaches_generated_exponents()
    }

    /// A generated factor of the critical element either comes after its generation, or is
    /// cancelled by an `expt` variable beside it. Says whether there was such a factor to decide on.
    pub(super) fn generations(&mut self, exponent: Term) -> bool {
        let (skeleton, node) = (self.skeleton, self.test.node);
        let mut generated = skeleton.origins.iter().filter(|&&(fresh, origin)| {
            fresh.kind == Assumed::UniqGen
                && exponent.power_of(fresh.term) != 0
                && !skeleton.precedes(origin, node)
        });
        let Some(&(fresh, origin)) = generated.next().filter(|_| !self.is_of_precursor()) else {
            return false;
        };
        let (mut after, mut without) = ((**skeleton).clone(), (**skeleton).clone());
        after.edges.push((origin, node));
        self.add(after, Operation::AddedOrdering(fresh.term));
        without.assume(Assumed::Absent.of(Term::pair(fresh.term, exponent)));
        self.add(without, Operation::AddedAbsence(fresh.term, exponent));
        true
    }

    /// Each kind of static exponent that the model speaks of, for a parameter as its owner.
    pub(super) fn static_exponents(&self) -> Vec<Term> {
        let mut kinds = self.searcher.transmissions.static_exponents().to_vec();
        let viewed = self.skeleton.point_of_view.iter().map(|&id| self.skeleton.strand(id));
        let values = viewed.flat_map(|strand| strand.bindings.iter().copied());
        let assumed = self.skeleton.assumptions.iter().map(|it| it.term);
        values.chain(assumed).for_each(|term| note_static_exponents(term, &mut kinds));
        kinds
    }

    fn is_of_precursor(&self) -> bool {
        self.skeleton.assumes(Assumed::Precursor.of(self.test.node.strand.term()))
    }

    /// The adversary raised some element, its precursor, to an exponent that it knows. Says whether
    /// that covers every way to solve the test, as it does if the adversary must know the critical
    /// element and the exponent may be `(one)`.
    pub(super) fn exponentiations(&mut self, exponent: Term) -> bool {
        static NAME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("w"));
        // Several raisings amount to one, so a precursor needs no precursor.
        if self.is_of_precursor() {
            return false;
        }
        let parts = |raised_by: Term, known| Term::pair(Term::exp(exponent.over(raised_by)), known);
        // Either it knows a factor of a closed product, and can have put that in last, or what it
        // raised had these factors and more, which takes a role that sends products.
        let have_products = self.searcher.transmissions.have_products;
        let by_factors = !exponent.is_open() && (exponent.factors().count() > 1 || !have_products);
        for (factor, power) in exponent.powers().filter(|_| by_factors) {
            self.listen_for(parts(Term::product([(factor, power)]), factor), factor);
        }
        if by_factors && !have_products {
            return false;
        }
        let mut supply = self.skeleton.supply;
        let known = supply.fresh(Sort::Expt, *NAME).term();
        let mut candidate = self.listening_for(parts(known, known));
        candidate.supply = supply;
        candidate.assume(Assumed::Precursor.of(Term::strand(self.skeleton.strands.len())));
        for factor in exponent.factors().filter(|_| by_factors) {
            candidate.assume(Assumed::Absent.of(Term::pair(factor, known)));
        }
        self.add(candidate, Operation::AddedListener(parts(known, known)));
        let message = self.skeleton.event(self.test.node).message;
        let wrappers = self.test.escape_set().exposure(&Unifier::default(), message);
        wrappers.is_some_and(|wrappers| wrappers.is_empty())
    }
}

/// The most secret factors that are followed at once.
const FOLLOWED: usize = 3;
/// This power stands for every greater one too.
const MANY: i32 = 3;

/// The power of each secret factor in an exponent.
type Degree = [i32; FOLLOWED];
type Degrees = FxHashSet<Degree>;

/// Whether no execution that extends `skeleton` carries the generator raised to `exponent`. No
/// role may send a bare exponent.
pub fn is_out_of_reach(context: &Context, skeleton: &Skeleton, exponent: Term) -> bool {
    let Some(secrets) = Secrets::of(context, skeleton, exponent) else { return false };
    let Some(carried) = secrets.carried() else { return false };
    let wanted = sum(exponent, |var| Some(secrets.of_variable(var)));
    wanted.is_some_and(|wanted| wanted.is_disjoint(&carried))
}

/// The degrees of a product, given those of its variables.
fn sum(exponent: Term, of_variable: impl Fn(Var) -> Option<Degrees>) -> Option<Degrees> {
    let mut sums = Degrees::from_iter([[0; FOLLOWED]]);
    // A static exponent is never generated, and so adds nothing.
    for (var, power) in exponent.powers().filter_map(|(it, power)| Some((it.var()?, power))) {
        let add = |a: &Degree, b: &Degree| std::array::from_fn(|i| a[i] + power * b[i]);
        let terms = of_variable(var)?;
        sums = sums.iter().flat_map(|a| terms.iter().map(move |b| add(a, b))).collect();
        if sums.len() > 1 << 12 {
            return None;
        }
    }
    Some(sums.into_iter().map(|degree| degree.map(|power| power.min(MANY))).collect())
}

/// Generated factors of an exponent, which stay distinct and which nothing in it can cancel.
struct Secrets<'a> {
    context: &'a Context<'a>,
    skeleton: &'a Skeleton,
    factors: Vec<(Var, Node)>,
}

impl<'a> Secrets<'a> {
    fn of(context: &'a Context<'a>, skeleton: &'a Skeleton, exponent: Term) -> Option<Self> {
        let mut this = Secrets { context, skeleton, factors: Vec::new() };
        for var in exponent.factors().filter_map(Term::var) {
            let Some(origin) = this.generation(var) else { continue };
            let mut open = exponent.vars().filter(|other| other.sort() == Sort::Expt);
            let is_apart = this.factors.iter().all(|&(_, node)| node != origin);
            if is_apart && open.all(|other| this.is_absent(var, other)) {
                this.factors.push((var, origin));
            }
        }
        this.factors.truncate(FOLLOWED);
        (!this.factors.is_empty()).then_some(this)
    }

    fn generation(&self, var: Var) -> Option<Node> {
        let fresh = Assumed::UniqGen.of(var.term());
        self.skeleton.origins.iter().find(|origin| origin.0 == fresh).map(|origin| origin.1)
    }

    fn is_absent(&self, atom: Var, from: Var) -> bool {
        self.skeleton.assumes(Assumed::Absent.of(Term::pair(atom.term(), from.term())))
    }

    /// The degrees of an atom that is none of the secrets, or one of those that `may_be` picks.
    fn of_atom(&self, may_be: impl Fn(Var, Node) -> bool) -> Degrees {
        let chosen = self.factors.iter().enumerate().filter(|(_, it)| may_be(it.0, it.1));
        chosen.map(|(position, _)| unit(position)).chain([[0; FOLLOWED]]).collect()
    }

    /// The degrees of a variable of the exponent, in the instances of the skeleton.
    fn of_variable(&self, var: Var) -> Degrees {
        match self.factors.iter().position(|&(secret, _)| secret == var) {
            Some(position) => Degrees::from_iter([unit(position)]),
            None => self.of_atom(|secret, origin| {
                !self.is_absent(secret, var) && self.generation(var).is_none_or(|it| it == origin)
            }),
        }
    }

    /// At least the degrees of the elements that messages carry, unless the roles hide them.
    fn carried(&self) -> Option<Degrees> {
        let mut sent = Vec::new();
        for id in self.context.protocol.role_ids() {
            let trace = self.context.role(id).trace.iter().enumerate();
            for (index, event) in trace.filter(|(_, event)| event.is_send()) {
                event.message.each_carried(&mut |part| {
                    sent.extend((part.op() == Some(Op::Exp)).then(|| (id, index, part.args()[0])));
                });
            }
        }
        // With a reciprocal, `MANY` could come back down to any power.
        if sent.iter().any(|(_, _, exponent)| exponent.powers().any(|(_, power)| power < 0)) {
            return None;
        }
        let (mut carried, mut count) = (Degrees::from_iter([[0; FOLLOWED]]), 0);
        while std::mem::replace(&mut count, carried.len()) < carried.len() {
            for &(role, index, exponent) in &sent {
                let made = sum(exponent, |param| self.of_parameter(role, index, param, &carried))?;
                carried.extend(made);
            }
        }
        Some(carried)
    }

    /// The degrees of a role's parameter by the time of its event at `index`.
    fn of_parameter(
        &self,
        id: RoleId,
        index: usize,
        param: Var,
        carried: &Degrees,
    ) -> Option<Degrees> {
        let role = self.context.role(id);
        if param.sort() == Sort::Expt {
            let mut received = role.trace[..index].iter().filter(|event| event.is_recv());
            let element = Term::exp(param.term());
            return received.any(|event| event.message.carries(element)).then(|| carried.clone());
        }
        let fresh = Assumed::UniqGen.of(param.term());
        let generated = role.assumptions.iter().find(|it| it.assumption == fresh);
        Some(self.of_atom(|_, origin| {
            let owner = self.skeleton.strand(origin.strand).role;
            generated.is_none_or(|it| {
                it.height == origin.index() + 1
                    && self.context.interchangeable(owner, id, it.height)
            })
        }))
    }
}

fn unit(position: usize) -> Degree {
    std::array::from_fn(|i| i32::from(i == position))
}
