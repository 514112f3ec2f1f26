//! Lets the procedures take turns, as the policy says.
//!
//! Most pairs are easy for some procedure, and a few are hopeless for all but one. So the cheap ones go first, and
//! each round doubles the fuel of all: none costs much more than the one that wins. Fuel counts work and not time,
//! so with one thread every run takes the same course. With more, the shortcuts of a round run side by side, and
//! then all threads join the search.

use std::sync::Arc;

use super::check::Check;
use super::job::{Answer, Desk, Effect, Round, Seat};
use super::policy::{FIRST_FUEL, FIRST_PASSES, HEAD_START, RACING_FUEL, Role, Row, Scope, TABLE};
use super::problem::Problem;
use super::procedure::Known;
use super::race::race;
use crate::Options;
use crate::base::error::Halt;

/// A problem with the procedures that work on it.
struct Branch<'a> {
    desk: Desk<'a>,
    seats: Vec<Seat<'a>>,
    /// The branch whose problem this one's was derived from. The main one is its own.
    parent: usize,
}

struct Scheduler<'a> {
    rows: &'static [Row],
    /// The main one first. One that is closed has no seats.
    branches: Vec<Branch<'a>>,
}

/// The parts of a round, in their order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Preparation,
    Competition,
    Search,
}

pub(crate) fn decide<'a>(problem: Problem<'a>, check: &mut Check) -> Result<Answer<'a>, Halt> {
    decide_by(TABLE, problem, check)
}

fn decide_by<'a>(rows: &'static [Row], problem: Problem<'a>, check: &mut Check) -> Result<Answer<'a>, Halt> {
    let (first_fuel, has_large_left) =
        (FIRST_FUEL + FIRST_PASSES * problem.edge_count() as u64, problem.has_large_left());
    let mut scheduler = Scheduler { rows, branches: Vec::new() };
    scheduler.open(Desk { scope: Scope::Main, problem: Arc::new(problem), known: Known::default() }, 0, check.options);
    let preferred = check.options.preferred.filter(|&shortcut| check.options.takes(shortcut));
    let head_start = (0..=(HEAD_START * first_fuel).ilog2()).filter(|_| preferred.is_some());
    let early = head_start.map(|step| Round { number: 0, fuel: 1 << step, preferred, has_large_left });
    // No machine gets as far as the limit, which keeps the shares from overflowing.
    let fuel = |number: u32| first_fuel.saturating_mul(1 << (number - 1).min(40)).min(1 << 54);
    let usual = (1..).map(|number| Round { number, fuel: fuel(number), preferred: None, has_large_left });
    let answer = early.chain(usual).find_map(|round| scheduler.round(round, check).transpose());
    answer.unwrap_or_else(|| Err(Halt::internal("the rounds came to an end")))
}

impl<'a> Scheduler<'a> {
    fn open(&mut self, desk: Desk<'a>, parent: usize, options: &Options) {
        let seats = self.rows.iter().filter(|row| Seat::is_allowed(row, desk.scope, options)).map(Seat::new).collect();
        self.branches.push(Branch { desk, seats, parent });
    }

    /// Closes the branches that were derived from the one at `index`, at any remove.
    fn close_below(&mut self, index: usize) {
        for child in index + 1..self.branches.len() {
            if self.branches[child].parent == index {
                self.close(child);
            }
        }
    }

    fn close(&mut self, index: usize) {
        self.close_below(index);
        // Its own problem is freed.
        self.branches[index] = Branch { desk: self.branches[0].desk.clone(), seats: Vec::new(), parent: index };
    }

    /// A round that survives, once, running out of memory. The procedures that cannot be switched off then start again
    /// alone, since an interrupted turn cannot go on.
    fn round(&mut self, round: Round, check: &mut Check) -> Result<Option<Answer<'a>>, Halt> {
        let has_spares = self.branches[0].seats.iter().any(|seat| !seat.row.switches.is_empty());
        let parts = [Part::Preparation, Part::Competition, Part::Search].into_iter();
        match parts.map(|part| self.play(part, round, check)).find_map(Result::transpose).transpose() {
            Err(halt) if has_spares && halt.is_out_of_memory() => {
                self.branches.truncate(1);
                let Branch { desk, seats, .. } = &mut self.branches[0];
                desk.known.stems = None;
                seats.retain(|seat| seat.row.switches.is_empty());
                seats.iter_mut().for_each(Seat::vacate);
                Ok(None)
            }
            outcome => outcome,
        }
    }

    /// Gives each seat that is due in `part` its turn, also those that become due meanwhile.
    fn play(&mut self, part: Part, round: Round, check: &mut Check) -> Result<Option<Answer<'a>>, Halt> {
        let is_due = |desk: &Desk, seat: &Seat| {
            let own = match seat.row.role {
                Role::Prepares => Part::Preparation,
                Role::Searches if desk.scope == Scope::Main => Part::Search,
                _ => Part::Competition,
            };
            own == part && seat.is_due(desk, round)
        };
        let may_race = part == Part::Competition && round.number > 1 && round.fuel >= RACING_FUEL;
        loop {
            let mut due = self.branches.iter_mut().enumerate().flat_map(|(index, Branch { desk, seats, .. })| {
                let desk = &*desk;
                seats.iter_mut().filter(move |seat| is_due(desk, seat)).map(move |seat| (index, desk, seat, None))
            });
            let Some(first) = due.next() else { return Ok(None) };
            let mut turns = vec![first];
            turns.extend(due.take_while(|_| may_race && check.threads() > 1));
            let take = |(_, desk, seat, effect): &mut (usize, &Desk<'a>, &mut Seat<'a>, _), check: &mut Check| {
                *effect = seat.take_turn(desk, round, check)?;
                Ok(matches!(effect, Some(Effect::Decided(..))))
            };
            match &mut turns[..] {
                [only] => _ = take(only, check)?,
                several => race(several, check.threads(), check, take)?,
            }
            let effects = turns.into_iter().filter_map(|(index, _, seat, effect)| Some((index, seat.row, effect?)));
            let mut effects: Vec<_> = effects.collect();
            // What was learned or offered beside a replacement belongs to the old problem, so replacements come last.
            effects.sort_by_key(|(_, row, effect)| match effect {
                Effect::Decided(..) => 0,
                Effect::Offered(..) if !matches!(row.role, Role::Branches(_)) => 2,
                _ => 1,
            });
            if let Some(answer) =
                effects.into_iter().find_map(|(index, row, effect)| self.apply(index, row, effect, check))
            {
                return Ok(Some(answer));
            }
        }
    }

    fn apply(&mut self, index: usize, row: &Row, effect: Effect<'a>, check: &mut Check) -> Option<Answer<'a>> {
        match effect {
            Effect::Decided(answer, stage) => {
                check.stats.decided_by = Some(stage);
                return Some(answer);
            }
            _ if self.branches[index].seats.is_empty() => {}
            Effect::Futile => self.close(index),
            Effect::Learned(facts) => self.branches[index].desk.known.learn(facts),
            Effect::Offered(problem, known) => {
                let Branch { desk, seats, .. } = &mut self.branches[index];
                if let Role::Branches(scope) = row.role {
                    self.open(Desk { scope, problem: problem.into(), known }, index, check.options);
                } else {
                    (desk.problem, desk.known) = (problem.into(), known);
                    seats.iter_mut().filter(|seat| !seat.row.outlasts).for_each(Seat::vacate);
                    self.close_below(index);
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::super::procedure::{AtOnce, Outcome};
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
