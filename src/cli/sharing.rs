//! One process and its memory, shared between many questions.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{PoisonError, RwLock};

use super::system;

/// Lets questions run side by side, or one with the process to itself.
#[derive(Default)]
pub struct Sharing {
    lock: RwLock<()>,
    started: AtomicUsize,
    finished: AtomicUsize,
}

impl Sharing {
    /// Also tells whether another task ran at any time during this one.
    pub fn beside_others<T>(&self, task: impl FnOnce() -> T) -> (T, bool) {
        let _held = self.lock.read().unwrap_or_else(PoisonError::into_inner);
        let finished_before = self.finished.load(SeqCst);
        self.started.fetch_add(1, SeqCst);
        let result = task();
        let crowded = self.started.load(SeqCst) > finished_before + 1;
        self.finished.fetch_add(1, SeqCst);
        (result, crowded)
    }

    pub fn alone<T>(&self, task: impl FnOnce() -> T) -> T {
        let _held = self.lock.write().unwrap_or_else(PoisonError::into_inner);
        system::release_memory();
        task()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_is_crowded_exactly_if_another_overlaps_it() {
        let sharing = Sharing::default();
        assert_eq!(sharing.beside_others(|| ()), ((), false));
        let overlapping = || std::thread::scope(|scope| scope.spawn(|| sharing.beside_others(|| ()).1).join().unwrap());
        assert_eq!(sharing.beside_others(overlapping), (true, true));
        assert_eq!(sharing.beside_others(|| ()), ((), false));
    }
}
