//! The order in which the reductions run. Those that may cost more than linear time run on limited fuel, and
//! are left out if it does not suffice.

use super::backward::backward_quotient;
use super::colours::{Spelling, simplify_acceptance};
use super::equivalence::equivalent_leaders;
use super::residuals::{Cores, Waiting};
use super::transient::{skip_to_later_sccs, skip_within_classes};
use super::{bisimulation_quotient, direct_simulation, quotient, trim};
use crate::automaton::Tela;
use crate::budget::Meter;
use crate::error::Halt;

/// The work that one dear reduction may take: this much for any automaton, and some more for each edge.
const LEAST_FUEL: u64 = 20_000_000;
const FUEL_PER_EDGE: u64 = 100;

/// Reductions enable each other, but rarely for long.
const MOST_ROUNDS: usize = 6;

/// The work that a dear reduction of `automaton` may take.
pub(crate) fn fuel_for(automaton: &Tela) -> u64 {
    LEAST_FUEL + FUEL_PER_EDGE * automaton.graph.edge_count() as u64
}

fn simulation_quotient(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    quotient(automaton, &direct_simulation(automaton, meter)?, meter)
}

/// The quotient by simulation if that is affordable, and otherwise by bisimulation.
pub(super) fn affordable_quotient(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    let merged = bisimulation_quotient(automaton, meter)?;
    Ok(meter.with_fuel(fuel_for(&merged), |meter| simulation_quotient(&merged, meter))?.unwrap_or(merged))
}

/// The reductions that take near-linear time.
fn tidy(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    bisimulation_quotient(&simplify_acceptance(&trim(automaton, meter)?, Spelling::Cumulative, meter)?, meter)
}

/// A tidy `automaton` after rounds of reductions by simulation.
fn simulate(mut automaton: Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    for _ in 0..MOST_ROUNDS {
        let before = automaton.size();
        for reduction in [simulation_quotient, skip_to_later_sccs, backward_quotient] {
            if automaton.has_unique_runs() {
                return Ok(automaton);
            }
            let Some(reduced) = meter.with_fuel(fuel_for(&automaton), |meter| reduction(&automaton, meter))? else {
                return Ok(automaton);
            };
            if reduced.size() < automaton.size() {
                automaton = tidy(&reduced, meter)?;
            }
        }
        if automaton.size() == before {
            break;
        }
    }
    Ok(automaton)
}

/// Whether a reduction may make a deterministic automaton nondeterministic, and add a `Fin` to its condition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Keep,
    Free,
}

/// The smallest form of a tidy deterministic `automaton` that its residuals give.
fn rebuild(automaton: Tela, shape: Shape, meter: &mut Meter) -> Result<Tela, Halt> {
    let Some(leaders) = meter.with_fuel(fuel_for(&automaton), |meter| equivalent_leaders(&automaton, meter))? else {
        return Ok(automaton);
    };
    let residuals = leaders.iter().zip(0..).filter(|&(&leader, state)| leader == state).count();
    if residuals == leaders.len() {
        return Ok(automaton);
    }
    let skipped = automaton.with_graph(skip_within_classes(&automaton.graph, &leaders, meter)?);
    let mut best = tidy(&skipped, meter)?;
    if shape == Shape::Free && best.graph.state_count() > residuals {
        let cores = Cores::new(&skipped, &leaders, meter)?;
        for waiting in [Waiting::Inside, Waiting::Apart] {
            let candidate = simulate(tidy(&cores.assemble(waiting, meter)?, meter)?, meter)?;
            if candidate.graph.state_count() < best.graph.state_count() {
                best = candidate;
            }
        }
    }
    Ok(best)
}

/// A trimmed automaton for the same language, with at most as many states and usually a simpler condition.
/// Under `Shape::Keep`, a generalized Büchi or Büchi condition stays one or becomes constant.
pub(crate) fn shrink(automaton: &Tela, shape: Shape, meter: &mut Meter) -> Result<Tela, Halt> {
    let mut automaton = simulate(tidy(automaton, meter)?, meter)?;
    if automaton.has_unique_runs() {
        automaton = rebuild(automaton, shape, meter)?;
    }
    simplify_acceptance(&automaton, Spelling::Single, meter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::samples::assert_reduces;

    fn states(automaton: &Tela) -> usize {
        automaton.graph.state_count()
    }

    #[test]
    fn each_simulation_keeps_the_language() {
        for reduction in [simulation_quotient, skip_to_later_sccs, backward_quotient] {
            assert_reduces(reduction, |automaton| automaton.graph.edge_count());
        }
        assert_reduces(bisimulation_quotient, states);
    }

    #[test]
    fn cores_keep_the_language() {
        for waiting in [Waiting::Inside, Waiting::Apart] {
            let rebuilt = |automaton: &Tela, meter: &mut Meter| {
                if !automaton.has_unique_runs() {
                    return Ok(automaton.clone());
                }
                let automaton = trim(automaton, meter)?;
                let leaders = equivalent_leaders(&automaton, meter)?;
                trim(&Cores::new(&automaton, &leaders, meter)?.assemble(waiting, meter)?, meter)
            };
            assert_reduces(rebuilt, states);
        }
    }

    #[test]
    fn all_together_keep_the_language() {
        for shape in [Shape::Keep, Shape::Free] {
            assert_reduces(|automaton, meter| shrink(automaton, shape, meter), states);
        }
    }
}
