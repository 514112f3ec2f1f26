//! A safety game on the pairs of a state of A and a state of B, solved as it is explored.
//!
//! A *challenge* is an edge of A from a pair, on one of its samples. A pair is lost if some challenge has no reply that
//! leads to a pair that is not lost. When no work is left, each challenge of every other pair has such a reply.

use std::ops::Range;
use std::sync::Arc;

use super::fingerprints::Fingerprints;
use crate::alphabet::Sampler;
use crate::automaton::{Edge, MarkSets};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, Ids, MarksId, SampleId, StateId, id_types};
use crate::base::store::PairSet;
use crate::complement::union::Union;
use crate::reduce::MarkOrder;
use crate::solver::problem::{Problem, Trimmed};

id_types! {
    ChallengeId;
}

/// Which edges of B may reply to an edge of A.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReplyRule {
    /// Those whose marks are at least as good, if A's are read under the condition of B.
    AsGood,
    Any,
}

/// An edge of A from a pair, on one of its samples.
pub(crate) struct Challenge {
    pair: StateId,
    pub edge: Edge,
    /// None if all its replies have the very label of the edge.
    pub sample: Option<SampleId>,
    /// Its replies that are not yet known to lose. It relies on the first, which leads to `target`.
    replies: Range<u32>,
    pub target: StateId,
    /// The next challenge that relies on the same pair, or `MAX`.
    next_relying: ChallengeId,
}

/// What is known of a pair.
struct Position {
    /// None until it is expanded.
    challenges: Option<Ids<ChallengeId>>,
    first_relying: ChallengeId,
    is_lost: bool,
}

pub(crate) struct Game {
    pub rule: ReplyRule,
    left: Arc<Trimmed>,
    right: Arc<Union>,
    /// The marks of B, and then those of A under the numbers `left_marks`.
    marks: MarkSets,
    left_marks: Vec<MarksId>,
    /// For each member that has been met, its order on `marks`.
    orders: Vec<Option<MarkOrder>>,
    /// Made when the game of any replies first has a choice.
    fingerprints: Option<Fingerprints>,
    sampler: Sampler,
    samples: Vec<SampleId>,
    pub arena: Arena,
}

/// The part of a game that has been explored.
#[derive(Default)]
pub(crate) struct Arena {
    /// The state of A and the state of B in each pair.
    pub pairs: PairSet,
    positions: Vec<Position>,
    challenges: Vec<Challenge>,
    replies: Vec<Edge>,
    /// The challenges that need a reply, and the pairs that need their challenges.
    unanswered: Vec<ChallengeId>,
    unexpanded: Vec<StateId>,
}

impl Game {
    /// The game of the trimmed A against the members of B as they were given.
    pub fn new(problem: &Problem, rule: ReplyRule, meter: &mut Meter) -> Result<Self, Halt> {
        let (left, right) = (Arc::clone(problem.trimmed()?), Arc::clone(&problem.given));
        meter.tick(10 * (left.tela.marks.len() + right.marks.len()))?;
        let (mut marks, of_left) = (right.marks.clone(), &left.tela.marks);
        let left_marks = of_left.ids().map(|id| marks.intern(of_left.get(id))).collect::<Result<_, _>>()?;
        let (orders, sampler) = (right.members.iter().map(|_| None).collect(), problem.sampler());
        let (fingerprints, samples, arena) = Default::default();
        Ok(Game { rule, left, right, marks, left_marks, orders, fingerprints, sampler, samples, arena })
    }

    /// Works until `root` is lost or won, and tells whether it got there before the meter reached `end`.
    pub fn solve(&mut self, root: StateId, end: u64, meter: &mut Meter) -> Result<bool, Halt> {
        meter.tick(10)?;
        while !self.arena.is_lost(root) {
            if meter.spent() >= end {
                return Ok(false);
            } else if let Some(challenge) = self.arena.unanswered.pop() {
                self.arena.answer(challenge, meter)?;
            } else if let Some(&pair) = self.arena.unexpanded.last() {
                // Over a local alphabet, the samples of one pair may be too many for this turn.
                let (challenges, replies) = (self.arena.challenges.len(), self.arena.replies.len());
                if meter.with_fuel(2 * (end - meter.spent()), |meter| self.expand(pair, meter))?.is_none() {
                    self.arena.challenges.truncate(challenges);
                    self.arena.replies.truncate(replies);
                    return Ok(false);
                }
                self.arena.unexpanded.pop();
            } else {
                break;
            }
        }
        Ok(true)
    }

