//! The shortcuts as *lanes*: attempts that share nothing but the problem, and each go on where their last turn ended.

use super::contest::Contest;
use super::problem::Problem;
use super::shortcuts::{Forq, Pairs, Quotient, cut, fair_simulation, foreseeing, universality};
use super::{Answer, Run};
use crate::error::Halt;
use crate::ids::LetterId;
use crate::{Options, Shortcut};

/// What the lanes get in one round.
#[derive(Debug, Clone, Copy)]
pub(super) struct Turn {
    pub fuel: u64,
    /// From 1, or 0 during the head start of the `preferred` shortcut.
    pub round: u32,
    preferred: Option<Shortcut>,
    /// Whether the minimal stems are known to be few enough to list.
    pub knows_stems: bool,
}

impl Turn {
    pub fn in_round(round: u32, fuel: u64) -> Self {
        Turn { fuel, round, preferred: None, knows_stems: false }
    }

    pub fn only_for(preferred: Shortcut, fuel: u64) -> Self {
        Turn { fuel, round: 0, preferred: Some(preferred), knows_stems: true }
    }

    /// Whether a stage is due that these `shortcuts` need. Most pairs are decided in the first rounds, and should
    /// not pay for setting up the dearer stages, so each waits for its `first_round`.
    pub fn serves(self, shortcuts: &[Shortcut], first_round: u32) -> bool {
        self.preferred.map_or(self.round >= first_round, |preferred| shortcuts.contains(&preferred))
    }
}

#[derive(Debug)]
pub(super) enum Progress {
    Going,
    /// The lane cannot decide this problem.
    Over,
    Decided(Answer),
}

impl Progress {
    pub fn answer(self) -> Option<Answer> {
        if let Progress::Decided(answer) = self { Some(answer) } else { None }
    }
}

impl From<Option<Answer>> for Progress {
    fn from(answer: Option<Answer>) -> Self {
        answer.map_or(Progress::Going, Progress::Decided)
    }
}

pub(super) trait Lane: Send {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt>;
}

/// The lanes that `options` allow beside the main one, the longest turns first.
pub(super) fn all(problem: &Problem, options: &Options) -> Vec<Box<dyn Lane>> {
    // One state of A splits no SCC of B, and has little to forget.
    let has_states = problem.left.graph.state_count() > 1;
    let lanes: [(bool, Box<dyn Lane>); 4] = [
        (options.takes(Shortcut::Simulation) || options.takes(Shortcut::Lookahead), Box::<Simulation>::default()),
        (options.takes(Shortcut::Cut) && has_states, Box::<Cut>::default()),
        (options.takes(Shortcut::Universality) && has_states, Box::<Universality>::default()),
        (options.takes(Shortcut::Forq), Box::<Option<Forq>>::default()),
    ];
    lanes.into_iter().filter(|(is_taken, _)| *is_taken && problem.is_plain()).map(|(_, lane)| lane).collect()
}

type Stage = fn(&mut Contest, u64, &mut Run) -> Result<Option<Answer>, Halt>;

/// Runs `stages`, each on its fuel, until one has the answer.
fn first_answer(
    contest: &mut Contest,
    stages: impl IntoIterator<Item = (Stage, u64)>,
    run: &mut Run,
) -> Result<Option<Answer>, Halt> {
    stages.into_iter().find_map(|(stage, fuel)| stage(contest, fuel, run).transpose()).transpose()
}

/// The shortcuts that build on the stems of the problem itself.
impl Lane for Contest {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt> {
        use Shortcut::{Breakpoint, Periods, Probe, Subsets};
        // A guess at a counterexample mostly succeeds early or never, so its share of a round shrinks.
        let dwindling = (turn.fuel / 4).min(100 * turn.fuel.isqrt());
        // Where all runs of B accept, subsets alone are a complete procedure, and the best.
        let for_subsets = turn.fuel * if problem.right_is_safety() { 32 } else { 3 };
        let stages: [(bool, Stage, u64); 4] = [
            (turn.serves(&[Probe], 1), Contest::probe, dwindling),
            (turn.serves(&[Subsets, Periods, Breakpoint], 1), Contest::subsets, for_subsets),
            (turn.serves(&[Periods], 2), Contest::periods, dwindling),
            (turn.serves(&[Breakpoint], 2), Contest::breakpoint, turn.fuel),
        ];
        let due = stages.into_iter().filter(|(is_due, ..)| *is_due).map(|(_, stage, fuel)| (stage, fuel));
        first_answer(self, due, run).map(Progress::from)
    }
}

impl Lane for Quotient {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt> {
        let options = run.options;
        if self.is_pending(problem, options) && turn.serves(&[Shortcut::Quotient, Shortcut::Backward], 2) {
            run.stage(Shortcut::Quotient.name(), |meter| self.run(problem, options, turn.fuel, meter))?;
        }
        Ok(Progress::Going)
    }
}

/// Plays the simulation game, and after each loss again with more lookahead.
#[derive(Default)]
struct Simulation {
    pairs: Option<Pairs>,
    lookahead: usize,
    is_lost: bool,
}

