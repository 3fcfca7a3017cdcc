//! Solving a test on an atom by revealing it, where the claim allows that.

use super::cohort::Solutions;
use super::transmissions::note_powers;
use super::{Operation, Step};
use crate::algebra::{Sort, Symbol, Term};
use crate::model::{Assumed, RoleId, Sabotage, Secret};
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
                    // The atom is sought to the powers written there or in some role.
                    let mut powers = self.searcher.transmissions.powers.clone();
                    note_powers(exponent, &mut powers);
                    for power in powers {
                        let mut candidate = (**skeleton).clone();
                        let rest = candidate.supply.fresh(Sort::Expt, Symbol::new("w")).term();
                        candidate.assume(Assumed::Absent.of(Term::pair(atom, rest)));
                        let wanted = Term::product([(atom, power), (rest, 1)]);
                        self.reveal_if(&candidate, role, (exponent, wanted));
                    }
                }
                secret => self.reveal_if(skeleton, role, (secret.term().unwrap_or(atom), atom)),
            }
        }
    }

    /// Reveals the critical atom in each instance of `candidate` that meets the equation.
    fn reveal_if(&mut self, candidate: &Preskeleton, role: RoleId, (left, right): (Term, Term)) {
        let mut unifier = candidate.unifier();
        unifier.unify(left, right, &mut |unifier| {
            self.reveal(candidate.substituted(unifier), role, unifier.apply(self.test.critical));
        });
        self.steps.extend(Step::missed_by(&unifier, self.skeleton));
    }

    /// One reveal of a value is enough, as nothing precedes it that need not.
    fn reveal(&mut self, mut candidate: Preskeleton, role: RoleId, atom: Term) {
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
        self.add(candidate, operation);
    }
}
