//! Lists the ways to build a whole complement that the options leave open.

use super::{Algorithm, Block, Input, SccClass, TopLevel};
use crate::base::options::{Nac, Options, Strategy};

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
    pub fn all(input: &Input, options: &Options) -> Vec<Plan> {
        let top = (options.strategy != Some(Strategy::Postponed)).then(|| TopLevel::of(options));
        let paper = Plan { top, merges: options.merge, determinizes: false };
        if options.strategy.is_some() || !options.reduce || input.is_negated() {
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

    /// The blocks of `input` under this plan.
    pub fn blocks(&self, input: &Input, options: &Options) -> Vec<Block> {
        if input.is_negated() || !self.determinizes {
            return input.blocks(&Options { merge: self.merges, ..options.clone() });
        }
        input.classes.blocks_by(|class| match class {
            SccClass::Deterministic | SccClass::Nondeterministic => Some((Algorithm::DET, self.merges)),
            _ => Some((Algorithm::for_class(class, Nac::Det)?, self.merges)),
        })
    }
}
