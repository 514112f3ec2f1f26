//! Checks against a union that grows.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use incl::Budget;
use pyo3::prelude::*;

use crate::answer::{Answer, Choices};
use crate::automaton::Automaton;
use crate::call::{Limits, build_apart, call, call_apart};
use crate::errors::exception;
use crate::lazy::Module;

#[pyclass(module = "incl._native")]
pub struct Incremental {
    /// A check that Ctrl-C has ended holds the lock until its memory is free.
    inner: Arc<Mutex<incl::Incremental>>,
    /// A module on demand is asked only on the caller's thread.
    calls_back: bool,
}

fn locked(inner: &Mutex<incl::Incremental>) -> MutexGuard<'_, incl::Incremental> {
    inner.lock().unwrap_or_else(PoisonError::into_inner)
}

// Each method takes `&mut self`, so that a callback that comes back here gets an error and does not wait for the lock.
#[pymethods]
impl Incremental {
    #[new]
    fn new(a: &Automaton) -> Self {
        Incremental { inner: Arc::new(Mutex::new(incl::Incremental::new(a.0.clone()))), calls_back: false }
    }

    fn subtract(&mut self, module: &Automaton) -> PyResult<()> {
        locked(&self.inner).subtract(module.0.clone()).map_err(exception)
    }

    fn subtract_lazy(&mut self, module: Py<PyAny>) -> PyResult<()> {
        self.calls_back = true;
        locked(&self.inner).subtract_lazy(Module(module)).map_err(exception)
    }

    fn push(&mut self) {
        locked(&self.inner).push();
    }

    fn pop(&mut self) -> PyResult<()> {
        locked(&self.inner).pop().map_err(exception)
    }

    fn check(&mut self, py: Python<'_>, choices: Choices, limits: Limits) -> PyResult<Answer> {
        let inner = Arc::clone(&self.inner);
        let task = move |budget: &Budget| locked(&inner).check_with(&choices.options(), budget).map(Answer::from);
        match self.calls_back {
            true => call(py, limits, task),
            false => Ok(call_apart(py, limits, task, Answer::is_unknown)?.unwrap_or_else(Answer::stopped)),
        }
    }

    fn uncovered(&mut self, py: Python<'_>, limits: Limits) -> PyResult<Automaton> {
        let inner = Arc::clone(&self.inner);
        let task = move |budget: &Budget| locked(&inner).uncovered(budget).map(Automaton);
        if self.calls_back { call(py, limits, task) } else { build_apart(py, limits, task) }
    }
}
