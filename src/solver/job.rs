//! One row of the policy at work on one problem.

use std::sync::Arc;
use std::time::Instant;

use super::check::Check;
use super::policy::{EXTRA_TURN, Round, Row, Scope, is_converging};
use super::problem::Problem;
use super::procedure::{Facts, Outcome, Procedure, Turn};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// A problem that jobs work on, and what they have learned about it.
#[derive(Clone)]
pub(super) struct Subproblem<'a> {
    pub scope: Scope,
    pub problem: Arc<Problem<'a>>,
    pub facts: Facts,
}

/// A procedure, from before it is set up until it gives up.
pub(super) struct Job<'a> {
    pub row: &'static Row,
    procedure: Option<Box<dyn Procedure<'a> + 'a>>,
    has_given_up: bool,
    last_round: Option<Round>,
    /// What it had left to explore after its last turn.
    backlog: Option<u64>,
}

impl<'a> Job<'a> {
    pub fn new(row: &'static Row) -> Self {
        Job { row, procedure: None, has_given_up: false, last_round: None, backlog: None }
    }

    /// Forgets all that it has done, so that its next turn sets it up afresh.
    pub fn restart(&mut self) {
        (self.procedure, self.has_given_up, self.backlog) = (None, false, None);
    }

    /// Whether it is yet to have a turn in `round`.
    pub fn is_due(&self, on: &Subproblem, round: Round) -> bool {
        !self.has_given_up && self.last_round != Some(round) && self.row.takes_part(round, on.scope, &on.problem)
    }

    /// Gives the procedure its turn in `round`. A counterexample comes back as one of the problem that was asked.
    pub fn take_turn(&mut self, on: &Subproblem<'a>, round: Round, check: &mut Check) -> Result<Outcome<'a>, Halt> {
        self.last_round = Some(round);
        let (Subproblem { scope, problem, facts }, Check { options, meter, stats, threads, .. }) = (on, check);
        let (fuel, stage) = (self.row.fuel(round, *scope, problem, facts), self.row.stage_in(*scope));
        let _span = tracing::info_span!("turn", name = self.row.name(), ?scope, round.number, fuel).entered();
        meter.budget().report_stage(stage);
        let threads = &|| if *scope == Scope::Main { *threads.get_or_init(|| options.thread_count()) } else { 1 };
        let mut turn = Turn { problem, facts, fuel, options, threads, stage, stats, backlog: None };

        let (start, spent) = (Instant::now(), meter.spent());
        let most_fuel = if self.row.is_essential(*scope) { u64::MAX } else { round.most_fuel(fuel) };
        let outcome = meter.with_fuel(most_fuel, |meter| self.advance(&mut turn, round, meter));
        let time = start.elapsed();
        tracing::info!(?time, work = meter.spent() - spent, "done");
        turn.stats.stage(stage).time += time;

        let Some(outcome) = outcome? else {
            self.restart();
            return Ok(Outcome::Paused);
        };
        match outcome {
            Outcome::GaveUp => (self.procedure, self.has_given_up) = (None, true),
            Outcome::Offered(ref offer, _) => offer.sizes().for_each(|(name, size)| turn.count(name, size)),
            Outcome::Refuted(problem, run) => {
                return Ok(problem
                    .pull_back(run, meter)?
                    .map_or(Outcome::Spurious, |run| Outcome::Refuted(problem, run)));
            }
            _ => {}
        }
        Ok(outcome)
    }

    /// Sets the procedure up if need be, and advances it: twice, if it seems close to its end.
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, round: Round, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        if self.procedure.is_none() {
            self.procedure = meter.with_fuel(round.setup_fuel(turn.fuel), |meter| (self.row.start)(turn, meter))?;
        }
        let Some(procedure) = &mut self.procedure else { return Ok(Outcome::Paused) };
        let mut outcome = procedure.advance(turn, meter)?;
        let is_open = matches!(outcome, Outcome::Paused | Outcome::Learned(_));
        if is_open && self.backlog.zip(turn.backlog).is_some_and(|(before, now)| is_converging(before, now)) {
            turn.fuel *= EXTRA_TURN;
            outcome = match procedure.advance(turn, meter)? {
                Outcome::Paused | Outcome::GaveUp => outcome,
                newer => newer,
            };
        }
        self.backlog = turn.backlog;
        Ok(outcome)
    }
}
