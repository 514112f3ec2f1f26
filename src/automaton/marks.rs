//! Sets of colours, interned so that an edge carries one number however many colours there are.

use super::Colour;
use crate::base::error::Halt;
use crate::base::ids::{Ids, MarksId};
use crate::base::store::ListSet;

/// The empty set, in every table.
pub(crate) const UNMARKED: MarksId = MarksId::ZERO;
/// The set {0}, in every table: the mark of a Büchi automaton.
pub(crate) const ACCEPTING: MarksId = MarksId::from_raw(1);

/// Whether two sorted sets have no colour in common.
pub(crate) fn are_disjoint(x: &[Colour], y: &[Colour]) -> bool {
    let (smaller, larger) = if x.len() <= y.len() { (x, y) } else { (y, x) };
    smaller.iter().all(|colour| larger.binary_search(colour).is_err())
}

/// Whether the sorted `large` has all of `small`.
pub(crate) fn is_subset(small: &[Colour], large: &[Colour]) -> bool {
    small.len() <= large.len() && small.iter().all(|colour| large.binary_search(colour).is_ok())
}

/// A table of sorted sets of colours.
#[derive(Debug, Clone)]
pub(crate) struct MarkSets(ListSet<MarksId>);

impl MarkSets {
    pub fn new() -> Self {
        MarkSets(ListSet::starting_with(&[&[], &[0]]))
    }

    /// The number of `colours`, which must be sorted and distinct.
    pub fn intern(&mut self, colours: &[Colour]) -> Result<MarksId, Halt> {
        debug_assert!(colours.is_sorted_by(|x, y| x < y));
        Ok(self.0.intern(colours)?.0)
    }

    pub fn get(&self, id: MarksId) -> &[Colour] {
        self.0.get(id)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn ids(&self) -> Ids<MarksId> {
        MarksId::below(self.len())
    }

    pub fn contains(&self, id: MarksId, colour: Colour) -> bool {
        self.get(id).binary_search(&colour).is_ok()
    }

    /// The sorted union of some sets.
    pub fn union(&self, ids: impl Iterator<Item = MarksId>) -> Vec<Colour> {
        let mut distinct = foldhash::HashSet::default();
        let mut last = UNMARKED;
        let fresh = ids.filter(|&id| id != UNMARKED && std::mem::replace(&mut last, id) != id && distinct.insert(id));
        let mut colours: Vec<Colour> = fresh.flat_map(|id| self.get(id)).copied().collect();
        colours.sort_unstable();
        colours.dedup();
        colours
    }
}
