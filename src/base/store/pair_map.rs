//! Tables whose keys are two dense numbers, such as a state of A and a state of B.
//!
//! A hash table scatters neighbouring keys, so each look-up misses the cache once the table has outgrown it. On a long
//! chain, ten times the states then cost fifteen times the time. But there each number is in few keys. So in a large
//! table a key first tries its *home*, an array entry at the greater of its numbers, and is hashed only if that is full.

use std::marker::PhantomData;
use std::ops::Deref;

use foldhash::HashMap;

use super::GradualMap;
use crate::base::error::Halt;
use crate::base::ids::{Id, StateId};

/// Up to this size a table stays in the cache.
pub(super) const SMALL: usize = 7 << 10;

type Pair = (u32, u32);

/// No id is as large.
const VACANT: Pair = (u32::MAX, u32::MAX);

/// Homes are made a page at a time, so that few keys with large numbers cost little.
const PAGE: usize = 64;

type Page<V> = [[(Pair, V); 2]; PAGE];

/// A map from the pairs `(A, B)`.
#[derive(Debug, Default)]
pub(crate) struct PairMap<A, B, V> {
    /// All entries, until there are homes.
    small: HashMap<Pair, V>,
    /// Nothing is removed, so a key whose home has room is in no other place.
    homes: Vec<Option<Box<Page<V>>>>,
    overflow: GradualMap<Pair, V>,
    len: usize,
    keys: PhantomData<(A, B)>,
}

impl<A: Id, B: Id, V: Copy + Default> PairMap<A, B, V> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, key: (A, B)) -> Option<V> {
        let key = (key.0.raw(), key.1.raw());
        if self.homes.is_empty() {
            return self.small.get(&key).copied();
        }
        let home = key.0.max(key.1) as usize;
        match self.homes.get(home / PAGE)?.as_ref()?[home % PAGE].iter().find(|slot| slot.0 == key || slot.0 == VACANT)
        {
            Some(&(found, value)) => (found == key).then_some(value),
            None => self.overflow.get(&key).copied(),
        }
    }

    /// The value of `key`, and whether the key is new and has just got the default.
    #[inline]
    pub fn entry(&mut self, key: (A, B)) -> (&mut V, bool) {
        let key = (key.0.raw(), key.1.raw());
        if self.homes.is_empty() && self.len == SMALL {
            self.build_homes();
        }
        let before = self.len;
        let count = || {
            self.len += 1;
            V::default()
        };
        let value = match self.homes.is_empty() {
            true => self.small.entry(key).or_insert_with(count),
            false => match Self::slot(&mut self.homes, key) {
                Some((found, value)) => {
                    self.len += usize::from(std::mem::replace(found, key) == VACANT);
                    value
                }
                None => self.overflow.entry(key).or_insert_with(count),
            },
        };
        (value, self.len > before)
    }

    /// Tells whether `key` is new.
    #[inline]
    pub fn insert(&mut self, key: (A, B), value: V) -> bool {
        let (slot, is_new) = self.entry(key);
        *slot = value;
        is_new
    }

    /// Takes time in proportion to the entries, and not to the most that there have ever been.
    pub fn clear(&mut self) {
        let mut small = std::mem::take(&mut self.small);
        small.shrink_to(4 * small.len());
        small.clear();
        *self = PairMap { small, ..PairMap::default() };
    }

    /// The slot at the home of `key` that has it, or else has room for it.
    #[inline]
    fn slot(homes: &mut Vec<Option<Box<Page<V>>>>, key: Pair) -> Option<&mut (Pair, V)> {
        let home = key.0.max(key.1) as usize;
        if home / PAGE >= homes.len() {
            homes.resize(home / PAGE + 1, None);
        }
        let page = homes[home / PAGE].get_or_insert_with(|| Box::new([[(VACANT, V::default()); 2]; PAGE]));
        page[home % PAGE].iter_mut().find(|slot| slot.0 == key || slot.0 == VACANT)
    }

    #[cold]
    fn build_homes(&mut self) {
        for (key, value) in std::mem::take(&mut self.small) {
            match Self::slot(&mut self.homes, key) {
                Some(slot) => *slot = (key, value),
                None => _ = self.overflow.insert(key, value),
            }
        }
    }
}

/// The states of a product: distinct pairs, numbered from 0 in the order of their arrival. It dereferences to their
/// list.
#[derive(Debug, Default)]
pub(crate) struct PairSet<A = StateId, B = StateId> {
    list: Vec<(A, B)>,
    numbers: PairMap<A, B, StateId>,
}

impl<A: Id, B: Id> PairSet<A, B> {
    /// The number of `pair`, and whether it is new.
    #[inline(always)]
    pub fn intern(&mut self, pair: (A, B)) -> Result<(StateId, bool), Halt> {
        let fresh = StateId::fresh(self.list.len())?;
        let (number, is_new) = self.numbers.entry(pair);
        if is_new {
            *number = fresh;
            self.list.push(pair);
        }
        Ok((*number, is_new))
    }

    /// Frees all but the list. Nothing may be interned afterwards.
    pub fn seal(&mut self) {
        self.numbers = PairMap::default();
    }
}

impl<A, B> Deref for PairSet<A, B> {
    type Target = [(A, B)];

    fn deref(&self) -> &[(A, B)] {
        &self.list
    }
}
