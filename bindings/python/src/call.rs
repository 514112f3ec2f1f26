//! Running the library without the interpreter's lock.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use incl::{Budget, Error, Reason};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::interrupt::Watch;

/// A task gets a thread of its own only after this time, since most need less than it takes to start one.
const MOMENT: Duration = Duration::from_millis(1);
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);

/// Seconds, bytes, and whether this is the thread that Ctrl-C concerns.
#[derive(FromPyObject)]
pub struct Limits(Option<f64>, Option<u64>, bool);

/// Runs `task` while other Python threads go on, within `limits` and until Ctrl-C.
pub fn call<T: Send>(
    py: Python<'_>,
    Limits(timeout, memory, is_main): Limits,
    task: impl FnOnce(&Budget) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let budget =
        memory.into_iter().fold(timeout.into_iter().fold(Budget::new(), Budget::with_timeout), Budget::with_memory);
    let watch = is_main.then(|| Watch::start(&budget));
    py.check_signals()?;
    let result = py.detach(|| task(&budget));
    drop(watch);
    py.check_signals()?;
    result.map_err(exception)
}

/// Like `call`, for a task that may fill gigabytes. Freeing those would keep Ctrl-C waiting, so the task starts again on another
/// thread if a moment is not enough. It says so by its error, or by a value that `is_unknown`.
pub fn call_apart<T: Send + 'static>(
    py: Python<'_>,
    limits: Limits,
    task: impl Fn(&Budget) -> Result<T, Error> + Send + 'static,
    is_unknown: fn(&T) -> bool,
) -> PyResult<Result<T, Reason>> {
    let Limits(timeout, _, is_main) = limits;
    let stays = !is_main || timeout.is_some_and(|seconds| seconds <= MOMENT.as_secs_f64());
    call(py, limits, move |budget| {
        let result = match task(&if stays { budget.clone() } else { budget.clone().with_timeout(MOMENT) }) {
            Ok(value) if !stays && is_unknown(&value) => on_thread(task, budget),
            Err(Error::Stopped(_)) if !stays => on_thread(task, budget),
            finished => finished,
        };
        result.map(Ok).or_else(|error| if let Error::Stopped(reason) = error { Ok(Err(reason)) } else { Err(error) })
    })
}

/// Waits for `task` only until the budget is cancelled.
fn on_thread<T: Send + 'static>(
    task: impl Fn(&Budget) -> Result<T, Error> + Send + 'static,
    budget: &Budget,
) -> Result<T, Error> {
    let ((sender, receiver), own) = (mpsc::channel(), budget.clone());
    thread::Builder::new()
        .spawn(move || sender.send(task(&own)).is_ok())
        .map_err(|_| Error::Stopped(Reason::Memory))?;
    loop {
        match receiver.recv_timeout(BETWEEN_LOOKS) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => panic!("a task has ended without a result"),
            Err(_) if budget.exhausted() == Some(Reason::Cancelled) => return Err(Error::Stopped(Reason::Cancelled)),
            Err(_) => {}
        }
    }
}

/// `call_apart` for a task that raises `Undecided` if it is stopped.
pub fn build_apart<T: Send + 'static>(
    py: Python<'_>,
    limits: Limits,
    task: impl Fn(&Budget) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    call_apart(py, limits, task, |_| false)?.map_err(|reason| exception(Error::Stopped(reason)))
}