    /// Lists the challenges of `pair`, each with its replies, the likeliest first.
    fn expand(&mut self, pair: StateId, meter: &mut Meter) -> Result<(), Halt> {
        let Game { left, right, fingerprints, sampler, samples, arena, .. } = self;
        let Arena { pairs, challenges, replies, .. } = arena;
        let ((state, other), first) = (pairs[pair], challenges.len());
        let (member, graph) = (right.member_of(other), &left.tela.graph);
        let order = match &mut self.orders[member] {
            Some(order) => order,
            none => none.insert(MarkOrder::under(&self.marks, &right.members[member].acceptance, meter)?),
        };
        let mut label_set = None;
        for &edge in graph.edges(state) {
            let marks = self.left_marks[edge.marks];
            let is_allowed = |reply: &&Edge| self.rule == ReplyRule::Any || order.covers(reply.marks, marks);
            // A copy of the edge has its marks, and leads to a state that has as many edges.
            let distance = |reply: &Edge| {
                let degrees = [graph.edges(edge.target).len(), right.graph.edges(reply.target).len()];
                (reply.marks != marks, !order.covers(reply.marks, marks), degrees[0].abs_diff(degrees[1]))
            };
            let same_label = if sampler.is_local() { right.graph.edges_on(other, edge.letter) } else { &[] };
            let is_whole = same_label.iter().any(|reply| is_allowed(&reply));
            if !is_whole {
                let found = label_set.map_or_else(|| sampler.label_set(&right.graph, &[other], meter), Ok)?;
                sampler.samples(edge.letter, *label_set.insert(found), samples, meter)?;
            }
            for sample in samples.iter().copied().map(Some).take_while(|_| !is_whole).chain(is_whole.then_some(None)) {
                let start = replies.len();
                let letters = sample.map_or(std::slice::from_ref(&edge.letter), |sample| sampler.enabled(sample));
                let edges = letters.iter().flat_map(|&letter| right.graph.edges_on(other, letter));
                replies.extend(edges.filter(is_allowed));
                meter.tick(10 + 4 * letters.len() + 6 * (replies.len() - start))?;
                if replies.len() == start {
                    challenges.truncate(first);
                    arena.lose(pair);
                    return Ok(());
                }
                replies[start..].sort_by_key(distance);
                if self.rule == ReplyRule::Any && replies.len() > start + 1 {
                    let fingerprints = match &mut *fingerprints {
                        Some(known) => known,
                        none => none.insert(Fingerprints::new(&left.tela, right, meter)?),
                    };
                    let wanted = fingerprints.left.of_edge(0, edge.target, left.tela.marks.get(edge.marks));
                    meter.tick(20 * (replies.len() - start))?;
                    replies[start..].sort_by_cached_key(|reply| {
                        let found = fingerprints.right.of_edge(member, reply.target, right.marks.get(reply.marks));
                        // Where the targets are unlike, the order so far is the better guess.
                        (found.target != wanted.target, found != wanted)
                    });
                }
                let (replies, next_relying) = (start as u32..ids::checked(replies.len())?, ChallengeId::MAX);
                challenges.push(Challenge { pair, edge, sample, replies, target: pair, next_relying });
            }
        }
        let listed = Ids { start: ChallengeId::new(first), end: ChallengeId::fresh(challenges.len())? };
        arena.unanswered.extend(listed.clone().rev());
        arena.positions[pair].challenges = Some(listed);
        Ok(())
    }
}

impl Arena {
    pub fn is_lost(&self, pair: StateId) -> bool {
        self.positions[pair].is_lost
    }

    /// The pair of these states, which is then part of the game.
    pub fn pair(&mut self, state: StateId, other: StateId) -> Result<StateId, Halt> {
        let (pair, is_new) = self.pairs.intern((state, other))?;
        if is_new {
            self.positions.push(Position { challenges: None, first_relying: ChallengeId::MAX, is_lost: false });
            self.unexpanded.push(pair);
        }
        Ok(pair)
    }

    /// The challenges of a pair that is won, each with the reply that it relies on.
    pub fn answered(&self, pair: StateId) -> impl Iterator<Item = (&Challenge, Edge)> {
        let challenges = self.positions[pair].challenges.clone().into_iter().flatten().map(|id| &self.challenges[id]);
        challenges.map(|challenge| (challenge, self.replies[challenge.replies.start as usize]))
    }

    /// Lets a challenge rely on its first reply that is not known to lose. If it has none, its pair is lost.
    fn answer(&mut self, id: ChallengeId, meter: &mut Meter) -> Result<(), Halt> {
        let Challenge { pair, edge, .. } = self.challenges[id];
        while !self.is_lost(pair) {
            meter.tick(12)?;
            let Some(reply) = self.challenges[id].replies.clone().next() else {
                self.lose(pair);
                break;
            };
            let target = self.pair(edge.target, self.replies[reply as usize].target)?;
            if !self.is_lost(target) {
                let next_relying = std::mem::replace(&mut self.positions[target].first_relying, id);
                (self.challenges[id].target, self.challenges[id].next_relying) = (target, next_relying);
                break;
            }
            self.challenges[id].replies.start += 1;
        }
        Ok(())
    }

    /// Marks `pair` as lost, so that the challenges that rely on it need another reply.
    fn lose(&mut self, pair: StateId) {
        self.positions[pair].is_lost = true;
        let mut relying = std::mem::replace(&mut self.positions[pair].first_relying, ChallengeId::MAX);
        while let Some(challenge) = self.challenges.get(relying.index()) {
            self.unanswered.push(relying);
            relying = challenge.next_relying;
        }
    }
}
