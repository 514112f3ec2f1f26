//! Runs the reductions in order. Those that may cost more than linear time get limited fuel, and are left out if it does
//! not suffice.

use super::colours::{Encoding, simplify_acceptance};
use super::equivalence::equivalent_leaders;
use super::quotient::{direct_quotient, fuel_for};
use super::redirect::{merge_by_trial, skip_to_last_sccs};
use super::residuals::Cores;
use super::{bisimulation_quotient, trim};
use crate::automaton::Tela;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

/// Each trial takes a product and gains one state at best, so they pay only on small automata.
const TRIAL_FUEL: u64 = 1_000_000;

/// Reductions enable each other, but rarely for long.
const MOST_ROUNDS: usize = 6;

/// The reductions that take near-linear time.
fn tidy(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    bisimulation_quotient(&simplify_acceptance(&trim(automaton, meter)?, Encoding::Cumulative, meter)?, meter)
}

/// A tidy `automaton` after rounds of quotients. A deterministic one gains more from its residuals.
fn quotient_rounds(mut automaton: Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    for _ in 0..MOST_ROUNDS {
        if automaton.has_unique_runs() {
            break;
        }
        match direct_quotient(&automaton, meter)? {
            Some(reduced) if reduced.size() < automaton.size() => automaton = tidy(&reduced, meter)?,
            _ => break,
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
fn rebuild(mut automaton: Tela, shape: Shape, meter: &mut Meter) -> Result<Tela, Halt> {
    let Some(leaders) = meter.with_fuel(fuel_for(&automaton), |meter| equivalent_leaders(&automaton, meter))? else {
        return Ok(automaton);
    };
    let residuals = leaders.iter().zip(StateId::all()).filter(|&(&leader, state)| leader == state).count();
    if residuals == leaders.len() {
        return Ok(automaton);
    }
    automaton.graph = skip_to_last_sccs(&automaton.graph, &leaders, meter)?;
    automaton.graph = merge_by_trial(&automaton, &leaders, TRIAL_FUEL, meter)?;
    let merged = tidy(&automaton, meter)?;
    // The cores keep a state for each residual, and a gain of 2% is not worth a simulation.
    if shape == Shape::Keep || merged.graph.state_count() <= residuals + residuals / 50 {
        return Ok(merged);
    }
    let guessing = quotient_rounds(tidy(&Cores::new(&automaton, &leaders, meter)?.assemble(meter)?, meter)?, meter)?;
    Ok(if guessing.graph.state_count() < merged.graph.state_count() { guessing } else { merged })
}

/// A trimmed automaton for the same language, with at most as many states and usually a simpler condition.
/// Under `Shape::Keep`, a generalized Büchi or Büchi condition stays one or becomes constant.
pub(crate) fn shrink(automaton: &Tela, shape: Shape, meter: &mut Meter) -> Result<Tela, Halt> {
    let mut automaton = quotient_rounds(tidy(automaton, meter)?, meter)?;
    if automaton.has_unique_runs() {
        automaton = rebuild(automaton, shape, meter)?;
    }
    simplify_acceptance(&automaton, Encoding::Single, meter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::Graph;
    use crate::reduce::backward_quotient;
    use crate::reduce::samples::{assert_reduces, assert_reduces_deterministic};

    fn states(automaton: &Tela) -> usize {
        automaton.graph.state_count()
    }

    #[test]
    fn quotients_keep_the_language() {
        let simulated = |automaton: &Tela, meter: &mut Meter| Ok(direct_quotient(automaton, meter)?.unwrap());
        assert_reduces(simulated, |automaton| automaton.graph.edge_count());
        assert_reduces(backward_quotient, |automaton| automaton.graph.edge_count());
        assert_reduces(bisimulation_quotient, states);
    }

    #[test]
    fn each_use_of_the_residuals_keeps_the_language() {
        type Redirection = fn(&Tela, &[StateId], &mut Meter) -> Result<Graph, Halt>;
        let redirections: [Redirection; 2] = [
            |automaton, leaders, meter| skip_to_last_sccs(&automaton.graph, leaders, meter),
            |automaton, leaders, meter| merge_by_trial(automaton, leaders, TRIAL_FUEL, meter),
        ];
        for redirect in redirections {
            assert_reduces_deterministic(|automaton, meter| {
                let graph = redirect(automaton, &equivalent_leaders(automaton, meter)?, meter)?;
                trim(&automaton.with_graph(graph), meter)
            });
        }
        assert_reduces_deterministic(|automaton, meter| {
            let leaders = equivalent_leaders(automaton, meter)?;
            trim(&Cores::new(automaton, &leaders, meter)?.assemble(meter)?, meter)
        });
    }

    #[test]
    fn all_together_keep_the_language() {
        for shape in [Shape::Keep, Shape::Free] {
            assert_reduces(|automaton, meter| shrink(automaton, shape, meter), states);
            assert_reduces_deterministic(|automaton, meter| shrink(automaton, shape, meter));
        }
    }
}
