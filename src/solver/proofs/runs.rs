//! The proofs of the games: one run of B, which follows the winner's replies.

use std::sync::Arc;

use foldhash::HashMap;

use super::super::parts::copies::Copies;
use super::super::parts::fair::{LOST, Rank};
use super::super::parts::pairs::Pairs;
use super::super::parts::replies::Game;
use super::super::problem::{Problem, Trimmed};
use crate::alphabet::Sampler;
use crate::automaton::{ACCEPTING, Edge};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SampleId, StateId};
use crate::base::store::PairMap;
use crate::certificate::{Config, PositionId, Reading, Reply, Strategy};
use crate::complement::union::Union;

/// Duplicator's strategy in the fair game: an accepting reply if there is one, and else one of the least rank. The position
/// is the state of B.
pub(in crate::solver) struct ByRanks {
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

/// The replies that some safety games rely on. A position is a pair of one of them.
pub(in crate::solver) struct ByReplies {
    pub left: Arc<Trimmed>,
    pub games: Vec<Game>,
    /// For each initial state of A, the place of the game in which it is matched, and its pair there.
    pub roots: HashMap<StateId, (usize, StateId)>,
}

impl ByReplies {
    fn position(&self, game: usize, pair: StateId) -> Result<PositionId, Halt> {
        PositionId::fresh(pair.index() * self.games.len() + game)
    }

    fn pair(&self, position: PositionId) -> (usize, StateId) {
        (position.index() % self.games.len(), StateId::new(position.index() / self.games.len()))
    }
}

impl Strategy for ByReplies {
    fn start(&mut self, state: StateId, _: &mut Meter) -> Result<PositionId, Halt> {
        let &(game, pair) = self.roots.get(&state).ok_or_else(no_reply)?;
        self.position(game, pair)
    }

    fn replies(
        &mut self,
        (_, at): (StateId, PositionId),
        _: &[Edge],
        out: &mut Vec<Reply>,
        _: &mut Meter,
    ) -> Result<(), Halt> {
        let (game, pair) = self.pair(at);
        for exchange in self.games[game].exchanges(pair) {
            let edge = self.left.tela.graph.all_edges()[exchange.edge];
            let reading = exchange.sample.map_or(Reading::Label(edge.letter), Reading::Sample);
            out.push(Reply {
                edge,
                reading,
                position: self.position(game, exchange.target)?,
                marks: Some(exchange.reply.marks),
            });
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        let (game, pair) = self.pair(position);
        Ok(Config::of_run(self.games[game].pair(pair).1))
    }
}
