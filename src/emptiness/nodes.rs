//! Stores the edges of each node, and tracks which nodes still have edges to be followed.
//!
//! A node is *retired* once each of its edges leads to a finished set, or stays in its own set and has added its
//! marks. The nodes of a set form a ring, on which a worker finds one that is not retired. A node's `next` may
//! pass over retired nodes but over no other, and rings are only cut behind nodes that are not retired. So anyone
//! may shorten the `next` of a retired node, and one that points to itself proves its whole ring retired.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::sync::{AtomicU64, Backoff};
use crate::automaton::lazy::LazyEdge;
use crate::base::error::{Halt, Reason};
use crate::base::ids::{MarksId, NodeId, SampleId};
use crate::base::store::{Arena, Lease, Slab};

/// Nodes are numbered below this. The arena has no room for the edges of more.
const NODE_LIMIT: u32 = 1 << 30;

/// The two atomic words that the table has for each node.
#[derive(Debug, Default)]
#[repr(align(16))]
struct NodeWords {
    /// Belongs to the union-find.
    set: AtomicU64,
    entry: AtomicU64,
}

/// Where a node's edges lie, and its place on its ring. From the top bit: the address of the edges or 0, two flags, and its
/// `next` XOR itself. So all zeroes is a node that is not expanded, on a ring of its own.
#[derive(Clone, Copy)]
struct Entry(u64);

impl Entry {
    const NEXT: u64 = NODE_LIMIT as u64 - 1;
    const RETIRED: u64 = 1 << 30;
    const LOCKED: u64 = 1 << 31;

    fn has(self, flag: u64) -> bool {
        self.0 & flag != 0
    }

    fn with(self, flag: u64) -> Self {
        Entry(self.0 | flag)
    }

    fn address(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn next(self, node: NodeId) -> NodeId {
        NodeId::from_raw((self.0 & Self::NEXT) as u32 ^ node.raw())
    }

    fn with_next(self, node: NodeId, next: NodeId) -> Self {
        Entry(self.0 & !Self::NEXT | u64::from(node.raw() ^ next.raw()))
    }
}

/// The edges of one node, as the arena keeps them.
#[derive(Debug, Default)]
pub(super) struct EdgeList(Vec<u32>);

impl EdgeList {
    pub fn assign(&mut self, edges: &[LazyEdge]) {
        self.0.clear();
        edges.iter().for_each(|edge| self.0.extend([edge.letter.raw(), edge.target.raw(), edge.marks.raw()]));
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = LazyEdge> + ExactSizeIterator {
        self.0.as_chunks().0.iter().map(|&[letter, target, marks]| LazyEdge {
            letter: SampleId::from_raw(letter),
            target: NodeId::from_raw(target),
            marks: MarksId::from_raw(marks),
        })
    }
}

/// All that the workers share about the nodes. Its methods for the union-find are in `sets.rs`.
#[derive(Debug, Default)]
pub(super) struct NodeTable {
    nodes: Slab<NodeWords>,
    edges: Arena,
}

impl NodeTable {
    /// The word of `node` in the union-find.
    #[inline]
    pub fn set_word(&self, node: NodeId) -> &AtomicU64 {
        &self.nodes.get(node.raw()).set
    }

    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        std::hint::black_box(self.set_word(node).load(Relaxed));
    }

    /// In order, all nodes that have been looked at, and some more.
    pub fn all(&self) -> impl Iterator<Item = NodeId> {
        self.nodes.ranges().flat_map(|range| *range.start()..range.end() + 1).map(NodeId::from_raw)
    }

    /// A number above all nodes that have been looked at.
    pub fn bound(&self) -> usize {
        self.nodes.ranges().last().map_or(0, |range| *range.end() as usize + 1)
    }

    /// Puts the edges of `node` in `list`, and tells whether it has been expanded. If not, it has none.
    #[inline]
    pub fn read(&self, node: NodeId, list: &mut EdgeList) -> bool {
        let address = self.entry(node).address();
        list.0.clear();
        if address != 0 {
            self.edges.read(address, &mut list.0);
        }
        address != 0
    }

