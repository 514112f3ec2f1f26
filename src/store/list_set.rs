//! Interning of lists by one thread.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::gradual::{SPLIT_AT, Shards};

/// Distinct lists of words, numbered from 0 in the order of their arrival.
#[derive(Debug, Clone)]
pub(crate) struct ListSet {
    words: Vec<u32>,
    offsets: Vec<usize>,
    /// Each number with half of its list's hash, so that growing reads no list.
    table: Shards<HashTable<(u32, u32)>>,
}

impl Default for ListSet {
    fn default() -> Self {
        ListSet { words: Vec::new(), offsets: vec![0], table: Shards::default() }
    }
}

impl ListSet {
    /// The number of `list`, and whether it is new.
    pub fn intern(&mut self, list: &[u32]) -> (u32, bool) {
        if self.table.whole.len() == SPLIT_AT {
            self.split();
        }
        let ListSet { words, offsets, table } = self;
        let half = FixedState::default().hash_one(list) as u32;
        let same =
            |&(id, other): &(u32, u32)| other == half && words[offsets[id as usize]..offsets[id as usize + 1]] == *list;
        match table.of_mut(|| shard_hash(half)).entry(widen(half), same, |&(_, half)| widen(half)) {
            Entry::Occupied(entry) => (entry.get().0, false),
            Entry::Vacant(entry) => {
                let id = offsets.len() as u32 - 1;
                entry.insert((id, half));
                words.extend_from_slice(list);
                offsets.push(words.len());
                (id, true)
            }
        }
    }

    #[cold]
    fn split(&mut self) {
        for (id, half) in self.table.split() {
            self.table.of_mut(|| shard_hash(half)).insert_unique(widen(half), (id, half), |&(_, half)| widen(half));
        }
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[u32] {
        &self.words[self.offsets[id as usize]..self.offsets[id as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }
}

fn widen(half: u32) -> u64 {
    u64::from(half) * 0x1_0000_0001
}

/// Mixed anew, since the bits that place an entry within its shard must vary there.
fn shard_hash(half: u32) -> u16 {
    (half.wrapping_mul(0x9e37_79b1) >> 16) as u16
}
