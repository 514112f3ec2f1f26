//! Which constructions to try, and how long.

use super::build::{Builder, Built};
use super::{Block, Input, TopLevel};
use crate::budget::Meter;
use crate::error::Halt;
use crate::options::{Options, Strategy};

/// One way to complement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Plan {
    /// `None` for the postponed strategy.
    pub top: Option<TopLevel>,
}

impl Plan {
    pub fn blocks(&self, input: &Input, options: &Options) -> Vec<Block> {
        input.blocks(options)
    }
}

pub(super) fn best(builder: &mut Builder, input: &Input, meter: &mut Meter) -> Result<Built, Halt> {
    let options = builder.options;
    let top = (options.strategy != Some(Strategy::Postponed)).then(|| TopLevel::of(options));
    let built = builder.construct(input, &Plan { top }, meter)?;
    builder.finish(built, meter)
}
