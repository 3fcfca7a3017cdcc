//! A received summand whose sort rules out the sums that the adversary can make of it.

use crate::algebra::{Sort, Var};
use crate::load::check::{Checked, Definition};
use crate::model::Role;
use crate::syntax::Diagnostic;

pub fn atoms_in_sums(checked: &Checked) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for definition in checked.protocols.iter().filter(|it| it.protocol.signature.has_sums) {
        let wider = if definition.protocol.is_spdl { "type `Ticket`" } else { "sort `mesg`" };
        for (written, role) in Definition::roles(definition) {
            for &var in role.params.iter().filter(|&&var| is_suspect(role, var)) {
                let (name, sort) = (var.name(), var.sort().name());
                let message = format!("`{name}` has sort `{sort}`, so it cannot be a sum");
                let at = &written.events[role.height_of(var.term()) - 1].at;
                warnings.push(at.warning(message).with_help(match inseparable(role, var) {
                    Some(other) => format!(
                        "it arrives only in a sum with `{}`, from which no real role could separate it, so an attack may be false; have the role receive one of the two elsewhere",
                        other.name()
                    ),
                    None => format!("that hides each attack which adds something to it; give it the {wider}"),
                }));
            }
        }
    }
    warnings
}

fn is_suspect(role: &Role, var: Var) -> bool {
    let mut is_summand = false;
    for term in (0..role.trace.len()).flat_map(|index| role.terms_at(index)) {
        term.each_sum(&mut |sum| is_summand |= sum.has_summand(var.term()));
    }
    let is_received =
        role.trace[role.height_of(var.term()) - 1].is_recv() || role.worked_out.contains(&var);
    is_summand
        && is_received
        && var.term().is_atom()
        && var.sort() != Sort::Name
        && role.assumptions.iter().all(|it| !it.assumption.term.mentions(var))
}

/// Another variable of the sum in which `var` first arrives, if the role has neither otherwise.
fn inseparable(role: &Role, var: Var) -> Option<Var> {
    let height = role.height_of(var.term());
    let (message, mut other) = (role.trace[height - 1].message, None);
    let is_lacked = |it: &Var| {
        role.height_of(it.term()) == height
            && !message.carries(it.term())
            && (it.sort() == Sort::Mesg || is_suspect(role, *it))
    };
    message.each_sum(&mut |sum| {
        let mut rest = sum.summands().filter_map(|it| it.var()).filter(|&it| it != var);
        other = other.or(rest.find(is_lacked).filter(|_| sum.has_summand(var.term())));
    });
    other.filter(|_| is_lacked(&var))
}
