//! Shrinks both automata by direct simulation. Each keeps its language, so the problem keeps its answer and its
//! counterexamples.

use super::super::problem::Problem;
use crate::automaton::Tela;
use crate::budget::Meter;
use crate::error::Halt;
use crate::reduce::{self, Relation};

/// The smaller problem, if it is smaller by enough to be worth starting again.
pub(in crate::inclusion) fn quotient(problem: &Problem, meter: &mut Meter) -> Result<Option<Problem>, Halt> {
    let (left, right) = (shrunk(&problem.left, meter)?, shrunk(&problem.right, meter)?);
    let shrank = |new: &Tela, old: &Tela| 10 * new.graph.edge_count() < 9 * old.graph.edge_count();
    let is_worthwhile = shrank(&left, &problem.left) || shrank(&right, &problem.right);
    is_worthwhile.then(|| Problem::new(left, &right.graph, None, meter)).transpose()
}

fn shrunk(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    let merged = reduce::bisimulation_quotient(automaton, meter)?;
    let relation = reduce::direct_simulation(&merged, meter)?;
    reduce::trim(&reduce::quotient(&merged, &relation, meter)?, meter)
}

pub(in crate::inclusion) fn pruning_simulation(problem: &Problem, meter: &mut Meter) -> Result<Relation, Halt> {
    reduce::direct_simulation(&problem.right, meter)
}
