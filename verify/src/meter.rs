//! Lets the caller stop the check, and bounds its memory.

use std::cell::{Cell, OnceCell, RefCell};

use crate::error::{Error, Result};

/// Is told of all work, and may end the check.
#[derive(Clone, Copy, Default)]
pub struct Meter<'a>(pub Option<&'a Watch<dyn Fn() -> Result<()> + 'a>>);

/// Polls after every 4,096 steps of work.
pub struct Watch<F: ?Sized> {
    work_left: Cell<usize>,
    poll: F,
}

impl Meter<'_> {
    #[inline]
    pub fn tick(self, work: usize) -> Result<()> {
        let Some(Watch { work_left, poll }) = self.0 else { return Ok(()) };
        let rest = work_left.get().checked_sub(work);
        work_left.set(rest.unwrap_or(4096));
        if rest.is_some() { Ok(()) } else { poll() }
    }
}

/// Each poll asks `stop`. Every 64th looks whether the process has grown by `most` MiB.
pub fn watch(stop: impl FnMut() -> bool, most: usize) -> Watch<impl Fn() -> Result<()>> {
    let (stop, polls, first) = (RefCell::new(stop), Cell::new(0u64), OnceCell::new());
    let resident = || memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem >> 20);
    let poll = move || {
        polls.set(polls.get() + 1);
        if polls.get() % 64 == 0 && resident() > first.get_or_init(resident) + most {
            return Err(Error::TooLarge(format!("the checker's tables outgrow their limit of {most} MiB")));
        }
        if stop.borrow_mut()() { Err(Error::Stopped) } else { Ok(()) }
    };
    Watch { work_left: Cell::new(0), poll }
}
