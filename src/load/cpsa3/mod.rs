//! The reader of CPSA 3's language. It restates each form in ours, for `cpsa4` to read, and what
//! it restates keeps the place where it was written.
//!
//! State becomes loads and stores, and each declaration becomes a fact with a rule for its
//! meaning. So a checked model needs no feature of its own for either.

mod budget;
mod declarations;
mod formulas;
mod layout;
mod nodes;
mod outline;
mod role;
mod rules;
mod skeleton;
mod sorts;
mod state;
mod vocabulary;

use rustc_hash::FxHashMap;

use self::budget::{Budget, restate_each};
use self::layout::events;
use self::outline::{Outline, roles};
use self::vocabulary::{Vocabulary, predicates};
use super::cpsa4;
use super::draft::{Definition, Draft};
use crate::syntax::{Forms, Result, Sexp};

/// The option by which a herald says what `--cpsa3` does.
const OPTION: &str = "cpsa3";

/// Whether a model shows by itself that it is written for CPSA 3.
pub fn is_evident(written: &Forms) -> bool {
    let has_events = |form: &Sexp| match form.head() {
        Some("defprot") => form.args().iter().any(state::is_event),
        Some("defprotocol") => roles(form).flat_map(events).any(state::is_event),
        _ => false,
    };
    written.herald.iter().flat_map(Sexp::args).any(|clause| clause.is(OPTION))
        || written.forms.iter().any(has_events)
}

pub fn read(mut written: Forms) -> Draft {
    let spelled_out: Vec<Result<Sexp>> = written.forms.iter().map(cpsa4::spelled_out).collect();
    let vocabulary = Vocabulary::of(spelled_out.iter().flatten(), written.herald.as_ref());
    let mut file = File::default();
    for form in spelled_out {
        let restated = form.and_then(|form| {
            file.budget.spend(0, &form)?;
            let restated = file.restate(&form, &vocabulary)?;
            file.budget.spend(restated.size(), &form).map(|()| restated)
        });
        file.forms.push(restated);
    }
    file.add_rules(&vocabulary);
    written.herald = written.herald.map(|herald| without_option(&herald));
    let unchanged = Some(written.forms.clone());
    let mut draft = Draft { unchanged, ..cpsa4::read_restated(written, file.forms) };
    add_wording(&mut draft, &file.protocols, &vocabulary);
    draft
}

/// The forms that have been restated so far.
#[derive(Default)]
struct File {
    forms: Vec<Result<Sexp>>,
    protocols: Vec<Protocol>,
    budget: Budget,
    /// The latest protocol of each name.
    latest: FxHashMap<String, usize>,
}

struct Protocol {
    outline: Outline,
    /// Its position among the forms, and then those of its problems.
    forms: Vec<usize>,
}

impl File {
    /// A form that is malformed in both languages is left for `cpsa4` to refuse.
    fn restate(&mut self, form: &Sexp, vocabulary: &Vocabulary) -> Result<Sexp> {
        let (Some(keyword), Some(name)) = (form.head(), form.args().first().and_then(Sexp::symbol))
        else {
            return Ok(without_option(form));
        };
        if keyword == "defprotocol" {
            self.latest.remove(name);
            let outline = Outline::of(form, vocabulary)?;
            let restated = restate_protocol(form, &outline, vocabulary)?;
            self.latest.insert(name.to_owned(), self.protocols.len());
            self.protocols.push(Protocol { outline, forms: vec![self.forms.len()] });
            return Ok(restated);
        }
        let restate = match keyword {
            "defskeleton" | "defpreskeleton" => skeleton::restate,
            "defgoal" => formulas::restate_within,
            _ => return Ok(without_option(form)),
        };
        let Some(&number) = self.latest.get(name) else { return Ok(form.clone()) };
        self.protocols[number].forms.push(self.forms.len());
        restate(form, &self.protocols[number].outline, vocabulary)
    }

    /// Gives each protocol the rules for the facts that it and its problems have come to state.
    fn add_rules(&mut self, vocabulary: &Vocabulary) {
        for Protocol { outline, forms } in &self.protocols {
            let Ok(protocol) = self.forms[forms[0]].clone() else { continue };
            let related = forms.iter().flat_map(|&position| &self.forms[position]);
            let used = related.flat_map(predicates).collect();
            let added = rules::needed(&protocol, &used, outline, vocabulary, &mut self.budget);
            self.forms[forms[0]] =
                added.map(|rules| protocol.with_items([protocol.items(), &rules].concat()));
        }
    }
}

fn restate_protocol(form: &Sexp, outline: &Outline, vocabulary: &Vocabulary) -> Result<Sexp> {
    let restate = |clause: &Sexp| match clause.head() {
        Some("defrole") => role::restate(clause, outline, vocabulary),
        Some("defrule" | "deflemma") => formulas::restate_within(clause, outline, vocabulary),
        _ => Ok(clause.clone()),
    };
    Ok(form.with_items(restate_each(form.items(), |clause| Ok(vec![restate(clause)?]))?))
}

/// Lets reports speak of each role as its author does.
fn add_wording(draft: &mut Draft, protocols: &[Protocol], vocabulary: &Vocabulary) {
    let drafts = draft.definitions.iter_mut().filter_map(|definition| match definition {
        Definition::Protocol(protocol) => Some(protocol),
        _ => None,
    });
    // The two lists can differ only if a protocol is faulty, and then there is no report.
    for (protocol, Protocol { outline, .. }) in drafts.zip(protocols) {
        for role in &mut protocol.roles {
            role.wording = outline.layout(&role.name).and_then(|it| it.wording(vocabulary));
        }
    }
}

fn without_option(form: &Sexp) -> Sexp {
    if !form.is("herald") {
        return form.clone();
    }
    form.with_items(form.items().iter().filter(|clause| !clause.is(OPTION)).cloned())
}
