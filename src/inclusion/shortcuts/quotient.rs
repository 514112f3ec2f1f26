//! Shrinks both automata by bisimulation and direct simulation, forwards and backwards. Each keeps its language, so
//! the problem keeps its answer and its counterexamples.

use super::super::problem::Problem;
use crate::automaton::Tela;
use crate::budget::Meter;
use crate::error::Halt;
use crate::{Options, Shortcut, reduce};

type Reduction = fn(&Tela, &mut Meter) -> Result<Tela, Halt>;

/// Each is applied to B and then to A, the cheapest first. The last pays only after the one before it.
const REDUCTIONS: [(Shortcut, Reduction); 4] = [
    (Shortcut::Quotient, reduce::bisimulation_quotient),
    (Shortcut::Quotient, forwards),
    (Shortcut::Backward, backwards),
    (Shortcut::Backward, forwards),
];
const STEPS: usize = 2 * REDUCTIONS.len();

fn forwards(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    reduce::trim(&reduce::quotient(automaton, &reduce::direct_simulation(automaton, meter)?, meter)?, meter)
}

fn backwards(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    reduce::trim(&reduce::backward_quotient(automaton, meter)?, meter)
}

/// The reductions so far.
#[derive(Default)]
pub(in crate::inclusion) struct Quotient {
    /// B and A, where they differ from the problem's.
    reduced: [Option<Tela>; 2],
    steps: usize,
    smaller: Option<Problem>,
}

impl Quotient {
    /// One that has nothing left to do.
    pub fn finished() -> Self {
        Quotient { steps: STEPS, ..Quotient::default() }
    }

    pub fn is_pending(&self, problem: &Problem, options: &Options) -> bool {
        self.steps < STEPS && problem.is_plain() && options.takes(REDUCTIONS[self.steps / 2].0)
    }

    /// The problem that the last turn has made, if it is smaller by enough to be worth starting again. The next turn
    /// must be on that problem.
    pub fn take_smaller(&mut self) -> Option<Problem> {
        self.smaller.take()
    }

    /// Applies the next reductions that `fuel` suffices for. A smaller problem comes with the simulation by which
    /// the engine prunes macrostates, if that is wanted and affordable.
    pub fn run(&mut self, problem: &Problem, options: &Options, fuel: u64, meter: &mut Meter) -> Result<(), Halt> {
        let (sides, end) = ([&problem.right, &problem.left], meter.spent() + fuel);
        while self.is_pending(problem, options) {
            let (reduction, side) = (REDUCTIONS[self.steps / 2].1, self.steps % 2);
            let automaton = self.reduced[side].as_ref().unwrap_or(sides[side]);
            let left_over = end.saturating_sub(meter.spent());
            let Some(reduced) = meter.with_fuel(left_over, |meter| reduction(automaton, meter))? else { break };
            self.reduced[side] = Some(reduced);
            self.steps += 1;
        }
        let [right, left] = [0, 1].map(|side| self.reduced[side].as_ref().unwrap_or(sides[side]));
        let shrank = |new: &Tela, old: &Tela| 10 * new.graph.edge_count() < 9 * old.graph.edge_count();
        if shrank(left, &problem.left) || shrank(right, &problem.right) {
            let mut smaller = Problem::new(left.clone(), &right.graph, meter)?;
            if options.simulation {
                smaller.simulation = meter.with_fuel(fuel, |meter| reduce::direct_simulation(&smaller.right, meter))?;
            }
            (self.smaller, self.reduced) = (Some(smaller), [None, None]);
        }
        Ok(())
    }
}
