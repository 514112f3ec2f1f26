//! Which constructions to try, and for how long.
//!
//! On the benchmarks the smallest results come from determinizing all that is not weak, since the strongest
//! reductions are those for deterministic automata. But that explodes on some inputs where another construction
//! does not. So the others run beside the favourite, on less fuel.

use super::build::{Builder, Built};
use super::{Algorithm, Block, Input, SccClass, TopLevel};
use crate::automaton::{Colour, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::options::{Nac, Options, Strategy};

/// The work that the favourite may take in the first round, some tenths of a second, and its growth per round.
const FIRST_FUEL: u64 = 1 << 26;
const GROWTH: u64 = 8;
/// The favourite gets this many times as much as each other plan.
const HEAD_START: u64 = 4;

/// Once there is a result, further plans start only while all work so far is below this, a few milliseconds,
/// and may take as much again.
const SPARE_FUEL: u64 = 1 << 20;

/// Spot reads no more colours than this, so a result with more is the last choice.
const PORTABLE_COLOURS: Colour = 32;

/// One way to complement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Plan {
    /// `None` for the postponed strategy.
    pub top: Option<TopLevel>,
    /// Whether SCCs of one kind share a block.
    merges: bool,
    /// Whether DET takes the place of CSB. It is exact on any union of SCCs, so all of its SCCs may share a block.
    determinizes: bool,
}

impl Plan {
    /// The plans that `options` leave open and that differ on `input`, the favourite first.
    fn all(input: &Input, options: &Options) -> Vec<Plan> {
        let top = (options.strategy != Some(Strategy::Postponed)).then(|| TopLevel::of(options));
        let paper = Plan { top, merges: options.merge, determinizes: false };
        if options.strategy.is_some() || !options.reduce || input.is_negated {
            return vec![paper];
        }
        let favourite = Plan { determinizes: matches!(options.nac, None | Some(Nac::Det)), ..paper };
        let apart = Plan { merges: false, ..favourite };
        let mut plans = vec![favourite, paper, apart, Plan { top: None, ..favourite }];
        let mut seen = foldhash::HashSet::default();
        plans.retain(|plan| {
            let blocks = plan.blocks(input, options);
            let sizes: Vec<_> = blocks.iter().map(|block| (block.algorithm.name, block.states.len())).collect();
            let effect = (plan.top.is_none() && blocks.len() > 1, sizes);
            seen.insert(effect)
        });
        plans
    }

    pub fn blocks(&self, input: &Input, options: &Options) -> Vec<Block> {
        if input.is_negated || !self.determinizes {
            return input.blocks(&Options { merge: self.merges, ..options.clone() });
        }
        input.classes.blocks_by(|class| match class {
            SccClass::Deterministic | SccClass::Nondeterministic => Some((Algorithm::DET, self.merges)),
            _ => Some((Algorithm::for_class(class, Nac::Det)?, self.merges)),
        })
    }
}

/// The smallest complement of `input` that the plans give in the first round in which any of them finishes.
pub(super) fn best(builder: &mut Builder, input: &Input, meter: &mut Meter) -> Result<Built, Halt> {
    let (plans, start) = (Plan::all(input, builder.options), meter.spent());
    let mut round_fuel = if plans.len() == 1 { u64::MAX } else { FIRST_FUEL };
    let mut best: Option<Built> = None;
    loop {
        for (index, plan) in plans.iter().enumerate() {
            let fuel = match &best {
                Some(best) if best.tela.graph.state_count() <= 1 || meter.spent() - start > SPARE_FUEL => break,
                Some(_) => SPARE_FUEL,
                None if index == 0 => round_fuel,
                None => round_fuel / HEAD_START,
            };
            let Some(built) = meter.with_fuel(fuel, |meter| builder.construct(input, plan, meter))? else { continue };
            let built = builder.finish(built, meter)?;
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

fn cost(automaton: &Tela) -> impl Ord {
    (automaton.acceptance.colour_bound() > PORTABLE_COLOURS, automaton.size())
}
