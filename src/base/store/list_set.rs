//! Gives equal lists one number, densely and for one thread.

use std::hash::Hash;
use std::marker::PhantomData;

use super::index::Index;
use crate::base::error::Halt;
use crate::base::ids::{self, Id};

/// Distinct lists of words, numbered from 0 in the order of their arrival.
#[derive(Debug, Clone)]
pub(crate) struct ListSet<I = u32, W = u32> {
    words: Vec<W>,
    offsets: Vec<usize>,
    index: Index,
    /// One more than the number of the first list with each home, or 0. Those lists are not in `index`.
    homes: Vec<u32>,
    numbers: PhantomData<I>,
}

impl<I, W> Default for ListSet<I, W> {
    fn default() -> Self {
        ListSet {
            words: Vec::new(),
            offsets: vec![0],
            index: Index::default(),
            homes: Vec::new(),
            numbers: PhantomData,
        }
    }
}

impl<I: Id, W: Copy + Eq + Hash> ListSet<I, W> {
    /// A set that starts with one or two distinct `lists`.
    pub fn starting_with(lists: &[&[W]]) -> Self {
        let mut set = ListSet::default();
        lists.iter().for_each(|list| _ = set.intern(list).expect("there are ids for two lists"));
        set
    }

    /// Roughly the bytes that a copy takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + 3 * size_of_val(&*self.offsets) + size_of_val(&*self.homes)
    }

    /// The number of `list`, and whether it is new.
    pub fn intern(&mut self, list: &[W]) -> Result<(I, bool), Halt> {
        let fresh = ids::checked(self.len())?;
        let ListSet { words, offsets, index, .. } = self;
        let id = index.number(list, fresh, |id| &words[offsets[id as usize]..offsets[id as usize + 1]]);
        if id == fresh {
            self.push(list);
        }
        Ok((I::from_raw(id), id == fresh))
    }

    /// Like `intern`, for a set all of whose lists come with a `home`: a dense number that depends on the list alone.
    /// The first list of each home is found without hashing, for the reason that `PairMap` gives.
    pub fn intern_at(&mut self, home: u32, list: &[W]) -> Result<(I, bool), Halt> {
        if self.homes.len() <= home as usize {
            self.homes.resize(home as usize + 1, 0);
        }
        match self.homes[home as usize].checked_sub(1).map(I::from_raw) {
            Some(id) if self.get(id) == list => Ok((id, false)),
            Some(_) => self.intern(list),
            None => {
                let id = I::fresh(self.len())?;
                self.push(list);
                self.homes[home as usize] = id.raw() + 1;
                Ok((id, true))
            }
        }
    }

    fn push(&mut self, list: &[W]) {
        self.words.extend_from_slice(list);
        self.offsets.push(self.words.len());
    }

    #[inline]
    pub fn get(&self, id: I) -> &[W] {
        &self.words[self.offsets[id.index()]..self.offsets[id.index() + 1]]
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }
}
