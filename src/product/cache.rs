//! What the complement does on a letter, kept for the next state of A that asks.

use std::ops::Range;

use dashmap::DashMap;
use foldhash::fast::FixedState;

use crate::error::Halt;
use crate::ids::{LetterId, MacroId, MarksId, SampleId};
use crate::store::{Arena, Lease, shared_map};

/// A packed value is one macrostate and its marks, or else the address of a list of those and then this.
const SEVERAL: u32 = u32::MAX;

/// The most slots of a worker's own cache, and the replies for each slot at which it is emptied.
const MOST_SLOTS: usize = 1 << 12;
const REPLIES_PER_SLOT: usize = 16;

/// The successors of macrostates on samples, for all workers.
pub(super) struct SharedCache {
    known: DashMap<[u32; 2], [u32; 2], FixedState>,
    lists: Arena,
}

impl SharedCache {
    pub fn new() -> Self {
        SharedCache { known: shared_map(), lists: Arena::default() }
    }

    /// Appends the successors to `out` if they are known. `words` is a buffer.
    pub fn get(&self, key: (MacroId, SampleId), words: &mut Vec<u32>, out: &mut Vec<(MacroId, MarksId)>) -> bool {
        let unpack = |[target, marks]: [u32; 2]| (MacroId::from_raw(target), MarksId::from_raw(marks));
        match self.known.get(&[key.0.raw(), key.1.raw()]).map(|entry| *entry) {
            None => return false,
            Some([list, SEVERAL]) => {
                words.clear();
                self.lists.read(list, words);
                out.extend(words.as_chunks().0.iter().copied().map(unpack));
            }
            Some(single) => out.push(unpack(single)),
        }
        true
    }

    pub fn insert(
        &self,
        lease: &mut Lease,
        key: (MacroId, SampleId),
        found: &[(MacroId, MarksId)],
    ) -> Result<(), Halt> {
        let pack = |&(target, marks): &(MacroId, MarksId)| [target.raw(), marks.raw()];
        let value = match found {
            [single] => pack(single),
            _ => {
                let words: smallvec::SmallVec<[u32; 8]> = found.iter().flat_map(pack).collect();
                [self.lists.push(lease, &words)?, SEVERAL]
            }
        };
        self.known.insert([key.0.raw(), key.1.raw()], value);
        Ok(())
    }
}

/// An edge of the complement on one sample of a label of A.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reply {
    pub target: MacroId,
    pub marks: MarksId,
    pub sample: SampleId,
}

/// A macrostate and a label, with the place of their replies.
type Filed = ((MacroId, LetterId), Range<u32>);

/// One worker's latest replies of macrostates to whole labels. A large A against a small B asks for little else.
pub(super) struct RecentReplies {
    slots: Vec<Option<Filed>>,
    pub replies: Vec<Reply>,
}

impl RecentReplies {
    /// For an A with so many `edges`, if that is known.
    pub fn new(edges: Option<usize>) -> Self {
        let slots = edges.map_or(MOST_SLOTS, |edges| edges.clamp(2, MOST_SLOTS).next_power_of_two());
        RecentReplies { slots: vec![None; slots], replies: Vec::new() }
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
        self.replies[start..].sort_unstable();
        let mut kept = start;
        for index in start..self.replies.len() {
            let Reply { target, marks, .. } = self.replies[index];
            if kept == start || (self.replies[kept - 1].target, self.replies[kept - 1].marks) != (target, marks) {
                self.replies[kept] = self.replies[index];
                kept += 1;
            }
        }
        self.replies.truncate(kept);
    }

    /// Files the replies from `start` on under `key`.
    pub fn keep(&mut self, key: (MacroId, LetterId), start: usize) {
        let slot = self.slot(key);
        self.slots[slot] = u32::try_from(self.replies.len()).ok().map(|end| (key, start as u32..end));
    }
}
