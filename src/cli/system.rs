//! What the command needs from the operating system and the standard library does not offer.
#![allow(unsafe_code)]

use std::time::{Duration, Instant};

use incl::Budget;

/// A job that took less time cannot have touched memory that is worth giving back.
const HEAVY_JOB: Duration = Duration::from_millis(20);

/// Makes Ctrl-C cancel `budget` and its clones. A handler does that without a thread, which every call would
/// have to start.
#[cfg(unix)]
pub fn cancel_on_interrupt(budget: &Budget) {
    /// A process that cannot even say `unknown`, as when its output is stuck, is ended after this many seconds.
    const GRACE: libc::c_uint = 3;
    static BUDGET: std::sync::OnceLock<Budget> = std::sync::OnceLock::new();

    extern "C" fn interrupted(_: libc::c_int) {
        if let Some(budget) = BUDGET.get() {
            budget.cancel();
        }
        // SAFETY: `alarm` takes no pointer, and may be called in a signal handler.
        unsafe { libc::alarm(GRACE) };
    }

    if BUDGET.set(budget.clone()).is_ok() {
        // SAFETY: besides `alarm`, the handler only loads and stores atomics, which is safe at any moment.
        unsafe { libc::signal(libc::SIGINT, interrupted as extern "C" fn(libc::c_int) as libc::sighandler_t) };
    }
}

/// Elsewhere Ctrl-C ends the process.
#[cfg(not(unix))]
pub fn cancel_on_interrupt(_: &Budget) {}

/// Gives back the memory of a job that began at `start`, if it can have used much.
pub fn release_memory_after(start: Instant, ran_out: bool) {
    if ran_out || start.elapsed() >= HEAVY_JOB {
        release_memory();
    }
}

/// Gives freed memory back to the system. glibc would keep much of it, and count it against the next check.
pub fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` takes no pointer, locks the arenas, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}
