//! Where the time of a search goes.

use std::time::{Duration, Instant};

use crate::skeleton::TotalTime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Tests,
    Cohorts,
    Thinning,
    Homomorphisms,
    Rules,
    Generalization,
    Isomorphism,
}

impl Phase {
    pub const ALL: [Phase; 7] = [
        Phase::Tests,
        Phase::Cohorts,
        Phase::Thinning,
        Phase::Homomorphisms,
        Phase::Rules,
        Phase::Generalization,
        Phase::Isomorphism,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Phase::Tests => "finding tests",
            Phase::Cohorts => "solving tests",
            Phase::Thinning => "thinning",
            Phase::Homomorphisms => "dropping instances",
            Phase::Rules => "rules",
            Phase::Generalization => "generalization",
            Phase::Isomorphism => "isomorphism",
        }
    }
}

/// The time spent in each phase, summed over threads. All zero unless it was asked for.
#[derive(Debug, Default)]
pub struct Phases(Option<[TotalTime; Phase::ALL.len()]>);

impl Phases {
    pub(super) fn new(enabled: bool) -> Self {
        Phases(enabled.then(Default::default))
    }

    pub(super) fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let Some(totals) = &self.0 else { return work() };
        let start = Instant::now();
        let result = work();
        totals[phase as usize].add(start.elapsed());
        result
    }

    pub fn spent(&self, phase: Phase) -> Duration {
        self.0.as_ref().map_or(Duration::ZERO, |totals| totals[phase as usize].get())
    }
}
