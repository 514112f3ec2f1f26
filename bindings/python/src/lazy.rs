//! Automata on demand. Python numbers the caller's states, so that only numbers cross.

use std::collections::HashMap;

use incl::{AlphabetKind, CallbackError, Condition, Edge, Label, LazyAutomaton, LazyModule};
use pyo3::prelude::*;

use crate::automaton::{Automaton, borrowed, label_of};
use crate::errors::exception;
use crate::options::Options;
use crate::question::Decision;
use crate::task::{call_back, spawn};

/// The left side of a check. It is the only callee of its task.
struct System {
    condition: Condition,
    reads_symbols: bool,
    labels: HashMap<String, Label>,
}

impl LazyAutomaton for System {
    type State = u32;

    fn initial(&mut self) -> Result<Vec<u32>, CallbackError> {
        call_back(0, "initial", ())
    }

    fn successors(&mut self, &state: &u32) -> Result<Vec<Edge<u32>>, CallbackError> {
        let edges: Vec<(String, u32, Vec<u32>)> = call_back(0, "successors", (state,))?;
        let edge = |(text, target, marks): (String, u32, Vec<u32>)| {
            if !self.labels.contains_key(&text) {
                self.labels.insert(text.clone(), label_of(&text, self.reads_symbols)?);
            }
            Ok(Edge::new(self.labels[&text].clone(), target, &marks))
        };
        edges.into_iter().map(edge).collect()
    }

    fn condition(&self) -> Condition {
        self.condition.clone()
    }
}

/// A module of an incremental check.
pub struct Module {
    /// Its place among the modules.
    pub callee: usize,
}

impl LazyModule for Module {
    type State = u32;

    fn initial(&mut self) -> Result<Vec<u32>, CallbackError> {
        call_back(self.callee, "initial", ())
    }

    fn successors(&mut self, &state: &u32, symbol: &str) -> Result<Vec<(u32, bool)>, CallbackError> {
        call_back(self.callee, "successors", (state, symbol.to_owned()))
    }
}

#[pyfunction]
pub fn check_lazy(py: Python, condition: &str, union: Vec<Automaton>, options: &Options) -> PyResult<Py<PyAny>> {
    let reads_symbols = union.first().is_some_and(|b| b.0.alphabet_kind() == AlphabetKind::Symbols);
    let mut system = System { condition: condition.parse().map_err(exception)?, reads_symbols, labels: HashMap::new() };
    let of_check = options.of_check.clone();
    spawn(py, options.budget(), move |budget| {
        incl::check_lazy(&mut system, &borrowed(&union), &of_check, budget).map(Decision::of_inclusion)
    })
}
