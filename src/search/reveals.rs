//! Solving a test on an atom by revealing it, where the claim allows that.

use std::collections::BTreeSet;

use super::cohort::Solutions;
use super::transmissions::note_powers;
use super::{Operation, Successor};
use crate::algebra::{Sort, Symbol, Term};
use crate::model::{Assumed, Kept, RoleId, Sabotage, Secret};
use crate::skeleton::{Preskeleton, Strand};

impl Solutions<'_> {
    /// The critical atom is one of the secrets that may be given up, and is given up in time.
    pub(super) fn reveals(&mut self) {
        let (context, skeleton, atom) = (self.searcher.context, self.skeleton, self.test.critical);
        if !atom.is_atom() || context.settings.has(Sabotage::NoReveals) {
            return;
        }
        for reveal in &context.problem.compromise.reveals {
            let Some(role) = context.protocol.reveal_role(reveal.when) else { continue };
            match reveal.secret.map(|it| skeleton.value_of(context, it)) {
                secret if !secret.may_cover(atom) => {}
                Secret::Term(exponent) if exponent.sort() == Sort::Expt => {
                    for power in self.powers(exponent) {
                        let mut candidate = (**skeleton).clone();
                        let rest = candidate.supply.fresh(Sort::Expt, Symbol::new("w")).term();
                        candidate.assume(Assumed::Absent.of(Term::pair(atom, rest)));
                        let wanted = Term::product([(atom, power), (rest, 1)]);
                        self.reveal_if(&candidate, role, (exponent, wanted));
                    }
                }
                Secret::Kept(kept) => self.reveal_kept(kept, role),
                secret => self.reveal_if(skeleton, role, (secret.term().unwrap_or(atom), atom)),
            }
        }
    }

    /// The powers to which the atom is sought in a dropped `exponent`: those in it, in a role or in
    /// the skeleton, and their opposites. The test has waited for the receptions that give others.
    fn powers(&self, exponent: Term) -> BTreeSet<i32> {
        let mut powers = self.searcher.transmissions.powers.clone();
        note_powers(exponent, &mut powers);
        if exponent.is_open() {
            self.skeleton.events().for_each(|(_, event)| note_powers(event.message, &mut powers));
            if self.skeleton.events().any(|(_, event)| divides_by(event.message, exponent)) {
                powers.extend(powers.clone().into_iter().map(|power| -power));
            }
        }
        powers
    }

    /// The critical atom is what a run keeps: a run that is here, or a new one.
    fn reveal_kept(&mut self, kept: Kept, role: RoleId) {
        let (context, skeleton, atom) = (self.searcher.context, self.skeleton, self.test.critical);
        if skeleton.keeps(kept, atom) {
            return self.reveal_if(skeleton, role, (atom, atom));
        }
        let (mut longer, operation) = self.revealing((**skeleton).clone(), role, atom);
        let height = context.role(kept.role).height_of(kept.atom);
        let new = longer.add_instance(context, kept.role, height);
        longer.equate(
            kept.atom.instantiate(&longer.strand(new).bindings),
            atom,
            &mut |candidate| {
                for old in skeleton.strand_ids().filter(|&id| skeleton.strand(id).role == kept.role)
                {
                    candidate
                        .identify(context, new, old, &mut |one| self.add(one, operation.clone()));
                }
                self.add(candidate, operation.clone());
            },
        );
    }

    /// Reveals the critical atom in each instance of `candidate` that meets the equation.
    fn reveal_if(&mut self, candidate: &Preskeleton, role: RoleId, (left, right): (Term, Term)) {
        let mut unifier = candidate.unifier();
        unifier.unify(left, right, &mut |unifier| {
            let atom = unifier.apply(self.test.critical);
            let (candidate, operation) = self.revealing(candidate.substituted(unifier), role, atom);
            self.add(candidate, operation);
        });
        self.steps.extend(Successor::missed_by(&unifier, self.skeleton));
    }

    /// One reveal of a value is enough, as nothing precedes it that need not.
    fn revealing(
        &self,
        mut candidate: Preskeleton,
        role: RoleId,
        atom: Term,
    ) -> (Preskeleton, Operation) {
        let context = self.searcher.context;
        let earlier = candidate.strands.iter().zip(candidate.strand_ids());
        let earlier = earlier.filter(|(it, _)| it.role == role && it.bindings[0] == atom);
        let (id, operation) = match earlier.map(|(_, id)| id).next() {
            Some(strand) => (strand, Operation::Displaced { strand, role, height: 1 }),
            None => (
                candidate.add_strand(context, Strand::new(context, role, 1, &[atom])),
                Operation::AddedStrand { role, height: 1 },
            ),
        };
        candidate.edges.push((id.at(0), self.test.node));
        (candidate, operation)
    }
}

/// Whether `message` has a variable of `exponent` in a product, where it could cancel another factor.
fn divides_by(message: Term, exponent: Term) -> bool {
    let mut is_shared = false;
    message.each_subterm(&mut |part| {
        let is_product = part.sort() == Sort::Expt && part.var().is_none();
        is_shared |= is_product && exponent.vars().any(|var| part.mentions(var));
    });
    is_shared
}
