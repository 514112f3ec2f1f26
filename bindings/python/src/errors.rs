//! From the library's errors to the exceptions of `incl._errors`.

use std::error::Error as _;
use std::io;

use incl::Error;
use pyo3::prelude::*;

pyo3::import_exception!(incl._errors, InputError);
pyo3::import_exception!(incl._errors, InternalError);
pyo3::import_exception!(incl._errors, InvalidCertificate);
pyo3::import_exception!(incl._errors, Undecided);

pub fn exception(error: Error) -> PyErr {
    Python::attach(|py| match &error {
        Error::Input(input) => {
            let (line, column) = input.position.as_ref().map(|at| (at.line, at.column)).unzip();
            let raised = InputError::new_err((error.to_string(), input.origin.clone(), line, column));
            let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
            raised.set_cause(py, source.map(|source| io::Error::new(source.kind(), source.to_string()).into()));
            raised
        }
        Error::Stopped(reason) => Undecided::new_err(reason.to_string()),
        Error::Callback(inner) => {
            inner.downcast_ref::<PyErr>().map_or_else(|| internal(&error), |own| own.clone_ref(py))
        }
        _ => internal(&error),
    })
}

pub fn internal(error: impl ToString) -> PyErr {
    InternalError::new_err(error.to_string())
}
