//! The nodes of the product, numbered densely by all workers together.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use dashmap::{DashMap, Entry};
use foldhash::fast::FixedState;

use super::direct::{Array, DirectNumbers};
use super::left::Extent;
use crate::base::error::{Halt, Reason};
use crate::base::ids::{Ids, MacroId, NodeId, StateId};
use crate::base::store::{Interner, Lease, Slab, shared_map};

/// The numbers that a worker takes at a time, so that workers write to different cache lines.
const LEASE: u64 = 128;

// The key of a cursor node has one of these in place of a state of A.
const ENTRY: u32 = u32::MAX;
const REST: u32 = u32::MAX - 1;

/// What a node stands for. A *cursor* is a place in a list of successors that is too long to be made at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ProductNode {
    /// Leads to every entry.
    Root,
    /// A state of A beside a macrostate.
    Pair(StateId, MacroId),
    /// A cursor over the initial macrostates of an entry.
    Entry(u32),
    /// A cursor over the successors of a pair that its own node had no room for.
    Rest(u32),
}

pub(super) struct Nodes {
    numbers: DashMap<[u32; 2], NodeId, FixedState>,
    pub direct: DirectNumbers,
    /// The key of each number. A number reaches another worker through `numbers`, `direct` or an edge list, each of which orders these too.
    keys: Slab<AtomicU64>,
    leased: AtomicU64,
    cursors: Interner,
}

/// The numbers and the space that one worker has taken, and fills without asking the others.
#[derive(Debug, Default)]
pub(super) struct NodeLease {
    numbers: Ids<NodeId>,
    cursors: Lease,
}

impl Nodes {
    pub const ROOT: NodeId = NodeId::ZERO;

    pub fn new(left: Option<Extent>) -> Self {
        let (keys, leased, cursors) = Default::default();
        Nodes { numbers: shared_map(), direct: DirectNumbers::new(left), keys, leased, cursors }
    }

    pub fn intern(&self, lease: &mut NodeLease, node: ProductNode) -> Result<NodeId, Halt> {
        match node {
            ProductNode::Root => Ok(Self::ROOT),
            ProductNode::Pair(state, macrostate) => {
                self.intern_pair(lease, state, macrostate, self.direct.array_of(macrostate))
            }
            ProductNode::Entry(cursor) => self.hashed(lease, [ENTRY, cursor]),
            ProductNode::Rest(cursor) => self.hashed(lease, [REST, cursor]),
        }
    }

    /// Like `intern`, for a caller that knows the `array` of the macrostate.
    #[inline]
    pub fn intern_pair(
        &self,
        lease: &mut NodeLease,
        state: StateId,
        macrostate: MacroId,
        array: Option<Array>,
    ) -> Result<NodeId, Halt> {
        let key = [state.raw(), macrostate.raw()];
        let Some(entry) = array.map(|array| self.direct.entry(array, state)) else { return self.hashed(lease, key) };
        match entry.load(Acquire) {
            // If another worker is quicker, the fresh number is never used.
            0 => {
                let id = self.fresh(lease, key)?;
                Ok(entry.compare_exchange(0, id.raw(), Release, Acquire).map_or_else(NodeId::from_raw, |_| id))
            }
            known => Ok(NodeId::from_raw(known)),
        }
    }

    fn hashed(&self, lease: &mut NodeLease, key: [u32; 2]) -> Result<NodeId, Halt> {
        match self.numbers.entry(key) {
            Entry::Occupied(entry) => Ok(*entry.get()),
            Entry::Vacant(entry) => Ok(*entry.insert(self.fresh(lease, key)?)),
        }
    }

    /// A new number for `key`. It is never that of the root.
    fn fresh(&self, lease: &mut NodeLease, key: [u32; 2]) -> Result<NodeId, Halt> {
        if lease.numbers.len() == 0 {
            let start = self.leased.fetch_add(LEASE, Relaxed);
            let end = i32::try_from(start + LEASE).map_err(|_| Reason::Memory)?;
            lease.numbers = Ids { start: NodeId::from_raw(start.max(1) as u32), end: NodeId::from_raw(end as u32) };
        }
        let id = NodeId::fresh(lease.numbers.start.index())?;
        lease.numbers.start = id.plus(1);
        self.keys.get(id.raw()).store(u64::from(key[0]) << 32 | u64::from(key[1]), Relaxed);
        Ok(id)
    }

    /// About how many nodes have a number.
    pub fn count(&self) -> u64 {
        self.leased.load(Relaxed)
    }

    pub fn get(&self, id: NodeId) -> ProductNode {
        let key = self.keys.get(id.raw()).load(Relaxed);
        match (key >> 32) as u32 {
            _ if id == Self::ROOT => ProductNode::Root,
            ENTRY => ProductNode::Entry(key as u32),
            REST => ProductNode::Rest(key as u32),
            state => ProductNode::Pair(StateId::from_raw(state), MacroId::from_raw(key as u32)),
        }
    }

    pub fn intern_cursor(&self, lease: &mut NodeLease, words: &[u32]) -> Result<u32, Halt> {
        self.cursors.intern(&mut lease.cursors, words)
    }

    pub fn read_cursor(&self, cursor: u32, words: &mut Vec<u32>) {
        self.cursors.read(cursor, words);
    }
}
