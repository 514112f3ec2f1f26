//! Checks against a union that grows.

use incl::Report;
use pyo3::prelude::*;

use crate::answer::{Answer, Choices};
use crate::automaton::Automaton;
use crate::call::{Limits, call};
use crate::errors::exception;
use crate::lazy::Module;

#[pyclass(module = "incl._native")]
pub struct Incremental(incl::Incremental);

#[pymethods]
impl Incremental {
    #[new]
    fn new(a: &Automaton) -> Self {
        Incremental(incl::Incremental::new(a.0.clone()))
    }

    fn subtract(&mut self, module: &Automaton) -> PyResult<()> {
        self.0.subtract(module.0.clone()).map_err(exception)
    }

    fn subtract_lazy(&mut self, module: Py<PyAny>) -> PyResult<()> {
        self.0.subtract_lazy(Module(module)).map_err(exception)
    }

    fn push(&mut self) {
        self.0.push();
    }

    fn pop(&mut self) -> PyResult<()> {
        self.0.pop().map_err(exception)
    }

    fn check(&mut self, py: Python<'_>, choices: Choices, limits: Limits) -> PyResult<Answer> {
        let Report { verdict, stats, certificate, .. } =
            call(py, limits, |budget| self.0.check_with(&choices.options(), budget))?;
        Ok(Answer { verdict, accepted_by: None, stats: vec![stats], certificate })
    }

    fn uncovered(&mut self, py: Python<'_>, limits: Limits) -> PyResult<Automaton> {
        call(py, limits, |budget| self.0.uncovered(budget)).map(Automaton)
    }
}