    /// Makes `list` the edges of `node` for good, and tells whether it did. If another worker was quicker, its
    /// edges replace those in `list`: the graph may give two workers different ones.
    #[inline]
    pub fn publish(&self, node: NodeId, list: &mut EdgeList, lease: &mut Lease) -> Result<bool, Halt> {
        if node.raw() >= NODE_LIMIT {
            return Err(Reason::Memory.into());
        }
        let first = self.replace(node, Entry(0), Entry(u64::from(self.edges.push(lease, &list.0)?) << 32));
        if !first {
            self.read(node, list);
        }
        Ok(first)
    }

    #[inline]
    pub fn is_retired(&self, node: NodeId) -> bool {
        self.entry(node).has(Entry::RETIRED)
    }

    /// Retires `node`. It drops the retired nodes behind it from the ring, while they are still in the cache.
    #[inline]
    pub fn retire(&self, node: NodeId) {
        let backoff = Backoff::default();
        loop {
            let entry = self.entry(node);
            if entry.has(Entry::RETIRED) {
                return;
            } else if entry.has(Entry::LOCKED) {
                backoff.wait();
            } else if let Some(next) = self.unretired_from(entry.next(node))
                && self.replace(node, entry, entry.with_next(node, next).with(Entry::RETIRED))
            {
                return;
            }
        }
    }

    /// The first node on the ring from `node` that is not retired. `None` stays true for ever.
    #[inline]
    pub fn unretired_from(&self, mut node: NodeId) -> Option<NodeId> {
        loop {
            let entry = self.entry(node);
            let next = entry.next(node);
            if !entry.has(Entry::RETIRED) {
                return Some(node);
            } else if next == node {
                return None;
            }
            let ahead = self.entry(next);
            if !ahead.has(Entry::RETIRED) {
                return Some(next);
            }
            self.store(node, entry.with_next(node, ahead.next(next)));
            node = ahead.next(next);
        }
    }

    /// Makes one ring of the two through `first` and `second`, which lie in one SCC.
    #[inline]
    pub fn splice(&self, first: NodeId, second: NodeId) {
        let (first, first_entry) = self.lock_from(first);
        let (second, second_entry) = self.lock_from(second);
        self.store(first, first_entry.with_next(first, second_entry.next(second)));
        self.store(second, second_entry.with_next(second, first_entry.next(first)));
    }

    /// Locks the first node on the ring from `node` that is not retired, and gives its entry from before.
    #[inline]
    fn lock_from(&self, mut node: NodeId) -> (NodeId, Entry) {
        let backoff = Backoff::default();
        loop {
            let entry = self.entry(node);
            if entry.has(Entry::RETIRED) {
                node = self.unretired_from(node).expect("an edge to the rest of the SCC keeps its source unretired");
            } else if entry.has(Entry::LOCKED) {
                backoff.wait();
            } else if self.replace(node, entry, entry.with(Entry::LOCKED)) {
                return (node, entry);
            }
        }
    }

    #[inline]
    fn entry(&self, node: NodeId) -> Entry {
        Entry(self.nodes.get(node.raw()).entry.load(Acquire))
    }

    #[inline]
    fn store(&self, node: NodeId, entry: Entry) {
        self.nodes.get(node.raw()).entry.store(entry.0, Release);
    }

    #[inline]
    fn replace(&self, node: NodeId, old: Entry, new: Entry) -> bool {
        self.nodes.get(node.raw()).entry.compare_exchange(old.0, new.0, AcqRel, Acquire).is_ok()
    }
}

#[cfg(all(test, not(shuttle)))]
mod tests {
    use super::*;

    #[test]
    fn a_late_list_of_edges_gives_way_to_the_first() {
        let (nodes, mut lease) = (NodeTable::default(), Lease::default());
        let [first, late] = [1, 2].map(NodeId::new).map(LazyEdge::blank);
        for (edge, is_first) in [(first, true), (late, false)] {
            let mut list = EdgeList::default();
            list.assign(&[edge]);
            assert_eq!(nodes.publish(NodeId::ZERO, &mut list, &mut lease).unwrap(), is_first);
            assert!(list.iter().eq([first]));
        }
    }

    #[test]
    fn the_bound_lies_above_the_last_node_of_a_segment() {
        let nodes = NodeTable::default();
        nodes.set_word(NodeId::new(5000));
        let last = nodes.all().last().unwrap();
        assert!(last.index() >= 5000 && nodes.bound() == last.index() + 1);
    }
}
