//! A role: a trace, what its instances assume, and what its author calls its terms.

use rustc_hash::FxHashSet;

use super::assumptions;
use super::scope::{Scope, parameters};
use super::terms::{Place, wrong_sort};
use super::trace::Trace;
use super::well_formed::{check_assumption, events_of};
use crate::algebra::{Sort, Term};
use crate::load::draft::{self, Number, Statement};
use crate::load::faults::{number_in, show};
use crate::model::{
    Abbreviation, Assumed, Assumption, DEFAULT_PRIORITY, Inherited, Role, Signature,
};
use crate::syntax::{Result, Sexp, Span};

/// The role without what can name other roles, which waits until all are checked.
pub fn check(draft: &draft::Role, cheqs: &[&Statement], signature: &Signature) -> Result<Role> {
    let scope = Scope::declare(signature, &draft.vars, parameters(&mut 0))?;
    let trace = Trace::new(draft, cheqs, &scope)?;
    Ok(Role {
        assumptions: inherited(&draft.assumptions, &scope, &trace)?,
        priorities: priorities(&draft.priorities, &trace.role)?,
        long_term: long_term(&draft.long_term, &scope, &trace)?,
        reverse_search: draft.reverse_search,
        labels: draft.labels.iter().map(|(label, at)| (*label, at.outer_location())).collect(),
        wording: draft.wording.clone(),
        abbreviations: of_role(draft, &scope, &trace),
        ..trace.role
    })
}

fn inherited(stated: &[draft::Assumption], scope: &Scope, trace: &Trace) -> Result<Vec<Inherited>> {
    let mut all = Vec::new();
    for kind in draft::Role::INHERITED {
        if kind == Assumed::Absent {
            all.extend(implicit_absences(&trace.role, &all));
        }
        for written in stated.iter().filter(|written| written.kind == kind) {
            all.extend(declared(written, scope, trace)?);
        }
        if kind == Assumed::UniqOrig {
            all.extend(fresh_points(&trace.role));
        }
    }
    let mut seen = FxHashSet::default();
    all.retain(|inherited| seen.insert(inherited.assumption));
    Ok(all)
}

/// One declared assumption, unless it is about a variable that the trace does not use.
fn declared(
    written: &draft::Assumption,
    scope: &Scope,
    trace: &Trace,
) -> Result<Option<Inherited>> {
    let assumption = assumptions::check(written, scope, 0)?;
    if !trace.binds(assumption.term) {
        return Ok(None);
    }
    let (assumption, role) = (assumption.map(|term| trace.renumber(term)), &trace.role);
    check_assumption(assumption, &events_of(role), &written.at)?;
    let earliest = role.height_of(assumption.term);
    let height = match (written.kind, &written.from) {
        (Assumed::UniqOrig | Assumed::UniqGen, _) => fresh_height(assumption, role, &written.at)?,
        (_, Some(position)) => {
            let what = "a position at which this assumption's variables have appeared";
            number_in(position, what, earliest - 1, role.trace.len() - 1)? + 1
        }
        (_, None) => earliest,
    };
    Ok(Some(Inherited { assumption, height }))
}

/// The atoms that outlive a run. A key variable stands for both halves.
fn long_term(stated: &[draft::Term], scope: &Scope, trace: &Trace) -> Result<Vec<Term>> {
    let mut atoms = Vec::new();
    for written in stated {
        let term = scope.term(written, Place::Message)?;
        if !term.is_atom() {
            return Err(wrong_sort(written, term, "declared `long-term`")
                .with_help("name the keys, exponents or other atoms that it is made from"));
        }
        if !trace.binds(term) {
            return Err(written
                .error(format!("no event of role `{}` uses `{}`", trace.role.name, show(term)))
                .with_help("declare it in the role that has it"));
        }
        let atom = trace.renumber(term);
        atoms.push(atom);
        atoms.extend(atom.var().map(|_| atom.inverse()).filter(|&half| half != atom));
    }
    Ok(atoms)
}

fn fresh_height(fresh: Assumption, role: &Role, written: &Span) -> Result<usize> {
    fresh.start_in(&role.uses()).map(|position| position + 1).ok_or_else(|| {
        let verb = if fresh.kind == Assumed::UniqGen { "generate" } else { "originate" };
        written
            .error(format!(
                "role `{}` does not {verb} `{}`: it receives it first",
                role.name,
                show(fresh.term)
            ))
            .with_help("state this in the role that chooses the value, or in a skeleton")
    })
}

/// Each store happens at a point of its own.
fn fresh_points(role: &Role) -> impl Iterator<Item = Inherited> {
    let stores =
        role.trace.iter().zip(1..).filter(|(event, _)| event.is_state() && event.is_send());
    stores.map(|(event, height)| Inherited {
        assumption: Assumed::UniqOrig.of(event.message.payload().args()[0]),
        height,
    })
}

/// An exponent generated afresh is no factor of any exponent seen before it.
pub fn implicit_absences(role: &Role, declared: &[Inherited]) -> Vec<Inherited> {
    let mut absences = Vec::new();
    for &Inherited { assumption: Assumption { kind, term: fresh }, height } in declared {
        if kind == Assumed::UniqGen && fresh.sort() == Sort::Rndx {
            let bound = role.cheqs_within(height).map(|cheq| cheq.pattern);
            for seen in role.trace[..height - 1].iter().map(|event| event.message).chain(bound) {
                seen.each_subterm(&mut |term| {
                    if term.sort().is_exponent() && term != Term::one() && !term.contains(fresh) {
                        let assumption = Assumed::Absent.of(Term::pair(fresh, term));
                        absences.push(Inherited { assumption, height });
                    }
                });
            }
        }
    }
    absences
}

fn priorities(stated: &[(Number, i64)], role: &Role) -> Result<Vec<(usize, i64)>> {
    let mut priorities: Vec<(usize, i64)> = Vec::new();
    for &(ref position, priority) in stated {
        let position = number_in(position, "a position in this role", 0, role.trace.len() - 1)?;
        if priorities.iter().all(|&(earlier, _)| earlier != position) {
            priorities.push((position, priority));
        }
    }
    priorities.retain(|&(_, priority)| priority != DEFAULT_PRIORITY);
    Ok(priorities)
}

/// A term is checked again for each macro that it is within. Past this many items in all, the
/// rest go without names.
const MOST_ITEMS: usize = 20_000;

pub fn of_role(role: &draft::Role, scope: &Scope, trace: &Trace) -> Vec<Abbreviation> {
    let (mut found, mut room) = (Vec::<Abbreviation>::new(), MOST_ITEMS);
    let mut pending: Vec<(&Sexp, Option<&str>)> =
        role.events.iter().rev().map(|event| (&event.message, None)).collect();
    while let Some((written, outer)) = pending.pop() {
        let name = written.span().macro_name();
        // A reader may write one term as several lists that all stand where it does.
        let own = name.filter(|&name| outer.is_none_or(|outer| !std::ptr::eq(name, outer)));
        if let Some(name) = own.filter(|_| written.is_list()) {
            let Some(left) = room.checked_sub(written.size()) else { break };
            room = left;
            let term = scope.term(written, Place::Formula).ok().filter(|&term| trace.binds(term));
            match term.map(|term| trace.renumber(term)) {
                Some(term) if found.iter().any(|it| it.term == term) => continue,
                term => found.extend(term.map(|term| Abbreviation { name: name.into(), term })),
            }
        }
        pending.extend(written.args().iter().rev().filter(|it| it.is_list()).map(|it| (it, name)));
    }
    found
}
