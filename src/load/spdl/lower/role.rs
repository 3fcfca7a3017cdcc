//! A script as a `defrole`.
//!
//! A run of SPDL knows its agents from the start, whether or not a message names them. So each role
//! first announces them, and the script's event `i` has position `i + 1`.

use indexmap::IndexSet;

use super::algebra::{Applied, Constant, terms_of};
use super::forms::{clause, form, joined, symbol, text};
use super::plan::Plan;
use super::spelling::{Spelling, note_variables};
use crate::load::spdl::script::{Event, Script};
use crate::load::spdl::system::{Property, Storage};
use crate::load::spdl::term::{Id, Term};
use crate::model::Direction;
use crate::syntax::{Sexp, Span};

pub fn write(plan: &Plan, spelling: &Spelling, script: &Script, claims: Vec<Sexp>) -> Sexp {
    let (role, system, at) = (plan.role(script), plan.system, &plan.role(script).name);
    let announced = announced(plan, script, !claims.is_empty());
    spelling.reserve(terms_of(script).map(Term::size).sum::<usize>() + 8 * announced.len());
    // A claim takes only those kinds of key to be safe that some event has.
    let keys = plan.unwritten.iter().filter(|_| !claims.is_empty()).map(|kind| {
        let actor = || spelling.atom(role.actor, at);
        match *kind {
            Applied::Owned { public, .. } => spelling.owned(public, true, actor()),
            _ => form![at; "ltk", actor(), actor()],
        }
    });
    let mut trace =
        vec![start(plan, spelling, (spelling.role(script), at), &announced, keys.collect())];
    let mut labels = vec![text("", at)];
    let mut variables = announced.clone();
    let (mut originated, mut generated) = (Vec::new(), Vec::new());
    generated.extend(announced.iter().filter(|&&id| system[id].kind == Storage::Fresh));
    for event in &script.events {
        let (known, at) = (variables.len(), &event.at);
        note_variables(plan.algebra, &event.message, &mut variables);
        let verb = if event.direction == Direction::Send { "send" } else { "recv" };
        trace.push(form![at; verb, spelling.term(&event.message)]);
        labels.push(text(&label(event, verb), at));
        for &id in variables.iter().skip(known) {
            match system[id].kind {
                Storage::Fresh if originates(plan, id, event) => originated.push(id),
                Storage::Fresh => generated.push(id),
                _ => trace.extend(range(spelling, id, at)),
            }
        }
    }
    let other_halves = generated.iter().filter_map(|id| system.inverses.get(id));
    generated.extend(other_halves.copied().collect::<Vec<_>>());
    let atoms = |ids: Vec<Id>| ids.into_iter().map(|id| spelling.atom(id, at)).collect();
    let mut facts = facts(plan, spelling, &variables, at);
    if plan.options.one_role_per_agent && !plan.is_helper(script) {
        facts.push(form![at; "plays", spelling.atom(role.actor, at), text(at.text(), at)]);
    }
    form![&role.at;
        "defrole", spelling.role(script),
        form![at; "vars", spelling.declarations(variables.iter().copied(), at)],
        form![at; "trace", trace],
        clause("uniq-orig", atoms(originated), at),
        clause("uniq-gen", atoms(generated), at),
        secrets(plan, spelling, &variables, at),
        clause("facts", facts, at),
        form![at; "actor", spelling.atom(role.actor, at)],
        form![at; "labels", labels],
        clause("claims", claims, at),
    ]
}

/// A role that hands the adversary what is `compromised`.
pub fn of_compromised(plan: &Plan, spelling: &Spelling) -> Option<Sexp> {
    let (at, mut variables) = (plan.compromised.first()?.at(), IndexSet::new());
    plan.compromised.iter().for_each(|term| note_variables(plan.algebra, term, &mut variables));
    let terms = plan.compromised.iter().map(|term| spelling.term(term)).collect();
    let start = start(plan, spelling, ("compromised", at), &variables, Vec::new());
    Some(form![at;
        "defrole", "compromised",
        form![at; "vars", spelling.declarations(variables.iter().copied(), at)],
        form![at; "trace", start, form![at; "send", joined("cat", terms, at)]],
        secrets(plan, spelling, &variables, at),
        clause("facts", facts(plan, spelling, &variables, at), at),
        form![at; "labels", text("", at), text("compromised", at)],
    ])
}

