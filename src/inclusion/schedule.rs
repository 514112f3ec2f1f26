//! Lets the shortcuts and the engine take turns.
//!
//! Most pairs are easy for some stage, and a few are hopeless for all but one. So the cheap stages go first, and
//! each round doubles the fuel of all: none costs much more than the one that wins. Fuel counts work and not time,
//! so with one thread every run takes the same course. With more, the shortcuts of a round run side by side, and
//! then all threads join the search.

use std::sync::Arc;

use super::contest::Contest;
use super::lanes::{self, Lane, Progress, Turn};
use super::problem::Problem;
use super::race::race;
use super::shortcuts::Quotient;
use super::{Answer, Run};
use crate::Shortcut;
use crate::error::Halt;

/// The fuel of the first round is this, about 50 µs, and a few passes over the automata.
const FIRST_FUEL: u64 = 1 << 14;
const FIRST_PASSES: u64 = 8;

/// The search decides most pairs, so each of its workers gets this many times the fuel of a round.
const SEARCH_SHARE: u64 = 3;

/// From this fuel on, a round is long enough to pay for starting threads.
const RACING_FUEL: u64 = 1 << 17;

/// A preferred shortcut has the first rounds to itself, from one unit of fuel up to this many times the first.
const HEAD_START: u64 = 32;

struct Schedule {
    main: Contest,
    /// The other shortcuts that may still decide.
    lanes: Vec<Box<dyn Lane>>,
    quotient: Quotient,
}

pub(super) fn decide(problem: Problem, run: &mut Run) -> Result<Answer, Halt> {
    if problem.left.graph.state_count() == 0 {
        run.stats.decided_by = Some("trim");
        return Ok(Answer::Included);
    }
    let first_fuel = FIRST_FUEL + FIRST_PASSES * problem.edge_count() as u64;
    let mut schedule = Schedule::new(problem, Quotient::default(), run);
    if let Some(preferred) = run.options.preferred.filter(|&shortcut| run.options.takes(shortcut)) {
        for round in 0..=(HEAD_START * first_fuel).ilog2() {
            if let Some(answer) = schedule.round(Turn::only_for(preferred, 1 << round), run)? {
                return Ok(answer);
            }
        }
    }
    let (mut round, mut fuel) = (1, first_fuel);
    loop {
        if let Some(answer) = schedule.round(Turn::in_round(round, fuel), run)? {
            return Ok(answer);
        }
        (round, fuel) = (round + 1, 2 * fuel);
    }
}

impl Schedule {
    fn new(problem: Problem, quotient: Quotient, run: &Run) -> Self {
        Schedule { lanes: lanes::all(&problem, run.options), main: Contest::new(Arc::new(problem)), quotient }
    }

    /// A round that survives, once, the shortcuts running out of memory. The engine then starts again without those
    /// that it can spare, since an interrupted stage cannot go on.
    fn round(&mut self, turn: Turn, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let has_spares = !self.lanes.is_empty() || self.quotient.is_pending(&self.main.problem, run.options);
        match self.take_turns(turn, run) {
            Err(halt) if has_spares && halt.is_out_of_memory() => {
                let main = Contest::new(Arc::clone(&self.main.problem));
                *self = Schedule { main, lanes: Vec::new(), quotient: Quotient::finished() };
                Ok(None)
            }
            outcome => outcome,
        }
    }

    fn take_turns(&mut self, mut turn: Turn, run: &mut Run) -> Result<Option<Answer>, Halt> {
        turn.knows_stems |= self.main.knows_stems();
        let problem = Arc::clone(&self.main.problem);
        let has_shortcuts = problem.is_plain() && Shortcut::ALL.iter().any(|&shortcut| run.options.takes(shortcut));
        let threads = if has_shortcuts && turn.fuel >= RACING_FUEL && turn.round > 1 { run.threads() } else { 1 };
        let others = self.lanes.iter_mut().map(|lane| &mut **lane as &mut dyn Lane);
        let lanes =
            std::iter::once(&mut self.main as &mut dyn Lane).chain(others).chain([&mut self.quotient as &mut dyn Lane]);
        let progress = race(lanes.collect(), &problem, turn, threads, run)?;
        let mut of_others = progress[1..=self.lanes.len()].iter();
        self.lanes.retain(|_| !matches!(of_others.next(), Some(Progress::Over)));
        if let Some(answer) = progress.into_iter().find_map(Progress::answer) {
            return Ok(Some(answer));
        }
        if let Some(smaller) = self.quotient.take_smaller() {
            smaller.record(Shortcut::Quotient.name(), &mut run.stats);
            *self = Schedule::new(smaller, std::mem::take(&mut self.quotient), run);
            return Ok(None);
        }
        if turn.round > 0 { self.main.search(SEARCH_SHARE * turn.fuel, run) } else { Ok(None) }
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;
    use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
    use crate::budget::Meter;
    use crate::{Budget, Error, Options, Reason, Stats};

    struct Failing(fn() -> Halt);

    impl Lane for Failing {
        fn advance(&mut self, _: &Problem, _: Turn, _: &mut Run) -> Result<Progress, Halt> {
            Err(self.0())
        }
    }

    /// Two rounds on a true inclusion, with one lane that fails.
    fn rounds_beside(failure: fn() -> Halt, threads: usize) -> Result<Option<Answer>, Error> {
        let mut options = Options { threads: NonZeroUsize::new(threads), ..Options::default() };
        options.disabled.extend([Shortcut::Subsets, Shortcut::Breakpoint]);
        let budget = Budget::new();
        let (meter, stats) = (Meter::new(&budget), Stats::default());
        let run = &mut Run { options: &options, meter, stats, within: None, threads: Default::default() };
        let edge = Edge { marks: ACCEPTING, ..Edge::default() };
        let ring = Graph::from_edges(1, vec![edge.target], &[(edge.target, edge)])?;
        let problem = Problem::new(Tela::buchi(ring.clone()), &ring, &mut run.meter)?;
        let mut schedule = Schedule::new(problem, Quotient::default(), run);
        schedule.lanes = vec![Box::new(Failing(failure))];
        assert!(schedule.round(Turn::in_round(2, RACING_FUEL), run)?.is_none());
        Ok(schedule.round(Turn::in_round(3, RACING_FUEL), run)?)
    }

    #[test]
    fn the_engine_goes_on_when_a_lane_runs_out_of_memory() {
        for threads in [1, 4] {
            assert!(matches!(rounds_beside(|| Reason::Memory.into(), threads), Ok(Some(Answer::Included))));
        }
    }

    #[test]
    fn any_other_failure_of_a_lane_ends_the_check() {
        for threads in [1, 4] {
            assert!(matches!(rounds_beside(|| Reason::Timeout.into(), threads), Err(Error::Stopped(Reason::Timeout))));
        }
        assert!(matches!(rounds_beside(|| panic!("on purpose"), 4), Err(Error::Internal(_))));
    }
}
