//! Sets of states of B, filed under states of A, with a search for subsets.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::automaton::state_set::{Collector, encode, greatest};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

/// Encoded sets, end to end.
type Shelf = SmallVec<[u32; 4]>;

/// The sets that one state of A keeps in a plain list. Further sets are filed by their greatest member, so
/// that a million small sets do not each scan all the others.
const SHELF_SETS: u32 = 256;

/// Pairs (a, H). Callers add a pair only if none `covers` it, and mostly small sets first, so nothing is removed.
#[derive(Debug, Clone)]
pub(crate) struct Antichain {
    /// For each state of A, the number of its sets, and the first of them.
    shelves: Vec<(u32, Shelf)>,
    overflow: HashMap<(StateId, StateId), Shelf>,
    words: Vec<u32>,
    len: usize,
}

impl Antichain {
    pub fn new(left_states: usize) -> Self {
        Antichain {
            shelves: vec![(0, Shelf::new()); left_states],
            overflow: HashMap::default(),
            words: Vec::new(),
            len: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Like `clone`, within the budget.
    pub fn copy(&self, meter: &mut Meter) -> Result<Self, Halt> {
        meter.reserve(size_of_val(&*self.shelves) + self.overflow.capacity() * size_of::<(u64, Shelf)>())?;
        let mut copy = |shelf: &Shelf| meter.tick(10 + shelf.len()).map(|()| Shelf::from_slice(shelf));
        let shelves = self.shelves.iter().map(|(count, own)| Ok((*count, copy(own)?))).collect::<Result<_, Halt>>()?;
        let mut overflow = HashMap::with_capacity_and_hasher(self.overflow.len(), Default::default());
        for (&key, shelf) in &self.overflow {
            overflow.insert(key, copy(shelf)?);
        }
        Ok(Antichain { shelves, overflow, words: Vec::new(), len: self.len })
    }

    fn has_any(&self, state: StateId) -> bool {
        self.shelves[state].0 > 0
    }

    /// Files the sorted `set` under `state`.
    pub fn insert(&mut self, state: StateId, set: &[StateId]) {
        let mut words = std::mem::take(&mut self.words);
        words.clear();
        encode(set, &mut words);
        self.insert_encoded(state, &words);
        self.words = words;
    }

    pub fn insert_encoded(&mut self, state: StateId, set: &[u32]) {
        let (count, shelf) = &mut self.shelves[state];
        *count += 1;
        let shelf = match greatest(set) {
            Some(greatest) if *count > SHELF_SETS => self.overflow.entry((state, greatest)).or_default(),
            _ => shelf,
        };
        shelf.extend_from_slice(set);
        self.len += 1;
    }

    /// Files the encoded `set` under `state` unless a subset is there, and tells whether it did. Like the other
    /// searches, it borrows the empty collector `asked`, and adds its work to `work`.
    pub fn insert_if_minimal(&mut self, state: StateId, set: &[u32], asked: &mut Collector, work: &mut usize) -> bool {
        *work += 4 + set.len();
        let is_covered = self.has_any(state) && {
            asked.insert_encoded(set);
            self.subset_of_asked(state, asked, work).is_some()
        };
        if !is_covered {
            self.insert_encoded(state, set);
        }
        !is_covered
    }

    /// The encoding of some subset of `set` that is filed under `state`.
    pub fn subset_of(
        &self,
        state: StateId,
        set: &[StateId],
        asked: &mut Collector,
        work: &mut usize,
    ) -> Option<&[u32]> {
        if !self.has_any(state) {
            return None;
        }
        *work += 4 + set.len();
        set.iter().for_each(|&member| asked.insert(member));
        self.subset_of_asked(state, asked, work)
    }

    fn subset_of_asked(&self, state: StateId, asked: &mut Collector, work: &mut usize) -> Option<&[u32]> {
        let (count, shelf) = &self.shelves[state];
        let mut found = scan(shelf, asked, work);
        if found.is_none() && *count > SHELF_SETS {
            found = asked.iter().find_map(|member| {
                *work += 10;
                scan(self.overflow.get(&(state, member))?, asked, work)
            });
        }
        asked.clear();
        found
    }
}

/// The words from the first set of `shelf` that `asked` includes.
fn scan<'a>(mut shelf: &'a [u32], asked: &Collector, work: &mut usize) -> Option<&'a [u32]> {
    while !shelf.is_empty() {
        *work += 5;
        match asked.includes(shelf) {
            (true, _) => return Some(shelf),
            (false, rest) => shelf = rest,
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;

    #[test]
    fn a_copy_has_all_sets_and_can_be_stopped() {
        let (mut sets, budget, states) = (Antichain::new(1), Budget::new(), || StateId::below(1000));
        states().for_each(|member| sets.insert(StateId::ZERO, &[member]));
        let (meter, asked) = (&mut Meter::new(&budget), &mut Collector::new(1000));
        let copy = sets.copy(meter).unwrap();
        assert!(states().all(|member| copy.subset_of(StateId::ZERO, &[member], asked, &mut 0).is_some()));
        assert!(meter.with_fuel(2000, |meter| sets.copy(meter)).unwrap().is_none());
    }
}
