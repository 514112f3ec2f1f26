//! Sets of states of B, filed under states of A, with a search for subsets.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::automaton::StateId;
use crate::automaton::state_set::{Collector, encode};

/// Encoded sets, end to end.
type Shelf = SmallVec<[u32; 4]>;

/// The words that one state of A keeps in a plain list. Further sets are filed by their greatest member, so
/// that a million small sets do not each scan all the others.
const SHELF_WORDS: usize = 256;

/// Pairs (a, H). Callers add a pair only if none `covers` it, and mostly small sets first, so nothing is removed.
#[derive(Debug)]
pub(super) struct Antichain {
    shelves: Vec<Shelf>,
    overflow: HashMap<(StateId, StateId), Shelf>,
    asked: Collector,
    words: Vec<u32>,
    len: usize,
}

impl Antichain {
    pub fn new(left_states: usize, right_states: usize) -> Self {
        let asked = Collector::new(right_states);
        Antichain {
            shelves: vec![Shelf::new(); left_states],
            overflow: HashMap::default(),
            asked,
            words: Vec::new(),
            len: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn insert(&mut self, state: StateId, set: &[StateId]) {
        self.words.clear();
        encode(set, &mut self.words);
        let shelf = match (&mut self.shelves[state as usize], set.last()) {
            (shelf, Some(&greatest)) if shelf.len() >= SHELF_WORDS => {
                self.overflow.entry((state, greatest)).or_default()
            }
            (shelf, _) => shelf,
        };
        shelf.extend_from_slice(&self.words);
        self.len += 1;
    }

    /// Whether some subset of the sorted `set` is filed under `state`. Adds the work that it did to `work`.
    pub fn covers(&mut self, state: StateId, set: &[StateId], work: &mut usize) -> bool {
        let shelf = &self.shelves[state as usize];
        if shelf.is_empty() {
            return false;
        }
        *work += 4 + set.len();
        set.iter().for_each(|&member| self.asked.insert(member));
        let mut has_subset = |mut words: &[u32]| {
            *work += 2;
            while !words.is_empty() {
                *work += 2;
                match self.asked.includes(words) {
                    (true, _) => return true,
                    (false, rest) => words = rest,
                }
            }
            false
        };
        let found = has_subset(shelf)
            || shelf.len() >= SHELF_WORDS
                && set.iter().any(|&member| has_subset(self.overflow.get(&(state, member)).map_or(&[], |shelf| shelf)));
        self.asked.clear();
        found
    }
}
