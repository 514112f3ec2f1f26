//! Questions, their decisions, and the evidence for those. Larger values cross as JSON, once they are wanted.

use std::sync::Arc;

use incl::{Budget, Certificate, Error, Question, Relation, Requirements, Verdict};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::automaton::{Automaton, borrowed};
use crate::errors::{internal, unreadable};
use crate::options::Options;
use crate::task::{spawn, start, start_deciding};

/// Asks what the `command` of that name asks.
#[pyfunction]
pub fn ask(
    py: Python,
    command: &str,
    left: Vec<Automaton>,
    right: Vec<Automaton>,
    assumptions: Vec<Automaton>,
    options: &Options,
) -> PyResult<Py<PyAny>> {
    let relation = Relation::ALL.iter().find(|relation| relation.command() == command);
    let relation = *relation.ok_or_else(|| PyValueError::new_err("there is no such question"))?;
    let of_check = options.of_check.clone();
    let work = move |budget: &Budget| {
        let question = Question::new(relation, &borrowed(&left), &borrowed(&right));
        let question = borrowed(&assumptions).into_iter().fold(question, Question::assuming);
        Ok(Decision { relation, inner: question.ask(&of_check, budget)? })
    };
    start_deciding(py, options, work, Decision::is_unknown)
}

#[pyclass(frozen, module = "incl._native")]
pub struct Decision {
    relation: Relation,
    inner: incl::Decision,
}

impl Decision {
    pub fn of_inclusion(inner: incl::Decision) -> Self {
        Decision { relation: Relation::Included, inner }
    }

    pub fn is_unknown(&self) -> bool {
        self.holds().is_none()
    }
}

#[pymethods]
impl Decision {
    /// Yes, no, or unknown.
    fn holds(&self) -> Option<bool> {
        match self.inner.verdict {
            Verdict::Included => Some(true),
            Verdict::NotIncluded(_) => Some(false),
            _ => None,
        }
    }

    fn verdict(&self) -> &str {
        self.holds().map_or("unknown", |holds| if holds { self.relation.yes() } else { self.relation.no() })
    }

    fn reason(&self) -> Option<String> {
        if let Verdict::Unknown(reason) = self.inner.verdict { Some(reason.to_string()) } else { None }
    }

    fn counterexample(&self) -> Option<Counterexample> {
        let Verdict::NotIncluded(found) = &self.inner.verdict else { return None };
        Some(Counterexample(Arc::new(found.clone())))
    }

    fn left_member(&self) -> Option<usize> {
        self.inner.left_member
    }

    fn accepted_by(&self) -> Option<usize> {
        self.inner.accepted_by
    }

    /// The state at each step of the counterexample.
    fn run(&self) -> Vec<u32> {
        [&self.inner.prefix[..], &self.inner.cycle].concat()
    }

    fn explored(&self) -> Option<Automaton> {
        self.inner.explored.clone().map(Automaton)
    }

    fn stats(&self) -> PyResult<String> {
        serde_json::to_string(&self.inner.stats).map_err(internal)
    }

    fn certificate(&self) -> Option<&str> {
        self.inner.certificate.as_ref().map(Certificate::as_str)
    }
}

#[pyclass(frozen, module = "incl._native")]
pub struct Counterexample(Arc<incl::Counterexample>);

#[pymethods]
impl Counterexample {
    fn word(&self) -> String {
        self.0.word.to_string()
    }

    fn json(&self) -> PyResult<String> {
        serde_json::to_string(&*self.0).map_err(internal)
    }

    /// The inverse of `json`.
    #[staticmethod]
    fn restored(json: &[u8]) -> PyResult<Self> {
        serde_json::from_slice(json).map(|found| Counterexample(Arc::new(found))).map_err(unreadable)
    }

    fn explain(&self, py: Python, b: Automaton, options: &Options) -> PyResult<Py<PyAny>> {
        let found = Arc::clone(&self.0);
        start(py, options, move |budget| {
            serde_json::to_string(&incl::explain(&b.0, &found, budget)?)
                .map_err(|error| Error::Internal(error.to_string()))
        })
    }

    fn vcd(&self) -> PyResult<String> {
        let mut dump = Vec::new();
        self.0.write_vcd(&mut dump).map_err(internal)?;
        String::from_utf8(dump).map_err(internal)
    }

