//! Shrinks both automata by direct simulation. Each keeps its language, so the problem keeps its answer and its
//! counterexamples.

use super::super::problem::Problem;
use crate::automaton::Tela;
use crate::budget::Meter;
use crate::error::Halt;
use crate::reduce;

/// The smaller problem, if it is smaller by enough to be worth starting again. With `prunes`, it comes with the
/// simulation by which the engine prunes macrostates.
pub(in crate::inclusion) fn quotient(
    problem: &Problem,
    prunes: bool,
    meter: &mut Meter,
) -> Result<Option<Problem>, Halt> {
    let (left, right) = (shrunk(&problem.left, meter)?, shrunk(&problem.right, meter)?);
    let shrank = |new: &Tela, old: &Tela| 10 * new.graph.edge_count() < 9 * old.graph.edge_count();
    if !shrank(&left, &problem.left) && !shrank(&right, &problem.right) {
        return Ok(None);
    }
    let mut smaller = Problem::new(left, &right.graph, None, meter)?;
    smaller.simulation = prunes.then(|| reduce::direct_simulation(&smaller.right, meter)).transpose()?;
    Ok(Some(smaller))
}

fn shrunk(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    let merged = reduce::bisimulation_quotient(automaton, meter)?;
    let relation = reduce::direct_simulation(&merged, meter)?;
    reduce::trim(&reduce::quotient(&merged, &relation, meter)?, meter)
}
