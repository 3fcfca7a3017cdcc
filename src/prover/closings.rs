//! Which topics have closed cases. One that closed a case in few steps is likely to close the next,
//! whatever the splits between them, so that a split which was beside the point is paid for only once.

use rustc_hash::FxHashMap;

use super::forecast::CASE;
use crate::algebra::Term;

/// For a prover that goes depth first.
#[derive(Default)]
pub struct Closings {
    /// The cases on the way to the present one, each with its topic and the steps taken before it.
    branch: Vec<(Option<Term>, usize)>,
    steps: usize,
    /// How many steps the last proof took that began with each topic.
    lengths: FxHashMap<Term, usize>,
}

impl Closings {
    /// All cases that were this deep or deeper are closed by now.
    pub fn enter(&mut self, depth: usize) {
        for (topic, start) in self.branch.drain(depth.min(self.branch.len())..).rev() {
            self.lengths.extend(topic.map(|it| (it, self.steps - start)));
        }
        self.branch.resize(depth, (None, 0));
        self.branch.push((None, self.steps));
        self.steps += 1;
    }

    pub fn take_up(&mut self, topic: Option<Term>) {
        self.branch.last_mut().into_iter().for_each(|case| case.0 = topic);
    }

    /// What to take off the cost of a step on `topic`.
    pub fn credit(&self, topic: Term) -> usize {
        self.lengths.get(&topic).map_or(0, |length| 16 * CASE / (length + 2))
    }
}
