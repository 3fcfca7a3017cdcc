//! What the prover's caller sees of its work.

use std::time::{Duration, Instant};

pub trait Observer {
    /// The prover asks this at each step that it tries.
    fn is_stopped(&self) -> bool;
    fn note(&self, work: Work, time: Duration);
}

#[derive(Clone, Copy)]
pub enum Work {
    /// All that the prover does, checking included.
    Proving,
    /// The kernel's share.
    Checking,
}

impl Work {
    pub fn time<T>(self, observer: &dyn Observer, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        observer.note(self, start.elapsed());
        result
    }
}
