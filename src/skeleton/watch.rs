//! Watching a search from outside, and stopping it when it is out of time or memory.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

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
    proving: TotalTime,
    checking: TotalTime,
}

/// A sum over all threads.
#[derive(Debug, Default)]
pub struct TotalTime(AtomicU64);

impl TotalTime {
    pub fn add(&self, time: Duration) {
        self.0.fetch_add(time.as_nanos() as u64, Relaxed);
    }

    pub fn get(&self) -> Duration {
        Duration::from_nanos(self.0.load(Relaxed))
    }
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

    /// The time in the prover, with that in the kernel.
    pub(crate) fn proving(&self) -> &TotalTime {
        &self.signals.proving
    }

    pub(crate) fn checking(&self) -> &TotalTime {
        &self.signals.checking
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

/// The size of the process by the measure that is nearest to its limit, in bytes.
#[derive(Clone, Copy)]
pub struct Gauge {
    pub size: usize,
    pub limit: usize,
}

impl Gauge {
    /// Nothing where the system does not tell. `asked` replaces the limit on resident memory that
    /// the machine suggests, but not one that the system would enforce.
    pub fn read(asked: Option<usize>) -> Option<Gauge> {
        static LIMITS: OnceLock<Limits> = OnceLock::new();
        let stats = memory_stats::memory_stats()?;
        let limits = LIMITS.get_or_init(|| Limits::of_system(stats.physical_mem));
        let gauges = [
            (stats.physical_mem, asked.or(limits.machine)),
            (stats.physical_mem, limits.group),
            (stats.virtual_mem, limits.address_space),
        ];
        let gauges =
            gauges.into_iter().filter_map(|(size, limit)| Some(Gauge { size, limit: limit? }));
        gauges.max_by_key(|gauge| gauge.percent())
    }

    pub fn percent(self) -> usize {
        self.size / (self.limit / 100).max(1)
    }
}

#[derive(Default)]
struct Limits {
    machine: Option<usize>,
    group: Option<usize>,
    address_space: Option<usize>,
}

impl Limits {
    #[cfg(not(target_os = "linux"))]
    fn of_system(_: usize) -> Self {
        Limits::default()
    }

    #[cfg(target_os = "linux")]
    fn of_system(resident: usize) -> Self {
        use rustix::process::{Resource, getrlimit};

        let read = |path: &str| std::fs::read_to_string(path).ok();
        let rlimits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        Limits {
            machine: read("/proc/meminfo")
                .and_then(|text| available(&text))
                .map(|it| it + resident),
            group: read("/proc/self/cgroup").and_then(|groups| group_limit(&groups, read)),
            address_space: rlimits.into_iter().flatten().min().and_then(|it| it.try_into().ok()),
        }
    }
}

#[cfg(target_os = "linux")]
fn available(meminfo: &str) -> Option<usize> {
    let line = meminfo.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    line.split_whitespace().next()?.parse::<usize>().ok()?.checked_mul(1024)
}

/// The lowest limit of the control groups that `groups` lists, and of those above them. Past
/// `memory.high` a process is not killed, but all but stopped.
#[cfg(target_os = "linux")]
fn group_limit(groups: &str, read: impl Fn(&str) -> Option<String>) -> Option<usize> {
    let mut limits = Vec::new();
    for line in groups.lines() {
        let (root, files, path): (_, &[&str], _) = match line.splitn(3, ':').collect::<Vec<_>>()[..]
        {
            [_, "", path] => ("/sys/fs/cgroup", &["memory.max", "memory.high"], path),
            [_, names, path] if names.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"], path)
            }
            _ => continue,
        };
        for group in std::path::Path::new(path).ancestors().filter_map(|it| it.to_str()) {
            let group = group.trim_end_matches('/');
            let texts = files.iter().filter_map(|file| read(&format!("{root}{group}/{file}")));
            limits.extend(texts.filter_map(|text| text.trim().parse::<usize>().ok()));
        }
    }
    limits.into_iter().min()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::{available, group_limit};

    #[test]
    fn the_lowest_limit_above_a_group_counts() {
        let files = |path: &str| match path {
            "/sys/fs/cgroup/ci/job/memory.max" => Some("max\n".into()),
            "/sys/fs/cgroup/ci/memory.max" => Some("4096\n".into()),
            "/sys/fs/cgroup/memory.max" => Some("8192\n".into()),
            "/sys/fs/cgroup/memory/memory.limit_in_bytes" => Some("1024\n".into()),
            "/sys/fs/cgroup/slow/memory.high" => Some("2048\n".into()),
            _ => None,
        };
        assert_eq!(group_limit("0::/ci/job\n", files), Some(4096));
        assert_eq!(group_limit("3:cpu:/a\n4:memory:/docker/1\n", files), Some(1024));
        assert_eq!(group_limit("0::/slow\n", files), Some(2048));
        assert_eq!(group_limit("3:cpu:/a\n", files), None);
        assert_eq!(available("MemFree: 1 kB\nMemAvailable:   20 kB\n"), Some(20480));
    }
}
