//! The formula that says: there are runs of these roles in which these terms are equal.

use indexmap::{IndexMap, IndexSet};

use super::forms::{form, joined};
use super::spelling::{Spelling, note_variables};
use crate::load::spdl::script::Script;
use crate::load::spdl::term::{Id, Term};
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
            if !(is_local(&left) && is_value(&right) || is_local(&right) && is_value(&left)) {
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
