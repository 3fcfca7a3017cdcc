//! The terms of a role that macros made, so that reports can call them as the author does.

use super::scope::Scope;
use super::terms::Place;
use super::trace::Trace;
use crate::load::draft;
use crate::model::Abbreviation;
use crate::syntax::Sexp;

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
