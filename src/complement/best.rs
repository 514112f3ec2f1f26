//! Tries several plans for a whole complement, and keeps the smallest result.
//!
//! On the benchmarks the smallest results come from determinizing all that is not weak, since the strongest
//! reductions are those for deterministic automata. But that explodes on some inputs where another construction
//! does not. So the others run beside the favourite, on less fuel.

use super::Input;
use super::build::{Built, Construction};
use super::plan::Plan;
use crate::automaton::{Colour, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The work that the favourite may take in the first round, some tenths of a second, and its growth per round.
const FIRST_FUEL: u64 = 1 << 26;
const GROWTH: u64 = 8;
/// The favourite gets this many times as much as each other plan.
const HEAD_START: u64 = 4;

/// Once there is a result, further plans start only while all work so far is below this, a few milliseconds,
/// and may take as much again.
const SPARE_FUEL: u64 = 1 << 20;

/// They also get that much if the result has over this many times the states of the input.
const BLOWN_UP: usize = 8;

/// Spot reads no more colours than this, so a result with more is the last choice.
const PORTABLE_COLOURS: Colour = 32;

/// The smallest complement of `input` that the plans give in the first round in which any of them finishes.
pub(super) fn best(construction: &mut Construction, input: &Input, meter: &mut Meter) -> Result<Built, Halt> {
    let (plans, start) = (Plan::all(input, construction.options), meter.spent());
    let mut round_fuel = if plans.len() == 1 { u64::MAX } else { FIRST_FUEL };
    let tolerable = BLOWN_UP * input.union.graph.state_count();
    let mut best: Option<Built> = None;
    loop {
        for (index, plan) in plans.iter().enumerate() {
            let fuel = match &best {
                Some(best) if best.tela.graph.state_count() <= 1 => break,
                Some(best) if best.tela.graph.state_count() <= tolerable && meter.spent() - start > SPARE_FUEL => break,
                Some(_) => SPARE_FUEL,
                None if index == 0 => round_fuel,
                None => round_fuel / HEAD_START,
            };
            let Some(built) = meter.with_fuel(fuel, |meter| construction.construct(input, plan, meter))? else {
                continue;
            };
            let built = construction.finish(built, meter)?;
            tracing::debug!(?plan, states = built.tela.graph.state_count(), "built");
            if best.as_ref().is_none_or(|best| cost(&built.tela) < cost(&best.tela)) {
                best = Some(built);
            }
        }
        if let Some(best) = best {
            return Ok(best);
        }
        round_fuel = round_fuel.saturating_mul(GROWTH);
    }
}

/// What results are compared by. Less is better.
fn cost(automaton: &Tela) -> impl Ord {
    (automaton.acceptance.colour_bound() > PORTABLE_COLOURS, automaton.size())
}
