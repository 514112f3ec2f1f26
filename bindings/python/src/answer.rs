//! Questions, their answers, and the evidence for those. Larger values cross as JSON, once they are wanted.

use std::num::NonZeroUsize;

use incl::{Budget, Certificate, Counterexample, Decision, Error, Options, Question, Reason, Report, Stats, Verdict};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::automaton::Automaton;
use crate::call::{Limits, build_apart, call, call_apart};
use crate::errors::{InputError, InvalidCertificate, Undecided, internal};

/// The most threads, and whether a certificate is wanted.
#[derive(FromPyObject)]
pub struct Choices(Option<NonZeroUsize>, bool);

impl Choices {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.threads, options.certificate) = (self.0, self.1);
        options
    }
}

#[pyclass(frozen, module = "incl._native")]
pub struct Answer {
    pub verdict: Verdict,
    #[pyo3(get)]
    pub accepted_by: Option<usize>,
    pub stats: Vec<Stats>,
    pub certificate: Option<Certificate>,
}

impl Answer {
    pub fn is_unknown(&self) -> bool {
        matches!(self.verdict, Verdict::Unknown(_))
    }

    pub fn stopped(reason: Reason) -> Self {
        Answer { verdict: Verdict::Unknown(reason), accepted_by: None, stats: Vec::new(), certificate: None }
    }
}

impl From<Report> for Answer {
    fn from(Report { verdict, stats, certificate, .. }: Report) -> Self {
        Answer { verdict, accepted_by: None, stats: vec![stats], certificate }
    }
}

#[pymethods]
impl Answer {
    /// Yes, no, or unknown.
    fn holds(&self) -> Option<bool> {
        match self.verdict {
            Verdict::Included => Some(true),
            Verdict::NotIncluded(_) => Some(false),
            _ => None,
        }
    }

    fn reason(&self) -> Option<String> {
        if let Verdict::Unknown(reason) = self.verdict { Some(reason.to_string()) } else { None }
    }

    fn lasso(&self) -> Option<Lasso> {
        if let Verdict::NotIncluded(found) = &self.verdict { Some(Lasso(found.clone())) } else { None }
    }

    fn stats(&self) -> PyResult<String> {
        serde_json::to_string(&self.stats).map_err(internal)
    }

    fn certificate(&self) -> Option<&str> {
        self.certificate.as_ref().map(Certificate::as_str)
    }
}

#[pyclass(frozen, module = "incl._native")]
pub struct Lasso(Counterexample);

#[pymethods]
impl Lasso {
    fn word(&self) -> String {
        self.0.word.to_string()
    }

    fn json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(internal)
    }

    fn explain(&self, py: Python<'_>, b: &Automaton, limits: Limits) -> PyResult<String> {
        serde_json::to_string(&call(py, limits, |budget| incl::explain(&b.0, &self.0, budget))?).map_err(internal)
    }

    fn draw(&self, py: Python<'_>, a: &Automaton, union: Vec<Py<Automaton>>, limits: Limits) -> PyResult<String> {
        call(py, limits, |budget| incl::draw(&a.0, &borrowed(&union), &self.0, budget))
    }
}

pub fn borrowed(automata: &[Py<Automaton>]) -> Vec<&incl::Automaton> {
    automata.iter().map(|automaton| &automaton.get().0).collect()
}

/// `operands` are in the order of the command line, and `claim` is the word for yes.
#[pyfunction]
pub fn ask(
    py: Python<'_>,
    claim: &str,
    operands: Vec<Py<Automaton>>,
    assumptions: Vec<Py<Automaton>>,
    choices: Choices,
    limits: Limits,
) -> PyResult<Answer> {
    let pose: for<'a> fn(&[&'a incl::Automaton]) -> Question<'a> = match (claim, operands.len()) {
        ("included", 1..) => |all| Question::included(all[0], &all[1..]),
        ("equivalent", 2) => |all| Question::equivalent(all[0], all[1]),
        ("disjoint", 1..) => |all| Question::disjoint(all[0], &all[1..]),
        ("empty", 1) => |all| Question::empty(all[0]),
        ("universal", _) => |all| Question::universal(all),
        _ => return Err(PyValueError::new_err("there is no such question")),
    };
    let task = move |budget: &Budget| {
        let question = borrowed(&assumptions).into_iter().fold(pose(&borrowed(&operands)), Question::assuming);
        let Decision { verdict, accepted_by, stats, certificate, .. } = question.ask(&choices.options(), budget)?;
        Ok(Answer { verdict, accepted_by, stats, certificate })
    };
    Ok(call_apart(py, limits, task, Answer::is_unknown)?.unwrap_or_else(Answer::stopped))
}

#[pyfunction]
pub fn verify(py: Python<'_>, certificate: Vec<u8>, files: Vec<(String, Vec<u8>)>, limits: Limits) -> PyResult<String> {
    let checked = build_apart(py, limits, move |budget| {
        let files = Vec::from_iter(files.iter().map(|(name, bytes)| (&name[..], &bytes[..])));
        let checked = incl_verify::verify(&certificate, &files, || budget.exhausted().is_some());
        match budget.exhausted() {
            Some(reason) if checked.is_err() => Err(Error::Stopped(reason)),
            _ => Ok(checked),
        }
    })?;
    checked.map(|claim| claim.to_string()).map_err(|error| match error {
        incl_verify::Error::Invalid(_) => InvalidCertificate::new_err(error.to_string()),
        incl_verify::Error::Stopped => Undecided::new_err(error.to_string()),
        _ => InputError::new_err(error.to_string()),
    })
}
