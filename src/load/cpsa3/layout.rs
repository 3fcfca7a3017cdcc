//! A role's trace in our language, and where each of its author's events went.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sorts::{Sorts, carried};
use super::state;
use super::vocabulary::Vocabulary;
use crate::algebra::Symbol;
use crate::load::cpsa4::{gather_symbols, is_statement};
use crate::load::draft::variables_in;
use crate::load::faults::{check_room, number_in};
use crate::model::Wording;
use crate::syntax::{Result, Sexp, Value};

#[derive(Default)]
pub struct Layout {
    /// The restated events, with the statements that stand among them.
    pub trace: Vec<Sexp>,
    /// The variables of sort `locn` that they need.
    pub locations: Vec<Sexp>,
    pub events: Vec<Placed>,
    /// The author's position of the first event that uses each variable.
    first_uses: FxHashMap<String, usize>,
}

/// One of the author's events, and the positions of those that stand for it.
pub struct Placed {
    pub written: Sexp,
    pub range: Range<usize>,
}

/// Which of the events that stand for one is meant: an ordering arrives at the first, and leaves
/// from the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    First,
    Last,
}

/// The items of a role's trace.
pub fn events(role: &Sexp) -> &[Sexp] {
    role.args().iter().find(|clause| clause.is("trace")).map_or(&[], Sexp::args)
}

impl Layout {
    /// Lays out a role, among whose variables those of sort `tag` are CPSA 3's if it `has_tags`.
    pub fn of(role: &Sexp, sorts: &Sorts, has_tags: bool) -> Result<Self> {
        let (mut layout, mut taken) = (Layout::default(), FxHashSet::default());
        gather_symbols(role, &mut taken);
        let numbered = (1..).map(|number| format!("machine{number}"));
        let mut names = numbered.filter(|name| !taken.contains(name.as_str()));
        let (mut height, mut follows_store) = (0, false);
        for item in events(role) {
            if is_statement(item) {
                layout.trace.push(item.clone());
                continue;
            }
            check_room(layout.events.len(), item.span(), "events")?;
            let mut restated = if has_tags { layout.choices(item, sorts) } else { Vec::new() };
            if state::is_event(item) {
                let location = item.with_symbol(&names.next().unwrap_or_default());
                restated.extend(state::restate(item, &location, follows_store)?);
                layout.locations.push(location);
            } else {
                restated.push(item.clone());
            }
            for name in variables_in(item) {
                layout.first_uses.entry(name.to_owned()).or_insert(layout.events.len());
            }
            let range = height..height + restated.len();
            (height, follows_store) = (range.end, restated.last().is_some_and(|it| it.is("stor")));
            layout.events.push(Placed { written: item.clone(), range });
            layout.trace.extend(restated);
        }
        Ok(layout)
    }

    /// A tag is a `mesg` here, which a role must receive. So the adversary picks those that `event`
    /// is the first to use, and does not itself receive.
    fn choices(&self, event: &Sexp, sorts: &Sorts) -> Vec<Sexp> {
        let received = match (event.head(), event.args()) {
            (Some("recv"), [.., message]) | (Some("obsv" | "tran"), [message, ..]) => {
                carried(message)
            }
            _ => Vec::new(),
        };
        let mut seen: FxHashSet<&str> = received.into_iter().filter_map(Sexp::symbol).collect();
        let is_new_tag =
            |name: &&str| sorts.get(name) == Some(&"tag") && !self.first_uses.contains_key(*name);
        let chosen = variables_in(event).filter(is_new_tag).filter(|&name| seen.insert(name));
        let mut parts: Vec<Sexp> = chosen.map(|name| event.with_symbol(name)).collect();
        if parts.is_empty() {
            return parts;
        }
        // With the empty tag, a role that goes on to send its choice is not taken for a listener.
        parts.insert(0, Sexp::new(Value::Text("".into()), event.span().clone()));
        vec![event.with_form("recv", [event.with_form("cat", parts)])]
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    /// Whether any position differs from the author's.
    pub fn is_shifted(&self) -> bool {
        self.events.last().is_some_and(|event| event.range.end != self.len())
    }

    /// What reports need to know, if any event was restated.
    pub fn wording(&self, vocabulary: &Vocabulary) -> Option<Wording> {
        let events = self.events.iter().enumerate();
        let positions = events.flat_map(|(at, event)| event.range.clone().map(move |_| at));
        let has_state = !self.locations.is_empty();
        let implied = ["state", "sent"].into_iter().filter(|_| has_state);
        let implied = implied.map(|keyword| Symbol::new(&vocabulary.predicate(keyword))).collect();
        (has_state || self.is_shifted())
            .then(|| Wording { positions: positions.collect(), implied })
    }

    /// Our position for one of the author's.
    pub fn at(&self, position: usize, end: End) -> usize {
        let range = &self.events[position].range;
        if end == End::First { range.start } else { range.end - 1 }
    }

    /// The author's position by which all the variables of `terms` that the trace uses are used.
    pub fn first_use(&self, terms: &[Sexp]) -> usize {
        let names = terms.iter().flat_map(variables_in);
        names.filter_map(|name| self.first_uses.get(name).copied()).max().unwrap_or(0)
    }

    /// The author's position that `written` names.
    pub fn position(&self, written: &Sexp) -> Result<usize> {
        number_in(written, "a position in this role", 0, self.len() - 1)
    }

    /// The author's height that `written` names.
    pub fn height(&self, written: &Sexp) -> Result<usize> {
        number_in(written, "a height of this role", 1, self.len())
    }

    /// Our height for one of the author's.
    pub fn reach(&self, height: usize) -> usize {
        self.at(height - 1, End::Last) + 1
    }

    /// Refuses an ordering that arrives at an `init`, since only a reception can be waited for.
    pub fn check_arrival(&self, position: usize, written: &Sexp) -> Result<()> {
        if !self.events[position].written.is("init") {
            return Ok(());
        }
        Err(written
            .error("an ordering that ends at an `init` is not supported here")
            .with_help("end it at a reception before the `init`, or ask with a `defgoal`"))
    }
}

/// A number that stands where `written` does.
pub fn numeral(number: usize, written: &Sexp) -> Sexp {
    Sexp::new(Value::Number(number as i64), written.span().clone())
}
