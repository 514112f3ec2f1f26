//! Numbers for the caller's states.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::base::error::Halt;
use crate::base::ids;

/// Distinct states, numbered from 0 in the order in which they came.
pub(super) struct Numbered<S> {
    pub states: Vec<S>,
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl<S: Eq + Hash> Numbered<S> {
    pub fn new() -> Self {
        Numbered { states: Vec::new(), numbers: HashTable::new(), hasher: RandomState::default() }
    }

    pub fn number(&mut self, state: S) -> Result<u32, Halt> {
        let Numbered { states, numbers, hasher } = self;
        let hash = hasher.hash_one(&state);
        if let Some(&known) = numbers.find(hash, |&number| states[number as usize] == state) {
            return Ok(known);
        }
        let fresh = ids::checked(states.len())?;
        states.push(state);
        numbers.insert_unique(hash, fresh, |&number| hasher.hash_one(&states[number as usize]));
        Ok(fresh)
    }
}
