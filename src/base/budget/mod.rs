//! Limits on time and memory, cancellation, and the meter by which every stage observes them.

mod allocator;
mod linux;
mod memory;
mod meter;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::base::error::Reason;
pub use allocator::{Allocator, release_memory};
pub(crate) use memory::default_threads;
use memory::{Allowance, Ceiling, Usage};
pub(crate) use meter::{Meter, Rival};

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
    allowance: Option<Arc<Allowance>>,
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    created: Instant,
    cancelled: AtomicBool,
    /// When memory was last found to suffice, in microseconds after `created`.
    memory_checked: AtomicU64,
    /// The machine is asked when memory is first read, which short calls never do.
    ceiling: OnceLock<Ceiling>,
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
    /// The resident size of the process in bytes, where the system tells it, or else what [`Allocator`] has counted.
    pub memory: Option<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new()
    }
}

impl Budget {
    /// No time limit, and on Linux as much memory as the machine and its control group can spare.
    pub fn new() -> Self {
        let shared = Shared {
            created: Instant::now(),
            cancelled: AtomicBool::new(false),
            memory_checked: AtomicU64::new(0),
            ceiling: OnceLock::new(),
            stage: Mutex::new("read"),
            states: AtomicU64::new(0),
        };
        Budget { deadline: None, timeout: Duration::MAX, allowance: None, shared: Arc::new(shared) }
    }

    /// Gives up `timeout` from now. Work that holds gigabytes stops a little sooner, so that they are free by then.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        (self.deadline, self.timeout) = (Instant::now().checked_add(timeout), timeout);
        self
    }

    /// The time until the limit, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Gives up when the resident size of the process has grown by `bytes` from now.
    ///
    /// Only Linux tells that size. On other systems the limit is on what [`Allocator`] counts, and there is none unless
    /// that is installed.
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.allowance = Some(Arc::new(Allowance { before: Usage::now(), bytes }));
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
            if let Some(reason) = self.exhausted_by(&Usage::now(), now) {
                return Some(reason);
            }
            self.shared.memory_checked.store(micros, Relaxed);
        }
        None
    }

    fn exhausted_by(&self, usage: &Usage, now: Instant) -> Option<Reason> {
        if !self.admits(usage, 0) {
            return Some(Reason::Memory);
        }
        let grown = usage.growth(self.ceiling(usage).before());
        (now + time_to_free(grown, self.timeout) >= self.deadline?).then_some(Reason::Timeout)
    }

    /// What the work is doing at this moment.
    pub fn progress(&self) -> Progress {
        Progress {
            stage: *self.shared.stage.lock().unwrap_or_else(PoisonError::into_inner),
            states: self.shared.states.load(Relaxed),
            memory: Usage::now().bytes(),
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
        self.admits(&Usage::now(), bytes)
    }

    fn admits(&self, usage: &Usage, bytes: u64) -> bool {
        self.allowance.as_ref().is_none_or(|allowance| allowance.admits(usage, bytes))
            && self.ceiling(usage).admits(usage, bytes)
    }

    fn ceiling(&self, usage: &Usage) -> &Ceiling {
        self.shared.ceiling.get_or_init(|| Ceiling::of_machine(*usage))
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
        let holding = |gigabytes: u64| Usage {
            sizes: Some(linux::Sizes { resident: gigabytes << 30, mapped: 0, data: 0 }),
            heap: None,
        };
        budget.shared.ceiling.set(Ceiling::new(holding(50), None, [None; 2])).unwrap();
        let reason = |gigabytes: u64, millis_left| {
            budget.exhausted_by(&holding(gigabytes), budget.deadline.unwrap() - Duration::from_millis(millis_left))
        };
        // The first 50 were there before.
        assert_eq!([reason(50, 1), reason(53, 600), reason(150, 1100)], [None; 3]);
        assert_eq!([reason(53, 500), reason(150, 900)], [Some(Reason::Timeout); 2]);
    }
}
