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

/// Below the 6 to 25 GB a second at which systems were seen to take memory back, since to be early does less harm than
/// to be late. Up to `QUICKLY_FREED`, that is too short to plan for.
const FREED_PER_SECOND: f64 = 5e9;
const QUICKLY_FREED: u64 = 1 << 29;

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
    timeout: Duration,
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
    /// The resident size when it was first read.
    first_resident: OnceLock<u64>,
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
            first_resident: OnceLock::new(),
            stage: Mutex::new("read"),
            states: AtomicU64::new(0),
        };
        Budget { deadline: None, timeout: Duration::MAX, ceiling: None, shared: Arc::new(shared) }
    }

    /// Gives up `timeout` from now. Work that holds gigabytes stops a little sooner, so that they are free by then.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        (self.deadline, self.timeout) = (Instant::now().checked_add(timeout), timeout);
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
            let reason = memory::usage().and_then(|usage| self.exhausted_by(usage, now));
            if reason.is_some() {
                return reason;
            }
            self.shared.memory_checked.store(micros, Relaxed);
        }
        None
    }

    fn exhausted_by(&self, usage: memory::Usage, now: Instant) -> Option<Reason> {
        if !self.admits(usage, 0) {
            return Some(Reason::Memory);
        }
        let grown = usage.resident.saturating_sub(*self.shared.first_resident.get_or_init(|| usage.resident));
        if self.deadline.is_some_and(|deadline| now + time_to_free(grown, self.timeout) >= deadline) {
            return Some(Reason::Timeout);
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
        memory::usage().is_none_or(|usage| self.admits(usage, bytes))
    }

    fn admits(&self, usage: memory::Usage, bytes: u64) -> bool {
        self.ceiling.is_none_or(|ceiling| usage.resident.saturating_add(bytes) <= ceiling)
            && self.shared.machine_ceiling.get_or_init(|| memory::Ceiling::of_machine(usage)).admits(usage, bytes)
    }
}

/// Memory is filled far more slowly than it is freed. So what would take over a tenth of `timeout` belongs to others.
fn time_to_free(bytes: u64, timeout: Duration) -> Duration {
    Duration::from_secs_f64(bytes.saturating_sub(QUICKLY_FREED) as f64 / FREED_PER_SECOND).min(timeout / 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_work_that_holds_gigabytes_stops_before_its_deadline() {
        let budget = Budget::new().with_timeout(Duration::from_secs(10));
        budget.shared.machine_ceiling.set(memory::Ceiling::NONE).unwrap();
        let reason = |gigabytes: u64, millis_left| {
            let usage = memory::Usage { resident: gigabytes << 30, mapped: 0 };
            budget.exhausted_by(usage, budget.deadline.unwrap() - Duration::from_millis(millis_left))
        };
        // The first 50 were there before.
        assert_eq!([reason(50, 1), reason(53, 600), reason(150, 1100)], [None; 3]);
        assert_eq!([reason(53, 500), reason(150, 900)], [Some(Reason::Timeout); 2]);
    }
}
