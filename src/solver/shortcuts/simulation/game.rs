//! Fair simulation of A by B, as a game on their pairs (Henzinger, Kupferman and Rajamani, 2002).
//!
//! Spoiler moves along an edge of A, and Duplicator replies with an edge of B on the same letter. Spoiler wins if
//! there is no reply, or if A accepts infinitely often and B does not. Direct and delayed simulation are special
//! cases.
//!
//! **Soundness.** Where Duplicator wins, her replies to an accepting run of A are an accepting run of B on the same
//! word, so the pair's state of B accepts all that its state of A does. That is the only use made of it: fair
//! simulation does not allow merging states or dropping edges.
//!
//! Spoiler's pairs are found in rounds. Each round takes the pairs from which he can accept again and again while
//! every reply either does not accept or leads to a pair that he has won already, and then all pairs from which he
//! can force those. When a round finds none, Duplicator can from every other pair force a reply that accepts and
//! stays among them, unless A stops accepting. So she wins those.

use crate::automaton::ACCEPTING;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, StateId};
use crate::base::store::Rows;
use crate::solver::shared::pairs::Pairs;

/// When a pair dropped out of the last round. From a pair that she wins, Duplicator has a reply that accepts, or one to a
/// pair of a rank as low, and lower if A accepts.
pub(crate) type Rank = u32;

/// The rank of a pair that Spoiler wins.
pub(crate) const LOST: Rank = Rank::MAX;

/// An edge of A from one pair.
#[derive(Debug, Clone, Copy)]
struct Move {
    pair: StateId,
    accepts: bool,
    /// The replies that lead to a pair that Spoiler has not won, and how many of them accept.
    replies: u32,
    accepting_replies: u32,
}

/// An edge of B in answer to a move.
#[derive(Debug, Clone, Copy, Default)]
struct Reply {
    answered: u32,
    accepts: bool,
}

struct Game<'a, 'm> {
    moves: Vec<Move>,
    /// For each pair, the replies that lead to it.
    replies_to: Rows<StateId, Reply>,
    /// For each pair, whether Spoiler is known to win it.
    spoilers: Vec<bool>,
    ranks: Vec<Rank>,
    meter: &'a mut Meter<'m>,
}

/// For each of the complete `pairs`, its rank, which is not `LOST` if its state of B simulates its state of A.
pub(crate) fn fair_simulation(pairs: &Pairs, meter: &mut Meter) -> Result<Vec<Rank>, Halt> {
    meter.reserve(40 * pairs.product.graph.edge_count())?;
    let (mut moves, mut replies, mut stuck) = (Vec::new(), Vec::new(), Vec::new());
    for pair in pairs.product.graph.states() {
        meter.tick(2 + 4 * pairs.product.graph.edges(pair).len())?;
        if pairs.is_stuck[pair] {
            stuck.push(pair);
            continue;
        }
        for group in pairs.product.graph.edges_by_letter(pair) {
            let answered = ids::checked(moves.len())?;
            replies.extend(group.iter().map(|e| (e.target, Reply { answered, accepts: e.marks == ACCEPTING })));
            let accepting_replies = group.iter().filter(|reply| reply.marks == ACCEPTING).count() as u32;
            let accepts = pairs.left_edge(group[0].letter).marks == ACCEPTING;
            moves.push(Move { pair, accepts, replies: group.len() as u32, accepting_replies });
        }
    }
    let replies_to = Rows::grouped(pairs.len(), std::mem::take(&mut replies).iter().copied())?;
    let mut game =
        Game { moves, replies_to, spoilers: vec![false; pairs.len()], ranks: vec![LOST; pairs.len()], meter };
    let mut won = stuck;
    loop {
        game.attract(won)?;
        won = game.starving_pairs()?;
        if won.is_empty() {
            return Ok(game.ranks);
        }
    }
}

impl Game<'_, '_> {
    /// Gives Spoiler the new pairs `won`, and all from which he can force one of his.
    fn attract(&mut self, mut won: Vec<StateId>) -> Result<(), Halt> {
        won.iter().for_each(|&pair| self.spoilers[pair] = true);
        while let Some(pair) = won.pop() {
            self.meter.tick(2 + 2 * self.replies_to[pair].len())?;
            for reply in &self.replies_to[pair] {
                let answered = &mut self.moves[reply.answered as usize];
                answered.replies -= 1;
                answered.accepting_replies -= u32::from(reply.accepts);
                if answered.replies == 0 && !std::mem::replace(&mut self.spoilers[answered.pair], true) {
                    won.push(answered.pair);
                }
            }
        }
        Ok(())
    }

    /// The greatest set of undecided pairs in which Spoiler can keep the play, allow no accepting reply, and
    /// accept again and again. Replies that lead to his pairs do not count.
    fn starving_pairs(&mut self) -> Result<Vec<StateId>, Halt> {
        let mut is_inside: Vec<bool> = self.spoilers.iter().map(|won| !won).collect();
        let mut is_usable: Vec<bool> =
            self.moves.iter().map(|m| m.accepting_replies == 0 && is_inside[m.pair]).collect();
        let mut usable_moves = vec![0u32; is_inside.len()];
        self.moves.iter().zip(&is_usable).for_each(|(m, &is_usable)| usable_moves[m.pair] += u32::from(is_usable));
        self.ranks.fill(LOST);
        let mut rank = 0;
        loop {
            let progresses = self.pairs_that_force_acceptance(&is_usable)?;
            let mut leaving: Vec<_> =
                self.replies_to.keys().filter(|&pair| is_inside[pair] && !progresses[pair]).collect();
            if leaving.is_empty() {
                return Ok(self.replies_to.keys().filter(|&pair| is_inside[pair]).collect());
            }
            leaving.iter().for_each(|&pair| (is_inside[pair], self.ranks[pair]) = (false, rank));
            rank += 1;
            while let Some(pair) = leaving.pop() {
                self.meter.tick(2 + 2 * self.replies_to[pair].len())?;
                for reply in &self.replies_to[pair] {
                    if std::mem::take(&mut is_usable[reply.answered as usize]) {
                        let source = self.moves[reply.answered as usize].pair;
                        usable_moves[source] -= 1;
                        if usable_moves[source] == 0 && std::mem::take(&mut is_inside[source]) {
                            (self.ranks[source], rank) = (rank, rank + 1);
                            leaving.push(source);
                        }
                    }
                }
            }
        }
    }

    /// The pairs from which Spoiler can force an accepting move, by usable moves alone.
    fn pairs_that_force_acceptance(&mut self, is_usable: &[bool]) -> Result<Vec<bool>, Halt> {
        self.meter.tick(2 * (self.moves.len() + self.spoilers.len()))?;
        let mut forces = vec![false; self.spoilers.len()];
        let mut escapes: Vec<u32> = self.moves.iter().map(|m| m.replies).collect();
        let usable = self.moves.iter().zip(is_usable).filter(|(_, is_usable)| **is_usable);
        let mut pending = Vec::from_iter(usable.filter_map(|(m, _)| m.accepts.then_some(m.pair)));
        while let Some(pair) = pending.pop() {
            if !std::mem::replace(&mut forces[pair], true) {
                self.meter.tick(2 + 2 * self.replies_to[pair].len())?;
                for answered in self.replies_to[pair].iter().map(|reply| reply.answered as usize) {
                    escapes[answered] -= 1;
                    if escapes[answered] == 0 && is_usable[answered] {
                        pending.push(self.moves[answered].pair);
                    }
                }
            }
        }
        Ok(forces)
    }
}
