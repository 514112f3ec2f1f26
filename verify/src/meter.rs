//! Lets the caller stop the check, and bounds its memory.

use std::cell::{Cell, OnceCell, RefCell};

use crate::error::{Error, Result};

/// Is told of all work, and may end the check.
#[derive(Clone, Copy, Default)]
pub struct Meter<'a>(pub Option<&'a dyn Fn(usize) -> Result<()>>);

impl Meter<'_> {
    pub fn tick(self, work: usize) -> Result<()> {
        self.0.map_or(Ok(()), |watch| watch(work))
    }
}

/// Asks `stop` after every 4,096 steps of work. At every 64th time, it looks whether the process has grown by `most` MiB.
pub fn watch(stop: impl FnMut() -> bool, most: usize) -> impl Fn(usize) -> Result<()> {
    let (stop, work_left, polls, first) = (RefCell::new(stop), Cell::new(0usize), Cell::new(0u64), OnceCell::new());
    let resident = || memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem >> 20);
    move |work| {
        let is_due = work > work_left.get();
        work_left.set(if is_due { 4096 } else { work_left.get() - work });
        polls.set(polls.get() + u64::from(is_due));
        if is_due && polls.get() % 64 == 0 && resident() > first.get_or_init(resident) + most {
            return Err(Error::TooLarge(format!("the checker's tables outgrow their limit of {most} MiB")));
        }
        if is_due && stop.borrow_mut()() { Err(Error::Stopped) } else { Ok(()) }
    }
}
