//! Lets the shortcuts and the engine take turns.
//!
//! Most pairs are easy for some stage, and a few are hopeless for all but one. So the cheap stages go first, and
//! each round doubles the fuel of all: none costs much more than the one that wins. Fuel counts work and not time,
//! so with one thread every run takes the same course.

use super::contest::Contest;
use super::problem::Problem;
use super::shortcuts::{Pairs, cut, fair_simulation, quotient, universality};
use super::{Answer, Run};
use crate::Shortcut;
use crate::automaton::LetterId;
use crate::error::Halt;

/// The fuel of the first round is this, about 50 µs, and a few passes over the automata.
const FIRST_FUEL: u64 = 1 << 14;
const FIRST_PASSES: u64 = 8;

/// A preferred shortcut has the first rounds to itself, from one unit of fuel up to this many times the first.
const HEAD_START: u64 = 32;

/// One stage's part in a round.
struct Turn {
    /// The shortcuts that need it to get anywhere.
    serves: &'static [Shortcut],
    /// Most pairs are decided in the first round, and should not pay for setting up the dearer stages.
    from_round: u32,
    take: fn(&mut Schedule, u64, &mut Run) -> Result<Option<Answer>, Halt>,
}

const ROUND: &[Turn] = {
    use Shortcut::*;
    &[
        Turn { serves: &[Probe], from_round: 1, take: |this, fuel, run| this.main.probe(dwindling(fuel), run) },
        Turn { serves: &[Subsets, Periods, Breakpoint], from_round: 1, take: Schedule::subsets },
        Turn { serves: &[Periods], from_round: 2, take: |this, fuel, run| this.main.periods(dwindling(fuel), run) },
        Turn { serves: &[Subsumption], from_round: 1, take: |this, fuel, run| this.main.search(2 * fuel, run) },
        Turn { serves: &[Quotient], from_round: 2, take: Schedule::quotient },
        Turn { serves: &[Breakpoint], from_round: 2, take: |this, fuel, run| this.main.breakpoint(fuel, run) },
        Turn { serves: &[Simulation, Cut], from_round: 2, take: Schedule::simulation },
        Turn { serves: &[Cut], from_round: 2, take: Schedule::cut },
        Turn { serves: &[Universality], from_round: 2, take: Schedule::universality },
    ]
};

/// A guess at a counterexample mostly succeeds early or never, so its share of a round shrinks.
fn dwindling(fuel: u64) -> u64 {
    (fuel / 4).min(100 * fuel.isqrt())
}

/// How far a shortcut has come that needs several turns.
#[derive(Default)]
enum Progress<T> {
    #[default]
    Waiting,
    Running(T),
    Over,
}

struct Schedule {
    main: Contest,
    is_quotient_over: bool,
    pairs: Progress<Pairs>,
    /// The problem over the edges of A, with the letter of each.
    cut: Option<(Contest, Vec<LetterId>)>,
    universality: Progress<Contest>,
}

pub(super) fn decide(problem: Problem, run: &mut Run) -> Result<Answer, Halt> {
    if problem.left.graph.state_count() == 0 {
        run.stats.decided_by = Some("trim");
        return Ok(Answer::Included);
    }
    let first_fuel = FIRST_FUEL + FIRST_PASSES * problem.edge_count() as u64;
    let mut schedule = Schedule::new(problem);
    if let Some(preferred) = run.options.preferred.filter(|&shortcut| run.options.takes(shortcut)) {
        for round in 0..=(HEAD_START * first_fuel).ilog2() {
            if let Some(answer) = schedule.round(1 << round, |turn| turn.serves.contains(&preferred), run)? {
                return Ok(answer);
            }
        }
    }
    let (mut round, mut fuel) = (1, first_fuel);
    loop {
        if let Some(answer) = schedule.round(fuel, |turn| turn.from_round <= round, run)? {
            return Ok(answer);
        }
        (round, fuel) = (round + 1, 2 * fuel);
    }
}

impl Schedule {
    fn new(problem: Problem) -> Self {
        let (pairs, universality) = Default::default();
        Schedule { main: Contest::new(problem), is_quotient_over: false, pairs, cut: None, universality }
    }

