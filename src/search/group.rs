//! Solving tests on exponents and group elements by what the adversary does in the group.

use std::sync::LazyLock;

use super::cohort::Solutions;
use super::degrees::is_out_of_reach;
use super::transmissions::note_static_exponents;
use super::{Operation, Successor};
use crate::algebra::{Sort, Symbol, Term, Unifier};
use crate::model::Assumed;
use crate::skeleton::Scene;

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
