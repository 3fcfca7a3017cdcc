//! Roles that no program could run: they use what they cannot work out.

use std::cell::Cell;

use crate::algebra::{FREE, Op, Sort, Term, Unifier, Var, VarSupply};
use crate::load::check::{Checked, Definition};
use crate::load::faults::show;
use crate::model::{Assumed, Protocol, Role, RoleId};
use crate::syntax::Diagnostic;

/// The comparisons allowed for one protocol.
const COMPARISONS: usize = 200_000;

/// Group elements for which a role has neither exponent, as with g^so from g^s and g^o.
pub fn uncomputable(checked: &Checked) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (written, role) in checked.protocols.iter().flat_map(Definition::roles) {
        let sends = (0..role.trace.len()).filter(|&index| role.trace[index].is_send());
        let sent = sends
            .map(|index| (index + 1, role.trace[index].message, written.events[index].at.clone()));
        let claimed = role.claims.iter().filter_map(|claim| {
            Some((claim.length(role), claim.secret()?, claim.source.span().clone()))
        });
        let mut faults = sent
            .chain(claimed)
            .filter_map(|(height, term, at)| Some((out_of_reach(role, height, term)?, at)));
        warnings.extend(faults.next().map(|(element, at)| {
            at.warning(format!("role `{}` cannot compute `{}`", role.name, show(element)))
                .with_help(
                    "it can only raise a group element that it has to an exponent that it knows; \
                 check which exponents belong here",
                )
        }));
    }
    warnings
}

/// A group element that the role needs for `term`, and cannot make from its first `height` events.
fn out_of_reach(role: &Role, height: usize, term: Term) -> Option<Term> {
    let received = || {
        let messages = role.trace[..height].iter().filter(|it| it.is_recv()).map(|it| it.message);
        messages.chain(role.cheqs_within(height).map(|cheq| cheq.pattern))
    };
    let theory = role.theory.unwrap_or(&FREE);
    if received().any(|message| theory.exposes(message, term)) {
        return None;
    } else if term.op() != Some(Op::Exp) {
        return term.args().iter().find_map(|&part| out_of_reach(role, height, part));
    }
    // A `rndx` may be the role's own, though it is first written in a reception.
    let is_foreign = |factor: Term| {
        let is_peers =
            factor.is_static_exponent() && role.actor.is_some_and(|it| !factor.mentions(it));
        (factor.sort() == Sort::Expt || is_peers)
            && !received().any(|message| message.carries(factor))
    };
    let foreign_part =
        |exponent: Term| Term::product(exponent.powers().filter(|it| is_foreign(it.0)));
    let wanted = foreign_part(term.args()[0]);
    let mut has_base = wanted == Term::one() || wanted.is_static_exponent();
    for message in received() {
        theory.each_exposed(message, &mut |part| {
            has_base |= part.op() == Some(Op::Exp) && foreign_part(part.args()[0]) == wanted;
        });
    }
    (!has_base).then_some(term)
}

/// Roles that send a value which they have seen only as a key or in a hash, where the value is
/// fresh in the role that they got it from. That would be a second origin, so they never do.
pub fn second_origins(checked: &Checked) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for definition in checked.protocols.iter().filter(|it| !it.protocol.is_equational()) {
        let (protocol, budget) = (&*definition.protocol, Cell::new(COMPARISONS));
        for (written, role) in definition.roles() {
            for &var in role.params.iter().filter(|var| var.term().is_atom()) {
                let Some(index) = Assumed::UniqOrig.of(var.term()).start_in(&role.trace) else {
                    continue;
                };
                let Some((maker, fresh)) = fresh_source(protocol, (role, index), var, &budget)
                else {
                    continue;
                };
                let (name, maker) = (role.name, protocol.role(maker).name);
                let message = format!(
                    "role `{name}` can never send the `{}` of `{maker}` here, since that is fresh",
                    show(fresh)
                );
                warnings.push(written.events[index].at.warning(message).with_help(format!(
                    "`{name}` has seen `{}` only as a key or in a hash; have it receive the value \
                     itself, or give the value up with `drop`",
                    var.name()
                )));
            }
        }
    }
    warnings
}

/// A role, and a fresh value of it that `var` is in a message which `role` receives before `index`.
fn fresh_source(
    protocol: &Protocol,
    (role, index): (&Role, usize),
    var: Var,
    budget: &Cell<usize>,
) -> Option<(RoleId, Term)> {
    let earlier = role.trace[..index].iter().filter(|event| event.is_recv());
    let mut expected: Vec<Term> = earlier.flat_map(|event| event.message.sealed_parts()).collect();
    expected.retain(|part| part.mentions(var));
    if expected.is_empty() {
        return None;
    }
    let mut supply = VarSupply::default();
    let apart: Vec<Term> = role.params.iter().map(|&param| supply.copy_of(param).term()).collect();
    protocol.role_ids().skip(1).find_map(|id| {
        let maker = protocol.role(id);
        let fresh =
            maker.assumptions.iter().map(|it| it.assumption).filter(|it| it.is_uniqueness());
        let sends = maker.trace.iter().filter(|event| event.is_send());
        let (mut unifier, mut found) = (Unifier::new(supply), None);
        for sent in sends.flat_map(|event| event.message.sealed_parts()) {
            for part in &expected {
                budget.set(budget.get().checked_sub(1)?);
                unifier.unify(part.instantiate(&apart), sent, &mut |unifier| {
                    let mut values = fresh.clone().map(|it| it.term);
                    found = found.or(values.find(|&it| unifier.equates(it, apart[var.number()])));
                });
            }
        }
        Some((id, found?))
    })
}
