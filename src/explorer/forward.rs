//! Running a cast forward from the start, as far as the adversary can supply its receptions.
//!
//! At first all values are distinct. Whenever something that the adversary needs could be
//! something that it holds, if only some values were equal, the cast is run again with those
//! values equal. Every execution of the cast is an instance of one that is reached this way.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::cast::{Cast, ingredients, originates};
use crate::algebra::{Op, Term};
use crate::model::{Assumed, Event, Node, Protocol, StrandId};
use crate::replay::deduction::Adversary;
use crate::replay::equations::Assignment;
use crate::replay::terms::{bind, is_part};

pub struct Explored {
    /// The choices of values under which every strand can reach its end.
    pub executions: Vec<Cast>,
    pub tried: usize,
    /// Whether all choices were tried within the budget.
    pub is_exhaustive: bool,
}

/// Tries at most `budget` choices of values, the most general first.
pub fn explore(cast: Cast, deoriginate: bool, budget: usize) -> Explored {
    let mut executions = Vec::new();
    let mut seen = FxHashSet::default();
    let mut queue = VecDeque::from_iter(cast.is_admissible(deoriginate).then_some(cast));
    let mut tried = 0;
    while tried < budget
        && let Some(cast) = queue.pop_front()
    {
        tried += 1;
        let (finishes, equations) = cast.attempt(deoriginate);
        for solution in equations.iter().flat_map(|&(a, b)| Assignment::default().equate(a, b)) {
            let bindings = cast.run.strands.iter().flat_map(|strand| &strand.bindings);
            if seen.insert(bindings.map(|&term| solution.apply(term)).collect::<Vec<_>>()) {
                let next = cast.refined(&solution);
                queue.extend(next.is_admissible(deoriginate).then_some(next));
            }
        }
        executions.extend(finishes.then_some(cast));
    }
    Explored { executions, tried, is_exhaustive: queue.is_empty() }
}

/// How many events of each strand have happened.
pub type Progress = Vec<usize>;

impl Cast {
    fn assumed(&self, kind: Assumed) -> impl Iterator<Item = Term> {
        self.run.assumptions.iter().filter(move |a| a.kind == kind).map(|a| a.term)
    }

    fn origins(&self, atom: Term) -> impl Iterator<Item = Node> {
        self.strands().filter_map(move |(strand, trace)| Some(strand.at(originates(atom, trace)?)))
    }

    pub fn unguessable(&self) -> Vec<Term> {
        let fresh = self.assumed(Assumed::UniqOrig).filter(|&a| self.origins(a).next().is_some());
        self.assumed(Assumed::NonOrig)
            .chain(self.assumed(Assumed::PenNonOrig))
            .chain(fresh)
            .collect()
    }

    /// False if an assumption is broken in a way that making more values equal cannot mend.
    fn is_admissible(&self, deoriginate: bool) -> bool {
        let is_unique = |atom| self.assumed(Assumed::UniqOrig).any(|other| other == atom);
        let is_carried = |atom| self.traces.iter().flatten().any(|e| is_part(atom, e.message));
        let chosen = self.chosen.iter().filter(|&&(atom, _)| !deoriginate && is_unique(atom));
        let fixed: Vec<_> = self.pinned.iter().chain(chosen).collect();
        !self.assumed(Assumed::NonOrig).any(is_carried)
            && fixed.iter().all(|&&(atom, node)| {
                originates(atom, &self.traces[node.strand.number()]) == Some(node.index())
                    && fixed.iter().all(|&&(other, place)| other != atom || place == node)
            })
    }

    /// The next event of `strand`, if it can happen now.
    pub fn enabled(&self, strand: StrandId, done: &[usize], knows: &Adversary) -> Option<Event> {
        let node = strand.at(done[strand.number()]);
        let event = *self.traces[strand.number()].get(node.index())?;
        let mut earlier = self.run.precedes.iter().filter(|edge| edge.1 == node).map(|edge| edge.0);
        let is_due = earlier.all(|earlier| earlier.index() < done[earlier.strand.number()]);
        (is_due && (event.is_send() || knows.synthesizes(event.message))).then_some(event)
    }

    /// Lets events happen until none can, and lists them. The order does not affect how far
    /// that is, since the adversary forgets nothing.
    pub fn advance(&self, done: &mut Progress, adversary: &mut Adversary) -> Vec<Node> {
        let mut happened = Vec::new();
        while let Some((strand, event)) =
            self.strands().find_map(|(id, _)| Some((id, self.enabled(id, done, adversary)?)))
        {
            if event.is_send() {
                adversary.hear(event.message);
            }
            happened.push(strand.at(done[strand.number()]));
            done[strand.number()] += 1;
        }
        happened
    }

