//! A list for each of some dense keys, all in one array.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use crate::base::error::Halt;
use crate::base::ids::{self, Id, Ids};

/// A table of rows: `rows[key]` is a slice. Add the rows in order, each by `push` and then `end_row`, or all at once
/// by `grouped`. Both the keys and the places of the items fit in an id.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rows<K, T> {
    offsets: Vec<u32>,
    items: Vec<T>,
    keys: PhantomData<K>,
}

impl<K, T> Default for Rows<K, T> {
    fn default() -> Self {
        Rows { offsets: vec![0], items: Vec::new(), keys: PhantomData }
    }
}

impl<K: Id, T: Copy> Rows<K, T> {
    /// No rows yet, and room for so many items.
    pub fn with_capacity(items: usize) -> Self {
        Rows { items: Vec::with_capacity(items), ..Rows::default() }
    }

    /// The rows of the first `keys` keys, from items with their keys. The items of one key keep their order.
    pub fn grouped(keys: usize, entries: impl Iterator<Item = (K, T)> + Clone) -> Result<Self, Halt>
    where
        T: Default,
    {
        let (mut offsets, mut count) = (vec![0u32; keys + 2], 0);
        entries.clone().for_each(|(key, _)| {
            let size = &mut offsets[key.index() + 2];
            (*size, count) = (size.wrapping_add(1), count + 1);
        });
        ids::checked(keys.max(count))?;
        for i in 2..offsets.len() {
            offsets[i] += offsets[i - 1];
        }
        let mut items = vec![T::default(); count];
        entries.for_each(|(key, item)| {
            let next = &mut offsets[key.index() + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        offsets.pop();
        Ok(Rows { offsets, items, keys: PhantomData })
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Adds a row with the items pushed since the last one.
    #[inline]
    pub fn end_row(&mut self) -> Result<(), Halt> {
        ids::checked(self.offsets.len())?;
        self.offsets.push(ids::checked(self.items.len())?);
        Ok(())
    }

    /// Like `end_row`, but sorts the items and drops repeated ones.
    pub fn end_row_sorted(&mut self) -> Result<(), Halt>
    where
        T: Ord,
    {
        let start = self.offsets[self.len()] as usize;
        if !self.items[start..].is_sorted_by(|x, y| x < y) {
            self.items[start..].sort_unstable();
            let mut kept = start + 1;
            for i in start + 1..self.items.len() {
                if self.items[i] != self.items[kept - 1] {
                    self.items[kept] = self.items[i];
                    kept += 1;
                }
            }
            self.items.truncate(kept);
        }
        self.end_row()
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn keys(&self) -> Ids<K> {
        Ids::new(0..self.len())
    }

    /// All rows, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where each row starts in `items`, and then where the last one ends.
    pub fn offsets(&self) -> &[u32] {
        &self.offsets
    }

    /// Where the row of `key` lies in `items`.
    #[inline]
    pub fn range(&self, key: K) -> Range<usize> {
        self.offsets[key.index()] as usize..self.offsets[key.index() + 1] as usize
    }

    /// Every item with its key.
    pub fn entries(&self) -> impl Iterator<Item = (K, T)> + Clone {
        self.keys().flat_map(|key| self[key].iter().map(move |&item| (key, item)))
    }

    /// The same rows with only the items that `keep` accepts.
    pub fn filtered(&self, keep: impl Fn(K, &T) -> bool) -> Self {
        let mut rows = Rows::default();
        for key in self.keys() {
            rows.items.extend(self[key].iter().filter(|item| keep(key, item)));
            rows.offsets.push(rows.items.len() as u32);
        }
        rows
    }

    /// The same rows with each item replaced, in place if the sizes agree.
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Rows<K, U> {
        Rows { offsets: self.offsets, items: self.items.into_iter().map(change).collect(), keys: PhantomData }
    }
}

impl<K: Id, T: Copy> Index<K> for Rows<K, T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: K) -> &[T] {
        &self.items[self.range(key)]
    }
}
