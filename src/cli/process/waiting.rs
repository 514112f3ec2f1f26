//! Waiting for another thread, but not beyond a signal or the deadline.
//!
//! A read or a write on a pipe may block for ever, so it gets a thread that can be left behind. Every wait is a call of [`until`],
//! which sleeps on one condition variable. Whoever may have ended a wait calls [`wake`].

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crossbeam::queue::ArrayQueue;
use incl::{Budget, Reason};

use super::lock;
use crate::base::error::shielded;
use crate::cli::Result;

static SLEEPERS: Mutex<()> = Mutex::new(());
static CHANGE: Condvar = Condvar::new();

/// Sleeps until `ready` has a result. Lack of memory does not end the wait, since the thread that takes memory watches it.
pub fn until<T>(budget: &Budget, mut ready: impl FnMut() -> Option<T>) -> Result<T> {
    // The lock is held from each test to the sleep, so no call of `wake` falls between them.
    let mut held = lock(&SLEEPERS);
    loop {
        if let Some(result) = ready() {
            return Ok(result);
        }
        #[cfg(unix)]
        super::signals::wake_on_request(wake);
        budget.exhausted().filter(|&reason| reason != Reason::Memory).map_or(Ok(()), Err)?;
        let longest = budget.time_left().unwrap_or(Duration::MAX);
        held = CHANGE.wait_timeout(held, longest).unwrap_or_else(PoisonError::into_inner).0;
    }
}

/// Makes every wait test its condition again.
pub fn wake() {
    drop(lock(&SLEEPERS));
    CHANGE.notify_all();
}

/// Runs a `task` that may block on a thread of its own.
pub fn wait_for<T: Send + 'static>(budget: &Budget, task: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let slot = Arc::new(Mutex::new(None));
    let filled = Arc::clone(&slot);
    detach(Box::new(move || *lock(&filled) = Some(shielded(task))))?;
    until(budget, || lock(&slot).take())?
}

/// The `items`, which a thread of their own takes up to `ahead` places in advance. A panic is the last of them.
pub fn read_ahead<T: Send + 'static>(
    mut items: impl Iterator<Item = Result<T>> + Send + 'static,
    ahead: usize,
    budget: &Budget,
) -> Result<impl Iterator<Item = Result<T>> + Send> {
    let queue = Arc::new(ArrayQueue::new(ahead));
    let (filled, reader_budget) = (Arc::clone(&queue), budget.clone());
    detach(Box::new(move || {
        let send = |item| {
            let _ = filled.push(item);
            wake();
            until(&reader_budget, || (!filled.is_full()).then_some(()))
        };
        let last = shielded(|| items.try_for_each(|item| send(Some(item)))).or_else(|failure| send(Some(Err(failure))));
        let _ = last.map(|()| filled.push(None));
    }))?;
    let next = move || until(budget, || queue.pop()).inspect(|_| wake()).unwrap_or_else(|stop| Some(Err(stop)));
    Ok(std::iter::from_fn(next).fuse())
}

fn detach(task: Box<dyn FnOnce() + Send>) -> Result<()> {
    let run = || {
        task();
        wake();
    };
    thread::Builder::new().spawn(run).map(drop).map_err(|_| Reason::Memory.into())
}

/// Runs `work` on the calling thread and on up to `threads - 1` others, as far as the system grants them.
pub fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        let _ = (1..threads).try_for_each(|_| thread::Builder::new().spawn_scoped(scope, work).map(drop));
        work();
    });
}
