//! What the complement does on a letter, kept for the next state of A that asks.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use dashmap::DashMap;
use foldhash::fast::FixedState;

use super::direct::Array;
use crate::automaton::Edge;
use crate::base::error::Halt;
use crate::base::ids::{self, LetterId, MacroId, MarksId, SampleId};
use crate::base::store::{Arena, Lease, Slab, shared_map};

/// A packed value is one macrostate and its marks, or else the address of a list of those and then this.
const SEVERAL: u32 = u32::MAX;

/// The most cells of a row, and those that a worker takes at a time.
const WIDE_ROW: u32 = 16;
const LEASED_CELLS: u32 = 8 * WIDE_ROW;

/// The most slots of a worker's private cache, and the replies for each slot at which it is emptied.
const MOST_SLOTS: usize = 1 << 12;
const REPLIES_PER_SLOT: usize = 16;

/// Spreads a key over the high bits of a word.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The successors of macrostates on samples, for all workers.
///
/// Where a state of A reads most classes, they lie in *rows* of neighbouring samples, so that one look-up finds many.
pub(super) struct SharedCache {
    width: u32,
    /// By macrostate and sample divided by the width: the first of its cells.
    rows: DashMap<[u32; 2], u32, FixedState>,
    /// Each holds the complement of a packed value, so that 0 is none.
    cells: Slab<AtomicU64>,
    used: AtomicU64,
    lists: Arena,
}

/// What one worker keeps of a [`SharedCache`].
#[derive(Default)]
pub(super) struct CacheLease {
    /// The key of the last row, and its first cell.
    row: Option<([u32; 2], u32)>,
    free: Range<u32>,
    lists: Lease,
    words: Vec<u32>,
}

impl SharedCache {
    pub fn new(dense_classes: Option<usize>) -> Self {
        let (cells, used, lists) = Default::default();
        let width = dense_classes.map_or(1, |classes| classes.min(WIDE_ROW as usize).next_power_of_two() as u32);
        SharedCache { width, rows: shared_map(), cells, used, lists }
    }

    /// The cell of the successors of `macrostate` on `sample`.
    #[inline]
    pub fn cell(&self, lease: &mut CacheLease, macrostate: MacroId, sample: SampleId) -> Result<&AtomicU64, Halt> {
        let key = [macrostate.raw(), sample.raw() / self.width];
        let first = match lease.row {
            Some((last, first)) if last == key => first,
            _ => *self.rows.entry(key).or_try_insert_with(|| self.new_row(lease))?,
        };
        lease.row = Some((key, first));
        Ok(self.cells.get(first + sample.raw() % self.width))
    }

    fn new_row(&self, lease: &mut CacheLease) -> Result<u32, Halt> {
        if lease.free.is_empty() {
            let end = ids::checked(self.used.fetch_add(LEASED_CELLS.into(), Relaxed) as usize + LEASED_CELLS as usize)?;
            lease.free = end - LEASED_CELLS..end;
        }
        lease.free.start += self.width;
        Ok(lease.free.start - self.width)
    }

    /// Appends the successors in `cell` to `out`, and tells whether they are known.
    #[inline]
    pub fn get(&self, lease: &mut CacheLease, cell: &AtomicU64, out: &mut Vec<(MacroId, MarksId)>) -> bool {
        let unpack = |[target, marks]: [u32; 2]| (MacroId::from_raw(target), MarksId::from_raw(marks));
        let packed = !cell.load(Acquire);
        match [(packed >> 32) as u32, packed as u32] {
            [u32::MAX, SEVERAL] => return false,
            [list, SEVERAL] => {
                lease.words.clear();
                self.lists.read(list, &mut lease.words);
                out.extend(lease.words.as_chunks().0.iter().copied().map(unpack));
            }
            single => out.push(unpack(single)),
        }
        true
    }

    pub fn set(&self, lease: &mut CacheLease, cell: &AtomicU64, found: &[(MacroId, MarksId)]) -> Result<(), Halt> {
        let pack = |&(target, marks): &(MacroId, MarksId)| [target.raw(), marks.raw()];
        let [high, low] = match found {
            [single] => pack(single),
            _ => {
                lease.words.clear();
                lease.words.extend(found.iter().flat_map(pack));
                [self.lists.push(&mut lease.lists, &lease.words)?, SEVERAL]
            }
        };
        cell.store(!(u64::from(high) << 32 | u64::from(low)), Release);
        Ok(())
    }
}

/// An edge of the complement on one sample of a label of A.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reply {
    pub target: MacroId,
    pub marks: MarksId,
    pub sample: SampleId,
    /// The array that numbers the nodes of the target, if it has one.
    pub array: Option<Array>,
}

/// A macrostate and a label, with the place of their replies.
type Slot = ((MacroId, LetterId), Range<u32>);

