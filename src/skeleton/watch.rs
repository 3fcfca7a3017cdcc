//! Watching a search from outside, and stopping it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

/// A handle on a running analysis. Its clones, on any thread, refer to the same one.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    interrupted: Arc<AtomicBool>,
    skeletons: AtomicUsize,
    shapes: AtomicUsize,
}

impl Monitor {
    /// Ends every search, each with what it has found so far.
    pub fn interrupt(&self) {
        self.0.interrupted.store(true, Relaxed);
    }

    /// How many skeletons have been explored.
    pub fn skeletons(&self) -> usize {
        self.0.skeletons.load(Relaxed)
    }

    /// How many shapes have been found. Some may yet prove to be instances of others.
    pub fn shapes(&self) -> usize {
        self.0.shapes.load(Relaxed)
    }

    /// What `interrupt` sets, for a signal handler to set instead.
    pub(crate) fn interruption(&self) -> &Arc<AtomicBool> {
        &self.0.interrupted
    }

    pub(crate) fn count_skeleton(&self) {
        self.0.skeletons.fetch_add(1, Relaxed);
    }

    pub(crate) fn count_shape(&self) {
        self.0.shapes.fetch_add(1, Relaxed);
    }
}

/// Why a search must stop at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Timeout,
    Interrupt,
}

/// Long loops ask this whether to go on. Once it says no it keeps saying so, and whoever asked
/// for the work discards the unfinished result.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    deadline: Option<Instant>,
    pub monitor: Monitor,
}

impl Watch {
    pub fn start(timeout: Option<Duration>, monitor: Monitor) -> Self {
        Watch { deadline: timeout.and_then(|t| Instant::now().checked_add(t)), monitor }
    }

    pub fn halt(&self) -> Option<Halt> {
        if self.monitor.0.interrupted.load(Relaxed) {
            return Some(Halt::Interrupt);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Halt::Timeout)
    }
}
