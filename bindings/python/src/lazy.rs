//! Automata on demand. Python numbers the caller's states, so that only numbers cross.

use std::collections::HashMap;

use incl::{AlphabetKind, CallbackError, Condition, Edge, Label, LazyAutomaton, LazyModule, LazyReport};
use pyo3::prelude::*;

use crate::answer::{Answer, Choices, borrowed};
use crate::automaton::{Automaton, label_of};
use crate::call::{Limits, call};
use crate::errors::exception;

struct System {
    source: Py<PyAny>,
    condition: Condition,
    reads_symbols: bool,
    labels: HashMap<String, Label>,
}

impl LazyAutomaton for System {
    type State = usize;

    fn initial(&mut self) -> Result<Vec<usize>, CallbackError> {
        initial(&self.source)
    }

    fn successors(&mut self, &state: &usize) -> Result<Vec<Edge<usize>>, CallbackError> {
        let edges: Vec<(String, usize, Vec<u32>)> =
            Python::attach(|py| self.source.bind(py).call_method1("successors", (state,))?.extract())?;
        let edge = |(text, target, marks): (String, usize, Vec<u32>)| {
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

pub struct Module(pub Py<PyAny>);

impl LazyModule for Module {
    type State = usize;

    fn initial(&mut self) -> Result<Vec<usize>, CallbackError> {
        initial(&self.0)
    }

    fn successors(&mut self, &state: &usize, symbol: &str) -> Result<Vec<(usize, bool)>, CallbackError> {
        Ok(Python::attach(|py| self.0.bind(py).call_method1("successors", (state, symbol))?.extract())?)
    }
}

fn initial(source: &Py<PyAny>) -> Result<Vec<usize>, CallbackError> {
    Ok(Python::attach(|py| source.bind(py).call_method0("initial")?.extract())?)
}

/// The answer, the part that was explored, and the states of the steps of a counterexample.
#[pyfunction]
pub fn check_lazy(
    py: Python<'_>,
    source: Py<PyAny>,
    condition: &str,
    union: Vec<Py<Automaton>>,
    choices: Choices,
    limits: Limits,
) -> PyResult<(Answer, Automaton, Vec<usize>)> {
    let union = borrowed(&union);
    let reads_symbols = union.first().is_some_and(|b| b.alphabet_kind() == AlphabetKind::Symbols);
    let mut system =
        System { source, condition: condition.parse().map_err(exception)?, reads_symbols, labels: HashMap::new() };
    let LazyReport { verdict, prefix, cycle, explored, stats, .. } =
        call(py, limits, |budget| incl::check_lazy(&mut system, &union, &choices.options(), budget))?;
    let answer = Answer { verdict, accepted_by: None, stats: vec![stats], certificate: None };
    Ok((answer, Automaton(explored), [prefix, cycle].concat()))
}
