//! Shrinks both automata by bisimulation and direct simulation, forwards and backwards. Each keeps its language, so
//! the problem keeps its answer and its counterexamples.

use std::sync::Arc;

use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::Tela;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::complement::union::{Reduction, Union};
use crate::product::LeftRun;
use crate::solver::problem::{Problem, Trimmed, WayBack};
use crate::solver::procedure::{Known, Outcome, Procedure, Started, Turn};
use crate::solver::shared::unrolled::Unrolled;
use crate::{Shortcut, reduce};

type LeftReduction = fn(&Tela, &mut Meter) -> Result<Tela, Halt>;

/// A reduction, the shortcut that allows it, and how many steps before it may have gained nothing if it is to be worth a try.
type Step<R> = (R, Shortcut, usize);

const ALWAYS: usize = usize::MAX;

/// The cheapest first.
const OF_RIGHT: [Step<Reduction>; 8] = [
    (Reduction::Bisimulation, Shortcut::Quotient, ALWAYS),
    (Reduction::Sparing, Shortcut::Quotient, ALWAYS),
    (Reduction::Saturated, Shortcut::Quotient, ALWAYS),
    (Reduction::Sparing, Shortcut::Quotient, 1),
    (Reduction::Saturated, Shortcut::Quotient, 1),
    (Reduction::Sparing, Shortcut::Quotient, 0),
    (Reduction::Backward, Shortcut::Backward, ALWAYS),
    (Reduction::Saturated, Shortcut::Backward, 0),
];
const OF_LEFT: [Step<LeftReduction>; 4] = [
    (|tela, meter| reduce::bisimulation_quotient(&reduce::trim(tela, meter)?, meter), Shortcut::Quotient, ALWAYS),
    (forwards, Shortcut::Quotient, ALWAYS),
    (|tela, meter| reduce::trim(&reduce::backward_quotient(tela, meter)?, meter), Shortcut::Backward, ALWAYS),
    (forwards, Shortcut::Backward, 0),
];

/// A B with fewer states skips the bisimulation, which would spoil the reduction that follows it, and save little time.
const BISIMULATION_STATES: usize = 1 << 8;

fn forwards(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    reduce::trim(&reduce::quotient(automaton, &reduce::direct_simulation(automaton, meter)?, meter)?, meter)
}

/// How far one side has come.
struct Side<T> {
    /// What it has become, where that is smaller than in the problem.
    reduced: Option<T>,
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
    // Only the first member is reduced.
    let states = turn.problem.right.members[0].states.len();
    let is_idle = states == 0;
    let right = Side {
        reduced: None,
        steps: if is_idle { OF_RIGHT.len() } else { usize::from(states < BISIMULATION_STATES) },
        idle: 0,
    };
    // A certificate follows no reduction of A, and only some of B.
    let left = Side { reduced: None, steps: if turn.problem.wants_proof() { OF_LEFT.len() } else { 0 }, idle: 0 };
    Ok(Box::new(Quotient { right, left, has_pruned: is_idle || !turn.options.simulation }))
}

impl<T> Side<T> {
    /// Takes those of the next `steps` that the fuel suffices for. One that it does not starts again in the next turn.
    fn advance<R: Copy>(
        &mut self,
        (given, steps): (&T, &[Step<R>]),
        turn: &Turn,
        meter: &mut Meter,
        apply: impl Fn(R, &T, &mut Meter) -> Result<Option<T>, Halt>,
    ) -> Result<(), Halt> {
        let all = meter.with_fuel(turn.fuel, |meter| {
            while let Some(&(step, shortcut, patience)) = steps.get(self.steps) {
                let is_due = turn.options.takes(shortcut) && self.idle <= patience;
                let smaller = if is_due { apply(step, self.reduced.as_ref().unwrap_or(given), meter)? } else { None };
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
        let reduce_right = |step: Reduction, right: &Arc<Union>, meter: &mut Meter| match step.has_lineage()
            || !problem.wants_proof()
        {
            true => Ok(right.reduced(step, meter)?.map(Arc::new)),
            false => Ok(None),
        };
        self.right.advance((&problem.right, &OF_RIGHT), turn, meter, reduce_right)?;
        if let Some(left) = &problem.trimmed {
            self.left.advance((&left.tela, &OF_LEFT), turn, meter, |step, left, meter| {
                Ok(Some(step(left, meter)?).filter(|reduced| reduced.size() < left.size()))
            })?;
        }

        let is_right_done = self.right.steps == OF_RIGHT.len();
        let mut smaller = self.smaller(problem, is_right_done, meter)?;
        let right = &smaller.as_ref().unwrap_or(problem).right;
        let mut known = if Arc::ptr_eq(right, &problem.right) { turn.known.of_right() } else { Known::default() };
        let is_due = !self.has_pruned && (is_right_done || smaller.is_some() && known.pruning.is_none());
        if is_due && let Some(pruning) = meter.with_fuel(turn.fuel, |meter| right.pruning(meter))? {
            self.has_pruned = is_right_done;
            known.pruning = pruning.drops_any().then(|| Arc::new(pruning));
        }
        Ok(match smaller.take() {
            Some(smaller) => Outcome::Offered(Box::new(smaller), known),
            None if known.pruning.is_some() && turn.known.pruning.is_none() => Outcome::Learned(known),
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

/// A run of a quotient is not one of A, so the way back looks for a run on the same word.
struct SameWord {
    left: Arc<Trimmed>,
    alphabet: Option<Arc<Alphabet>>,
}

impl WayBack for SameWord {
    fn follow(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let (word, sampler) = (run.map(|step| step.sample), &mut Sampler::new(self.alphabet.as_ref()));
        let found = Unrolled::of_left(&self.left, &word, sampler, meter)?.accepting_run(&self.left.tela, meter)?;
        found.ok_or_else(|| Halt::internal("a quotient accepts a word that A does not")).map(Some)
    }
}
