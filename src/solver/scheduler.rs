//! Lets the procedures take turns, as the policy says.
//!
//! Most pairs are easy for some procedure, and a few are hopeless for all but one. So the cheap ones go first, and
//! each round doubles the fuel of all: none costs much more than the one that wins. Fuel counts work and not time,
//! so with one thread every run takes the same course. With more, the shortcuts of a round run side by side, and
//! then all threads join the search.

use std::sync::Arc;

use super::check::Check;
use super::job::{Job, Subproblem};
use super::policy::{Role, Round, Row, Scope, TABLE};
use super::problem::Problem;
use super::procedure::{Facts, Outcome};
use super::race::race;
use crate::Options;
use crate::base::error::Halt;
use crate::certificate::Proof;
use crate::product::LeftRun;

/// What a check comes to.
pub(crate) enum Answer<'a> {
    Included(Option<Box<Proof<'a>>>),
    /// A run of the A that was asked about, on a word that B rejects.
    Refuted(LeftRun),
}

/// A problem with the jobs that work on it.
struct Branch<'a> {
    subproblem: Subproblem<'a>,
    jobs: Vec<Job<'a>>,
}

struct Scheduler<'a> {
    rows: &'static [Row],
    /// The main one, and then those that were derived from its problem. One that is closed has no jobs.
    branches: Vec<Branch<'a>>,
}

/// The phases of a round, in their order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Preparation,
    Competition,
    Search,
}

/// A job that has its turn now.
struct Due<'s, 'a> {
    branch: usize,
    subproblem: &'s Subproblem<'a>,
    job: &'s mut Job<'a>,
}

/// How a turn has ended, and whose it was.
struct Report<'a> {
    branch: usize,
    role: Role,
    stage: &'static str,
    outcome: Outcome<'a>,
}

pub(crate) fn decide<'a>(problem: Problem<'a>, check: &mut Check) -> Result<Answer<'a>, Halt> {
    decide_by(TABLE, problem, check)
}

fn decide_by<'a>(rows: &'static [Row], problem: Problem<'a>, check: &mut Check) -> Result<Answer<'a>, Halt> {
    let (mut rounds, mut scheduler) = (Round::all(&problem, check.options), Scheduler { rows, branches: Vec::new() });
    let main = Subproblem { scope: Scope::Main, problem: Arc::new(problem), facts: Facts::default() };
    scheduler.open(main, check.options);
    let answer = rounds.find_map(|round| scheduler.round(round, check).transpose());
    answer.unwrap_or_else(|| Err(Halt::internal("the rounds came to an end")))
}

impl<'a> Scheduler<'a> {
    fn open(&mut self, subproblem: Subproblem<'a>, options: &Options) {
        let jobs = self.rows.iter().filter(|row| row.is_allowed(subproblem.scope, options)).map(Job::new).collect();
        self.branches.push(Branch { subproblem, jobs });
    }

