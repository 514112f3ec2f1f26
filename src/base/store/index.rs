//! Finds the number of a value that is kept elsewhere. The interning tables for one thread are built on this.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::gradual::{SPLIT_AT, Shards};

/// Each number with half of its value's hash, so that an entry is small and growing reads no value.
#[derive(Debug, Clone, Default)]
pub(super) struct Index(Shards<HashTable<(u32, u32)>>);

impl Index {
    /// The number that `value` has, or else `fresh`, which it gets. `of` gives the value of each earlier number.
    #[inline]
    pub fn number<'a, T: Hash + Eq + ?Sized + 'a>(&mut self, value: &T, fresh: u32, of: impl Fn(u32) -> &'a T) -> u32 {
        if self.0.whole.len() == SPLIT_AT {
            self.split();
        }
        let half = FixedState::default().hash_one(value) as u32;
        let same = |&(id, other): &(u32, u32)| other == half && of(id) == value;
        match self.0.of_mut(|| shard_hash(half)).entry(widen(half), same, |&(_, half)| widen(half)) {
            Entry::Occupied(entry) => entry.get().0,
            Entry::Vacant(entry) => entry.insert((fresh, half)).get().0,
        }
    }

    /// The number that `value` has, if any.
    pub fn find<'a, T: Hash + Eq + ?Sized + 'a>(&self, value: &T, of: impl Fn(u32) -> &'a T) -> Option<u32> {
        let half = FixedState::default().hash_one(value) as u32;
        let same = |&(id, other): &(u32, u32)| other == half && of(id) == value;
        self.0.of(|| shard_hash(half)).find(widen(half), same).map(|&(id, _)| id)
    }

    #[cold]
    fn split(&mut self) {
        for (id, half) in self.0.split() {
            self.0.of_mut(|| shard_hash(half)).insert_unique(widen(half), (id, half), |&(_, half)| widen(half));
        }
    }
}

fn widen(half: u32) -> u64 {
    u64::from(half) * 0x1_0000_0001
}

/// Mixed anew, since the bits that place an entry within its shard must vary there.
fn shard_hash(half: u32) -> u16 {
    (half.wrapping_mul(0x9e37_79b1) >> 16) as u16
}