/// One worker's latest replies of macrostates to whole labels. A large A against a small B asks for little else.
pub(super) struct RecentReplies {
    slots: Vec<Option<Slot>>,
    pub replies: Vec<Reply>,
    /// By sample, modulo their number: the last macrostate that had exactly one reply to it. The labels of one state of A
    /// may share many samples.
    singles: Vec<Option<(MacroId, Reply)>>,
}

impl RecentReplies {
    /// For an A with so many `edges`, if that is known.
    pub fn new(edges: Option<usize>) -> Self {
        let slots = edges.map_or(MOST_SLOTS, |edges| edges.clamp(2, MOST_SLOTS).next_power_of_two());
        RecentReplies { slots: vec![None; slots], replies: Vec::new(), singles: Vec::new() }
    }

    /// Adds the one reply of `macrostate` to `sample` if it is known, and tells whether it did.
    #[inline]
    pub fn add_single(&mut self, macrostate: MacroId, sample: SampleId) -> bool {
        let known = self.singles.get(sample.index() % MOST_SLOTS).copied().flatten();
        let reply = known.filter(|&(source, reply)| (source, reply.sample) == (macrostate, sample));
        reply.inspect(|&(_, reply)| self.replies.push(reply)).is_some()
    }

    /// Notes that the last reply is the only one of `macrostate` to its sample.
    pub fn keep_single(&mut self, macrostate: MacroId) {
        if let Some(&reply) = self.replies.last() {
            let slot = reply.sample.index() % MOST_SLOTS;
            self.singles.resize(self.singles.len().max(slot + 1), None);
            self.singles[slot] = Some((macrostate, reply));
        }
    }

    #[inline]
    fn slot(&self, (macrostate, label): (MacroId, LetterId)) -> usize {
        (macrostate.raw().wrapping_mul(0x9E37_79B1).wrapping_add(label.raw()) as usize) & (self.slots.len() - 1)
    }

    /// Where the replies lie in `replies`, if they are known.
    #[inline]
    pub fn get(&self, key: (MacroId, LetterId)) -> Option<Range<usize>> {
        let (known, range) = self.slots[self.slot(key)].as_ref()?;
        (*known == key).then_some(range.start as usize..range.end as usize)
    }

    /// Makes room, and gives the place in `replies` at which the next ones start.
    pub fn begin(&mut self) -> usize {
        if self.replies.len() > REPLIES_PER_SLOT * self.slots.len() {
            self.slots.fill(None);
            self.replies.clear();
        }
        self.replies.len()
    }

    /// Of the replies from `start` on that differ only in their sample, keeps one. A path needs no more.
    pub fn drop_repeats(&mut self, start: usize) {
        let key = |reply: &Reply| u64::from(reply.target.raw()) << 32 | u64::from(reply.marks.raw());
        // Most repeats follow each other closely, and need not be sorted.
        let mut latest = [u64::MAX; 64];
        let mut is_new =
            |key: u64| std::mem::replace(&mut latest[(key.wrapping_mul(MIXER) >> 58) as usize], key) != key;
        self.retain_from(start, |reply| is_new(key(reply)));
        self.replies[start..].sort_unstable_by_key(key);
        let mut last = None;
        self.retain_from(start, |reply| last.replace(key(reply)) != Some(key(reply)));
    }

    fn retain_from(&mut self, start: usize, mut keep: impl FnMut(&Reply) -> bool) {
        let mut kept = start;
        for index in start..self.replies.len() {
            self.replies[kept] = self.replies[index];
            kept += usize::from(keep(&self.replies[index]));
        }
        self.replies.truncate(kept);
    }

    /// Files the replies from `start` on under `key`.
    pub fn keep(&mut self, key: (MacroId, LetterId), start: usize) {
        let slot = self.slot(key);
        self.slots[slot] = u32::try_from(self.replies.len()).ok().map(|end| (key, start as u32..end));
    }
}

/// The latest edges of the node that is being expanded. Many letters may lead to one node with the same marks, and a path
/// needs only one of them. It forgets some, which only leaves repeats.
pub(super) struct RecentEdges {
    slots: Box<[(u64, [u32; 4]); RecentEdges::SLOTS]>,
    /// The number of the expansion.
    stamp: u64,
}

impl RecentEdges {
    const SLOTS: usize = 128;

    pub fn new() -> Self {
        RecentEdges { slots: Box::new([(0, [0; 4]); Self::SLOTS]), stamp: 0 }
    }

    pub fn next_node(&mut self) {
        self.stamp += 1;
    }

    /// Whether the edge of A with `reply` is not known to be there yet.
    #[inline]
    pub fn insert(&mut self, edge: &Edge, reply: &Reply) -> bool {
        let key = [edge.target.raw(), reply.target.raw(), edge.marks.raw(), reply.marks.raw()];
        let hash = key.iter().fold(0u32, |hash, word| (hash ^ word).wrapping_mul(0x9E37_79B1));
        let slot = &mut self.slots[(hash >> (u32::BITS - Self::SLOTS.ilog2())) as usize];
        std::mem::replace(slot, (self.stamp, key)) != (self.stamp, key)
    }
}
