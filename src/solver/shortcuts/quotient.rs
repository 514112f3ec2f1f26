//! Shrinks both automata by bisimulation and direct simulation. Each keeps its language, so the problem keeps
//! its answer and its counterexamples.

use std::sync::Arc;

use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::Tela;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::complement::union::{Reduction, Union};
use crate::product::{LeftRun, RunStep};
use crate::reduce;
use crate::solver::problem::{Problem, Pullback, Trimmed};
use crate::solver::procedure::{Facts, Outcome, Procedure, Started, Turn};
use crate::solver::shared::membership::runs_on;

type LeftReduction = fn(&Tela, &mut Meter) -> Result<Tela, Halt>;

/// A reduction, and how many steps before it may have gained nothing if it is to be worth a try.
struct Step<R> {
    reduction: R,
    patience: usize,
}

const ALWAYS: usize = usize::MAX;

/// The cheapest first.
const OF_RIGHT: [Step<Reduction>; 6] = [
    Step { reduction: Reduction::Bisimulation, patience: ALWAYS },
    Step { reduction: Reduction::Sparing, patience: ALWAYS },
    Step { reduction: Reduction::Saturated, patience: ALWAYS },
    Step { reduction: Reduction::Sparing, patience: 1 },
    Step { reduction: Reduction::Saturated, patience: 1 },
    Step { reduction: Reduction::Sparing, patience: 0 },
];
const OF_LEFT: [Step<LeftReduction>; 2] =
    [Step { reduction: by_bisimulation, patience: ALWAYS }, Step { reduction: by_simulation, patience: ALWAYS }];

/// A B with fewer states skips the bisimulation, which would spoil the reduction that follows it, and save little time.
const BISIMULATION_STATES: usize = 1 << 8;

fn by_bisimulation(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    reduce::bisimulation_quotient(&reduce::trim(automaton, meter)?, meter)
}

fn by_simulation(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    reduce::trim(&reduce::quotient(automaton, &reduce::direct_simulation(automaton, meter)?, meter)?, meter)
}

/// How far one side has come.
struct Side<T> {
    /// What it has become, where that is smaller than in the problem.
    reduced: Option<T>,
    /// How many steps it has behind it.
    steps: usize,
    /// How many of the last of them have gained nothing.
    idle: usize,
}

struct Quotient {
    right: Side<Arc<Union>>,
    left: Side<Tela>,
    /// Whether the relations for pruning have been found for the last form of B.
    has_pruned: bool,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    // Only the first member is reduced. A certificate follows no reduction of A, and no bisimulation.
    let (states, wants_proof) = (turn.problem.right.members[0].states.len(), turn.problem.wants_proof());
    let is_idle = states == 0;
    let skipped = if is_idle { OF_RIGHT.len() } else { usize::from(wants_proof || states < BISIMULATION_STATES) };
    let right = Side { reduced: None, steps: skipped, idle: 0 };
    let left = Side { reduced: None, steps: if wants_proof { OF_LEFT.len() } else { 0 }, idle: 0 };
    Ok(Box::new(Quotient { right, left, has_pruned: is_idle || !turn.options.simulation }))
}

impl<T> Side<T> {
    /// Takes those of the next `steps` that the fuel suffices for. One that it does not starts again in the next turn.
    fn advance<R: Copy>(
        &mut self,
        given: &T,
        steps: &[Step<R>],
        fuel: u64,
        meter: &mut Meter,
        apply: impl Fn(R, &T, &mut Meter) -> Result<Option<T>, Halt>,
    ) -> Result<(), Halt> {
        let all = meter.with_fuel(fuel, |meter| {
            while let Some(&Step { reduction, patience }) = steps.get(self.steps) {
                let current = self.reduced.as_ref().unwrap_or(given);
                let smaller = if self.idle <= patience { apply(reduction, current, meter)? } else { None };
                self.idle = if smaller.is_some() { 0 } else { self.idle + 1 };
                self.reduced = smaller.or(self.reduced.take());
                self.steps += 1;
            }
            Ok(())
        });
        all.map(drop)
    }
}

