//! Getting, reading and writing automata.

use std::fmt::{self, Write};
use std::io::{self, Read};
use std::path::PathBuf;

use incl::{AlphabetKind, Automata, Budget, Dialect, Edge, Error, Format, Label, Snapshot};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;

use crate::errors::{InputError, exception, internal, unreadable};
use crate::options::Options;
use crate::task::{Value, call_back, spawn, start};

/// The most bytes of a label's text, which aliases can make exponentially long.
const LONGEST_LABEL: usize = 1 << 24;

#[pyclass(frozen, from_py_object, module = "incl._native")]
#[derive(Clone)]
pub struct Automaton(pub incl::Automaton);

pub fn borrowed(automata: &[Automaton]) -> Vec<&incl::Automaton> {
    automata.iter().map(|automaton| &automaton.0).collect()
}

#[pyfunction]
pub fn read(
    py: Python,
    path: PathBuf,
    choice: Option<String>,
    dialect: Option<&str>,
    options: &Options,
) -> PyResult<Py<PyAny>> {
    let dialect = dialect.map(dialect_named).transpose()?;
    start(py, options, move |budget| chosen(Automata::open(&path, budget)?.in_dialect(dialect), choice.as_deref()))
}

#[pyfunction]
pub fn read_all(py: Python, path: PathBuf, dialect: Option<&str>, options: &Options) -> PyResult<Py<PyAny>> {
    let dialect = dialect.map(dialect_named).transpose()?;
    spawn(py, options.budget(), move |budget| {
        Automata::open(&path, budget)?
            .in_dialect(dialect)
            .map(|read| read.map(Automaton))
            .collect::<Result<Vec<_>, _>>()
    })
}

fn chosen(automata: Automata<impl Read>, choice: Option<&str>) -> Result<Automaton, Error> {
    match choice {
        Some(choice) => automata.choose(choice).map(Automaton),
        None => automata.single().map(Automaton),
    }
}

fn dialect_named(name: &str) -> PyResult<Dialect> {
    let found = Dialect::ALL.iter().find(|known| known.name() == name);
    found.copied().ok_or_else(|| PyValueError::new_err(format!("there is no dialect {name:?}")))
}

/// A file of Python, which is the only callee of its task. A signal can end a read there, and leaves none behind.
struct Pipe;

impl Read for Pipe {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        let bytes: Vec<u8> = call_back(0, "read", (buffer.len(),)).map_err(io::Error::other)?;
        io::Write::write(&mut buffer, &bytes)
    }
}

#[pyfunction]
pub fn read_pipe(
    py: Python,
    origin: String,
    choice: Option<String>,
    dialect: Option<&str>,
    options: &Options,
) -> PyResult<Py<PyAny>> {
    let dialect = dialect.map(dialect_named).transpose()?;
    spawn(py, options.budget(), move |budget| {
        chosen(Automata::read(Pipe, &origin, budget).in_dialect(dialect), choice.as_deref())
    })
}

#[pyfunction]
pub fn parse(py: Python, text: PyBackedBytes, origin: String, options: &Options) -> PyResult<Py<PyAny>> {
    start(py, options, move |budget| incl::Automaton::read(&text[..], &origin, budget).map(Automaton))
}

#[pyfunction]
pub fn formula(text: &str, dialect: &str) -> PyResult<Automaton> {
    incl::Automaton::from_formula(dialect_named(dialect)?, text).map(Automaton).map_err(exception)
}

/// Makes what the command of that `name` makes.
#[pyfunction]
pub fn combine(py: Python, name: &str, automata: Vec<Automaton>, options: &Options) -> PyResult<Py<PyAny>> {
    let make: fn(&[&incl::Automaton], &Budget) -> _ = match name {
        "intersect" => incl::intersect,
        "union" => incl::union,
        "subtract" if !automata.is_empty() => |all, budget| incl::subtract(all[0], &all[1..], budget),
        _ => return Err(PyValueError::new_err("there is no such operation")),
    };
    start(py, options, move |budget| make(&borrowed(&automata), budget).map(Automaton))
}

/// The texts of `automata` as HOA, over one alphabet.
#[pyfunction]
pub fn to_hoa(py: Python, automata: Vec<Automaton>, options: &Options) -> PyResult<Py<PyAny>> {
    start(py, options, move |budget| {
        let converted = incl::convert(&borrowed(&automata), Format::Hoa, budget)?;
        Ok(Vec::from_iter(converted.iter().map(Written::of)))
    })
}