    fn round(&mut self, fuel: u64, is_due: impl Fn(&Turn) -> bool, run: &mut Run) -> Result<Option<Answer>, Halt> {
        for turn in ROUND.iter().filter(|turn| is_due(turn)) {
            if let Some(answer) = (turn.take)(self, fuel, run)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Where all runs of B accept, subsets alone are a complete procedure, and the best.
    fn subsets(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        self.main.subsets(fuel * if self.main.problem.right_is_safety() { 32 } else { 3 }, run)
    }

    /// Starts everything again on smaller automata, if there are any.
    fn quotient(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let (name, prunes) = (Shortcut::Quotient.name(), run.options.simulation);
        if self.main.takes(Shortcut::Quotient, run)
            && !self.is_quotient_over
            && let Some(smaller) =
                run.stage(name, |meter| meter.with_fuel(fuel, |meter| quotient(&self.main.problem, prunes, meter)))?
        {
            if let Some(smaller) = smaller {
                smaller.record(name, &mut run.stats);
                *self = Schedule::new(smaller);
            }
            self.is_quotient_over = true;
        }
        Ok(None)
    }

    /// Builds the pairs of states, plays the simulation game on them, and derives the cut problem.
    fn simulation(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let (simulates, cuts) = (self.main.takes(Shortcut::Simulation, run), self.main.takes(Shortcut::Cut, run));
        let (problem, name) = (&self.main.problem, if simulates { Shortcut::Simulation } else { Shortcut::Cut }.name());
        if (simulates || cuts) && matches!(self.pairs, Progress::Waiting) {
            let pairs = run.stage(name, |meter| meter.with_fuel(fuel, |meter| Pairs::new(problem, meter)))?;
            self.pairs = pairs.map_or(Progress::Waiting, Progress::Running);
        }
        let Progress::Running(pairs) = &mut self.pairs else { return Ok(None) };
        let simulating = run.stage(name, |meter| match pairs.run(problem, fuel, meter)? {
            false => Ok(None),
            true if simulates => meter.with_fuel(2 * fuel, |meter| fair_simulation(pairs, meter)),
            true => Ok(Some(bitvec::bitvec![0; pairs.len()])),
        })?;
        run.count(name, "pairs", pairs.len());
        let Some(simulating) = simulating else { return Ok(None) };
        run.count(name, "simulating pairs", simulating.count_ones());
        if pairs.covers_initial(&simulating) {
            return Ok(run.credit(name, Some(Answer::Included)));
        }
        // One state of A splits no SCC of B.
        if cuts && problem.left.graph.state_count() > 1 {
            let (problem, letters) = run.stage(Shortcut::Cut.name(), |meter| cut(pairs, &simulating, meter))?;
            problem.record(Shortcut::Cut.name(), &mut run.stats);
            self.cut = Some((Contest::new(problem), letters));
        }
        self.pairs = Progress::Over;
        Ok(None)
    }

    fn cut(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let Some((contest, letters)) = &mut self.cut else { return Ok(None) };
        let answer = within(Shortcut::Cut, run, |run| match contest.subsets(2 * fuel, run)? {
            None => contest.search(fuel, run),
            answer => Ok(answer),
        })?;
        Ok(answer.map(|answer| match answer {
            Answer::Refuted(edges) => Answer::Refuted(edges.map(|&edge| letters[edge as usize])),
            other => other,
        }))
    }

    fn universality(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let problem = &self.main.problem;
        if self.main.takes(Shortcut::Universality, run)
            && problem.left.graph.state_count() > 1
            && matches!(self.universality, Progress::Waiting)
        {
            let stronger = run.stage(Shortcut::Universality.name(), |meter| universality(problem, meter))?;
            self.universality = Progress::Running(Contest::new(stronger));
        }
        let Progress::Running(contest) = &mut self.universality else { return Ok(None) };
        let answer = within(Shortcut::Universality, run, |run| {
            let turns: [(fn(&mut Contest, u64, &mut Run) -> _, u64); 3] =
                [(Contest::subsets, fuel), (Contest::breakpoint, fuel), (Contest::search, fuel / 2)];
            turns.into_iter().find_map(|(turn, fuel)| turn(contest, fuel, run).transpose()).transpose()
        })?;
        if let Some(Answer::Refuted(_) | Answer::Spelled(_)) = answer {
            self.universality = Progress::Over;
            return Ok(None);
        }
        Ok(answer)
    }
}

fn within<T>(shortcut: Shortcut, run: &mut Run, task: impl FnOnce(&mut Run) -> T) -> T {
    run.within = Some(shortcut);
    let result = task(run);
    run.within = None;
    result
}
