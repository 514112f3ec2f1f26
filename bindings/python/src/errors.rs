//! From the library's errors to the exceptions of `incl._errors`.

use std::error::Error as _;
use std::io;

use incl::Error;
use pyo3::prelude::*;

pyo3::import_exception!(incl._errors, Ambiguous);
pyo3::import_exception!(incl._errors, InputError);
pyo3::import_exception!(incl._errors, InternalError);
pyo3::import_exception!(incl._errors, Undecided);

/// What a refusal tells a user of the command to type, and how Python says that.
const SPELLINGS: &[[&str; 2]] = &[
    ["--free", "free=[NAME, ...]"],
    ["--dead-ends ignore", "dead_ends=\"ignore\""],
    ["--dead-ends stutter", "dead_ends=\"stutter\""],
    ["--union", "union=True"],
    ["--finite", "finite=True"],
    ["--infinite", "infinite=True"],
    ["`empty`", "incl.empty(a, assume=[...])"],
    ["spot:", "incl.ltl(formula, \"spot\")"],
    ["spin:", "incl.ltl(formula, \"spin\")"],
    ["smv:", "incl.ltl(formula, \"smv\")"],
];

pub fn exception(error: Error) -> PyErr {
    match &error {
        Error::Input(input) => Python::attach(|py| input_exception(py, input)).unwrap_or_else(|failure| failure),
        Error::Stopped(reason) => Undecided::new_err(reason.to_string()),
        // An exception of a callback never comes here, but the error in a label that it has returned does.
        Error::Callback(inner) => inner.downcast_ref().cloned().map_or_else(|| internal(&error), exception),
        _ => internal(&error),
    }
}

fn input_exception(py: Python, input: &incl::InputError) -> PyResult<PyErr> {
    let raised = match input.is_ambiguous {
        true => Ambiguous::new_err(with_spellings(input)),
        false => InputError::new_err(input.to_string()),
    };
    let (value, position) = (raised.value(py), input.position.as_ref());
    value.setattr("origin", &input.origin)?;
    value.setattr("line", position.map(|at| at.line))?;
    value.setattr("column", position.map(|at| at.column))?;
    let source = input.source().and_then(|source| source.downcast_ref::<io::Error>());
    raised.set_cause(py, source.map(|source| io::Error::new(source.kind(), source.to_string()).into()));
    Ok(raised)
}

fn with_spellings(refusal: &incl::InputError) -> String {
    let named = SPELLINGS.iter().filter(|[option, _]| refusal.cause.contains(option));
    named.fold(refusal.to_string(), |message, [option, python]| format!("{message}\nIn Python, {option} is {python}"))
}

pub fn internal(error: impl ToString) -> PyErr {
    InternalError::new_err(error.to_string())
}

pub fn unreadable(error: serde_json::Error) -> PyErr {
    InputError::new_err(format!("this pickle is damaged, or comes from another build of incl: {error}"))
}
