//! `defrole`. In CPSA 3 a declaration binds the strands of its own role, and not those that only
//! look like them, so it becomes one of the role's `own-facts`.

use rustc_hash::FxHashSet;

use super::budget::restate_each;
use super::declarations::{self, Declared};
use super::formulas;
use super::layout::{End, Layout, Placed, numeral};
use super::outline::Outline;
use super::sorts::{AtomSort, Sorts, carried, declared, redeclared, sorts, vars_of};
use super::state;
use super::vocabulary::Vocabulary;
use crate::load::cpsa4::is_statement;
use crate::model::DEFAULT_PRIORITY;
use crate::syntax::{Diagnostic, Result, Sexp, Value};

pub fn restate(form: &Sexp, outline: &Outline, vocabulary: &Vocabulary) -> Result<Sexp> {
    let sorts = sorts(vars_of(form));
    let layout = &Layout::of(form, &sorts, outline.has_tags)?;
    if layout.events.is_empty() {
        return Ok(form.clone());
    }
    let role = Role { layout, outline, vocabulary, sorts };
    let mut items = restate_each(form.items(), |clause| role.clause(clause))?;
    let (stored, unknown) = role.reads();
    let own = role.tags(vars_of(form)).chain(role.transmissions()).collect();
    let added =
        [("gen-st", stored), ("facts", unknown), ("own-facts", own), ("priority", role.urgent())];
    for (key, values) in added {
        items.extend((!values.is_empty()).then(|| form.with_form(key, values)));
    }
    Ok(form.with_items(items))
}

struct Role<'a> {
    layout: &'a Layout,
    outline: &'a Outline,
    vocabulary: &'a Vocabulary,
    sorts: Sorts<'a>,
}