    /// Whether this is an execution, and the equations that might lead to others.
    fn attempt(&self, deoriginate: bool) -> (bool, Vec<(Term, Term)>) {
        let unguessable = self.unguessable();
        let (mut adversary, mut done) =
            (Adversary::new(&unguessable, []), vec![0; self.traces.len()]);
        self.advance(&mut done, &mut adversary);
        let blocked: Vec<Event> =
            self.traces.iter().zip(&done).filter_map(|(t, &at)| t.get(at).copied()).collect();
        let past = self.traces.iter().zip(&done).flat_map(|(trace, &at)| &trace[..at]);
        let received: Vec<Term> = past.filter(|e| e.is_recv()).map(|e| e.message).collect();

        // Once all is done, look for other ways to supply the same receptions, which may allow
        // other orders: whatever the adversary could not have made alone is wanted again.
        let newcomer = Adversary::new(&unguessable, []);
        let (judge, targets) = match &blocked[..] {
            [] => (&newcomer, received.clone()),
            _ => (&adversary, blocked.iter().map(|event| event.message).collect()),
        };
        let held: Vec<Term> = adversary.analyzed().filter(|&term| is_unit(term)).collect();
        let keys = held.iter().filter(|term| is_encryption(**term)).map(|e| e.args()[1].inverse());
        let mut wanted = Vec::new();
        targets.into_iter().chain(keys).for_each(|target| lacking(target, judge, &mut wanted));
        // A role may open for the adversary whatever it is willing to take for a ticket.
        let envelopes = received.into_iter().flat_map(ingredients).filter(|&t| is_encryption(t));
        wanted.extend(
            envelopes.filter(|&term| ingredients(term).iter().any(|t| t.is_indeterminate())),
        );

        let pairs = wanted.iter().flat_map(|&want| held.iter().map(move |&have| (want, have)));
        let mut equations: Vec<_> = pairs.filter(|(want, have)| want != have).collect();
        if deoriginate {
            equations.extend(self.lucky_choices());
        }
        let is_unique = self.assumed(Assumed::UniqOrig).all(|atom| self.origins(atom).count() <= 1);
        (blocked.is_empty() && is_unique, equations)
    }

    /// Whether some role chooses a unique value that it had seen only deep inside a ticket.
    pub fn has_wrapped_luck(&self, protocol: &Protocol) -> bool {
        self.chosen.iter().any(|&(atom, node)| {
            let strand = &self.run.strands[node.strand.number()];
            let earlier = &protocol.role(strand.role).trace[..node.index()];
            let mut visible = earlier.iter().flat_map(|event| ingredients(event.message));
            self.assumed(Assumed::UniqOrig).any(|unique| unique == atom)
                && originates(atom, &self.traces[node.strand.number()]) != Some(node.index())
                && !visible.any(|part| bind(part, &strand.bindings) == atom)
        })
    }

    /// The equations under which a unique value would not originate where it does, because the
    /// strand has carried it before.
    fn lucky_choices(&self) -> Vec<(Term, Term)> {
        let mut equations = Vec::new();
        for atom in self.assumed(Assumed::UniqOrig) {
            for node in self.origins(atom).filter(|&node| !self.pinned.contains(&(atom, node))) {
                let earlier = &self.traces[node.strand.number()][..node.index()];
                let carried = earlier.iter().flat_map(|event| ingredients(event.message));
                equations.extend(carried.map(|part| (atom, part)));
            }
        }
        equations
    }
}

fn is_encryption(term: Term) -> bool {
    matches!(term.op(), Some(Op::Enc(_)))
}

/// A tuple is as good as its parts, and a ticket that is still open came from the adversary.
fn is_unit(term: Term) -> bool {
    term.op() != Some(Op::Pair) && !term.is_indeterminate()
}

/// Collects the parts of `term`, itself included, that `adversary` cannot synthesize.
fn lacking(term: Term, adversary: &Adversary, found: &mut Vec<Term>) {
    if adversary.synthesizes(term) || found.contains(&term) {
        return;
    }
    found.extend(is_unit(term).then_some(term));
    if !term.is_atom() {
        term.args().iter().for_each(|&arg| lacking(arg, adversary, found));
    }
}
