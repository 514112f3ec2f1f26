//! The keyword arguments of a call.

use std::num::NonZeroUsize;
use std::time::Duration;

use incl::{Budget, LassoChoice};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pyclass(frozen, module = "incl._native")]
pub struct Options {
    pub is_main_thread: bool,
    pub timeout: Option<Duration>,
    memory: Option<u64>,
    pub of_check: incl::Options,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (
        is_main_thread, /, *, timeout = None, memory = None, threads = None, certificate = false,
        free = Vec::new(), dead_ends = None, union = false, infinite = false, finite = false, shortest = false
    ))]
    #[expect(clippy::too_many_arguments, reason = "Python names them")]
    fn new(
        is_main_thread: bool,
        timeout: Option<f64>,
        memory: Option<f64>,
        threads: Option<NonZeroUsize>,
        certificate: bool,
        free: Vec<String>,
        dead_ends: Option<&str>,
        union: bool,
        infinite: bool,
        finite: bool,
        shortest: bool,
    ) -> PyResult<Self> {
        let mut of_check = incl::Options::default();
        (of_check.threads, of_check.certificate) = (threads, certificate);
        of_check.lasso = if shortest { LassoChoice::Shortest } else { LassoChoice::Canonical };
        let reading = &mut of_check.reading;
        (reading.free, reading.union, reading.infinite, reading.finite) = (free, union, infinite, finite);
        reading.dead_ends = serde_json::from_value(dead_ends.into())
            .map_err(|error| PyValueError::new_err(format!("dead_ends: {error}")))?;
        let timeout = amount(timeout, "the timeout must be a number of seconds")?;
        Ok(Options {
            is_main_thread,
            timeout: timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            memory: amount(memory, "the memory must be a number of bytes")?.map(|bytes| bytes as u64),
            of_check,
        })
    }
}

impl Options {
    /// A budget that starts now.
    pub fn budget(&self) -> Budget {
        let budget = self.timeout.into_iter().fold(Budget::new(), Budget::with_timeout);
        self.memory.into_iter().fold(budget, Budget::with_memory)
    }
}

fn amount(given: Option<f64>, rule: &str) -> PyResult<Option<f64>> {
    match given {
        Some(value) if value < 0.0 || value.is_nan() => Err(PyValueError::new_err(format!("{rule}, not {value}"))),
        _ => Ok(given),
    }
}
