//! Letting a test that costs less go ahead of the first in order.

use super::authentication::{Test, Tests};
use super::cohort::solutions;
use super::cost::{PLAIN, cost};
use super::tactic::{Jump, Tactic};
use super::{Label, Searcher, Successor};
use crate::skeleton::Scene;

/// Where fewer weighings than one in this many find a cheaper test, most are left out.
const RARE: usize = 8;

/// How the weighing of tests has gone, for one skeleton or for a search.
#[derive(Clone, Copy, Default)]
pub(super) struct Weighings {
    /// The tests that were weighed against a first one.
    pub tests: usize,
    /// The skeletons at which one of those went ahead, and at which none did.
    pub jumps: usize,
    fruitless: usize,
}

impl Weighings {
    pub fn add(&mut self, more: Weighings) {
        self.tests += more.tests;
        self.jumps += more.jumps;
        self.fruitless += more.fruitless;
    }

    /// The tactic for the skeleton with this label.
    pub fn temper(&self, tactic: Tactic, label: Label) -> Tactic {
        let pays = self.fruitless < RARE * (self.jumps + 1) || label.is_multiple_of(RARE);
        if pays { tactic } else { Tactic { jump: Jump::Never, ..tactic } }
    }
}

impl Searcher<'_> {
    /// The solutions of `test`, once that has been replaced by the cheapest of the `others` that
    /// may `jump` it.
    pub(super) fn solve_cheapest(
        &self,
        scene: &Scene,
        test: &mut Test,
        mut others: Tests,
        jump: Jump,
    ) -> (Vec<Successor>, Weighings) {
        let mut best = solutions(self, scene, test, usize::MAX);
        let mut budget = jump.budget(cost(scene.skeleton(), &best));
        let (mut tests, mut jumps) = (0, 0);
        while budget > PLAIN
            && !self.context.halted()
            && let Some(other) = others.next()
        {
            let steps = solutions(self, scene, &other, budget);
            let price = cost(scene.skeleton(), &steps);
            tests += 1;
            if price < budget {
                (*test, best, budget, jumps) = (other, steps, price, 1);
            }
        }
        (best, Weighings { tests, jumps, fruitless: tests.min(1) - jumps })
    }
}
