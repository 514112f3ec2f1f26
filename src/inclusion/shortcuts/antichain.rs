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
pub(in crate::inclusion) struct Antichain {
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

    pub fn has_any(&self, state: StateId) -> bool {
        !self.shelves[state as usize].is_empty()
    }

    /// Whether `state` has so few sets that a search through them takes no longer than building a macrostate.
    pub fn has_room(&self, state: StateId) -> bool {
        self.shelves[state as usize].len() < SHELF_WORDS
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

    /// The encoding of some subset of `set` that is filed under `state`. Adds its work to `work`.
    pub fn subset_of(&mut self, state: StateId, set: &[StateId], work: &mut usize) -> Option<&[u32]> {
        let shelf = &self.shelves[state as usize];
        if shelf.is_empty() {
            return None;
        }
        *work += 4 + set.len();
        set.iter().for_each(|&member| self.asked.insert(member));
        let mut found = scan(shelf, &self.asked, work);
        if found.is_none() && shelf.len() >= SHELF_WORDS {
            *work += 2 * set.len();
            found = set.iter().find_map(|&member| scan(self.overflow.get(&(state, member))?, &self.asked, work));
        }
        self.asked.clear();
        found
    }

    pub fn covers(&mut self, state: StateId, set: &[StateId], work: &mut usize) -> bool {
        self.subset_of(state, set, work).is_some()
    }
}

/// The words from the first set of `shelf` that `asked` includes.
fn scan<'a>(mut shelf: &'a [u32], asked: &Collector, work: &mut usize) -> Option<&'a [u32]> {
    while !shelf.is_empty() {
        *work += 3;
        match asked.includes(shelf) {
            (true, _) => return Some(shelf),
            (false, rest) => shelf = rest,
        }
    }
    None
}
