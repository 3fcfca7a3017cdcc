//! The formulas that speak of partners: there are runs of these roles in which these terms are
//! equal.
//!
//! For `Niagree` and `Nisynch` there is one run of each role that leads up to the claim. Each
//! labelled message on the way was received as it was sent, and for `Nisynch` after it was sent.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::forms::{form, joined};
use super::plan::Plan;
use super::spelling::{Spelling, note_variables};
use crate::load::spdl::script::Script;
use crate::load::spdl::system::Transfer;
use crate::load::spdl::term::{Id, Term};
use crate::model::Direction;
use crate::syntax::{Sexp, Span};

/// The name of the claimant's strand.
pub const CLAIMANT: &str = "this_run";

/// Runs beside the claimant, and what is asked of them. The claimant plays part 0, and the run at
/// position `i` part `i + 1`.
#[derive(Default)]
pub struct Partners<'a> {
    /// Each role, with the height that its run must have.
    pub runs: Vec<(&'a Script, usize)>,
    pub equal: Vec<(Term, Term)>,
    /// Each first term is one of the second's components.
    pub among: Vec<(Term, Term)>,
    /// Each first event, as a part and a position, comes before the second.
    pub before: Vec<[(usize, usize); 2]>,
}

impl Partners<'_> {
    /// The formula, unless two of the terms can never be equal.
    pub fn formula(&self, spelling: &Spelling, at: &Span) -> Option<Sexp> {
        let pairs = self.equal.iter().chain(&self.among);
        let size: usize = pairs.map(|(a, b)| a.size() + b.size()).sum();
        if !spelling.reserve(size + 8 * (self.runs.len() + self.before.len())) {
            return None;
        }
        let (mut same, mut equations) =
            (Classes { spelling, leaders: IndexMap::new() }, Vec::new());
        for (left, right) in self.equal.iter().flat_map(|(a, b)| a.differences(b)) {
            let is_local =
                |term: &Term| term.id().is_some_and(|id| !spelling.system[id].is_global());
            let is_value = |term: &Term| term.id().is_none_or(|id| spelling.is_value(id));
            let may_be = |a: &Term, b: &Term| (is_local(a) || a.is_sum()) && is_value(b);
            if !may_be(&left, &right) && !may_be(&right, &left) {
                return None;
            }
            if !same.merge(&left, &right) {
                equations.push((left, right));
            }
        }
        let mut used = IndexSet::from_iter(same.leaders.iter().flat_map(|(&a, &b)| [a, b]));
        let mut atoms = Vec::new();
        for (predicate, pairs) in [("=", &equations), ("component", &self.among)] {
            for (left, right) in pairs {
                [left, right].iter().for_each(|it| note_variables(spelling.algebra, it, &mut used));
                let [left, right] = [left, right].map(|it| it.renamed(|id| same.leader(id)));
                if predicate != "=" || !left.equals(&right) {
                    atoms.push(form![at; predicate, spelling.term(&left), spelling.term(&right)]);
                }
            }
        }
        let mut seen = IndexSet::new();
        atoms.retain(|atom| seen.insert(atom.to_string()));
        used.sort_by_key(|id| (id.part, id.number));
        let strands: Vec<String> =
            self.runs.iter().map(|run| format!("{}_run", spelling.role(run.0))).collect();
        let strand = |part: usize| part.checked_sub(1).map_or(CLAIMANT, |run| &strands[run]);
        let runs = self.runs.iter().zip(1..).map(|(&(script, height), part)| {
            let bind = |&id: &Id| form![at; &spelling.name(Id { part: 0, ..id }), &spelling.name(same.leader(id))];
            let bindings: Vec<Sexp> = used.iter().filter(|id| id.part == part).map(bind).collect();
            form![at; "strand", spelling.role(script), strand(part), height, bindings]
        });
        let order = self
            .before
            .iter()
            .map(|&[(a, i), (b, j)]| form![at; "prec", strand(a), i, strand(b), j]);
        let body = joined("and", runs.chain(atoms).chain(order).collect(), at);
        if self.runs.is_empty() {
            return Some(body);
        }
        let unknowns = used.iter().copied().filter(|&id| id.part > 0 && same.leader(id) == id);
        let declared = form![at; form![at; strands.iter().collect::<Vec<_>>(), "strd"], spelling.declarations(unknowns, at)];
        Some(form![at; "exists", declared, body])
    }
}

