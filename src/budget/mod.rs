//! Limits on time and memory, cancellation, and the meter by which every stage observes them.

mod memory;
mod meter;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::error::Reason;
pub(crate) use meter::Meter;

/// Reading the resident size is a system call, so it is done only this often.
const MEMORY_INTERVAL_MICROS: u64 = 2000;

/// The time and memory that calls may use, and a handle to cancel and watch them.
///
/// One budget can cover several calls, such as reading two files and checking them. Clones share
/// cancellation and progress, so another thread can hold one.
///
/// ```
/// use std::time::Duration;
///
/// let budget = incl::Budget::new().with_timeout(Duration::from_secs(10)).with_memory(500 << 20);
/// let handle = budget.clone();
/// std::thread::spawn(move || handle.cancel()).join().unwrap();
/// assert_eq!(budget.exhausted(), Some(incl::Reason::Cancelled));
/// ```
#[derive(Debug, Clone)]
pub struct Budget {
    deadline: Option<Instant>,
    /// The resident size, in bytes, that the process must stay below.
    ceiling: Option<u64>,
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    created: Instant,
    cancelled: AtomicBool,
    /// When memory was last found to suffice, in microseconds after `created`.
    memory_checked: AtomicU64,
    machine_ceiling: OnceLock<memory::Ceiling>,
    stage: Mutex<&'static str>,
    states: AtomicU64,
}

/// How far the work under a [`Budget`] has come.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that started last.
    pub stage: &'static str,
    /// The states that it has reported so far.
    pub states: u64,
    /// The resident size of the process in bytes, where the system tells it.
    pub memory: Option<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new()
    }
}

impl Budget {
    /// No time limit, and as much memory as the machine and its control group can spare.
    pub fn new() -> Self {
        let shared = Shared {
            created: Instant::now(),
            cancelled: AtomicBool::new(false),
            memory_checked: AtomicU64::new(0),
            machine_ceiling: OnceLock::new(),
            stage: Mutex::new("read"),
            states: AtomicU64::new(0),
        };
        Budget { deadline: None, ceiling: None, shared: Arc::new(shared) }
    }

    /// Gives up `timeout` from now.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// Gives up when the resident size of the process has grown by `bytes` from now.
    ///
    /// The size is read from `/proc`; on systems without it, memory is not limited.
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.ceiling = Some(memory::usage().map_or(0, |usage| usage.resident).saturating_add(bytes));
        self
    }

    /// Makes every call under this budget or a clone of it give up, now and later.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Why no more work may be done, if that is so.
    pub fn exhausted(&self) -> Option<Reason> {
        if self.shared.cancelled.load(Relaxed) {
            return Some(Reason::Cancelled);
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Some(Reason::Timeout);
        }
        let micros = (now - self.shared.created).as_micros() as u64;
        if micros >= self.shared.memory_checked.load(Relaxed) + MEMORY_INTERVAL_MICROS {
            if !self.has_room(0) {
                return Some(Reason::Memory);
            }
            self.shared.memory_checked.store(micros, Relaxed);
        }
        None
    }

    /// What the work is doing at this moment.
    pub fn progress(&self) -> Progress {
        Progress {
            stage: *self.shared.stage.lock().unwrap_or_else(PoisonError::into_inner),
            states: self.shared.states.load(Relaxed),
            memory: memory::usage().map(|usage| usage.resident),
        }
    }

    pub(crate) fn report_stage(&self, stage: &'static str) {
        *self.shared.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.report_states(0);
    }

    pub(crate) fn report_states(&self, states: usize) {
        self.shared.states.store(states as u64, Relaxed);
    }

    fn has_room(&self, bytes: u64) -> bool {
        let Some(usage) = memory::usage() else { return true };
        self.ceiling.is_none_or(|ceiling| usage.resident.saturating_add(bytes) <= ceiling)
            && self.shared.machine_ceiling.get_or_init(|| memory::Ceiling::of_machine(usage)).admits(usage, bytes)
    }
}
