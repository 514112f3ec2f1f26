//! Hash tables that grow in small steps.
//!
//! A plain table of millions of entries doubles in one step. That takes longer than a timeout may be late, and
//! triples the table's memory between two looks at the budget. So a large table is split into shards, which grow
//! one at a time.

use std::borrow::Borrow;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use foldhash::HashMap;
use foldhash::fast::FixedState;

/// A table is split at this size, which is just short of a doubling.
pub(super) const SPLIT_AT: usize = 7 << 14;
const SHARDS: usize = 64;

/// Equal shards would all fill up at the same moment. Under (2x + x²) / 3 the first gets twice the share of the last,
/// which spreads their doublings over one doubling of the whole.
fn shard(hash: u16) -> usize {
    let x = u64::from(hash);
    ((((x << 17) + x * x) / 3 * SHARDS as u64) >> 32) as usize
}

/// One table, or after `split` many, of which a hash chooses one.
#[derive(Debug, Clone, Default)]
pub(super) struct Shards<T> {
    /// Empty after `split`.
    pub whole: T,
    parts: Vec<T>,
}

impl<T: Default> Shards<T> {
    #[inline]
    pub fn of(&self, hash: impl FnOnce() -> u16) -> &T {
        if self.parts.is_empty() { &self.whole } else { &self.parts[shard(hash())] }
    }

    #[inline]
    pub fn of_mut(&mut self, hash: impl FnOnce() -> u16) -> &mut T {
        if self.parts.is_empty() { &mut self.whole } else { &mut self.parts[shard(hash())] }
    }

    /// Starts the shards, and gives the table whose entries the caller must put into them.
    pub fn split(&mut self) -> T {
        self.parts.resize_with(SHARDS, T::default);
        std::mem::take(&mut self.whole)
    }
}

/// A `HashMap` for what may grow with the work, and not only with a few inputs.
#[derive(Debug, Clone)]
pub(crate) struct GradualMap<K, V>(Shards<HashMap<K, V>>);

impl<K, V> Default for GradualMap<K, V> {
    fn default() -> Self {
        GradualMap(Shards::default())
    }
}

impl<K: Eq + Hash, V> Index<&K> for GradualMap<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        &self.0.of(|| shard_hash(key))[key]
    }
}

fn shard_hash(key: &(impl Hash + ?Sized)) -> u16 {
    (FixedState::default().hash_one(key) >> 32) as u16
}

impl<K: Eq + Hash, V> GradualMap<K, V> {
    #[inline]
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.0.of(|| shard_hash(key)).get(key)
    }

    #[inline(always)]
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        self.shard_for(&key).entry(key)
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.shard_for(&key).insert(key, value)
    }

    #[inline]
    fn shard_for(&mut self, key: &K) -> &mut HashMap<K, V> {
        if self.0.whole.len() == SPLIT_AT {
            self.split();
        }
        self.0.of_mut(|| shard_hash(key))
    }

    #[cold]
    fn split(&mut self) {
        for (key, value) in self.0.split() {
            self.0.of_mut(|| shard_hash(&key)).insert(key, value);
        }
    }
}
