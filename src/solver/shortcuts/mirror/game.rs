//! A safety game on the pairs of a state of A and a state of B, solved as it is explored.
//!
//! A *challenge* is an edge of A from a pair, on one of its samples. A pair is lost if some challenge has no reply that
//! leads to a pair that is not lost. When no work is left, each challenge of every other pair has such a reply.

use std::ops::Range;
use std::sync::Arc;

use super::fingerprints::Likeness;
use crate::alphabet::Sampler;
use crate::automaton::{Edge, MarkSets};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, EdgeId, Ids, MarksId, SampleId, StateId, id_types};
use crate::base::store::PairSet;
use crate::complement::union::Union;
use crate::reduce::MarkOrder;
use crate::solver::problem::{Problem, Trimmed};

id_types! {
    ChallengeId;
}

/// Which edges of B may reply to an edge of A.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standard {
    /// Those whose marks are at least as good, if A's are read under the condition of B.
    AsGood,
    Any,
}

struct Challenge {
    pair: StateId,
    edge: EdgeId,
    /// None if all its replies have the very label of the edge.
    sample: Option<SampleId>,
    /// Its replies that are not yet known to lose. It relies on the first, which leads to `target`.
    replies: Range<u32>,
    target: StateId,
    /// The next challenge that relies on the same pair, or `MAX`.
    next_relying: ChallengeId,
}

struct Position {
    /// None until it is expanded.
    challenges: Option<Ids<ChallengeId>>,
    first_relying: ChallengeId,
    is_lost: bool,
}

/// A challenge with the reply that it relies on.
pub(crate) struct Exchange {
    pub edge: EdgeId,
    pub sample: Option<SampleId>,
    pub reply: Edge,
    pub target: StateId,
}

pub(crate) struct Game {
    pub standard: Standard,
    left: Arc<Trimmed>,
    right: Arc<Union>,
    /// The marks of B, and then those of A under the numbers `left_marks`.
    marks: MarkSets,
    left_marks: Vec<MarksId>,
    /// For each member that has been met, its order on `marks`.
    orders: Vec<Option<MarkOrder>>,
    /// Made when the game of any replies first has a choice.
    likeness: Option<Likeness>,
    sampler: Sampler,
    pairs: PairSet,
    positions: Vec<Position>,
    challenges: Vec<Challenge>,
    replies: Vec<Edge>,
    /// The challenges that need a reply, and the pairs that need their challenges.
    unanswered: Vec<ChallengeId>,
    unexpanded: Vec<StateId>,
    samples: Vec<SampleId>,
}

impl Game {
    /// The game of the trimmed A against the members of B as they were given.
    pub fn new(problem: &Problem, standard: Standard, meter: &mut Meter) -> Result<Self, Halt> {
        let (left, right) = (Arc::clone(problem.trimmed()?), Arc::clone(&problem.given));
        meter.tick(10 * (left.tela.marks.len() + right.marks.len()))?;
        let mut marks = right.marks.clone();
        let left_marks =
            left.tela.marks.ids().map(|own| marks.intern(left.tela.marks.get(own))).collect::<Result<_, _>>()?;
        let (orders, sampler) = (right.members.iter().map(|_| None).collect(), problem.sampler());
        let (pairs, positions, challenges, replies, unanswered, unexpanded, samples) = Default::default();
        Ok(Game {
            standard,
            left,
            right,
            marks,
            left_marks,
            orders,
            likeness: None,
            sampler,
            pairs,
            positions,
            challenges,
            replies,
            unanswered,
            unexpanded,
            samples,
        })
    }

    pub fn pair_count(&self) -> usize {
        self.pairs.len()
    }

    /// The state of A and the state of B.
    pub fn pair(&self, pair: StateId) -> (StateId, StateId) {
        self.pairs[pair]
    }

    pub fn is_lost(&self, pair: StateId) -> bool {
        self.positions[pair].is_lost
    }

    /// The pair of these states, which is then part of the game.
    pub fn root(&mut self, state: StateId, other: StateId) -> Result<StateId, Halt> {
        let (pair, is_new) = self.pairs.intern((state, other))?;
        if is_new {
            self.positions.push(Position { challenges: None, first_relying: ChallengeId::MAX, is_lost: false });
            self.unexpanded.push(pair);
        }
        Ok(pair)
    }

    /// Works until `root` is lost or won, and tells whether it got there before the meter reached `end`.
    pub fn solve(&mut self, root: StateId, end: u64, meter: &mut Meter) -> Result<bool, Halt> {
        meter.tick(10)?;
        while !self.is_lost(root) {
            if meter.spent() >= end {
                return Ok(false);
            } else if let Some(challenge) = self.unanswered.pop() {
                self.answer(challenge, meter)?;
            } else if let Some(&pair) = self.unexpanded.last() {
                // Over a local alphabet, the samples of one pair may be too many for this turn.
                let sizes = (self.challenges.len(), self.replies.len());
                if meter.with_fuel(2 * (end - meter.spent()), |meter| self.expand(pair, meter))?.is_none() {
                    self.challenges.truncate(sizes.0);
                    self.replies.truncate(sizes.1);
                    return Ok(false);
                }
                self.unexpanded.pop();
            } else {
                break;
            }
        }
        Ok(true)
    }