    /// Plays a round, and survives running out of memory once. The essential procedures then start again alone, since an
    /// interrupted turn cannot go on.
    fn round(&mut self, round: Round, check: &mut Check) -> Result<Option<Answer<'a>>, Halt> {
        let is_essential = |job: &Job| job.row.is_essential(Scope::Main);
        let has_shortcuts = !self.branches[0].jobs.iter().all(is_essential);
        let phases = [Phase::Preparation, Phase::Competition, Phase::Search].into_iter();
        match phases.map(|phase| self.play(phase, round, check)).find_map(Result::transpose).transpose() {
            Err(halt) if has_shortcuts && halt.is_out_of_memory() => {
                self.branches.truncate(1);
                let Branch { subproblem, jobs } = &mut self.branches[0];
                subproblem.facts.stems = None;
                jobs.retain(is_essential);
                jobs.iter_mut().for_each(Job::restart);
                Ok(None)
            }
            answer => answer,
        }
    }

    /// Gives each job that is due in `phase` its turn, also those that become due meanwhile.
    fn play(&mut self, phase: Phase, round: Round, check: &mut Check) -> Result<Option<Answer<'a>>, Halt> {
        let is_due = |Due { subproblem, job, .. }: &Due| {
            let of_job = match job.row.role {
                Role::Prepares => Phase::Preparation,
                Role::Searches if subproblem.scope == Scope::Main => Phase::Search,
                _ => Phase::Competition,
            };
            of_job == phase && job.is_due(subproblem, round)
        };
        let take = |Due { branch, subproblem, job }: Due<'_, 'a>, check: &mut Check| {
            let outcome = job.take_turn(subproblem, round, check)?;
            Ok(Report { branch, role: job.row.role, stage: job.row.stage_in(subproblem.scope), outcome })
        };
        let may_race = phase == Phase::Competition && round.pays_for_threads();
        loop {
            let jobs = self.branches.iter_mut().enumerate().flat_map(|(branch, Branch { subproblem, jobs })| {
                let subproblem = &*subproblem;
                jobs.iter_mut().map(move |job| Due { branch, subproblem, job })
            });
            let mut due = jobs.filter(is_due).peekable();
            let Some(first) = due.next() else { return Ok(None) };
            let mut reports = if may_race && due.peek().is_some() && check.threads() > 1 {
                race([first].into_iter().chain(due), check, take, |report| report.outcome.is_verdict())?
            } else {
                vec![take(first, check)?]
            };
            // What was learned or offered beside a replacement belongs to the old problem, so replacements come last.
            reports.sort_by_key(|Report { role, outcome, .. }| {
                (!outcome.is_verdict(), matches!(outcome, Outcome::Offered(..)) && !matches!(role, Role::Branches(_)))
            });
            if let Some(answer) = reports.into_iter().find_map(|report| self.apply(report, check)) {
                return Ok(Some(answer));
            }
        }
    }

    fn apply(&mut self, Report { branch, role, stage, outcome }: Report<'a>, check: &mut Check) -> Option<Answer<'a>> {
        if outcome.is_verdict() {
            check.stats.decided_by = Some(stage);
        }
        let Branch { subproblem, jobs } = &mut self.branches[branch];
        match (outcome, role) {
            (Outcome::Proved(proof), _) => return Some(Answer::Included(proof)),
            (Outcome::Refuted(_, run), _) => return Some(Answer::Refuted(run)),
            _ if jobs.is_empty() => {}
            (Outcome::Paused | Outcome::GaveUp, _) => {}
            (Outcome::Spurious, _) => self.close(branch),
            (Outcome::Learned(facts), _) => subproblem.facts.learn(facts),
            (Outcome::Offered(problem, facts), Role::Branches(scope)) => {
                self.open(Subproblem { scope, problem: problem.into(), facts }, check.options);
            }
            (Outcome::Offered(problem, facts), _) => {
                (subproblem.problem, subproblem.facts) = (problem.into(), facts);
                jobs.iter_mut().filter(|job| !job.row.outlasts).for_each(Job::restart);
                (1..self.branches.len()).filter(|_| branch == 0).for_each(|derived| self.close(derived));
            }
        }
        None
    }

    /// Frees the jobs and the problem of a branch. Its place stays taken, since a report may still name it.
    fn close(&mut self, branch: usize) {
        self.branches[branch] = Branch { subproblem: self.branches[0].subproblem.clone(), jobs: Vec::new() };
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::super::procedure::AtOnce;
    use super::*;
    use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
    use crate::base::budget::Meter;
    use crate::complement::union::Union;
    use crate::{Budget, Error, Reason, Shortcut};

    /// A row that begins in a round that is long enough for a race.
    const LATE: Row = Row { first_round: [5, 5], needs: |_| true, role: Role::Competes, ..TABLE[TABLE.len() - 1] };
    const SPARE: Row = Row { switches: &[Shortcut::Probe], ..LATE };
    const IDLE: Row = Row { start: |_, _| AtOnce::start(|_, _| Ok(Outcome::GaveUp)), ..SPARE };
    const PROVING: Row =
        Row { start: |_, _| AtOnce::start(|_, _| Ok(Outcome::Proved(None))), first_round: [6, 6], ..LATE };

    fn decided_by(rows: &'static [Row], threads: usize) -> Result<Answer<'static>, Error> {
        let (options, budget) = (Options { threads: NonZeroUsize::new(threads), ..Options::default() }, Budget::new());
        let check = &mut Check::new(&options, Meter::new(&budget));
        let edge = Edge { marks: ACCEPTING, ..Edge::default() };
        let ring = Tela::buchi(Graph::from_edges(1, vec![edge.target], &[(edge.target, edge)])?);
        let right = Union::given(vec![ring.clone()], false, &mut check.meter)?;
        Ok(decide_by(rows, Problem::new(Arc::new(ring), Arc::new(right), None), check)?)
    }

    #[test]
    fn the_check_goes_on_when_a_shortcut_runs_out_of_memory() {
        const ROWS: &[Row] = &[IDLE, Row { start: |_, _| Err(Reason::Memory.into()), ..SPARE }, PROVING];
        const ESSENTIAL: &[Row] = &[IDLE, Row { start: |_, _| Err(Reason::Memory.into()), ..LATE }, PROVING];
        for threads in [1, 4] {
            assert!(matches!(decided_by(ROWS, threads), Ok(Answer::Included(_))));
        }
        assert!(matches!(decided_by(ESSENTIAL, 1), Err(Error::Stopped(Reason::Memory))));
    }

    #[test]
    fn any_other_failure_of_a_shortcut_ends_the_check() {
        const LATE_ROWS: &[Row] = &[IDLE, Row { start: |_, _| Err(Reason::Timeout.into()), ..SPARE }, PROVING];
        const BROKEN: &[Row] = &[IDLE, Row { start: |_, _| panic!("on purpose"), ..SPARE }, PROVING];
        for threads in [1, 4] {
            assert!(matches!(decided_by(LATE_ROWS, threads), Err(Error::Stopped(Reason::Timeout))));
        }
        assert!(matches!(decided_by(BROKEN, 4), Err(Error::Internal(_))));
    }
}
