//! What the restating of one part of a protocol, or of a problem, must know of the whole.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::layout::{Layout, events};
use super::sorts::{AtomSort, carried, declared, sorts, vars_of};
use super::state;
use super::vocabulary::Vocabulary;
use crate::load::cpsa4::is_statement;
use crate::syntax::{Result, Sexp};

pub struct Outline {
    /// Each role that has a name and some events.
    pub layouts: IndexMap<String, Layout>,
    /// Whether the sort `tag` is CPSA 3's, as it is unless the model declares sorts of its own.
    pub has_tags: bool,
    /// Whether a role may put a `non-orig` atom into state. CPSA 3 allows that and we do not, so
    /// such an atom is then `pen-non-orig`, with a fact which says that no role sends it.
    pub stores_secrets: bool,
    /// Whether a rule can add a strand.
    pub calls_for_runs: bool,
}

pub fn roles(protocol: &Sexp) -> impl Iterator<Item = &Sexp> {
    protocol.args().iter().filter(|clause| clause.is("defrole"))
}

impl Outline {
    pub fn of(protocol: &Sexp, vocabulary: &Vocabulary) -> Result<Self> {
        let has_tags = !vocabulary.has_language && !protocol.args().iter().any(|it| it.is("lang"));
        check_unmixed(protocol, !has_tags)?;
        let mut layouts = IndexMap::new();
        for role in roles(protocol) {
            let layout = Layout::of(role, &sorts(vars_of(role)), has_tags)?;
            if let Some(name) =
                role.args().first().and_then(Sexp::symbol).filter(|_| layout.len() > 0)
            {
                layouts.entry(name.to_owned()).or_insert(layout);
            }
        }
        let stores_secrets = roles(protocol).any(|role| stores_secret(role, vocabulary));
        let mut rules = protocol.args().iter().filter(|clause| clause.is("defrule"));
        Ok(Outline { layouts, has_tags, stores_secrets, calls_for_runs: rules.any(calls_for_run) })
    }

    /// The layout of the role that a symbol or a string names.
    pub fn layout(&self, role: &Sexp) -> Option<&Layout> {
        self.layouts.get(role.symbol().or(role.text())?)
    }

    pub fn is_shifted(&self) -> bool {
        self.layouts.values().any(Layout::is_shifted)
    }
}

fn calls_for_run(form: &Sexp) -> bool {
    let declarations =
        form.args().first().filter(|_| form.is("exists")).map_or(&[][..], Sexp::items);
    declared(declarations).any(|(_, sort)| matches!(sort, "strd" | "node"))
        || form.args().iter().any(calls_for_run)
}

/// The meaning of CPSA 3's state rests on knowing every store, and every form of a value.
fn check_unmixed(protocol: &Sexp, has_language: bool) -> Result<()> {
    let all = || roles(protocol).flat_map(events);
    let Some(event) = all().find(|event| state::is_event(event)) else { return Ok(()) };
    let rival = match all().find(|event| event.is("load") || event.is("stor")) {
        Some(access) => access.head().unwrap_or_default(),
        None if has_language => "lang",
        None => return Ok(()),
    };
    Err(event
        .error(format!("CPSA 3's `{}` cannot be in a protocol with `{rival}`", event.items()[0]))
        .with_help(format!("write all state with `load` and `stor`, or do without `{rival}`")))
}

/// Whether an event of state is the first in its role to carry an atom that may be `non-orig`. If
/// none is, such an atom can get into state only out of a message, which is not allowed anyway.
fn stores_secret(role: &Sexp, vocabulary: &Vocabulary) -> bool {
    let (sorts, mut seen) = (sorts(vars_of(role)), FxHashSet::default());
    events(role).iter().filter(|item| !is_statement(item)).any(|event| {
        let values = event.args().iter().flat_map(carried);
        let new: Vec<&Sexp> = values.filter(|it| seen.insert(it.to_string())).collect();
        let mut kinds = new.into_iter().filter_map(|value| AtomSort::of(value, &sorts));
        state::is_event(event) && kinds.any(|it| !it.is("mesg") && vocabulary.may_be_secret(&it))
    })
}
