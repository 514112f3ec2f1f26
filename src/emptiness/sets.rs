//! The union-find in which all workers collect SCCs. Each set is part of one SCC, and all of it once the set is finished.
//!
//! All that is known of a set lies in one word of its leader, so it is read and changed at one stroke. A union
//! that teaches the larger set nothing does not write to that word, which keeps it in every worker's cache.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

use super::nodes::NodeTable;
use super::summary::Summary;
use super::sync::Backoff;
use crate::base::error::Halt;
use crate::base::ids::NodeId;

/// The bits that a word has left for the workers.
pub(super) const MAX_WORKERS: usize = 29;

/// A set of workers, one bit each.
pub(super) type Workers = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Open = 0,
    /// A whole SCC, and all that it reaches is finished too. A worker may still be looking for an accepting cycle inside it.
    Finished = 1,
}

// A word has its tag in the low bits: a `Status`, or one of these two. The workers follow, and the high half is
// a leader's summary or a follower's parent.
const FOLLOWER: u64 = 3;
const LOCKED: u64 = 4;
const TAG_BITS: u32 = 3;
const TAG: u64 = (1 << TAG_BITS) - 1;

/// A set as it was at one moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Set {
    pub leader: NodeId,
    word: u64,
}

impl Set {
    fn new(leader: NodeId, status: Status, workers: Workers, summary: Summary) -> Self {
        Set { leader, word: u64::from(summary.0) << 32 | u64::from(workers << TAG_BITS) | status as u64 }
    }

    pub fn is(self, status: Status) -> bool {
        self.word & TAG == status as u64
    }

    /// The workers that have entered it. While it is open, each of them has it on its stack.
    pub fn workers(self) -> Workers {
        self.word as u32 >> TAG_BITS
    }

    pub fn summary(self) -> Summary {
        Summary((self.word >> 32) as u32)
    }
}

/// Of two leaders, the one with the higher rank stays. Ranks are distinct and look random, so the trees are
/// shallow and a large set seldom changes its leader.
fn rank(node: NodeId) -> u32 {
    let mixed = node.raw().wrapping_mul(0x9E37_79B1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B)
}

fn follower_of(parent: NodeId) -> u64 {
    u64::from(parent.raw()) << 32 | FOLLOWER
}

fn parent_in(word: u64) -> NodeId {
    NodeId::from_raw((word >> 32) as u32)
}

impl NodeTable {
    /// The set of `node`. It waits while that is being united, so nobody sees half a union.
    #[inline(always)]
    pub fn set_of(&self, node: NodeId) -> Set {
        let mut set = Set { leader: node, word: self.set_word(node).load(Acquire) };
        if set.word & TAG == FOLLOWER {
            set.leader = parent_in(set.word);
            set.word = self.set_word(set.leader).load(Acquire);
        }
        if set.word & TAG < FOLLOWER { set } else { self.climb(node) }
    }

    /// The slow way of `set_of`: follows the parents up to the leader, and shortens that path.
    fn climb(&self, mut node: NodeId) -> Set {
        let mut word = self.set_word(node).load(Acquire);
        let backoff = Backoff::default();
        while word & TAG >= FOLLOWER {
            if word == LOCKED {
                backoff.wait();
                word = self.set_word(node).load(Acquire);
                continue;
            }
            let parent = parent_in(word);
            word = self.set_word(parent).load(Acquire);
            if word & TAG == FOLLOWER {
                self.set_word(node).store(word, Release);
            }
            node = parent;
        }
        Set { leader: node, word }
    }

    /// The set of both nodes, or `None` if they were in different sets at some moment of the call.
    #[inline]
    pub fn common_set(&self, first: NodeId, second: NodeId) -> Option<Set> {
        let mut leader = self.set_of(first).leader;
        loop {
            let set = self.set_of(second);
            if set.leader == leader {
                return Some(set);
            }
            let before = std::mem::replace(&mut leader, self.set_of(first).leader);
            if before == leader {
                return None;
            }
        }
    }

    /// Adds `worker` to the open `set`, unless that has changed.
    #[inline]
    pub fn try_enter(&self, set: Set, worker: Workers) -> bool {
        self.try_write(set, set.word | u64::from(worker << TAG_BITS))
    }

    /// Finishes the open `set`, unless it has changed.
    #[inline]
    pub fn try_finish(&self, set: Set) -> bool {
        self.try_write(set, set.word | Status::Finished as u64)
    }

    /// Adds the marks of edges inside the set of `node`. `join` unites two summaries.
    #[inline]
    pub fn add_marks(
        &self,
        node: NodeId,
        marks: Summary,
        mut join: impl FnMut(Summary, Summary) -> Result<Summary, Halt>,
    ) -> Result<Set, Halt> {
        loop {
            let set = self.set_of(node);
            if !set.is(Status::Open) {
                return Ok(set);
            }
            let grown = Set::new(set.leader, Status::Open, set.workers(), join(set.summary(), marks)?);
            if grown == set || self.try_write(set, grown.word) {
                return Ok(grown);
            }
        }
    }

    /// Unites the sets of two expanded nodes of one SCC, and adds the `marks` of an edge between them.
    #[inline]
    pub fn unite(
        &self,
        first: NodeId,
        second: NodeId,
        marks: Summary,
        mut join: impl FnMut(Summary, Summary) -> Result<Summary, Halt>,
    ) -> Result<Set, Halt> {
        loop {
            let (mut lower, mut higher) = ((first, self.set_of(first)), (second, self.set_of(second)));
            if lower.1.leader == higher.1.leader {
                return self.add_marks(first, marks, join);
            } else if rank(lower.1.leader) > rank(higher.1.leader) {
                std::mem::swap(&mut lower, &mut higher);
            }
            let ((in_loser, loser), (in_winner, winner)) = (lower, higher);
            let summary = join(winner.summary(), loser.summary())?;
            let united =
                Set::new(winner.leader, Status::Open, winner.workers() | loser.workers(), join(summary, marks)?);
            if !self.try_write(loser, LOCKED) {
                continue;
            } else if united != winner && !self.try_write(winner, LOCKED) {
                self.set_word(loser.leader).store(loser.word, Release);
                continue;
            }
            // Each leader loses once, and to a higher rank. So unions that run at once form a forest: none
            // splices a ring with itself, and as each locks its loser's ring first, none waits in a circle.
            self.splice(in_loser, in_winner);
            self.set_word(loser.leader).store(follower_of(winner.leader), Release);
            if united != winner {
                self.set_word(winner.leader).store(united.word, Release);
            }
            return Ok(united);
        }
    }

    #[inline]
    fn try_write(&self, set: Set, word: u64) -> bool {
        self.set_word(set.leader).compare_exchange(set.word, word, AcqRel, Acquire).is_ok()
    }
}
