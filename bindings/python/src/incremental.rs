//! Checks against a union that grows.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use incl::Budget;
use pyo3::prelude::*;

use crate::automaton::Automaton;
use crate::errors::exception;
use crate::lazy::Module;
use crate::options::Options;
use crate::question::Decision;
use crate::task::{spawn, start, start_deciding};

/// A check that an exception has ended holds the lock until its memory is free.
#[pyclass(frozen, module = "incl._native")]
pub struct Incremental(Arc<Mutex<incl::Incremental>>);

fn locked(inner: &Mutex<incl::Incremental>) -> MutexGuard<'_, incl::Incremental> {
    inner.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pymethods]
impl Incremental {
    #[new]
    fn new(a: Automaton) -> Self {
        Incremental(Arc::new(Mutex::new(incl::Incremental::new(a.0))))
    }

    fn subtract(&self, module: Automaton) -> PyResult<()> {
        locked(&self.0).subtract(module.0).map_err(exception)
    }

    fn subtract_lazy(&self, callee: usize) -> PyResult<()> {
        locked(&self.0).subtract_lazy(Module { callee }).map_err(exception)
    }

    fn push(&self) {
        locked(&self.0).push();
    }

    fn pop(&self) -> PyResult<()> {
        locked(&self.0).pop().map_err(exception)
    }

    fn check(&self, py: Python, calls_back: bool, options: &Options) -> PyResult<Py<PyAny>> {
        let (inner, of_check) = (Arc::clone(&self.0), options.of_check.clone());
        let work = move |budget: &Budget| locked(&inner).check_with(&of_check, budget).map(Decision::of_inclusion);
        if calls_back {
            spawn(py, options.budget(), work)
        } else {
            start_deciding(py, options, work, Decision::is_unknown)
        }
    }

    fn uncovered(&self, py: Python, calls_back: bool, options: &Options) -> PyResult<Py<PyAny>> {
        let (inner, of_check) = (Arc::clone(&self.0), options.of_check.clone());
        let work = move |budget: &Budget| locked(&inner).uncovered_with(&of_check, budget).map(Automaton);
        if calls_back { spawn(py, options.budget(), work) } else { start(py, options, work) }
    }
}
