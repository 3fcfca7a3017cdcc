//! Watching a search from outside, and stopping it.

use std::sync::Arc;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use super::memory::Gauge;
use crate::model::Settings;

/// A search is halted at this share of the limit on memory, which leaves room to report it.
const FULL_PERCENT: usize = 75;
/// Before this share, a search that is small or lives on memory freed by another goes on.
const BRIM_PERCENT: usize = 90;
/// The fewest bytes of skeletons between two looks at the size of the process.
const STRIDE: usize = 256 << 10;
/// How many questions are started between two looks.
const QUESTIONS: usize = 32;
/// How long after a halt what was found may still be judged.
const GRACE: Duration = Duration::from_millis(400);

/// A handle on a running analysis. Its clones, on any thread, refer to the same one.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    signals: Arc<Signals>,
    /// Whether the clock or the size of the process has halted any work under this handle.
    was_cut: Arc<AtomicBool>,
}

#[derive(Debug, Default)]
struct Signals {
    interrupted: Arc<AtomicBool>,
    skeletons: AtomicUsize,
    shapes: AtomicUsize,
    /// How many questions have been started, and whether the process was full at the last look.
    questions: AtomicUsize,
    is_full: AtomicBool,
}

impl Monitor {
    /// Ends every search, each with what it has found so far.
    pub fn interrupt(&self) {
        self.signals.interrupted.store(true, Relaxed);
    }

    /// How many skeletons have been explored.
    pub fn skeletons(&self) -> usize {
        self.signals.skeletons.load(Relaxed)
    }

    /// How many shapes have been found. Some may yet prove to be instances of others.
    pub fn shapes(&self) -> usize {
        self.signals.shapes.load(Relaxed)
    }

    /// A handle that follows this one, and keeps its own account of whether it `was_cut`.
    pub(crate) fn for_one_model(&self) -> Monitor {
        Monitor { signals: Arc::clone(&self.signals), was_cut: Arc::default() }
    }

    pub(crate) fn was_cut(&self) -> bool {
        self.was_cut.load(Relaxed)
    }

    /// What `interrupt` sets, for a signal handler to set instead.
    pub(crate) fn interruption(&self) -> &Arc<AtomicBool> {
        &self.signals.interrupted
    }

    pub(crate) fn count_skeleton(&self) {
        self.signals.skeletons.fetch_add(1, Relaxed);
    }

    pub(crate) fn count_shape(&self) {
        self.signals.shapes.fetch_add(1, Relaxed);
    }
}

/// Why a search must stop at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Timeout(Duration),
    Interrupt,
    /// The process is near this many mebibytes.
    Memory(usize),
}

/// Long loops ask this whether to go on. Once it says no it keeps saying so, and whoever asked
/// for the work discards the unfinished result.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    /// When time is up, and how much there was.
    deadline: Option<(Instant, Duration)>,
    meter: Option<Arc<Meter>>,
    /// If there is a grace, when a halt was first noticed.
    noticed: Option<Arc<OnceLock<Instant>>>,
    pub monitor: Monitor,
}

/// The memory of the searches for one problem.
#[derive(Debug, Default)]
struct Meter {
    asked: Option<usize>,
    /// The bytes of all the skeletons made, and the count at which to look again.
    charged: AtomicUsize,
    due: AtomicUsize,
    /// The size of the process at the first look.
    start: OnceLock<usize>,
    /// The limit that was reached, in mebibytes.
    exhausted: OnceLock<usize>,
}

impl Watch {
    pub fn start(settings: &Settings, monitor: Monitor) -> Self {
        let deadline = settings.timeout.and_then(|t| Some((Instant::now().checked_add(t)?, t)));
        let asked = settings.memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
        let meter = Meter { asked, due: AtomicUsize::new(STRIDE), ..Meter::default() };
        // The answers to very many small questions can fill the memory, though no search does.
        let Signals { questions, is_full, .. } = &*monitor.signals;
        if questions.fetch_add(1, Relaxed) % QUESTIONS == QUESTIONS - 1 || is_full.load(Relaxed) {
            let full = Gauge::read(asked).filter(|gauge| gauge.percent() >= BRIM_PERCENT);
            is_full.store(full.is_some(), Relaxed);
            if let Some(gauge) = full {
                meter.exhausted.get_or_init(|| gauge.limit >> 20);
            }
        }
        Watch { deadline, meter: Some(Arc::new(meter)), noticed: None, monitor }
    }

    /// A watch that halts a little later than this one.
    pub fn with_grace(&self) -> Self {
        Watch { noticed: Some(Arc::default()), ..self.clone() }
    }

    pub fn halt(&self) -> Option<Halt> {
        let is_over =
            |noticed: &Arc<OnceLock<Instant>>| noticed.get_or_init(Instant::now).elapsed() >= GRACE;
        self.cause().filter(|_| self.noticed.as_ref().is_none_or(is_over))
    }

    fn cause(&self) -> Option<Halt> {
        if self.monitor.signals.interrupted.load(Relaxed) {
            return Some(Halt::Interrupt);
        }
        let exhausted = self.meter.as_ref().and_then(|meter| meter.exhausted.get());
        let is_late = || self.deadline.filter(|&(end, _)| Instant::now() >= end);
        let cut = exhausted.copied().map(Halt::Memory);
        let cut = cut.or_else(|| is_late().map(|(_, time)| Halt::Timeout(time)));
        cut.inspect(|_| self.monitor.was_cut.store(true, Relaxed))
    }

    pub fn is_out_of_memory(&self) -> bool {
        self.meter.as_ref().is_some_and(|meter| meter.exhausted.get().is_some())
    }

    /// Notes that a skeleton or a case of about this size was made, and now and then looks at the process.
    pub fn charge(&self, bytes: usize) {
        let Some(meter) = &self.meter else { return };
        let charged = meter.charged.fetch_add(bytes, Relaxed) + bytes;
        if charged < meter.due.load(Relaxed) {
            return;
        }
        let Some(gauge) = Gauge::read(meter.asked) else {
            return meter.due.store(usize::MAX, Relaxed);
        };
        let room = (gauge.limit / 100 * FULL_PERCENT).saturating_sub(gauge.size);
        meter.due.store(charged + STRIDE.max(room / 32), Relaxed);
        let is_to_blame =
            gauge.size > *meter.start.get_or_init(|| gauge.size) && charged > gauge.limit / 32;
        if gauge.percent() >= if is_to_blame { FULL_PERCENT } else { BRIM_PERCENT } {
            meter.exhausted.get_or_init(|| gauge.limit >> 20);
        }
    }
}
