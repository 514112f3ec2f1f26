//! The stacks of a depth-first search that merges SCCs as it closes cycles (Couvreur, FM 1999). The caller lists the successors.

use crate::base::error::Halt;
use crate::base::ids::{self, Id, StateId};
use crate::base::store::PairMap;

/// The place of a pair that needs no more work.
pub(crate) const FINISHED: u32 = u32::MAX;

/// A search among the pairs of a state and a `K`, which keeps an `M` of the marks of each open SCC.
#[derive(Default)]
pub(crate) struct OpenSccs<K, M> {
    /// The place on `open` of each pair that has been met, or `FINISHED`.
    pub places: PairMap<StateId, K, u32>,
    open: Vec<(StateId, K)>,
    /// The first place of each open SCC, with its marks.
    roots: Vec<(u32, M)>,
    /// The place of each pair on the path, with the caller's cursor among its successors.
    path: Vec<(u32, usize)>,
}

impl<K: Id, M> OpenSccs<K, M> {
    pub fn clear(&mut self) {
        self.places.clear();
        self.open.clear();
        self.roots.clear();
        self.path.clear();
    }

    /// The last pair of the path, and its cursor.
    #[inline]
    pub fn last(&mut self) -> Option<((StateId, K), &mut usize)> {
        self.path.last_mut().map(|(place, cursor)| (self.open[*place as usize], cursor))
    }

    /// Extends the path by a new `pair`, which is an SCC with these `marks`.
    #[inline]
    pub fn enter(&mut self, pair: (StateId, K), marks: M, cursor: usize) -> Result<(), Halt> {
        let place = ids::checked(self.open.len())?;
        self.places.insert(pair, place);
        self.open.push(pair);
        self.roots.push((place, marks));
        self.path.push((place, cursor));
        Ok(())
    }

    /// Closes a cycle back to `place`. Hands over the marks of each SCC that thereby joins an older one, and gives those of that.
    #[inline]
    pub fn merge(&mut self, place: u32, mut joined: impl FnMut(M)) -> &mut M {
        while let Some((_, marks)) = self.roots.pop_if(|(first, _)| *first > place) {
            joined(marks);
        }
        &mut self.roots.last_mut().expect("an open pair has a root").1
    }

    /// Shortens the path. If that completes an SCC, each of its pairs is `finished`.
    #[inline]
    pub fn leave(&mut self, mut finished: impl FnMut((StateId, K))) {
        if let Some((place, _)) = self.path.pop()
            && self.roots.pop_if(|(first, _)| *first == place).is_some()
        {
            for pair in self.open.drain(place as usize..) {
                self.places.insert(pair, FINISHED);
                finished(pair);
            }
        }
    }
}
