//! Strings the stages together into a check.

mod contest;
mod engine;
mod incremental;
mod lanes;
mod problem;
mod race;
mod schedule;
mod shortcuts;
mod watch;

use std::cell::OnceCell;
use std::sync::Arc;

use crate::alphabet::{self, Lettered};
use crate::automaton::Lasso;
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::LetterId;
use crate::{Automaton, Budget, Counterexample, Error, Letter, Options, Reason, Shortcut, Stats, Strategy, witness};
pub use incremental::Incremental;
use problem::Problem;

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
    report(options, budget, |run| {
        let Some(word) = refute(a, union, run)? else { return Ok(None) };
        run.stage("witness", |meter| witness::certify(a, union, word, meter)).map(Some)
    })
}

/// Runs a search for a counterexample, and tells how it ended.
fn report(
    options: &Options,
    budget: &Budget,
    counterexample: impl FnOnce(&mut Run) -> Result<Option<Counterexample>, Halt>,
) -> Result<Report, Error> {
    if options.strategy == Some(Strategy::Postponed) {
        return Err(Error::input(None, "the postponed strategy builds the whole complement, so a check cannot use it"));
    }
    let mut run =
        Run { options, meter: Meter::new(budget), stats: Stats::default(), within: None, threads: OnceCell::new() };
    let verdict = match counterexample(&mut run).map_err(Error::from) {
        Ok(found) => found.map_or(Verdict::Included, Verdict::NotIncluded),
        Err(Error::Stopped(reason)) => {
            run.stats.decided_by = None;
            Verdict::Unknown(reason)
        }
        Err(error) => return Err(error),
    };
    Ok(Report { verdict, stats: run.stats })
}

/// What a stage can conclude.
#[derive(Debug)]
enum Answer {
    Included,
    /// A counterexample in the letters of the problem.
    Refuted(Lasso<LetterId>),
    /// A counterexample in concrete letters, as a local alphabet gives them.
    Spelled(Lasso<Letter>),
}

/// What all stages of one check share.
struct Run<'a> {
    options: &'a Options,
    meter: Meter<'a>,
    stats: Stats,
    /// While the stages work on a derived problem, the shortcut that derived it. All they do counts as that.
    within: Option<Shortcut>,
    /// The threads that a stage may use, once that has been asked.
    threads: OnceCell<usize>,
}

impl<'a> Run<'a> {
    /// Runs `task` as a turn of the stage `name`.
    fn stage<T>(&mut self, name: &'static str, task: impl FnOnce(&mut Meter<'a>) -> T) -> T {
        self.stats.timed(self.charged(name), self.meter.budget(), || task(&mut self.meter))
    }

    fn count(&mut self, stage: &'static str, name: &'static str, value: usize) {
        self.stats.set(self.charged(stage), name, value);
    }

    /// Passes on what `stage` has found, and notes who decided.
    fn credit(&mut self, stage: &'static str, answer: Option<Answer>) -> Option<Answer> {
        self.stats.decided_by = answer.is_some().then(|| self.charged(stage));
        answer
    }

    /// Runs `task` on the problem that `shortcut` has derived.
    fn within<T>(&mut self, shortcut: Shortcut, task: impl FnOnce(&mut Self) -> T) -> T {
        self.within = Some(shortcut);
        let result = task(self);
        self.within = None;
        result
    }

    fn threads(&self) -> usize {
        *self.threads.get_or_init(|| self.options.thread_count())
    }

    fn charged(&self, stage: &'static str) -> &'static str {
        self.within.map_or(stage, Shortcut::name)
    }
}

/// A word that `a` accepts and no automaton of `union` does, if there is one. It is not yet certified.
fn refute(a: &Automaton, union: &[&Automaton], run: &mut Run) -> Result<Option<Lasso<Letter>>, Halt> {
    let options = run.options;
    let Lettered { alphabet, left, right } =
        run.stage("alphabet", |meter| alphabet::align(Some(a), union, options.local_letters, meter))?;
    alphabet.classes().into_iter().for_each(|classes| run.stats.set("alphabet", "classes", classes));
    let alphabet = Arc::new(alphabet);
    let labels = alphabet.classes().is_none().then(|| Arc::clone(&alphabet));
    let problem = run.stage("trim", |meter| Problem::prepare(left, right, labels, options, meter))?;
    problem.record("trim", &mut run.stats);
    match schedule::decide(problem, run)? {
        Answer::Included => Ok(None),
        Answer::Refuted(classes) => run.stage("witness", |meter| alphabet.spell(a, &classes, meter)).map(Some),
        Answer::Spelled(word) => Ok(Some(word)),
    }
}
