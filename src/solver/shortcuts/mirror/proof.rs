//! The proof for a certificate: one run of B, which follows the replies of the games that were won.

use std::sync::Arc;

use foldhash::HashMap;

use super::game::Game;
use crate::automaton::Edge;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::certificate::{Config, PositionId, Reading, Reply, Strategy};
use crate::solver::problem::Trimmed;

/// The replies that some safety games rely on. A position is a pair of one of them.
pub(crate) struct ByReplies {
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
        let &(game, pair) = self.roots.get(&state).ok_or_else(|| Halt::internal("an initial state has no match"))?;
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
