//! The proof for a certificate: one run of B, which follows Duplicator's replies.

use std::sync::Arc;

use super::game::{LOST, Rank};
use crate::alphabet::Sampler;
use crate::automaton::{ACCEPTING, Edge};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SampleId, StateId};
use crate::base::store::PairMap;
use crate::certificate::{Config, LinkNode, PositionId, Reply, Strategy};
use crate::complement::union::Union;
use crate::solver::problem::Problem;
use crate::solver::shared::pairs::Pairs;

/// Duplicator's strategy in the fair game: an accepting reply if there is one, and else one of the least rank. The position
/// is the state of B.
pub(crate) struct ByRanks {
    right: Arc<Union>,
    /// For the pairs that she wins.
    ranks: PairMap<StateId, StateId, Rank>,
    sampler: Sampler,
    samples: Vec<SampleId>,
}

impl ByRanks {
    /// The game on `pairs` was played against one copy of each state of A, with these `origins`.
    pub fn new(
        problem: &Problem,
        pairs: &Pairs,
        origins: &[StateId],
        of_pairs: &[Rank],
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut ranks = PairMap::default();
        for (&(state, other), &rank) in pairs.product.pairs.iter().zip(of_pairs).filter(|(_, rank)| **rank != LOST) {
            meter.tick(10)?;
            ranks.insert((origins[state], other), rank);
        }
        Ok(ByRanks { right: Arc::clone(&problem.right), ranks, sampler: problem.sampler(), samples: Vec::new() })
    }
}

fn no_reply() -> Halt {
    Halt::internal("a game that is won has no reply")
}

impl Strategy for ByRanks {
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt> {
        meter.tick(10 * self.right.graph.initial.len())?;
        let winning = self.right.graph.initial.iter().find(|&&other| self.ranks.get((state, other)).is_some());
        winning.map(|other| PositionId::new(other.index())).ok_or_else(no_reply)
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        let ByRanks { right, ranks, sampler, samples } = self;
        let other = StateId::new(node.position.index());
        let label_set = sampler.label_set(&right.graph, &[other], meter)?;
        for &edge in node.edges {
            sampler.samples(edge.letter, label_set, samples, meter)?;
            for &sample in &*samples {
                let choices = sampler.enabled(sample).iter().flat_map(|&letter| right.graph.edges_on(other, letter));
                meter.tick(10 * choices.clone().count())?;
                let rank = |choice: &Edge| ranks.get((edge.target, choice.target));
                let ranked = choices.filter_map(|choice| Some((choice.marks != ACCEPTING, rank(choice)?, choice)));
                let (.., best) = ranked.min().ok_or_else(no_reply)?;
                out.push(Reply::on_sample(edge, sample, PositionId::new(best.target.index()), Some(best.marks)));
            }
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        Ok(Config::of_run(StateId::new(position.index())))
    }
}
