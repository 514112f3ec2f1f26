//! Atomics and threads: the real ones, or those of the model checker under `--cfg shuttle`.

#[cfg(shuttle)]
pub(super) use shuttle::sync::atomic::{AtomicBool, AtomicU64};
#[cfg(not(shuttle))]
pub(super) use std::sync::atomic::{AtomicBool, AtomicU64};

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::base::error::Halt;

/// Waits for another thread to leave a section of a few instructions.
#[derive(Default)]
pub(super) struct Patience(#[cfg(not(shuttle))] crossbeam::utils::Backoff);

impl Patience {
    #[cold]
    pub fn wait(&self) {
        #[cfg(not(shuttle))]
        self.0.snooze();
        #[cfg(shuttle)]
        shuttle::thread::yield_now();
    }
}

/// Runs `task`, and turns its panic into an internal error.
pub(crate) fn guarded<T, E: From<Halt>>(task: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Halt::internal(format!("a worker panicked: {}", message.unwrap_or("no message"))).into())
    })
}

/// Runs `own` on this thread and each of `others` on a new one, and gives their results, its own first. Those
/// for which the system has no thread are left out. The tasks must be `guarded`.
#[cfg(not(shuttle))]
pub(crate) fn together<T: Send>(
    own: impl FnOnce() -> T,
    others: impl Iterator<Item = impl FnOnce() -> T + Send>,
) -> Vec<T> {
    let results = crossbeam::scope(|scope| {
        let handles: Vec<_> = others.map_while(|task| scope.builder().spawn(move |_| task()).ok()).collect();
        let joined = handles.into_iter().map(|handle| handle.join().expect("the task is guarded"));
        std::iter::once(own()).chain(joined).collect()
    });
    results.expect("all threads were joined")
}

#[cfg(shuttle)]
pub(crate) fn together<T: Send>(
    own: impl FnOnce() -> T,
    others: impl Iterator<Item = impl FnOnce() -> T + Send>,
) -> Vec<T> {
    shuttle::thread::scope(|scope| {
        let handles: Vec<_> = others.map(|task| scope.spawn(task)).collect();
        let joined = handles.into_iter().map(|handle| handle.join().expect("the task is guarded"));
        std::iter::once(own()).chain(joined).collect()
    })
}
