//! The end of a search: what it leaves unexplored, how far it got, and which shapes are minimal.

use rayon::prelude::*;

use super::frontier::Frontier;
use super::{Derivation, Fate, Label, Limit, Phase, Vertex};
use crate::skeleton::Scene;

/// How much of a search that was halted is kept, in bytes, so that ending it takes no time.
const KEPT_BYTES: usize = 8 << 20;

impl Frontier<'_> {
    /// Gives each skeleton that was never reached its fate, and lets most of a halted search go.
    pub fn end(mut self) -> Derivation {
        if let Err(halt) = self.searcher.check()
            && !self.has_ended
        {
            self.cut_off(halt);
        }
        self.derivation.exhausted_runs = self.exhausted_runs();
        for label in 0..self.derivation.len() {
            let fate = &mut self.derivation.vertex_mut(label).fate;
            *fate = if *fate == Fate::Queued { Fate::Skipped } else { *fate };
        }
        let watch = &self.searcher.context.watch;
        match self.derivation.limit() {
            Some(limit @ Limit::Memory(mebibytes)) => {
                self.derivation.shed(KEPT_BYTES.min(mebibytes << 14), limit, drop);
            }
            Some(limit @ (Limit::Time(_) | Limit::Interrupted)) if watch.halt().is_some() => {
                let mut gone = Vec::new();
                self.derivation.shed(KEPT_BYTES, limit, |skeleton| gone.push(skeleton));
                // Freeing a large search takes seconds. With no thread to spare, it is done here.
                let _ = std::thread::Builder::new().spawn(move || drop(gone));
            }
            _ => {}
        }
        self.note_unrealized();
        if !self.searcher.context.settings.no_iso_check {
            self.searcher.phases.time(Phase::Homomorphisms, || self.drop_instances());
        }
        self.derivation
    }

    /// An execution that reaches no shape extends a skeleton that was cut, or one on a cycle that
    /// was never widened, and so has as many runs.
    pub fn exhausted_runs(&self) -> Option<usize> {
        let derivation = &self.derivation;
        if self.has_won() || derivation.shortfall.is_some() {
            return None;
        }
        let cut = derivation
            .vertices()
            .filter(|(_, vertex)| matches!(vertex.fate, Fate::Cut(_) | Fate::Queued));
        let open = cut.map(|(label, _)| label).chain(self.unwidened());
        let runs = |label| self.searcher.runs(&derivation.vertex(label).skeleton);
        open.map(runs).min()?.checked_sub(1)
    }

    /// Finds the unrealized nodes of the skeletons that were never expanded.
    fn note_unrealized(&mut self) {
        let is_unexamined = |vertex: &Vertex| {
            vertex.test.is_none()
                && matches!(
                    vertex.fate,
                    Fate::Preskeleton | Fate::NotClosed | Fate::Skipped | Fate::Cut(_)
                )
        };
        let unexamined: Vec<_> =
            self.derivation.vertices().filter(|(_, vertex)| is_unexamined(vertex)).collect();
        let examine = |(label, vertex): (Label, &Vertex)| {
            (label, Scene::new(self.searcher.context, &vertex.skeleton).unrealized())
        };
        let found: Vec<_> = unexamined.into_par_iter().map(examine).collect();
        for (label, unrealized) in found {
            self.derivation.vertex_mut(label).unrealized = unrealized;
        }
    }

    /// Generalization goes one step at a time, and can stop at an instance of another shape.
    fn drop_instances(&mut self) {
        let context = self.searcher.context;
        let shapes: Vec<_> = self.derivation.shapes().collect();
        let more_general = |&(label, special): &(Label, &Vertex)| {
            let mut others = shapes
                .iter()
                .filter(|(other, _)| *other != label)
                .take_while(|_| !context.halted());
            let (general, _) = others.find(|(other, general)| {
                general.unrealized.len() <= special.unrealized.len()
                    && general.skeleton.maps_into(context, &special.skeleton)
                    && (*other < label
                        || !special.skeleton.maps_into(context, &general.skeleton)
                            && !context.halted())
            })?;
            Some((label, *general))
        };
        let instances: Vec<(Label, Label)> = shapes.par_iter().filter_map(more_general).collect();
        for (label, general) in instances {
            self.derivation.vertex_mut(label).fate = Fate::Generalized;
            self.derivation.note_seen(label, general);
        }
    }
}
