//! The proof for a certificate: one run of B, which follows Duplicator's replies.

use std::sync::Arc;

use crate::alphabet::Sampler;
use crate::automaton::{ACCEPTING, Edge};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SampleId, StateId};
use crate::base::store::PairMap;
use crate::certificate::{Config, PositionId, Reading, Reply, Strategy};
use crate::complement::union::Union;
use crate::solver::problem::Problem;
use crate::solver::shared::copies::Copies;
use crate::solver::shared::pairs::Pairs;
use crate::solver::shortcuts::simulation::game::{LOST, Rank};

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
    /// The game on `pairs` was played against `copies` of the states of A, one of each.
    pub fn new(
        problem: &Problem,
        (pairs, copies): (&Pairs, &Copies),
        of_pairs: &[Rank],
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut ranks = PairMap::default();
        for (&(state, other), &rank) in pairs.pairs.iter().zip(of_pairs).filter(|(_, rank)| **rank != LOST) {
            meter.tick(10)?;
            ranks.insert((copies.0[state], other), rank);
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

    fn replies(
        &mut self,
        (_, at): (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let ByRanks { right, ranks, sampler, samples } = self;
        let other = StateId::new(at.index());
        let facing = sampler.facing(&right.graph, &[other], meter)?;
        for &edge in edges {
            sampler.samples(edge.letter, facing, samples, meter)?;
            for &sample in &*samples {
                let choices = sampler.enabled(sample).iter().flat_map(|&letter| right.graph.edges_on(other, letter));
                meter.tick(10 * choices.clone().count())?;
                let ranked = choices
                    .filter_map(|own| Some((own.marks != ACCEPTING, ranks.get((edge.target, own.target))?, own)));
                let (.., best) = ranked.min().ok_or_else(no_reply)?;
                let position = PositionId::new(best.target.index());
                out.push(Reply { edge, reading: Reading::Sample(sample), position, marks: Some(best.marks) });
            }
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        Ok(Config::of_run(StateId::new(position.index())))
    }
}