/// What a run must have from its start: its agents, the constants, and whatever it would otherwise
/// need before a message gives it. A claim may speak of any constant.
fn announced(plan: &Plan, script: &Script, has_claims: bool) -> IndexSet<Id> {
    let (system, mut all) =
        (plan.system, IndexSet::from_iter(plan.role(script).names.iter().copied()));
    let mut needs: Vec<(usize, &Term, &[Id])> = Vec::new();
    for (before, event) in script.events.iter().enumerate() {
        needs.extend(
            event.written.iter().flat_map(|it| &it.parties).map(|it| (before + 1, it, &[][..])),
        );
    }
    for guard in &script.guards {
        needs.extend(guard.sides.iter().map(|side| (guard.after + 1, side, &guard.free[..])));
    }
    for (claim, before) in &script.claims {
        let events = before + usize::from(matches!(claim.property, Property::Running(..)));
        needs.extend(claim.property.terms().iter().map(|term| (events, term, &[][..])));
    }
    // How many of these variables the first events have, for each number of events.
    let (mut used, mut counts) = (IndexSet::new(), vec![0]);
    for event in &script.events {
        note_variables(plan.algebra, &event.message, &mut used);
        let is_early = |&&id: &&Id| {
            system[id].is_global()
                || system[id].kind == Storage::Fresh && event.direction == Direction::Recv
        };
        all.extend(used.iter().skip(counts[counts.len() - 1]).filter(is_early));
        counts.push(used.len());
    }
    for (events, term, free) in needs {
        let (mut needed, count) = (IndexSet::new(), counts[events.min(counts.len() - 1)]);
        note_variables(plan.algebra, term, &mut needed);
        let is_late =
            |id: &Id| !free.contains(id) && used.get_index_of(id).is_none_or(|it| it >= count);
        all.extend(needed.into_iter().filter(is_late));
    }
    all.extend(script.identity);
    all.extend(plan.globals.iter().filter(|_| has_claims));
    all
}

fn start(
    plan: &Plan,
    spelling: &Spelling,
    (role, at): (&str, &Span),
    ids: &IndexSet<Id>,
    keys: Vec<Sexp>,
) -> Sexp {
    let is_open = |id: Id| match plan.system[id].kind {
        Storage::RoleName | Storage::Variable => true,
        _ => plan.algebra.is_public(id) && plan.algebra.constant(id) == Constant::Variable,
    };
    let atoms =
        |open| ids.iter().filter(move |&&id| is_open(id) == open).map(|&id| spelling.atom(id, at));
    let hidden: Vec<Sexp> = atoms(false).chain(keys).collect();
    let hidden = (!hidden.is_empty()).then(|| spelling.hidden(hidden, at));
    form![at; "send", form![at; "cat", text(role, at), atoms(true).collect::<Vec<_>>(), hidden]]
}

fn label(event: &Event, verb: &str) -> String {
    match event.written.as_ref().map(|it| &it.label) {
        Some(Some(label)) => format!("{verb}_{}", label.text()),
        Some(None) => verb.into(),
        None => String::new(),
    }
}

/// Whether `uniq-orig` says enough of a fresh value. A secret constant originates nowhere, so only
/// `uniq-gen` keeps the two apart. And only that makes both halves of a key pair fresh.
fn originates(plan: &Plan, id: Id, event: &Event) -> bool {
    let types = &plan.system[id].types;
    let is_rival = |&other: &Id| {
        let theirs = &plan.system[other].types;
        !plan.algebra.is_public(other) && (theirs == types || theirs.is_empty() || types.is_empty())
    };
    plan.algebra.hashes_over(&event.message, id).is_some_and(|hashes| hashes.is_empty())
        && !plan.system.inverses.contains_key(&id)
        && !plan.globals.iter().any(is_rival)
}

/// That a variable of several types is an atom of one of them.
fn range(spelling: &Spelling, id: Id, at: &Span) -> Option<Sexp> {
    let variable = Some(&spelling.system[id]).filter(|it| it.is_loose() && !it.is_open())?;
    let case = |written: &&str| {
        let declared = form![at; form![at; "value_", &spelling.sort_of(written)]];
        form![at; "exists", declared, form![at; "=", spelling.atom(id, at), "value_"]]
    };
    Some(form![at; "rely", joined("or", variable.types.iter().map(case).collect(), at)])
}

/// The clause that keeps from the adversary the secret constants among a role's `variables`, and the
/// private keys of those that are neither agents nor received.
fn secrets(plan: &Plan, spelling: &Spelling, variables: &IndexSet<Id>, at: &Span) -> Option<Sexp> {
    let globals = variables.iter().filter(|&&id| plan.system[id].is_global());
    let halves: IndexSet<Id> = globals.flat_map(|&id| [id, plan.system.inverse(id)]).collect();
    let secret = halves.into_iter().filter(|&id| !plan.algebra.is_public(id));
    let mut atoms: Vec<Sexp> = secret.map(|id| spelling.atom(id, at)).collect();
    for &id in variables.iter().filter(|&&id| plan.system[id].kind != Storage::Variable) {
        let pairs = plan.algebra.owners.iter().filter(|it| it.0 == plan.system[id].only_type());
        atoms.extend(pairs.map(|&(_, public)| spelling.owned(public, true, spelling.atom(id, at))));
    }
    clause("pen-non-orig", atoms, at)
}

fn facts(plan: &Plan, spelling: &Spelling, variables: &IndexSet<Id>, at: &Span) -> Vec<Sexp> {
    let mut facts = Vec::new();
    for &id in variables {
        let name = spelling.name(id);
        if plan.system[id].is_global() {
            facts.push(form![at; "constant", text(&name, at), symbol(&name, at)]);
        }
        if plan.is_honest(id) {
            facts.push(form![at; "honest", &name]);
        } else if plan.system.untrusted.contains(&id) {
            facts.push(form![at; "untrusted", &name]);
        }
    }
    facts
}
