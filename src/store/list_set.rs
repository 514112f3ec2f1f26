//! Interning of lists by one thread.

use super::index::Index;

/// Distinct lists of words, numbered from 0 in the order of their arrival.
#[derive(Debug, Clone)]
pub(crate) struct ListSet {
    words: Vec<u32>,
    offsets: Vec<usize>,
    index: Index,
    /// One more than the number of the first list with each home, or 0. Those lists are not in `index`.
    homes: Vec<u32>,
}

impl Default for ListSet {
    fn default() -> Self {
        ListSet { words: Vec::new(), offsets: vec![0], index: Index::default(), homes: Vec::new() }
    }
}

impl ListSet {
    /// The number of `list`, and whether it is new.
    pub fn intern(&mut self, list: &[u32]) -> (u32, bool) {
        let fresh = self.len() as u32;
        let ListSet { words, offsets, index, .. } = self;
        match index.number(list, fresh, |id| &words[offsets[id as usize]..offsets[id as usize + 1]]) {
            id if id == fresh => (self.push(list), true),
            id => (id, false),
        }
    }

    /// Like `intern`, for a set all of whose lists come with a `home`: a dense number that depends on the list alone.
    /// The first list of each home is found without hashing, for the reason that `PairMap` gives.
    pub fn intern_at(&mut self, home: u32, list: &[u32]) -> (u32, bool) {
        if self.homes.len() <= home as usize {
            self.homes.resize(home as usize + 1, 0);
        }
        match self.homes[home as usize].checked_sub(1) {
            Some(id) if self.get(id) == list => (id, false),
            Some(_) => self.intern(list),
            None => {
                let id = self.push(list);
                self.homes[home as usize] = id + 1;
                (id, true)
            }
        }
    }

    fn push(&mut self, list: &[u32]) -> u32 {
        self.words.extend_from_slice(list);
        self.offsets.push(self.words.len());
        self.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[u32] {
        &self.words[self.offsets[id as usize]..self.offsets[id as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }
}
