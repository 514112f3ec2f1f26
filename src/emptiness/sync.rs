//! Atomics and threads: the real ones, or those of the model checker under `--cfg shuttle`.

#[cfg(shuttle)]
pub(super) use shuttle::{
    sync::atomic::{AtomicBool, AtomicU64},
    thread,
};
#[cfg(not(shuttle))]
pub(super) use std::{
    sync::atomic::{AtomicBool, AtomicU64},
    thread,
};

/// Waits for another thread to leave a section of a few instructions.
#[derive(Default)]
pub(super) struct Backoff(#[cfg(not(shuttle))] crossbeam::utils::Backoff);

impl Backoff {
    #[cold]
    pub fn wait(&self) {
        #[cfg(not(shuttle))]
        self.0.snooze();
        #[cfg(shuttle)]
        thread::yield_now();
    }
}

/// Runs `first` on this thread and each of `others` on a new one, and gives their results in that order. Those
/// for which the system has no thread are left out. The tasks must be `shielded`.
pub(crate) fn together<T: Send>(
    first: impl FnOnce() -> T,
    others: impl Iterator<Item = impl FnOnce() -> T + Send>,
) -> Vec<T> {
    thread::scope(|scope| {
        #[cfg(not(shuttle))]
        let handles = Vec::from_iter(others.map_while(|task| thread::Builder::new().spawn_scoped(scope, task).ok()));
        #[cfg(shuttle)]
        let handles = Vec::from_iter(others.map(|task| scope.spawn(task)));
        let joined = handles.into_iter().map(|handle| handle.join().expect("the task is shielded"));
        std::iter::once(first()).chain(joined).collect()
    })
}
