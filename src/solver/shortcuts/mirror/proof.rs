//! The proof for a certificate: one run of B, which follows the replies of the games that were won.

use foldhash::HashMap;

use super::game::Game;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::certificate::{Config, LinkNode, PositionId, Reply, Strategy};

/// A pair of the game at some place. It is a position of the strategy.
#[derive(Clone, Copy)]
pub(super) struct GamePair {
    pub game: usize,
    pub pair: StateId,
}

pub(super) struct ByReplies {
    pub games: Vec<Game>,
    /// Where each initial state of A is matched.
    pub roots: HashMap<StateId, GamePair>,
}

impl ByReplies {
    fn position(&self, GamePair { game, pair }: GamePair) -> Result<PositionId, Halt> {
        PositionId::fresh(pair.index() * self.games.len() + game)
    }

    fn pair(&self, position: PositionId) -> GamePair {
        GamePair { game: position.index() % self.games.len(), pair: StateId::new(position.index() / self.games.len()) }
    }
}

impl Strategy for ByReplies {
    fn start(&mut self, state: StateId, _: &mut Meter) -> Result<PositionId, Halt> {
        self.position(*self.roots.get(&state).ok_or_else(|| Halt::internal("an initial state has no match"))?)
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, _: &mut Meter) -> Result<(), Halt> {
        let GamePair { game, pair } = self.pair(node.position);
        for (challenge, reply) in self.games[game].arena.answered(pair) {
            let position = self.position(GamePair { game, pair: challenge.target })?;
            out.push(match challenge.sample {
                Some(sample) => Reply::on_sample(challenge.edge, sample, position, Some(reply.marks)),
                None => Reply::on_label(challenge.edge, position, Some(reply.marks)),
            });
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        let GamePair { game, pair } = self.pair(position);
        Ok(Config::of_run(self.games[game].arena.pairs[pair].1))
    }
}
