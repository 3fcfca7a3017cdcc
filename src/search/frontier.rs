//! The frontier of one search: the skeletons that await expansion, and those already seen.
//!
//! Skeletons are expanded in parallel, a batch at a time, and their results are merged in order.
//! Batches do not depend on the number of threads, so neither does the derivation.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::agenda::Agenda;
use super::expand::{Expansion, Outcome};
use super::tactic::Tactic;
use super::weighing::Weighings;
use super::{
    Derivation, Fate, Label, Limit, Operation, Phase, Searcher, Successor, Successors, Vertex,
};
use crate::model::Node;
use crate::skeleton::{Scene, Skeleton};

/// The most shapes that each skeleton is compared with.
const COVERS: usize = 32;

pub(super) struct Frontier<'a> {
    pub searcher: &'a Searcher<'a>,
    pub derivation: Derivation,
    pub tactic: Tactic,
    weighings: Weighings,
    pub has_ended: bool,
    agenda: Agenda,
    seen: FxHashMap<u64, SmallVec<[Label; 2]>>,
    /// The skeletons that are among their own children.
    returning: Vec<Label>,
    widened: FxHashSet<Label>,
    /// The first realized shapes.
    shapes: Vec<Label>,
}

impl<'a> Frontier<'a> {
    pub fn new(searcher: &'a Searcher<'a>, tactic: Tactic) -> Self {
        let (derivation, weighings, agenda, seen, returning, widened, shapes) = Default::default();
        let has_ended = false;
        Frontier {
            searcher,
            derivation,
            tactic,
            weighings,
            has_ended,
            agenda,
            seen,
            returning,
            widened,
            shapes,
        }
    }

    /// Whether any test has gone ahead of its turn.
    pub fn has_jumped(&self) -> bool {
        self.weighings.jumps > 0
    }

    pub fn has_won(&self) -> bool {
        self.has_ended && self.derivation.is_conclusive()
    }

    /// The skeletons made and the tests weighed, which take about as long each.
    pub fn work(&self) -> usize {
        self.derivation.len() + self.weighings.tests
    }

    /// Searches until there is no more to do, or the `work` is more than `room`.
    pub fn advance(&mut self, room: usize) {
        while !self.has_ended && self.work() <= room {
            let batch = self.agenda.next_batch(self.searcher, &self.derivation);
            if batch.is_empty() {
                self.has_ended = !self.widen_cycles();
            } else if let Err(limit) = self.expand_all(batch) {
                self.cut_off(limit);
            }
            self.has_ended |= self.derivation.satisfied;
        }
    }

    fn expand_all(&mut self, batch: Vec<Label>) -> Result<(), Limit> {
        let (limit, known) = (self.searcher.context.settings.limit, self.derivation.len());
        let check = |size| if size > limit { Err(Limit::Steps(limit)) } else { Ok(()) };
        self.searcher.check().and(check(known))?;
        let expansions: Vec<_> =
            batch.par_iter().with_max_len(1).map(|&label| self.expand(label)).collect();
        for (label, (expansion, repeats)) in batch.into_iter().zip(expansions) {
            if !self.derivation.satisfied {
                check(self.derivation.len())?;
                self.merge(label, expansion, repeats, known);
            }
        }
        Ok(())
    }

    /// The skeletons on cycles that have not been solved again with twins.
    pub fn unwidened(&self) -> Vec<Label> {
        let mut labels = self.derivation.on_cycles();
        labels.extend(&self.returning);
        labels.retain(|label| !self.widened.contains(label));
        labels.sort_unstable();
        labels.dedup();
        labels
    }

    /// An execution that follows a cycle of the derivation for ever reaches no shape. Gives each
    /// skeleton on a cycle the children that such executions extend (see `twins`), and says whether
    /// there were any. Once a branch is cut, that is of use only for finding an attack.
    fn widen_cycles(&mut self) -> bool {
        let is_of_use = self.derivation.limit().is_none_or(|limit| {
            self.searcher.aim.enough.is_some() && matches!(limit, Limit::Strands(_))
        });
        let labels = if is_of_use { self.unwidened() } else { Vec::new() };
        self.widened.extend(&labels);
        let widen = |&label: &Label| {
            let vertex = self.derivation.vertex(label);
            Some((label, self.searcher.widen(vertex, vertex.test.as_ref()?)))
        };
        let outcomes: Vec<_> = labels.par_iter().filter_map(widen).collect();
        for (label, Outcome { fate: further, steps, .. }) in outcomes {
            let fate = &mut self.derivation.vertex_mut(label).fate;
            *fate = match (*fate, further) {
                (Fate::Solved(some), Fate::Solved(more)) => Fate::Solved(some + more),
                (fate, Fate::Dead) | (_, fate) => fate,
            };
            self.adopt_all(label, steps, 0);
        }
        !labels.is_empty()
    }

    /// Expands a skeleton, and sets aside the steps that lead to skeletons already known.
    fn expand(&self, label: Label) -> (Expansion, Vec<Label>) {
        if let Some((shape, unrealized)) = self.cover(&self.derivation.vertex(label).skeleton) {
            let (weighing, outcome) = (Weighings::default(), Fate::Covered.into());
            return (Expansion { unrealized, test: None, weighing, outcome }, vec![shape]);
        }
        let is_known = |skeleton: &Skeleton| self.find(skeleton, 0, true).is_some();
        let tactic = self.weighings.temper(self.tactic, label);
        let mut expansion = self.searcher.expand(self.derivation.vertex(label), tactic, &is_known);
        let mut repeats = Vec::new();
        (expansion.outcome.steps.cases)
            .retain(|step| self.recall(step, 0).inspect(|&seen| repeats.push(seen)).is_none());
        (expansion, repeats)
    }

