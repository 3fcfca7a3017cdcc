//! The signals that end a search early, with what it has found.

use std::ffi::c_int;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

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
