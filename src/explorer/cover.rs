//! Whether the shapes cover an execution: however its events interleave, some shape maps into it
//! by a homomorphism that respects the point of view and keeps strands apart.

use rustc_hash::FxHashSet;

use super::cast::{Cast, opened, originates, starts_with};
use super::network::{Network, Progress};
use super::orders::in_sequence;
use crate::algebra::Term;
use crate::model::{Assumed, Edge, Event, Node, Protocol, Run, StrandId};
use crate::replay::equations::Assignment;
use crate::replay::terms;

/// A shape whose variables have become unknowns.
pub struct Pattern {
    run: Run,
    traces: Vec<Vec<Event>>,
}

/// Part of a homomorphism: the images of the first few strands, and of some variables.
type Embedding = (Vec<StrandId>, Assignment);

impl Pattern {
    pub fn new(protocol: &Protocol, shape: &Run) -> Self {
        let mut run = shape.clone();
        let bindings = run.strands.iter_mut().flat_map(|strand| &mut strand.bindings);
        let assumed = run.assumptions.iter_mut().map(|assumption| &mut assumption.term);
        bindings.chain(assumed).chain(&mut run.values).for_each(|term| *term = opened(*term));
        let strands = run.strands.iter();
        let traces = strands.map(|s| terms::trace(protocol.role(s.role), s.height, &s.bindings));
        Pattern { traces: traces.collect(), run }
    }

    /// For each way to map this shape into `target` but for its ordering, the edges it needs.
    fn demands(&self, target: &Cast) -> Vec<Vec<Edge>> {
        let values = self.run.values.iter().copied().zip(target.run.values.iter().copied());
        let starts = Assignment::default().equate_all(values);
        let mut embeddings: Vec<Embedding> = starts.into_iter().map(|a| (Vec::new(), a)).collect();
        for _ in &self.traces {
            embeddings = embeddings.iter().flat_map(|so_far| self.extend(so_far, target)).collect();
        }
        let edges = |(images, _): &Embedding| {
            let place = |node: Node| images[node.strand.number()].at(node.index());
            self.run.precedes.iter().map(|&(m, n)| (place(m), place(n))).collect()
        };
        embeddings.iter().filter(|found| self.keeps_assumptions(found, target)).map(edges).collect()
    }

    /// The ways to map one more strand.
    fn extend(&self, (images, given): &Embedding, target: &Cast) -> Vec<Embedding> {
        let next = StrandId::new(images.len());
        let mut extended = Vec::new();
        for (image, trace) in target.strands().filter(|(image, _)| !images.contains(image)) {
            let mut view = self.run.point_of_view.iter().zip(&target.run.point_of_view);
            if view.all(|(&ours, &theirs)| ours != next || theirs == image) {
                let matches = starts_with(trace, &self.traces[next.number()], given).into_iter();
                extended.extend(matches.map(|found| ([&images[..], &[image]].concat(), found)));
            }
        }
        extended
    }

    fn keeps_assumptions(&self, (images, values): &Embedding, target: &Cast) -> bool {
        let keeps_origin = |atom: Term| {
            self.traces.iter().zip(images).all(|(trace, image)| {
                let there = originates(values.apply(atom), &target.traces[image.number()]);
                originates(atom, trace).is_none_or(|here| there == Some(here))
            })
        };
        self.run.assumptions.iter().all(|assumed| {
            target.run.assumptions.contains(&assumed.map(|term| values.apply(term)))
                && (assumed.kind != Assumed::UniqOrig || keeps_origin(assumed.term))
        })
    }
}

/// An interleaving of `execution` that extends none of `shapes`, if there is one.
pub fn uncovered(execution: &Cast, shapes: &[Pattern]) -> Option<Run> {
    let cast = execution.closed();
    let demands: Vec<_> = shapes.iter().flat_map(|shape| shape.demands(&cast)).collect();
    let mut escape = Escape { cast: &cast, secrets: cast.secrets(), seen: FxHashSet::default() };
    let order = escape.from(vec![0; cast.traces.len()], demands)?;
    Some(Run { precedes: in_sequence(&order), ..cast.run.clone() })
}

/// A search of the interleavings for one that meets none of the shapes' demands.
struct Escape<'a> {
    cast: &'a Cast,
    secrets: Vec<Term>,
    seen: FxHashSet<(Progress, Vec<Vec<Edge>>)>,
}

impl Escape<'_> {
    /// `demands` holds what each embedding that is still possible has yet to see happen in order.
    fn from(&mut self, mut done: Progress, demands: Vec<Vec<Edge>>) -> Option<Vec<Node>> {
        if demands.iter().any(Vec::is_empty) || !self.seen.insert((done.clone(), demands.clone())) {
            return None;
        }
        let cast = self.cast;
        let strands = cast.strand_ids();
        let past = strands.iter().flat_map(|&s| (0..done[s.number()]).map(move |i| s.at(i)));
        let mut network = Network::after(cast, &self.secrets, past);
        if demands.is_empty() {
            return Some(network.advance(&strands, &mut done));
        }
        let enabled: Vec<_> = strands.into_iter().filter(|&s| network.enables(s, &done)).collect();
        enabled.into_iter().find_map(|strand| {
            let node = strand.at(done[strand.number()]);
            let unbroken = demands.iter().filter(|edges| edges.iter().all(|edge| edge.1 != node));
            let unmet = |edges: &Vec<Edge>| edges.iter().copied().filter(|e| e.0 != node).collect();
            let mut further = done.clone();
            further[strand.number()] += 1;
            let rest = self.from(further, unbroken.map(unmet).collect())?;
            Some([vec![node], rest].concat())
        })
    }
}
