//! Formulas in the model's syntax.

use super::{Assumed, Assumption, Atom, Protocol};
use crate::algebra::{Names, write_quoted};

impl Atom {
    /// This formula in the model's syntax.
    pub fn show(self, protocol: &Protocol, names: &Names) -> String {
        if let Some(comparison) = self.comparison() {
            let [low, high] = [comparison.low, comparison.high].map(|term| names.show(term));
            return format!("({} {low} {high})", comparison.sign());
        }
        let mut out = String::from("(");
        out.push_str(match self {
            Atom::Length { .. } | Atom::Param { .. } => "p ",
            Atom::Prec(..) => "prec",
            Atom::Assumes(assumption) => assumption.kind.predicate().unwrap_or_default(),
            Atom::FreshAt(fresh, _) if fresh.kind == Assumed::UniqGen => "ugen-at",
            Atom::FreshAt(..) => "uniq-at",
            Atom::CommPair(..) => "comm-pr",
            Atom::LeadsTo(..) => "leads-to",
            Atom::SameLocn(..) => "same-locn",
            Atom::StateNode(_) => "state-node",
            Atom::Trans(_) => "trans",
            Atom::Equal(..) => "=",
            Atom::Component(..) => "component",
            Atom::InProof(..) => unreachable!("no model has it"),
        });
        if let Atom::Length { role, .. } | Atom::Param { role, .. } = self {
            write_quoted(&mut out, protocol.role(role).name.as_str());
        }
        if let Atom::Param { role, param, .. } = self {
            out.push(' ');
            write_quoted(&mut out, protocol.role(role).params[param].name().as_str());
        }
        for term in self.terms() {
            let text = names.show(term);
            out.push(' ');
            match (self, term.numeral()) {
                (Atom::Assumes(Assumption { kind: Assumed::Fact, .. }), _) => {
                    out.push_str(&text[1..text.len() - 1]);
                }
                (Atom::Equal(..), _) | (_, None) => out.push_str(&text),
                (_, Some(number)) => out.push_str(&number.to_string()),
            }
        }
        out + ")"
    }
}
