//! What surrounds the searches of one command: threads, the signals that end them early, and the
//! progress line.

use std::ffi::c_int;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};
use std::{io, thread};

use rayon::prelude::*;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::console;
use super::outcome::{Outcome, refuse};
use crate::api::workers;
use crate::model::Options;
use crate::report::words::count;
use crate::skeleton::Monitor;

const TICK: Duration = Duration::from_millis(200);
/// `timeout` and some job runners deliver one interruption twice, within this time.
const ECHO: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

/// Runs `work` on the pool of threads that `options` ask for. It is called once in a process.
pub fn on_workers<T: Send>(
    options: &Options,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> Outcome<T> {
    let builder = workers(options.jobs);
    let builder = if enlarge_stack() { builder.use_current_thread() } else { builder };
    match builder.build() {
        // Stopping the threads would only delay the exit.
        Ok(pool) => std::mem::ManuallyDrop::new(pool).install(work),
        Err(error) => refuse(format!("cannot start threads: {error}; try a lower --jobs")),
    }
}

/// Lets the main thread search too, so that `--jobs 1` starts no other. Linux reads the limit as
/// the stack grows, and always leaves 128 MiB of room for it.
#[cfg(target_os = "linux")]
fn enlarge_stack() -> bool {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    let (wanted, limit) = (crate::api::STACK_BYTES as u64, getrlimit(Resource::Stack));
    limit.current.is_none_or(|current| current >= wanted)
        || setrlimit(Resource::Stack, Rlimit { current: Some(wanted), ..limit }).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn enlarge_stack() -> bool {
    false
}

/// Does `work` for each item, side by side unless that would run down each other's timeouts.
pub fn for_each_model<T: Sync, R: Send>(
    items: &[T],
    options: &Options,
    work: impl Fn(&T) -> R + Sync + Send,
) -> Vec<R> {
    match options.timeout {
        Some(_) => items.iter().map(work).collect(),
        None => items.par_iter().with_max_len(1).map(work).collect(),
    }
}

/// Runs searches that a signal ends early, with a progress line if there is a terminal for it.
/// Also says whether they were interrupted. Afterwards a signal ends the process at once.
pub fn watched<T>(searches: impl FnOnce(&Monitor) -> T) -> (T, bool) {
    let (monitor, is_fatal) = (Monitor::default(), Arc::new(AtomicBool::new(false)));
    catch(monitor.interruption(), &is_fatal);
    let result = thread::scope(|scope| {
        let _searching = console::is_interactive(&io::stderr()).then(|| {
            let (searching, ended) = mpsc::channel::<()>();
            let (monitor, is_fatal) = (&monitor, &is_fatal);
            let show = move || show_progress(monitor, is_fatal, &ended);
            (searching, thread::Builder::new().spawn_scoped(scope, show))
        });
        searches(&monitor)
    });
    let is_partial = is_interrupted(&monitor);
    if is_partial {
        console::write("interrupted: the results are partial\n");
        thread::sleep(ECHO);
    }
    is_fatal.store(true, Relaxed);
    (result, is_partial)
}

pub fn is_interrupted(monitor: &Monitor) -> bool {
    monitor.interruption().load(Relaxed)
}

/// Redraws the line until the sender of `ended` is dropped. A quick search shows nothing.
fn show_progress(monitor: &Monitor, is_fatal: &AtomicBool, ended: &Receiver<()>) {
    let (start, mut is_shown, mut was_interrupted) = (Instant::now(), false, false);
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        is_fatal.store(was_interrupted, Relaxed);
        was_interrupted = is_interrupted(monitor);
        console::write(&format!(
            "{ERASE_LINE}{}: {}, {}, {} s",
            if was_interrupted { "stopping" } else { "searching" },
            count(monitor.skeletons(), "skeleton"),
            count(monitor.shapes(), "shape"),
            start.elapsed().as_secs()
        ));
        is_shown = true;
    }
    if is_shown {
        console::write(ERASE_LINE);
    }
}

static LAST: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Has Ctrl-C and `kill` set `interrupted`, or end the process once it `is_fatal`.
pub fn catch(interrupted: &Arc<AtomicBool>, is_fatal: &Arc<AtomicBool>) {
    let ignored = ignored();
    for signal in [SIGINT, SIGTERM].into_iter().filter(|&signal| !ignored(signal)) {
        // Without these handlers the signal just ends the process, which is no reason not to search.
        let _ = flag::register_conditional_default(signal, Arc::clone(is_fatal));
        let _ = flag::register_usize(signal, Arc::clone(&LAST), signal as usize);
        let _ = flag::register(signal, Arc::clone(interrupted));
    }
}

/// Only death by the signal tells a shell or `make` to stop too.
pub fn end_by_the_last() {
    let signal = if LAST.load(Relaxed) == SIGTERM as usize { SIGTERM } else { SIGINT };
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Which signals the process was told to ignore, as a script's background jobs ignore Ctrl-C. Only
/// Linux tells that without `unsafe`.
fn ignored() -> impl Fn(c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0);
    move |signal| mask >> (signal - 1) & 1 == 1
}
