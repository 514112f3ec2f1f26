//! Getting, reading and writing automata.

use std::fmt::{self, Write};
use std::path::PathBuf;

use incl::{AlphabetKind, Edge, Label, Options};
use pyo3::prelude::*;

use crate::call::{Limits, build_apart, call};
use crate::errors::{InputError, exception, internal};

/// The most bytes of a label's text, which aliases can make exponentially long.
const LONGEST_LABEL: usize = 1 << 24;

#[pyclass(frozen, module = "incl._native")]
pub struct Automaton(pub incl::Automaton);

#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, choice: Option<&str>, limits: Limits) -> PyResult<Automaton> {
    let automaton = call(py, limits, |budget| match choice {
        Some(choice) => incl::Automata::open(path, budget)?.choose(choice),
        None => incl::Automaton::open(path, budget),
    });
    automaton.map(Automaton)
}

#[pyfunction]
pub fn parse(py: Python<'_>, text: &[u8], origin: &str, limits: Limits) -> PyResult<Automaton> {
    call(py, limits, |budget| incl::Automaton::read(text, origin, budget)).map(Automaton)
}

#[pyfunction]
pub fn ltl(formula: &str) -> PyResult<Automaton> {
    incl::Automaton::from_ltl(formula).map(Automaton).map_err(exception)
}

#[pymethods]
impl Automaton {
    fn origin(&self) -> &str {
        self.0.origin()
    }

    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    fn size(&self) -> (usize, usize) {
        (self.0.state_count(), self.0.edge_count())
    }

    fn reads_symbols(&self) -> bool {
        self.0.alphabet_kind() == AlphabetKind::Symbols
    }

    fn is_nondeterministic(&self) -> bool {
        self.0.is_nondeterministic()
    }

    fn propositions(&self) -> Vec<String> {
        self.0.propositions().to_vec()
    }

    fn symbols(&self) -> Vec<String> {
        self.0.symbols().to_vec()
    }

    fn states(&self) -> Vec<(u32, Option<String>)> {
        self.0.states().map(|state| (state.number, state.name)).collect()
    }

    fn initial_states(&self) -> PyResult<Vec<u32>> {
        self.0.initial_states().map_err(exception)
    }

    fn edges(&self, state: u32) -> PyResult<Vec<(String, u32, Vec<u32>)>> {
        let edges = self.0.edges(state).map_err(exception)?.into_iter();
        edges.map(|Edge { label, target, marks, .. }| Ok((text_of(&label)?, target, marks))).collect()
    }

    fn condition(&self) -> PyResult<String> {
        self.0.condition().map(|condition| condition.to_string()).map_err(exception)
    }

    /// As HOA, or else in the format that suits its letters.
    fn text(&self, py: Python<'_>, as_hoa: bool, limits: Limits) -> PyResult<String> {
        let written = call(py, limits, |budget| {
            // Writing would translate a formula without a budget.
            let translated = (!self.0.is_nondeterministic()).then(|| incl::reduce(&self.0, budget)).transpose()?;
            let (automaton, mut text) = (translated.as_ref().unwrap_or(&self.0), Vec::new());
            Ok(if as_hoa { automaton.write_hoa(&mut text) } else { automaton.write(&mut text) }.map(|()| text))
        })?;
        String::from_utf8(written.map_err(|error| InputError::new_err(error.to_string()))?).map_err(internal)
    }

    fn to_dot(&self, py: Python<'_>, limits: Limits) -> PyResult<String> {
        call(py, limits, |budget| match self.0.is_nondeterministic() {
            true => self.0.to_dot(budget),
            false => incl::reduce(&self.0, budget)?.to_dot(budget),
        })
    }

    fn accepts(&self, py: Python<'_>, word: &str, limits: Limits) -> PyResult<bool> {
        call(py, limits, |budget| incl::accepts(&self.0, word, budget))
    }

    fn complement(this: Py<Self>, py: Python<'_>, limits: Limits) -> PyResult<Automaton> {
        let built =
            build_apart(py, limits, move |budget| incl::complement_with(&this.get().0, &Options::default(), budget));
        Ok(Automaton(built?.automaton))
    }

    fn reduce(this: Py<Self>, py: Python<'_>, limits: Limits) -> PyResult<Automaton> {
        build_apart(py, limits, move |budget| incl::reduce(&this.get().0, budget)).map(Automaton)
    }

    fn hiding(&self, py: Python<'_>, names: Vec<String>, limits: Limits) -> PyResult<Automaton> {
        let names = Vec::from_iter(names.iter().map(String::as_str));
        call(py, limits, |budget| self.0.clone().hiding(&names, budget)).map(Automaton)
    }
}

fn text_of(label: &Label) -> PyResult<String> {
    struct Bounded(String);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            if self.0.len() > LONGEST_LABEL { Err(fmt::Error) } else { self.0.write_str(text) }
        }
    }
    if let Some(symbol) = label.as_symbol() {
        return Ok(symbol.to_owned());
    }
    let mut text = Bounded(String::new());
    write!(text, "{label}").map_err(|_| InputError::new_err("a label is too long to write out without its aliases"))?;
    Ok(text.0)
}

pub fn label_of(text: &str, is_symbol: bool) -> PyResult<Label> {
    if is_symbol { Ok(Label::symbol(text)) } else { text.parse().map_err(exception) }
}

#[pyclass(module = "incl._native")]
pub struct Builder {
    inner: incl::Builder,
    reads_symbols: bool,
}

#[pymethods]
impl Builder {
    #[new]
    fn new(propositions: Option<Vec<String>>, condition: &str) -> PyResult<Self> {
        let reads_symbols = propositions.is_none();
        let inner = propositions.map_or_else(|| Ok(incl::Builder::over_symbols()), incl::Builder::over_propositions);
        let mut inner = inner.map_err(exception)?;
        inner.set_condition(condition.parse().map_err(exception)?);
        Ok(Builder { inner, reads_symbols })
    }

    fn add_state(&mut self, name: Option<&str>, is_initial: bool, marks: Vec<u32>) -> PyResult<u32> {
        let state = match name {
            Some(name) => self.inner.add_named_state(name),
            None => self.inner.add_state(),
        };
        self.inner.mark_state(state, &marks).map_err(exception)?;
        if is_initial {
            self.inner.add_initial(state).map_err(exception)?;
        }
        Ok(state)
    }

    fn add_edge(&mut self, source: u32, label: &str, target: u32, marks: Vec<u32>) -> PyResult<usize> {
        self.inner.add_labelled_edge(source, &label_of(label, self.reads_symbols)?, target, &marks).map_err(exception)
    }

    fn build(&self) -> PyResult<Automaton> {
        self.inner.clone().build().map(Automaton).map_err(exception)
    }
}
