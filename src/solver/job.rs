//! One row of the policy at work on one problem.

use std::sync::Arc;
use std::time::Instant;

use super::check::Check;
use super::policy::{ENCORE, Row, Scope, is_converging, most_fuel, setup_fuel};
use super::problem::Problem;
use super::procedure::{Known, Outcome, Procedure, Turn};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::certificate::Proof;
use crate::product::LeftRun;
use crate::{Options, Shortcut};

/// What a check comes to.
pub(crate) enum Answer<'a> {
    Included(Option<Box<Proof<'a>>>),
    /// A run of the A that was asked about, on a word that B rejects.
    Refuted(LeftRun),
}

/// Where the scheduler stands.
#[derive(Debug, Clone, Copy)]
pub(super) struct Round {
    /// From 1, or 0 during the head start of the `preferred` shortcut.
    pub number: u32,
    pub fuel: u64,
    pub preferred: Option<Shortcut>,
    pub has_large_left: bool,
}

/// A problem that procedures work on, and what they have learned about it.
#[derive(Clone)]
pub(super) struct Desk<'a> {
    pub scope: Scope,
    pub problem: Arc<Problem<'a>>,
    pub known: Known,
}

pub(super) struct Seat<'a> {
    pub row: &'static Row,
    procedure: Option<Box<dyn Procedure<'a> + 'a>>,
    has_given_up: bool,
    /// The last round in which it had its turn.
    served: Option<(u32, u64)>,
    /// What it had left to explore after that.
    backlog: Option<u64>,
}

/// What a turn means for the scheduler.
pub(super) enum Effect<'a> {
    Learned(Known),
    Offered(Box<Problem<'a>>, Known),
    /// The problem asks more than the one that it came from, and has a counterexample of its own.
    Futile,
    /// With the stage that gets the credit.
    Decided(Answer<'a>, &'static str),
}

impl<'a> Seat<'a> {
    pub fn new(row: &'static Row) -> Self {
        Seat { row, procedure: None, has_given_up: false, served: None, backlog: None }
    }

    /// Whether `options` allow `row` in `scope`.
    pub fn is_allowed(row: &Row, scope: Scope, options: &Options) -> bool {
        row.scopes.contains(&scope) && (row.switches.is_empty() || row.switches.iter().any(|&own| options.takes(own)))
    }

    /// Forgets all that it has done, so that it starts afresh on the desk's problem.
    pub fn vacate(&mut self) {
        (self.procedure, self.has_given_up, self.backlog) = (None, false, None);
    }

    pub fn is_due(&self, desk: &Desk, round: Round) -> bool {
        let Row { switches, serves, first_round, needs, .. } = self.row;
        let is_called = match round.preferred {
            Some(own) => desk.scope.owner() == Some(own) || switches.contains(&own) || serves.contains(&own),
            None => round.number >= first_round[usize::from(round.has_large_left)],
        };
        is_called && !self.has_given_up && self.served != Some((round.number, round.fuel)) && needs(&desk.problem)
    }

    /// Gives the procedure its turn in `round`, as a tracing span.
    pub fn take_turn(&mut self, desk: &Desk<'a>, round: Round, check: &mut Check) -> Result<Option<Effect<'a>>, Halt> {
        self.served = Some((round.number, round.fuel));
        let Check { options, meter, stats, threads, .. } = check;
        let (row, problem, owner) = (self.row, &desk.problem, desk.scope.owner().map(Shortcut::name));
        let fuel = row.fuel(desk.scope, (round.number, round.fuel), problem, &desk.known);
        let _span = tracing::info_span!("turn", name = row.stage, scope = ?desk.scope, round.number, fuel).entered();
        meter.budget().report_stage(owner.unwrap_or(row.stage));
        let threads = &|| if desk.scope == Scope::Main { *threads.get_or_init(|| options.thread_count()) } else { 1 };
        let mut turn = Turn {
            problem,
            known: &desk.known,
            fuel,
            options,
            threads,
            stage: row.stage,
            counts: Vec::new(),
            backlog: None,
        };

        let (start, spent) = (Instant::now(), meter.spent());
        let advance = |meter: &mut Meter| {
            if self.procedure.is_none() {
                self.procedure = meter.with_fuel(setup_fuel(fuel, round.fuel), |meter| (row.start)(&turn, meter))?;
            }
            let Some(procedure) = &mut self.procedure else { return Ok(Outcome::Paused) };
            let mut outcome = procedure.advance(&mut turn, meter)?;
            let is_open = matches!(outcome, Outcome::Paused | Outcome::Learned(_));
            if is_open && self.backlog.zip(turn.backlog).is_some_and(|(before, now)| is_converging(before, now)) {
                turn.fuel *= ENCORE;
                outcome = match procedure.advance(&mut turn, meter)? {
                    Outcome::Paused | Outcome::GaveUp => outcome,
                    newer => newer,
                };
            }
            self.backlog = turn.backlog;
            Ok::<_, Halt>(outcome)
        };
        let is_essential = row.switches.is_empty() && desk.scope == Scope::Main;
        let outcome = meter.with_fuel(if is_essential { u64::MAX } else { most_fuel(fuel, round.fuel) }, advance);
        let time = start.elapsed();
        tracing::info!(?time, work = meter.spent() - spent, "done");
        let stage = owner.unwrap_or(turn.stage);
        stats.stage(stage).time += time;
        turn.counts.iter().for_each(|&(own, name, value)| stats.set(owner.unwrap_or(own), name, value));

        let Some(outcome) = outcome? else {
            self.vacate();
            return Ok(None);
        };
        Ok(match outcome {
            Outcome::Paused => None,
            Outcome::GaveUp => {
                (self.procedure, self.has_given_up) = (None, true);
                None
            }
            Outcome::Learned(facts) => Some(Effect::Learned(facts)),
            Outcome::Offered(problem, known) => {
                problem.sizes().into_iter().for_each(|(name, value)| stats.set(stage, name, value));
                Some(Effect::Offered(problem, known))
            }
            Outcome::Refuted(problem, run) => Some(match problem.traced_back(run, meter)? {
                Some(run) => Effect::Decided(Answer::Refuted(run), stage),
                None => Effect::Futile,
            }),
            Outcome::Proved(proof) => Some(Effect::Decided(Answer::Included(proof), stage)),
        })
    }
}