    fn page(
        &self,
        py: Python,
        accepting: Vec<Automaton>,
        rejecting: Vec<Automaton>,
        options: &Options,
    ) -> PyResult<Py<PyAny>> {
        fn named(automata: &[Automaton]) -> Vec<(&str, &incl::Automaton)> {
            automata.iter().map(|automaton| (automaton.0.origin(), &automaton.0)).collect()
        }
        let found = Arc::clone(&self.0);
        start(py, options, move |budget| incl::page(&found, &named(&accepting), &named(&rejecting), budget))
    }

    fn draw(&self, py: Python, a: Automaton, union: Vec<Automaton>, options: &Options) -> PyResult<Py<PyAny>> {
        let found = Arc::clone(&self.0);
        start(py, options, move |budget| incl::draw(&a.0, &borrowed(&union), &found, budget))
    }
}

/// What is found of one requirement.
#[derive(IntoPyObject)]
struct Finding {
    name: String,
    outcome: &'static str,
    others: Vec<usize>,
    subformula: Option<String>,
    counterexample: Option<Counterexample>,
    /// The state at each step of that.
    run: Vec<u32>,
    too_late: Option<usize>,
    reason: Option<String>,
}

/// The findings of one call.
#[pyclass(frozen, module = "incl._native")]
pub struct Findings(Arc<Vec<incl::Finding>>);

#[pymethods]
impl Findings {
    fn listed(&self) -> Vec<Finding> {
        let listed = self.0.iter().cloned().map(|finding| {
            let runs = finding.counterexample.iter().filter(|found| found.has_run);
            Finding {
                run: runs.flat_map(|found| found.prefix.iter().chain(&found.cycle)).map(|step| step.state).collect(),
                name: finding.name,
                outcome: finding.outcome.name(),
                others: finding.others,
                subformula: finding.subformula,
                counterexample: finding.counterexample.map(|found| Counterexample(Arc::new(found))),
                too_late: finding.too_late,
                reason: finding.reason.map(|reason| reason.to_string()),
            }
        });
        listed.collect()
    }

    fn page(&self, py: Python, options: &Options) -> PyResult<Py<PyAny>> {
        let findings = Arc::clone(&self.0);
        start(py, options, move |budget| incl::report(&findings, budget))
    }
}

/// The time limit of `each` is for each requirement, and the other limits are those of `options`.
#[pyfunction]
pub fn requirements(
    py: Python,
    members: Vec<Automaton>,
    model: Vec<Automaton>,
    assumptions: Vec<Automaton>,
    vacuity: bool,
    each: &Options,
    options: &Options,
) -> PyResult<Py<PyAny>> {
    let (of_check, timeout) = (options.of_check.clone(), each.timeout);
    spawn(py, options.budget(), move |budget| {
        let requirements = Requirements::new(&borrowed(&members)).of_model(&borrowed(&model)).each_within(timeout);
        let requirements = assumptions.iter().fold(requirements, |so_far, one| so_far.assuming_any(&[&one.0]));
        Ok(Findings(Arc::new(requirements.seeking_vacuity(vacuity).check(&of_check, budget)?)))
    })
}

/// What the checker of certificates has found.
#[derive(IntoPyObject)]
struct Verification {
    /// `verified`, `invalid` or `unreadable`.
    outcome: &'static str,
    /// The claim, or what is wrong.
    text: String,
}

#[pyfunction]
pub fn verify(
    py: Python,
    certificate: Vec<u8>,
    files: Vec<(String, Vec<u8>)>,
    options: &Options,
) -> PyResult<Py<PyAny>> {
    start(py, options, move |budget| {
        let files = Vec::from_iter(files.iter().map(|(name, bytes)| (&name[..], &bytes[..])));
        let checked = incl_verify::verify(&certificate, &files, || budget.exhausted().is_some());
        let (outcome, text) = match (checked, budget.exhausted()) {
            (Ok(claim), _) => ("verified", claim.to_string()),
            (Err(_), Some(reason)) => return Err(Error::Stopped(reason)),
            // Of the limits, only that on memory can cease to be reached.
            (Err(incl_verify::Error::Stopped), None) => return Err(Error::Stopped(incl::Reason::Memory)),
            (Err(error @ incl_verify::Error::Invalid(_)), None) => ("invalid", error.to_string()),
            (Err(error), None) => ("unreadable", error.to_string()),
        };
        Ok(Verification { outcome, text })
    })
}
