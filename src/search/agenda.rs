//! Which skeletons to expand next.
//!
//! All shapes are sought breadth first. An attack is sought among the fewest runs first, so that
//! the one found is small, and a search that is cut short has ruled out the small ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Derivation, Fate, Label, Searcher, Vertex};

/// The most skeletons expanded at once, which bounds the work wasted when a search ends early.
const BATCH: usize = 128;
const BATCH_FOR_ATTACK: usize = 16;

#[derive(Default)]
pub(super) struct Agenda {
    /// Each skeleton with its size, and its place among those of that size.
    waiting: BinaryHeap<Reverse<(usize, isize, Label)>>,
    /// The first label that has not been considered.
    next: Label,
}

impl Agenda {
    /// Some of the smallest skeletons that are queued, or none if none is.
    pub fn next_batch(&mut self, searcher: &Searcher, derivation: &Derivation) -> Vec<Label> {
        let aim = searcher.aim;
        for label in std::mem::replace(&mut self.next, derivation.len())..derivation.len() {
            let vertex = derivation.vertex(label);
            if vertex.fate == Fate::Queued {
                // The newest comes soonest to an honest run.
                let place = if aim.is_eager { -(label as isize) } else { label as isize };
                self.waiting.push(Reverse((size(searcher, vertex), place, label)));
            }
        }
        let most = match aim.enough {
            _ if aim.is_eager => 1,
            Some(_) => BATCH_FOR_ATTACK,
            None => BATCH,
        };
        let least = self.waiting.peek().map(|Reverse(entry)| entry.0);
        let mut batch = Vec::new();
        while batch.len() < most
            && let Some(&Reverse((size, _, label))) = self.waiting.peek()
            && Some(size) == least
        {
            self.waiting.pop();
            batch.push(label);
        }
        batch
    }
}

/// Steps that add no event count as strands, or a branch that never grows would starve the rest.
fn size(searcher: &Searcher, Vertex { skeleton, depth, .. }: &Vertex) -> usize {
    let idle = || depth.saturating_sub(skeleton.strands.iter().map(|it| it.height()).sum());
    match searcher.aim.enough {
        _ if searcher.aim.is_eager => skeleton.strands.len() + idle(),
        Some(_) => {
            let runs = searcher.runs(skeleton);
            runs + (skeleton.strands.len() - runs + idle()) / 4
        }
        None => 0,
    }
}
