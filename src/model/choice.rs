//! The atoms that a role chooses, and so might choose by luck (docs/semantics.md).

use super::{Assumed, Assumption, Event, Role};
use crate::algebra::{Sort, Term, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// The atom, over the role's parameters. It is `UniqOrig` where the role first carries it, and
    /// `UniqGen` where it first has it at all.
    pub fresh: Assumption,
    /// The position of that transmission.
    pub index: usize,
    /// The variable that the atom is, or inverts, if the role is the first to mention it.
    pub made_up: Option<Var>,
    /// Whether the role itself assumes `fresh`, which fixes where the value starts.
    pub is_declared: bool,
    /// Whether the transmission is only a notice of `leak-old`.
    pub is_notice: bool,
}

impl Choice {
    /// Whether the role sends one half of a key pair that it makes up.
    pub fn is_half_of_pair(self) -> bool {
        self.fresh.kind == Assumed::UniqOrig
            && self.fresh.term.sort().is_asymmetric()
            && self.made_up.is_some()
            && !self.is_notice
    }
}

impl Role {
    pub fn choices(&self) -> Vec<Choice> {
        let (mut choices, uses) = (Vec::<Choice>::new(), self.uses());
        let declares = |fresh| self.assumptions.iter().any(|it| it.assumption == fresh);
        let made_up = |atom: Term| {
            let is_first = |var: &Var| Assumed::UniqGen.of(var.term()).start_in(&uses).is_some();
            atom.uninverted().var().filter(is_first)
        };
        for (index, event) in self.trace.iter().enumerate().filter(|(_, event)| event.is_send()) {
            let mut note = |fresh: Assumption, events: &[Event]| {
                let is_value = !matches!(fresh.term.sort(), Sort::Chan | Sort::Locn | Sort::Pval);
                if is_value
                    && fresh.term.is_atom()
                    && fresh.first_in(events) == Some(index)
                    && choices.iter().all(|choice| choice.fresh != fresh)
                {
                    let is_declared = declares(fresh)
                        || fresh.kind == Assumed::UniqGen && declares(fresh.map(Term::inverse));
                    if is_declared || !self.may_work_out(fresh.term, index) {
                        let (made_up, is_notice) = (made_up(fresh.term), event.is_notice());
                        choices.push(Choice { fresh, index, made_up, is_declared, is_notice });
                    }
                }
            };
            let (trace, uses) = (&self.trace[..=index], &uses[..=index]);
            event.message.each_carried(&mut |part| note(Assumed::UniqOrig.of(part), trace));
            for part in self.exposed_at(index).into_iter().filter(|&it| made_up(it).is_some()) {
                let mut events = trace.to_vec();
                events[index] = Event::send(part);
                note(Assumed::UniqOrig.of(part), &events);
            }
            uses[index].message.vars().for_each(|var| note(Assumed::UniqGen.of(var.term()), uses));
            uses[index].message.each_long_term(&mut |key| {
                // A static exponent is never generated.
                if !key.is_static_exponent() {
                    note(Assumed::UniqGen.of(key.uninverted()), uses);
                }
            });
        }
        choices
    }

    /// The atoms that it is the first to carry, which with equations is all that `non-orig` forbids.
    pub fn originated(&self, height: usize) -> Vec<Term> {
        let mut choices = self.choices();
        choices.retain(|choice| {
            choice.index < height
                && choice.fresh.kind == Assumed::UniqOrig
                && !choice.is_notice
                && self.trace[choice.index].message.carries(choice.fresh.term)
        });
        choices.into_iter().map(|choice| choice.fresh.term).collect()
    }

    /// Whether an equation may have brought it `atom`, from a reception or a `cheq` up to `index`.
    fn may_work_out(&self, atom: Term, index: usize) -> bool {
        let received = self.trace[..index].iter().filter(|it| it.is_recv()).map(|it| it.message);
        let binding = self.cheqs_within(index + 1).filter(|cheq| !cheq.is_definition);
        let mut sources = received.chain(binding.flat_map(|cheq| [cheq.known, cheq.pattern]));
        self.theory.is_some() && sources.any(|term| term.contains(atom))
            || atom.uninverted().var().is_some_and(|var| self.worked_out.contains(&var))
    }

    /// With equations, what is exposed in a transmission or in the definitions up to it.
    fn exposed_at(&self, index: usize) -> Vec<Term> {
        let (mut parts, Some(theory)) = (Vec::new(), self.theory) else { return Vec::new() };
        let defined = self.cheqs_within(index + 1).filter(|cheq| cheq.is_definition);
        for term in defined.map(|cheq| cheq.known).chain([self.trace[index].message]) {
            theory.each_exposed(term, &mut |part| parts.push(part));
        }
        parts
    }
}
