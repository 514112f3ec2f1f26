//! Strings the stages together into a check.

mod check;
mod conjunction;
mod engine;
mod incremental;
mod job;
mod lazy;
mod membership;
mod normal;
mod parsed;
mod policy;
mod problem;
mod procedure;
mod question;
mod race;
mod scheduler;
mod shared;
mod shortcuts;
mod trim;

use std::sync::Arc;

use crate::alphabet::{self, Lettered, Listing};
use crate::base::budget::Meter;
use crate::base::error::{Halt, shielded};
use crate::certificate::{Certificate, Draft, Goal, Operand};
use crate::complement::union::Union;
use crate::witness::Claim;
use crate::{Automaton, Budget, Counterexample, Error, Options, Reason, Stats, Strategy};
use check::Check;
use conjunction::Conjunction;
pub use incremental::Incremental;
use job::Answer;
pub use lazy::{LazyReport, check_lazy};
pub use membership::accepts;
use parsed::Parsed;
use problem::Problem;
pub use question::{Decision, Question};
use shortcuts::glance;

/// The answer to "is L(A) ⊆ L(B)?".
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// Times and counts per stage.
    pub stats: Stats,
    /// The evidence for the verdict, if [`Options::certificate`] asks for it and the verdict is known.
    pub certificate: Option<Certificate>,
}

/// Decides L(`a`) ⊆ L(`b`) with the default options and budget.
pub fn check(a: &Automaton, b: &Automaton) -> Result<Verdict, Error> {
    Ok(check_with(a, &[b], &Options::default(), &Budget::new())?.verdict)
}

/// Decides whether L(`a`) is included in the union of the languages of `union`.
pub fn check_with(a: &Automaton, union: &[&Automaton], options: &Options, budget: &Budget) -> Result<Report, Error> {
    inclusion_report(options, budget, |check| counterexample(a, union, check))
}

/// An automaton after its place among A, B1, B2, …, by which a certificate knows it.
type Numbered<'a> = (usize, &'a Automaton);

fn numbered<'a>(union: &[&'a Automaton]) -> Vec<Numbered<'a>> {
    (1..).zip(union.iter().copied()).collect()
}

/// Like `report`, with the certificate of an inclusion.
fn inclusion_report(
    options: &Options,
    budget: &Budget,
    search: impl FnOnce(&mut Check) -> Result<Option<Counterexample>, Halt>,
) -> Result<Report, Error> {
    let (report, draft) = report(options, budget, options.certificate.then(Draft::default), search)?;
    let claim = if matches!(report.verdict, Verdict::Included) { "included" } else { "not included" };
    Ok(Report { certificate: draft.map(|draft| Certificate::new(claim, draft)), ..report })
}

/// Runs a `search` for a counterexample, and tells how it ended. With a verdict, `draft` comes back with the evidence.
fn report(
    options: &Options,
    budget: &Budget,
    draft: Option<Draft>,
    search: impl FnOnce(&mut Check) -> Result<Option<Counterexample>, Halt>,
) -> Result<(Report, Option<Draft>), Error> {
    if options.strategy == Some(Strategy::Postponed) {
        return Err(Error::input(None, "the postponed strategy builds the whole complement, so a check cannot use it"));
    }
    let options = options.effective();
    let mut check = Check { draft, ..Check::new(&options, Meter::new(budget)) };
    let verdict = match shielded(|| search(&mut check)).map_err(Error::from) {
        Ok(found) => found.map_or(Verdict::Included, Verdict::NotIncluded),
        Err(Error::Stopped(reason)) => {
            (check.stats.decided_by, check.draft) = (None, None);
            Verdict::Unknown(reason)
        }
        Err(error) => return Err(error),
    };
    Ok((Report { verdict, stats: check.stats, certificate: None }, check.draft))
}

/// A confirmed word that `a` accepts and no automaton of `union` does, if there is one.
fn counterexample(a: &Automaton, union: &[&Automaton], check: &mut Check) -> Result<Option<Counterexample>, Halt> {
    let named = &[&[a], union].concat();
    Conjunction { named, left: Some((0, a)), accepting: Vec::new(), rejecting: numbered(union) }.counterexample(check)
}

/// A word that one nondeterministic automaton accepts and some others reject, not yet confirmed. If there is none, a proof is added
/// to the draft of the certificate.
fn refute(of_left: Numbered, of_right: &[Numbered], check: &mut Check) -> Result<Option<Claim>, Halt> {
    let (a, union) = (of_left.1, &Vec::from_iter(of_right.iter().map(|&(_, member)| member)));
    let (listing, certifies) = (Listing::of(check.options), check.draft.is_some());
    let Lettered { alphabet, left, right } =
        check.stage("alphabet", |meter| alphabet::align(Some(a), union, listing, meter))?;
    alphabet.classes().into_iter().for_each(|classes| check.stats.set("alphabet", "classes", classes));
    alphabet.is_widened().into_iter().for_each(|is_widened| check.stats.set("alphabet", "widened", is_widened.into()));
    let (alphabet, left) = (Arc::new(alphabet), Arc::new(Parsed { tela: &a.tela, letters: left }));
    let right = check.stage("trim", |meter| Arc::new(Union::given(right, certifies, meter)?).trimmed(meter))?;
    let problem = Problem::new(left.clone(), Arc::new(right), Some(Arc::clone(&alphabet)));
    let sampler = problem.sampler();
    let run = match (scheduler::decide(problem, check)?, check.draft.take()) {
        (Answer::Included(_), None) => return Ok(None),
        (Answer::Included(proof), Some(mut draft)) => {
            let operand = |&(place, automaton)| Operand::given(place, automaton);
            let goal = Goal {
                left: operand(&of_left),
                right: of_right.iter().map(operand).collect(),
                alphabet: &alphabet,
                lettered: &*left,
            };
            let proof = proof.ok_or_else(|| Halt::internal("a certifying check has no proof"))?;
            check.stage("certificate", |meter| goal.write(*proof, &mut draft, meter))?;
            check.stats.set("certificate", "bytes", draft.len());
            check.draft = Some(draft);
            return Ok(None);
        }
        (Answer::Refuted(run), draft) => {
            check.draft = draft.map(|_| Draft::default());
            run
        }
    };
    check.stage("witness", |meter| {
        let taken = left.edges_of(&run, (&alphabet, sampler), meter)?;
        let word = alphabet.spell(&taken.map(|taken| (taken.label, taken.step.sample)), meter)?;
        Ok(Some(Claim { word, edges: taken.map(|taken| (taken.step.state, taken.place)) }))
    })
}
