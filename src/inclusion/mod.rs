//! Strings the stages together into a check.

mod check;
mod incremental;
mod parsed;
mod parts;
mod policy;
mod problem;
mod procedure;
mod procedures;
mod race;
mod scheduler;
mod seat;
mod transforms;

use std::sync::Arc;

use crate::alphabet::{self, Lettered, Listing};
use crate::budget::Meter;
use crate::error::Halt;
use crate::union::Union;
use crate::witness::{self, Claim};
use crate::{Automaton, Budget, Counterexample, Error, Options, Reason, Stats, Strategy};
use check::Check;
pub use incremental::Incremental;
use parsed::Parsed;
use problem::Problem;
use seat::Answer;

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
    report(options, budget, |check| {
        let Some(claim) = refute(a, union, check)? else { return Ok(None) };
        check.stage("witness", |meter| witness::confirm(a, union, &claim, meter)).map(Some)
    })
}

/// Runs a search for a counterexample, and tells how it ended.
fn report(
    options: &Options,
    budget: &Budget,
    counterexample: impl FnOnce(&mut Check) -> Result<Option<Counterexample>, Halt>,
) -> Result<Report, Error> {
    if options.strategy == Some(Strategy::Postponed) {
        return Err(Error::input(None, "the postponed strategy builds the whole complement, so a check cannot use it"));
    }
    let mut check = Check::new(options, Meter::new(budget));
    let verdict = match counterexample(&mut check).map_err(Error::from) {
        Ok(found) => found.map_or(Verdict::Included, Verdict::NotIncluded),
        Err(Error::Stopped(reason)) => {
            check.stats.decided_by = None;
            Verdict::Unknown(reason)
        }
        Err(error) => return Err(error),
    };
    Ok(Report { verdict, stats: check.stats })
}

/// A word that `a` accepts and no automaton of `union` does, with its run, if there is one. It is not yet confirmed.
fn refute(a: &Automaton, union: &[&Automaton], check: &mut Check) -> Result<Option<Claim>, Halt> {
    let listing = Listing::of(check.options);
    let Lettered { alphabet, left, right } =
        check.stage("alphabet", |meter| alphabet::align(Some(a), union, listing, meter))?;
    alphabet.classes().into_iter().for_each(|classes| check.stats.set("alphabet", "classes", classes));
    alphabet.is_widened().into_iter().for_each(|is_widened| check.stats.set("alphabet", "widened", is_widened.into()));
    let (alphabet, left) = (Arc::new(alphabet), Arc::new(Parsed { tela: &a.tela, letters: left }));
    let right = check.stage("trim", |meter| Arc::new(Union::given(right, false, meter)?).trimmed(meter))?;
    let problem = Problem::new(left.clone(), Arc::new(right), Some(Arc::clone(&alphabet)));
    let sampler = problem.sampler();
    let Answer::Refuted(run) = scheduler::decide(problem, check)? else { return Ok(None) };
    check.stage("witness", |meter| {
        let taken = left.edges_of(&run, (&alphabet, sampler), meter)?;
        let word = alphabet.spell(&taken.map(|taken| (taken.label, taken.step.sample)), meter)?;
        Ok(Some(Claim { word, edges: taken.map(|taken| (taken.step.state, taken.place)) }))
    })
}