    /// A shape of which an unrealized skeleton is an instance, with the unrealized nodes. Every
    /// execution of the skeleton extends that shape, so the skeleton leads to no other.
    fn cover(&self, skeleton: &Skeleton) -> Option<(Label, Vec<Node>)> {
        let context = self.searcher.context;
        let covers = |&it: &Label| self.derivation.vertex(it).skeleton.maps_into(context, skeleton);
        let find = || self.shapes.iter().copied().find(covers);
        let shape = self.searcher.phases.time(Phase::Homomorphisms, find)?;
        let unrealized = Scene::new(context, skeleton).unrealized();
        (!unrealized.is_empty()).then_some((shape, unrealized))
    }

    fn merge(&mut self, label: Label, expansion: Expansion, repeats: Vec<Label>, known: Label) {
        let vertex = self.derivation.vertex_mut(label);
        let Expansion { unrealized, test, weighing, outcome } = expansion;
        self.weighings.add(weighing);
        (vertex.unrealized, vertex.test, vertex.fate) = (unrealized, test, outcome.fate);
        self.returning.extend(outcome.returns.then_some(label));
        if vertex.fate == Fate::Shape {
            self.note_shape(label);
        }
        repeats.into_iter().for_each(|seen| self.derivation.note_seen(label, seen));
        self.adopt_all(label, outcome.steps, known);
    }

    pub fn adopt_all(&mut self, parent: Label, steps: Successors, unchecked: Label) {
        self.derivation.shortfall = self.derivation.shortfall.or(steps.gap.map(Limit::from));
        steps.cases.into_iter().for_each(|step| self.adopt(parent, step, unchecked));
    }

    /// Adds a child, unless it repeats a skeleton whose label is `unchecked` or more.
    fn adopt(&mut self, parent: Label, step: Successor, unchecked: Label) {
        match self.recall(&step, unchecked) {
            Some(seen) => self.derivation.note_seen(parent, seen),
            None => {
                let is_minimal = matches!(step.operation, Operation::Generalized(_));
                let label = self.record(Some(parent), step);
                self.remember(label);
                if is_minimal {
                    self.note_shape(label);
                }
            }
        }
    }

    fn note_shape(&mut self, label: Label) {
        let vertex = self.derivation.vertex_mut(label);
        vertex.fate = Fate::Shape;
        let may_cover = !self.searcher.context.settings.no_iso_check && self.shapes.len() < COVERS;
        self.shapes.extend((may_cover && vertex.unrealized.is_empty()).then_some(label));
        let is_enough = self.searcher.aim.enough.is_some_and(|enough| enough(&vertex.skeleton));
        self.derivation.satisfied =
            is_enough && self.derivation.vertex(label).unrealized.is_empty();
        self.searcher.context.watch.monitor.count_shape();
    }

    pub fn record(
        &mut self,
        parent: Option<Label>,
        Successor { mut skeleton, operation, rules }: Successor,
    ) -> Label {
        skeleton.start_afresh();
        let is_step = !matches!(operation, Operation::Hull);
        let depth =
            parent.map_or(0, |parent| self.derivation.vertex(parent).depth + usize::from(is_step));
        let (unrealized, test, fate) = (Vec::new(), None, Fate::Queued);
        self.derivation.add(Vertex {
            skeleton,
            parent,
            operation,
            rules,
            depth,
            unrealized,
            test,
            fate,
        })
    }

    pub fn remember(&mut self, label: Label) {
        if !self.searcher.context.settings.no_iso_check {
            self.seen
                .entry(self.derivation.vertex(label).skeleton.fingerprint())
                .or_default()
                .push(label);
        }
    }

    fn recall(&self, step: &Successor, from: Label) -> Option<Label> {
        let realized = matches!(step.operation, Operation::Generalized(_));
        self.searcher.phases.time(Phase::Isomorphism, || self.find(&step.skeleton, from, realized))
    }

    /// The label, `from` or more, of a skeleton isomorphic to this one, and `realized` if need be.
    /// A change of basis among exponents can realize a skeleton, so a shape may be isomorphic to
    /// its own unrealized ancestor.
    fn find(&self, skeleton: &Skeleton, from: Label, realized: bool) -> Option<Label> {
        let context = self.searcher.context;
        let alike = self.seen.get(&skeleton.fingerprint())?.iter().copied();
        alike.filter(|&label| label >= from).find(|&label| {
            let other = &self.derivation.vertex(label).skeleton;
            skeleton.is_isomorphic_to(context, other)
                && (!realized || Scene::new(context, other).is_realized())
        })
    }

    pub fn cut_off(&mut self, limit: Limit) {
        self.has_ended = true;
        // If nothing is queued, the cycles have not been looked at.
        if self.derivation.vertices().all(|(_, vertex)| vertex.fate != Fate::Queued) {
            self.derivation.shortfall = Some(limit);
        }
        for label in 0..self.derivation.len() {
            let fate = &mut self.derivation.vertex_mut(label).fate;
            if *fate == Fate::Queued {
                *fate = Fate::Cut(limit);
            }
        }
    }
}
