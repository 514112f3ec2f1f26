//! The process and its surroundings: streams, files, threads, signals and limits.

pub mod files;
pub mod gathered;
pub mod output;
pub mod progress;
#[cfg(unix)]
mod signals;
pub mod system;
pub mod waiting;

use std::sync::{Mutex, MutexGuard, PoisonError};

use incl::Budget;

/// A budget that Ctrl-C and its like cancel. On systems without signals, they end the process.
pub fn interruptible_budget() -> Budget {
    let budget = Budget::new();
    #[cfg(unix)]
    signals::cancel_on_request(&budget);
    budget
}

/// A panic is reported where it is caught, so the other threads go on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