impl Role<'_> {
    fn clause(&self, clause: &Sexp) -> Result<Vec<Sexp>> {
        if let Some(items) = declarations::read(clause, self.vocabulary) {
            let facts = items?.iter().map(|it| self.inherited(it)).collect::<Result<Vec<_>>>()?;
            return Ok(vec![clause.with_form("own-facts", facts.concat())]);
        }
        let each = |change: &dyn Fn(&Sexp) -> Result<Sexp>| {
            let values = clause.args().iter().map(change).collect::<Result<Vec<_>>>()?;
            Ok(clause.with_form(clause.head().unwrap_or_default(), values))
        };
        let restated = match clause.head() {
            Some("vars") => Ok(self.vars(clause)),
            Some("trace") => self.trace(clause),
            Some("non-orig") if self.outline.stores_secrets => return self.secrets(clause),
            Some("non-orig" | "pen-non-orig" | "own-facts") => each(&|it| self.conditional(it)),
            // CPSA 3 allows a position here, and replaces it by the one where the value starts.
            Some("uniq-orig" | "uniq-gen") => each(&|it| Ok(positioned(it).0.clone())),
            Some("priority") => each(&|it| self.priority(it)),
            Some("assume") => each(&|it| self.formula(it)),
            Some("claims") => each(&|it| self.claim(it)),
            Some("clone-of") => each(&|it| match it.number() {
                Some(_) => Ok(numeral(self.layout.reach(self.layout.height(it)?), it)),
                None => Ok(it.clone()),
            }),
            Some("labels") if self.layout.is_shifted() => Err(unrestated(clause)),
            Some("precur") => Err(clause
                .error("`precur` is not supported in a role")
                .with_help("remove it: it marks a listener that the search has added")),
            _ => declarations::respelled(clause),
        };
        Ok(vec![restated?])
    }

    fn vars(&self, clause: &Sexp) -> Sexp {
        let locations = self.layout.locations.iter().cloned().chain([clause.with_symbol("locn")]);
        let locations = Some(clause.with_items(locations)).filter(|it| !it.args().is_empty());
        clause.with_form("vars", redeclared(clause.args(), self.outline.has_tags).chain(locations))
    }

    fn trace(&self, clause: &Sexp) -> Result<Sexp> {
        let items = self.layout.trace.iter().map(|item| match (item.head(), item.args()) {
            (Some(keyword), [formula]) if is_statement(item) => {
                Ok(item.with_form(keyword, [self.formula(formula)?]))
            }
            _ => Ok(item.clone()),
        });
        Ok(clause.with_form("trace", items.collect::<Result<Vec<_>>>()?))
    }

    fn formula(&self, conclusion: &Sexp) -> Result<Sexp> {
        formulas::statement(conclusion, self.outline, self.vocabulary)
    }

    /// The facts of a declaration, each with the position from which it holds if it must wait.
    fn inherited(&self, declared: &Declared) -> Result<Vec<Sexp>> {
        let mut from = self.layout.first_use(declared.terms);
        for place in declared.places {
            from = from.max(self.layout.position(place)?);
        }
        Ok(declared.facts.iter().map(|fact| self.from(from, fact, fact.args())).collect())
    }

    /// A `value` about these `terms`, to hold from one of the author's positions on.
    fn from(&self, position: usize, value: &Sexp, terms: &[Sexp]) -> Sexp {
        if position <= self.layout.first_use(terms) {
            return value.clone();
        }
        value.with_items([numeral(self.layout.at(position, End::Last), value), value.clone()])
    }

    fn conditional(&self, written: &Sexp) -> Result<Sexp> {
        let (value, Some(position)) = positioned(written) else { return Ok(written.clone()) };
        Ok(self.from(self.layout.position(position)?, value, std::slice::from_ref(value)))
    }

    /// A `non-orig` whose atoms may be in state.
    fn secrets(&self, clause: &Sexp) -> Result<Vec<Sexp>> {
        let (mut atoms, mut facts) = (Vec::new(), Vec::new());
        for written in clause.args() {
            let (atom, position) = positioned(written);
            let from = position.map_or(Ok(0), |it| self.layout.position(it))?;
            let fact = self.vocabulary.fact("non-orig", atom, [atom.clone()]);
            atoms.push(self.from(from, atom, fact.args()));
            facts.push(self.from(from, &fact, fact.args()));
        }
        Ok(vec![clause.with_form("pen-non-orig", atoms), clause.with_form("own-facts", facts)])
    }

    fn priority(&self, written: &Sexp) -> Result<Sexp> {
        let [position, priority] = written.items() else { return Ok(written.clone()) };
        let first = self.layout.at(self.layout.position(position)?, End::First);
        Ok(written.with_items([numeral(first, position), priority.clone()]))
    }

    fn claim(&self, claim: &Sexp) -> Result<Sexp> {
        if claim.is("ensures") && (self.outline.is_shifted() || self.outline.stores_secrets) {
            return Err(unrestated(claim));
        }
        let mut items = Vec::new();
        for item in claim.items() {
            match (item.head(), item.args()) {
                (Some("at"), [position]) => {
                    let last = self.layout.at(self.layout.position(position)?, End::Last);
                    items.push(item.with_form("at", [numeral(last, position)]));
                }
                _ => items.extend(formulas::assumed(item, self.outline, self.vocabulary)),
            }
        }
        Ok(if claim.is_list() { claim.with_items(items) } else { claim.clone() })
    }

    /// The states that the role reads, which some role must have written. Those that are a bare
    /// `mesg` variable come apart, as facts: they need a writer only once they have some form.
    fn reads(&self) -> (Vec<Sexp>, Vec<Sexp>) {
        let events = self.layout.events.iter().map(|event| &event.written);
        let states = events.filter(|it| state::is_read(it)).map(|it| &it.args()[0]);
        let is_bare =
            |state: &Sexp| state::bare(state).and_then(|it| self.sorts.get(it)) == Some(&"mesg");
        let (bare, formed): (Vec<Sexp>, Vec<Sexp>) = states.cloned().partition(is_bare);
        (formed, bare.iter().map(|it| self.vocabulary.fact("state", it, [it.clone()])).collect())
    }

    /// Where a rule adds runs, explaining their messages can fire it again without end, although
    /// their states already contradict each other. So state comes first, unless the author says.
    fn urgent(&self) -> Vec<Sexp> {
        let events = self.layout.events.iter().filter(|_| self.outline.calls_for_runs);
        let priority = |Placed { written, range }: &Placed| {
            let urgent = Sexp::new(Value::Number(DEFAULT_PRIORITY + 1), written.span().clone());
            written.with_items([numeral(range.end - 2, written), urgent])
        };
        events.filter(|event| state::is_read(&event.written)).map(priority).collect()
    }

    fn tags(&self, declarations: &[Sexp]) -> impl Iterator<Item = Sexp> {
        let tags =
            declared(declarations).filter(|&(_, sort)| self.outline.has_tags && sort == "tag");
        tags.map(|(name, _)| self.vocabulary.fact("tag", name, [name.clone()]))
    }

    /// A fact for each value that may be `non-orig`, and that the role sends without receiving it.
    fn transmissions(&self) -> Vec<Sexp> {
        let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
        let events = self.layout.events.iter().map(|event| &event.written).enumerate();
        for (position, event) in
            events.filter(|(_, it)| self.outline.stores_secrets && !state::is_event(it))
        {
            for value in event.args().last().map(carried).unwrap_or_default() {
                let may_be_secret = AtomSort::of(value, &self.sorts)
                    .is_some_and(|kind| self.vocabulary.may_be_secret(&kind));
                if seen.insert(value.to_string()) && event.is("send") && may_be_secret {
                    let fact = self.vocabulary.fact("sent", value, [value.clone()]);
                    facts.push(self.from(position, &fact, fact.args()));
                }
            }
        }
        facts
    }
}

fn unrestated(form: &Sexp) -> Diagnostic {
    form.error(format!("`{}` is not supported with CPSA 3's state or tags", form.items()[0]))
        .with_help("add it to the model that `shapes convert` prints")
}

/// A value, and the position that CPSA 3 may write after it, or we before it.
fn positioned(written: &Sexp) -> (&Sexp, Option<&Sexp>) {
    match written.items() {
        [value, at] | [at, value] if at.number().is_some() => (value, Some(at)),
        _ => (written, None),
    }
}
