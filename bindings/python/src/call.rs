//! Running the library without the interpreter's lock.

use std::time::Duration;

use incl::{Budget, Error};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::interrupt::Watch;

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
