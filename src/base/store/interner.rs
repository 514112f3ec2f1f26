//! Gives equal lists of words one number, whichever thread brings them.

use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use dashmap::{DashMap, Entry};
use foldhash::fast::FixedState;

use super::{Arena, Lease};
use crate::base::error::Halt;
use crate::base::ids::Id;

/// A concurrent map with enough shards that workers rarely meet, and that one shard grows in little time.
pub(crate) fn shared_map<K: Eq + Hash, V>() -> DashMap<K, V, FixedState> {
    DashMap::with_hasher_and_shard_amount(FixedState::default(), 64)
}

/// Distinct lists of words. A list's number is its address in an arena, and the empty list is 0.
#[derive(Debug)]
pub(crate) struct Interner<I = u32> {
    arena: Arena,
    /// From hashes to lists. A list whose hash is taken by another tries the next one.
    index: DashMap<[u32; 2], u32, FixedState>,
    numbers: PhantomData<I>,
}

impl<I> Default for Interner<I> {
    fn default() -> Self {
        Interner { arena: Arena::default(), index: shared_map(), numbers: PhantomData }
    }
}

impl<I: Id> Interner<I> {
    /// The number of `list`. `lease` must not be used with another table.
    pub fn intern(&self, lease: &mut Lease, list: &[u32]) -> Result<I, Halt> {
        if list.is_empty() {
            return Ok(I::default());
        }
        let mut hash = FixedState::default().hash_one(list);
        loop {
            let id = match self.index.entry([hash as u32, (hash >> 32) as u32]) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => return Ok(I::from_raw(*entry.insert(self.arena.push(lease, list)?))),
            };
            if self.arena.holds(id, list) {
                return Ok(I::from_raw(id));
            }
            hash = hash.wrapping_add(1);
        }
    }

    /// Appends the list with the number `id` to `out`.
    #[inline]
    pub fn read(&self, id: I, out: &mut Vec<u32>) {
        self.arena.read(id.raw(), out);
    }

    /// The number of lists, the empty one aside.
    pub fn len(&self) -> usize {
        self.index.len()
    }
}
