//! How large this process may grow, and how near it is to that.

use std::sync::OnceLock;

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