    /// The challenges of a pair that is won, each with its reply.
    pub fn exchanges(&self, pair: StateId) -> impl Iterator<Item = Exchange> {
        self.positions[pair].challenges.clone().into_iter().flatten().map(|id| {
            let Challenge { edge, sample, ref replies, target, .. } = self.challenges[id];
            Exchange { edge, sample, reply: self.replies[replies.start as usize], target }
        })
    }

    /// Some letter of the label of `edge`.
    pub fn any_sample(&mut self, edge: EdgeId, meter: &mut Meter) -> Result<SampleId, Halt> {
        self.sampler.any(self.left.tela.graph.all_edges()[edge].letter, meter)
    }

    fn expand(&mut self, pair: StateId, meter: &mut Meter) -> Result<(), Halt> {
        let Game { left, right, likeness, sampler, replies, challenges, samples, .. } = self;
        let ((state, other), first) = (self.pairs[pair], challenges.len());
        let (member, graph) = (right.member_of(other), &left.tela.graph);
        let order = match &mut self.orders[member] {
            Some(order) => order,
            none => none.insert(MarkOrder::under(&self.marks, &right.members[member].acceptance, meter)?),
        };
        let mut facing = None;
        for (edge, id) in graph.edges(state).iter().zip(graph.edge_ids(state)) {
            let marks = self.left_marks[edge.marks];
            let is_allowed = |reply: &&Edge| self.standard == Standard::Any || order.covers(reply.marks, marks);
            // A copy of the edge has its marks, and leads to a state that has as many edges.
            let unlikeness = |reply: &Edge| {
                let degrees = [graph.edges(edge.target).len(), right.graph.edges(reply.target).len()];
                (reply.marks != marks, !order.covers(reply.marks, marks), degrees[0].abs_diff(degrees[1]))
            };
            let alike = if sampler.is_local() { right.graph.edges_on(other, edge.letter) } else { &[] };
            let is_whole = alike.iter().any(|reply| is_allowed(&reply));
            if !is_whole {
                let facing =
                    *facing.get_or_insert(facing.map_or_else(|| sampler.facing(&right.graph, &[other], meter), Ok)?);
                sampler.samples(edge.letter, facing, samples, meter)?;
            }
            for sample in samples.iter().copied().map(Some).take_while(|_| !is_whole).chain(is_whole.then_some(None)) {
                let start = replies.len();
                let letters = sample.map_or(std::slice::from_ref(&edge.letter), |sample| sampler.enabled(sample));
                let edges = letters.iter().flat_map(|&letter| right.graph.edges_on(other, letter));
                replies.extend(edges.filter(is_allowed));
                meter.tick(10 + 4 * letters.len() + 6 * (replies.len() - start))?;
                if replies.len() == start {
                    challenges.truncate(first);
                    self.lose(pair);
                    return Ok(());
                }
                replies[start..].sort_by_key(unlikeness);
                if self.standard == Standard::Any && replies.len() > start + 1 {
                    let likeness = match &mut *likeness {
                        Some(known) => known,
                        none => none.insert(Likeness::new(&left.tela, right, meter)?),
                    };
                    let own = likeness.of_left(edge.target, left.tela.marks.get(edge.marks));
                    meter.tick(20 * (replies.len() - start))?;
                    replies[start..].sort_by_cached_key(|reply| {
                        let other = likeness.of_right(member, reply.target, right.marks.get(reply.marks));
                        // Where the targets are unlike, the order so far is the better guess.
                        (other[0] != own[0], other != own)
                    });
                }
                let replies = start as u32..ids::checked(replies.len())?;
                challenges.push(Challenge {
                    pair,
                    edge: id,
                    sample,
                    replies,
                    target: pair,
                    next_relying: ChallengeId::MAX,
                });
            }
        }
        let own = Ids { start: ChallengeId::new(first), end: ChallengeId::fresh(challenges.len())? };
        self.unanswered.extend(own.clone().rev());
        self.positions[pair].challenges = Some(own);
        Ok(())
    }

    fn answer(&mut self, id: ChallengeId, meter: &mut Meter) -> Result<(), Halt> {
        let Challenge { pair, edge, .. } = self.challenges[id];
        let state = self.left.tela.graph.all_edges()[edge].target;
        while !self.is_lost(pair) {
            meter.tick(12)?;
            let Some(reply) = self.challenges[id].replies.clone().next() else {
                self.lose(pair);
                break;
            };
            let target = self.root(state, self.replies[reply as usize].target)?;
            if !self.is_lost(target) {
                let next_relying = std::mem::replace(&mut self.positions[target].first_relying, id);
                (self.challenges[id].target, self.challenges[id].next_relying) = (target, next_relying);
                break;
            }
            self.challenges[id].replies.start += 1;
        }
        Ok(())
    }

    fn lose(&mut self, pair: StateId) {
        self.positions[pair].is_lost = true;
        let mut relying = std::mem::replace(&mut self.positions[pair].first_relying, ChallengeId::MAX);
        while let Some(challenge) = self.challenges.get(relying.index()) {
            self.unanswered.push(relying);
            relying = challenge.next_relying;
        }
    }
}
