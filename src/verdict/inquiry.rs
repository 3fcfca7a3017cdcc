//! What the searches for one problem or claim share: the settings, and one allowance of time.

use std::time::Duration;

use super::answer::Search;
use super::solved;
use crate::model::{Problem, Reading, Settings};
use crate::prover::{Observer, Work};
use crate::search::{Aim, Derivation, Pause, search_until};
use crate::skeleton::{Context, Monitor, Watch};

pub struct Inquiry<'a> {
    pub settings: &'a Settings,
    pub watch: Watch,
}

impl<'a> Inquiry<'a> {
    pub fn start(settings: &'a Settings, monitor: &Monitor) -> Self {
        Inquiry { settings, watch: Watch::start(settings, monitor.clone()) }
    }

    /// Does `work` on the same clock, with no search making more than `limit` skeletons.
    pub fn within<T>(&self, limit: usize, work: impl FnOnce(&Inquiry) -> T) -> T {
        let settings = &Settings { limit: self.settings.limit.min(limit), ..self.settings.clone() };
        work(&Inquiry { settings, watch: self.watch.clone() })
    }

    pub fn context<'b>(&'b self, reading: Reading, problem: &'b Problem) -> Context<'b> {
        Context::reading(reading, problem, self.settings, self.watch.clone())
    }

    pub fn search(&self, reading: Reading, problem: Problem, aim: Aim) -> Search {
        self.search_until(reading, problem, aim, None)
    }

    pub fn search_until(
        &self,
        reading: Reading,
        problem: Problem,
        aim: Aim,
        pause: Option<Pause>,
    ) -> Search {
        let derivation = self.derive(&self.context(reading, &problem), aim, pause);
        Search { problem, derivation, obstacle: None }
    }

    /// The search knows no equations, so the shapes of an equational protocol are the prover's.
    pub fn derive(&self, context: &Context, aim: Aim, pause: Option<Pause>) -> Derivation {
        match context.protocol.is_equational() {
            true => solved::shapes(context, aim),
            false => search_until(context, aim, pause),
        }
    }
}

impl Observer for Watch {
    fn is_stopped(&self) -> bool {
        /// About as much memory as the cases of one step take.
        const BYTES_PER_STEP: usize = 32 << 10;
        self.charge(BYTES_PER_STEP);
        self.halt().is_some()
    }

    fn note(&self, work: Work, time: Duration) {
        match work {
            Work::Proving => self.monitor.proving().add(time),
            Work::Checking => self.monitor.checking().add(time),
        }
    }
}