/// The text of an automaton in the format that suits its letters. To Python it is a string, or an exception.
struct Written(io::Result<Vec<u8>>);

impl Written {
    fn of(automaton: &incl::Automaton) -> Self {
        let mut text = Vec::new();
        Written(automaton.write(&mut text).map(|()| text))
    }
}

impl<'py> IntoPyObject<'py> for Written {
    type Target = PyString;
    type Output = Bound<'py, PyString>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyString::from_bytes(py, &self.0.map_err(|error| InputError::new_err(error.to_string()))?)
    }
}

impl Automaton {
    /// Starts `work` on this automaton.
    fn start<T: Value>(
        &self,
        py: Python,
        options: &Options,
        work: impl Fn(&incl::Automaton, &Budget) -> Result<T, Error> + Send + Sync + 'static,
    ) -> PyResult<Py<PyAny>> {
        let automaton = self.0.clone();
        start(py, options, move |budget| work(&automaton, budget))
    }
}

/// An automaton to show. Writing and drawing would translate a formula without a budget.
fn with_states(automaton: &incl::Automaton, budget: &Budget) -> Result<incl::Automaton, Error> {
    if automaton.is_nondeterministic() { Ok(automaton.clone()) } else { incl::reduce(automaton, budget) }
}

#[pymethods]
impl Automaton {
    fn snapshot(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| serde_json::to_vec(&Snapshot::from(self.0.clone()))).map_err(internal)
    }

    #[staticmethod]
    fn restored(py: Python, snapshot: &[u8]) -> PyResult<Self> {
        py.detach(|| serde_json::from_slice::<Snapshot>(snapshot)).map(|it| Automaton(it.into())).map_err(unreadable)
    }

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

    fn text(&self, py: Python, options: &Options) -> PyResult<Py<PyAny>> {
        self.start(py, options, |automaton, budget| Ok(Written::of(&with_states(automaton, budget)?)))
    }

    fn to_dot(&self, py: Python, options: &Options) -> PyResult<Py<PyAny>> {
        self.start(py, options, |automaton, budget| with_states(automaton, budget)?.to_dot(budget))
    }

    fn accepts(&self, py: Python, word: String, options: &Options) -> PyResult<Py<PyAny>> {
        let accepts = if options.of_check.reading.finite { incl::accepts_finite } else { incl::accepts };
        self.start(py, options, move |automaton, budget| accepts(automaton, &word, budget))
    }

    fn complement(&self, py: Python, options: &Options) -> PyResult<Py<PyAny>> {
        self.start(py, options, |automaton, budget| {
            Ok(Automaton(incl::complement_with(automaton, &incl::Options::default(), budget)?.automaton))
        })
    }

    fn reduce(&self, py: Python, options: &Options) -> PyResult<Py<PyAny>> {
        self.start(py, options, |automaton, budget| incl::reduce(automaton, budget).map(Automaton))
    }

    fn hiding(&self, py: Python, names: Vec<String>, options: &Options) -> PyResult<Py<PyAny>> {
        self.start(py, options, move |automaton, budget| {
            automaton.clone().hiding(&Vec::from_iter(names.iter().map(String::as_str)), budget).map(Automaton)
        })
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

pub fn label_of(text: &str, is_symbol: bool) -> Result<Label, Error> {
    if is_symbol { Ok(Label::symbol(text)) } else { text.parse() }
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
        let label = label_of(label, self.reads_symbols).map_err(exception)?;
        self.inner.add_labelled_edge(source, &label, target, &marks).map_err(exception)
    }

    fn add_call(&mut self, source: u32, symbol: &str, target: u32, marks: Vec<u32>) -> PyResult<usize> {
        self.inner.add_call(source, symbol, target, &marks).map_err(exception)
    }

    fn add_return(&mut self, source: u32, caller: u32, symbol: &str, target: u32, marks: Vec<u32>) -> PyResult<usize> {
        self.inner.add_return(source, caller, symbol, target, &marks).map_err(exception)
    }

    fn build(&self) -> PyResult<Automaton> {
        self.inner.clone().build().map(Automaton).map_err(exception)
    }
}