/// The variables of partners that go by the name of another, which is the claimant's if possible.
struct Classes<'a> {
    spelling: &'a Spelling<'a>,
    leaders: IndexMap<Id, Id>,
}

impl Classes<'_> {
    fn leader(&self, mut id: Id) -> Id {
        while let Some(&next) = self.leaders.get(&id) {
            id = next;
        }
        id
    }

    /// Says whether one name can do for both. An agent keeps its sort, which its keys need.
    fn merge(&mut self, left: &Term, right: &Term) -> bool {
        let system = self.spelling.system;
        let algebra = self.spelling.algebra;
        let local = |term: &Term| term.id().filter(|&id| algebra.written_as(id).is_none());
        let Some((a, b)) = local(left).zip(local(right)) else { return false };
        let (a, b) = (self.leader(a), self.leader(b));
        let (leader, follower) = if a.part <= b.part { (a, b) } else { (b, a) };
        let fits = follower.part > 0 && (system[leader].is_agent() || !system[follower].is_agent());
        if a != b && fits {
            self.leaders.insert(follower, leader);
        }
        a == b || fits
    }
}

/// What a claim asks that comes after `before` events of a script, unless no runs could meet it.
pub fn agreement<'a>(
    plan: &Plan<'a>,
    spelling: &Spelling,
    (script, before): (&'a Script, usize),
    ordered: bool,
) -> Option<Partners<'a>> {
    spelling.reserve(plan.scripts.iter().map(|it| it.events.len()).sum::<usize>() / 64);
    let (mut cast, links) = history(plan, script, before);
    let mut partners = Partners::default();
    for [(from, sent, send), (to, received, recv)] in links {
        let envelope = |event: &Transfer, part| plan.system.cast(&event.envelope(), part);
        partners.equal.push((envelope(send, from), envelope(recv, to)));
        if ordered && from == to && received < sent {
            return None;
        }
        partners.before.extend((ordered && from != to).then_some([(from, sent), (to, received)]));
        cast[from].1 = cast[from].1.max(sent + 1);
        cast[to].1 = cast[to].1.max(received + 1);
    }
    let (_, height) = cast.remove(0);
    (height <= before + 1).then_some(Partners { runs: cast, ..partners })
}

/// The roles whose events lead up to the claim by way of labels, the claimant's first, and each
/// pair of those events that must agree.
fn history<'a>(
    plan: &Plan<'a>,
    script: &'a Script,
    before: usize,
) -> (Vec<(&'a Script, usize)>, Vec<[End<'a>; 2]>) {
    let (protocol, mut sends) = (plan.role(script).protocol, FxHashMap::default());
    for sender in plan.scripts.iter().filter(|it| plan.role(it).protocol == protocol) {
        let labelled = labelled(sender, Direction::Send, 0..sender.events.len());
        sends.extend(labelled.map(|(label, position, event)| (label, (sender, position, event))));
    }
    let (mut cast, mut links) = (vec![(script, 1)], Vec::new());
    // How many events of each part have been looked at, and how many more are due.
    let (mut seen, mut due) = (vec![0], vec![(0, before)]);
    while let Some((to, length)) = due.pop() {
        let range = seen[to]..length.max(seen[to]);
        seen[to] = range.end;
        for (label, received, recv) in labelled(cast[to].0, Direction::Recv, range) {
            let Some(&(sender, sent, send)) = sends.get(label) else { continue };
            let from = cast.iter().position(|it| it.0.role == sender.role).unwrap_or_else(|| {
                cast.push((sender, 1));
                seen.push(0);
                cast.len() - 1
            });
            due.push((from, sent));
            links.extend(recv.is_linked().then_some([(from, sent, send), (to, received, recv)]));
        }
    }
    (cast, links)
}

/// A part, the position of one of its events, and that event.
type End<'a> = (usize, usize, &'a Transfer);

/// The labelled events of one direction in this `range` of a script, each with its position.
fn labelled(
    script: &Script,
    direction: Direction,
    range: std::ops::Range<usize>,
) -> impl Iterator<Item = (&str, usize, &Transfer)> {
    range.filter_map(move |index| {
        let event = script.events[index].written.as_ref().filter(|it| it.direction == direction)?;
        Some((event.label.as_ref()?.text(), index + 1, event))
    })
}