impl<'a> Procedure<'a> for Quotient {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let problem = turn.problem;
        self.right.advance(&problem.right, &OF_RIGHT, turn.fuel, meter, |step, right, meter| {
            Ok(right.reduced(step, meter)?.map(Arc::new))
        })?;
        if let Some(left) = &problem.trimmed {
            self.left.advance(&left.tela, &OF_LEFT, turn.fuel, meter, |step, left, meter| {
                Ok(Some(step(left, meter)?).filter(|reduced| reduced.size() < left.size()))
            })?;
        }

        let is_right_done = self.right.steps == OF_RIGHT.len();
        let mut smaller = self.smaller(problem, is_right_done, meter)?;
        let right = &smaller.as_ref().unwrap_or(problem).right;
        let mut facts = if Arc::ptr_eq(right, &problem.right) { turn.facts.of_right() } else { Facts::default() };
        let is_due = !self.has_pruned && (is_right_done || smaller.is_some() && facts.pruning.is_none());
        if is_due && let Some(pruning) = meter.with_fuel(turn.fuel, |meter| right.pruning(meter))? {
            self.has_pruned = is_right_done;
            facts.pruning = pruning.drops_any().then(|| Arc::new(pruning));
        }
        Ok(match smaller.take() {
            Some(smaller) => Outcome::Offered(Box::new(smaller), facts),
            None if facts.pruning.is_some() && turn.facts.pruning.is_none() => Outcome::Learned(facts),
            None if is_right_done && self.has_pruned && self.left.steps == OF_LEFT.len() => Outcome::GaveUp,
            None => Outcome::Paused,
        })
    }
}

impl Quotient {
    /// The reduced problem, if it is smaller by enough to be worth starting again. In the end, a few states of B are.
    fn smaller<'a>(
        &mut self,
        problem: &Problem<'a>,
        is_last: bool,
        meter: &mut Meter,
    ) -> Result<Option<Problem<'a>>, Halt> {
        let shrank = |new: usize, old: usize| 10 * new < 9 * old;
        let old = &problem.right.graph;
        let right_shrank = self.right.reduced.as_ref().is_some_and(|new| {
            shrank(new.graph.edge_count(), old.edge_count())
                || is_last && 32 * new.graph.state_count() <= 31 * old.state_count()
        });
        let left = self.left.reduced.as_ref().zip(problem.trimmed.as_ref());
        if !right_shrank && !left.is_some_and(|(new, old)| shrank(new.graph.edge_count(), old.tela.graph.edge_count()))
        {
            return Ok(None);
        }
        let mut smaller = problem.clone();
        if let Some(right) = self.right.reduced.take() {
            self.has_pruned &= right.graph.state_count() == 0;
            smaller = smaller.with_right(right);
        }
        if let Some((left, given)) = self.left.reduced.take().zip(problem.trimmed.clone()) {
            let reduced = Trimmed::new(left, given.reads_classes, meter)?;
            smaller = smaller.with_left(reduced, SameWord { left: given, alphabet: problem.alphabet.clone() });
        }
        Ok(Some(smaller))
    }
}

/// A run of a quotient is not one of A, so its pullback looks for a run on the same word.
struct SameWord {
    left: Arc<Trimmed>,
    alphabet: Option<Arc<Alphabet>>,
}

impl Pullback for SameWord {
    fn pull_back(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let (Tela { graph, marks, acceptance }, word) = (&*self.left.tela, run.map(|step| step.sample));
        let mut sampler = (!self.left.reads_classes).then(|| Sampler::new(self.alphabet.as_ref()));
        let runs = runs_on(graph, &graph.initial, &word, sampler.as_mut(), meter)?;
        let lasso = runs.accepting_lasso(marks, acceptance, meter)?;
        let lasso = lasso.ok_or_else(|| Halt::internal("a quotient accepts a word that A does not"))?;
        Ok(Some(lasso.map(|link| RunStep { state: runs.pairs[link.source].0, sample: link.tag })))
    }
}
