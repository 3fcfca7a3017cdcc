//! The atoms that a role chooses, and so might choose by luck (docs/semantics.md).

use super::{Assumed, Assumption, Role};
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
        let mut choices: Vec<Choice> = Vec::new();
        for (index, event) in self.trace.iter().enumerate().filter(|(_, event)| event.is_send()) {
            let mut note = |fresh: Assumption| {
                let is_value = !matches!(fresh.term.sort(), Sort::Chan | Sort::Locn | Sort::Pval);
                if is_value
                    && fresh.term.is_atom()
                    && fresh.first_in(&self.trace[..=index]) == Some(index)
                    && choices.iter().all(|choice| choice.fresh != fresh)
                {
                    let is_first =
                        |var: &Var| Assumed::UniqGen.of(var.term()).start_in(&self.trace).is_some();
                    let declares = |fresh| self.assumptions.iter().any(|it| it.assumption == fresh);
                    choices.push(Choice {
                        fresh,
                        index,
                        made_up: fresh.term.uninverted().var().filter(is_first),
                        is_declared: declares(fresh)
                            || fresh.kind == Assumed::UniqGen && declares(fresh.map(Term::inverse)),
                        is_notice: event.is_notice(),
                    });
                }
            };
            event.message.each_carried(&mut |part| note(Assumed::UniqOrig.of(part)));
            event.message.vars().for_each(|var| note(Assumed::UniqGen.of(var.term())));
            event.message.each_long_term(&mut |key| {
                // A static exponent is never generated.
                if !key.is_static_exponent() {
                    note(Assumed::UniqGen.of(key.uninverted()));
                }
            });
        }
        choices
    }
}