impl Lane for Simulation {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt> {
        let end = run.meter.spent() + if self.lookahead == 0 { turn.fuel } else { turn.fuel / 2 };
        while turn.serves(&[Shortcut::Simulation, Shortcut::Twins, Shortcut::Lookahead], 2) && run.meter.spent() < end {
            let skips = self.lookahead == 0 && !run.options.takes(Shortcut::Simulation);
            let name = if self.lookahead > 0 || skips { Shortcut::Lookahead } else { Shortcut::Simulation }.name();
            let fuel = end - run.meter.spent();
            if self.pairs.is_none() {
                let options = run.options;
                self.pairs =
                    run.stage(name, |meter| meter.with_fuel(fuel, |meter| Pairs::for_game(problem, options, meter)))?;
            }
            let Some(pairs) = &mut self.pairs else { break };
            if self.is_lost || skips {
                if !run.options.takes(Shortcut::Lookahead) {
                    return Ok(Progress::Over);
                }
                let further = |meter: &mut _| foreseeing(pairs, problem, meter);
                match run.stage(Shortcut::Lookahead.name(), |meter| meter.with_fuel(fuel, further))? {
                    Some(Some(further)) => *pairs = further,
                    Some(None) => return Ok(Progress::Over),
                    None => break,
                }
                (self.lookahead, self.is_lost) = (self.lookahead + 1, false);
                run.count(Shortcut::Lookahead.name(), "steps", self.lookahead);
                continue;
            }
            let simulating = run.stage(name, |meter| match pairs.run(problem, fuel, meter)? {
                true => meter.with_fuel(2 * turn.fuel, |meter| fair_simulation(pairs, meter)),
                false => Ok(None),
            })?;
            run.count(name, "pairs", pairs.len());
            let Some(simulating) = simulating else { break };
            if pairs.covers_initial(&simulating) {
                return Ok(run.credit(name, Some(Answer::Included)).into());
            }
            self.is_lost = true;
        }
        Ok(Progress::Going)
    }
}

/// Builds the pairs of states, and then works on the problem over the edges of A.
#[derive(Default)]
enum Cut {
    #[default]
    Waiting,
    Pairing(Box<Pairs>),
    /// With the letter of each edge.
    Running(Box<Contest>, Vec<LetterId>),
}

impl Lane for Cut {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt> {
        let (name, fuel, simulates) = (Shortcut::Cut.name(), turn.fuel, run.options.takes(Shortcut::Simulation));
        if !turn.serves(&[Shortcut::Cut], 3) {
            return Ok(Progress::Going);
        }
        if let Cut::Waiting = self
            && let Some(pairs) = run.stage(name, |meter| meter.with_fuel(fuel, |meter| Pairs::all(problem, meter)))?
        {
            *self = Cut::Pairing(Box::new(pairs));
        }
        if let Cut::Pairing(pairs) = self
            && let Some(simulating) = run.stage(name, |meter| match pairs.run(problem, fuel, meter)? {
                false => Ok(None),
                true if simulates => meter.with_fuel(2 * fuel, |meter| fair_simulation(pairs, meter)),
                true => Ok(Some(bitvec::bitvec![0; pairs.len()])),
            })?
        {
            let (problem, letters) = run.stage(name, |meter| cut(pairs, &simulating, meter))?;
            run.count(name, "simulating pairs", simulating.count_ones());
            problem.record(name, &mut run.stats);
            *self = Cut::Running(Box::new(Contest::new(problem.into())), letters);
        }
        let Cut::Running(contest, letters) = self else { return Ok(Progress::Going) };
        let stages: [(Stage, u64); 2] = [(Contest::subsets, 2 * fuel), (Contest::search, fuel)];
        Ok(match run.within(Shortcut::Cut, |run| first_answer(contest, stages, run))? {
            Some(Answer::Refuted(edges)) => Some(Answer::Refuted(edges.map(|&edge| letters[edge]))).into(),
            answer => answer.into(),
        })
    }
}

#[derive(Default)]
struct Universality(Option<Contest>);

impl Lane for Universality {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt> {
        if !turn.serves(&[Shortcut::Universality], 3) {
            return Ok(Progress::Going);
        }
        let name = Shortcut::Universality.name();
        let contest = match &mut self.0 {
            Some(contest) => contest,
            empty => empty.insert(Contest::new(run.stage(name, |meter| universality(problem, meter))?.into())),
        };
        let stages: [(Stage, u64); 3] =
            [(Contest::subsets, turn.fuel), (Contest::breakpoint, turn.fuel), (Contest::search, turn.fuel / 2)];
        Ok(match run.within(Shortcut::Universality, |run| first_answer(contest, stages, run))? {
            Some(Answer::Refuted(_) | Answer::Spelled(_)) => {
                run.stats.decided_by = None;
                Progress::Over
            }
            answer => answer.into(),
        })
    }
}

impl Lane for Option<Forq> {
    fn advance(&mut self, problem: &Problem, turn: Turn, run: &mut Run) -> Result<Progress, Halt> {
        let (name, fuel) = (Shortcut::Forq.name(), turn.fuel);
        // It lists the stems again, so it would only repeat the main lane's work until that has all of them.
        if !turn.serves(&[Shortcut::Forq], 4) || !turn.knows_stems && run.options.takes(Shortcut::Subsets) {
            return Ok(Progress::Going);
        }
        if self.is_none() {
            *self = run.stage(name, |meter| meter.with_fuel(fuel, |meter| Forq::new(problem, meter)))?;
        }
        let Some(forq) = self else { return Ok(Progress::Going) };
        let answer = run.stage(name, |meter| forq.run(fuel, meter))?;
        run.count(name, "periods", forq.periods);
        Ok(if answer.is_none() && forq.has_given_up() { Progress::Over } else { run.credit(name, answer).into() })
    }
}
