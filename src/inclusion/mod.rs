//! Strings the stages together into a check.

use crate::{Automaton, Budget, Counterexample, Error, Options, Reason, Stats};

/// The answer to "is L(A) ⊆ L(B)?".
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Verdict {
    /// B accepts every word that A accepts.
    Included,
    /// A accepts this word and B does not.
    NotIncluded(Counterexample),
    /// The budget ran out first.
    Unknown(Reason),
}

/// A verdict, and how it was reached.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// Times and counts per stage.
    pub stats: Stats,
}

/// Decides L(`a`) ⊆ L(`b`) with the default options and budget.
pub fn check(a: &Automaton, b: &Automaton) -> Result<Verdict, Error> {
    Ok(check_with(a, &[b], &Options::default(), &Budget::new())?.verdict)
}

/// Decides whether L(`a`) is included in the union of the languages of `union`.
pub fn check_with(a: &Automaton, union: &[&Automaton], options: &Options, budget: &Budget) -> Result<Report, Error> {
    let _ = (a, union, options, budget);
    Err(Error::Internal("the stages are not joined yet".into()))
}
