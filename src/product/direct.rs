//! Node numbers that are found without hashing: for each of the first few macrostates, an array over the states of A.
//!
//! A large A against a small B has few macrostates, and a hash table of its nodes would miss the cache twice at each edge.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::left::Extent;
use crate::base::ids::{MacroId, StateId};

/// An A with fewer states has its hash table in the cache.
const LEAST_STATES: usize = 1 << 13;

/// Even if all arrays are used sparsely, they have no more than this many entries for each edge of A.
const ENTRIES_PER_EDGE: usize = 4;
const MOST_ARRAYS: usize = 64;

/// An array is allocated a page at a time.
const PAGE: usize = 1 << 10;

type Page = OnceLock<Box<[AtomicU32; PAGE]>>;

/// The place of a macrostate's array.
#[derive(Debug, Clone, Copy)]
pub(super) struct Array(u8);

#[derive(Default)]
pub(super) struct DirectNumbers {
    /// One more than the macrostate of each array, or 0. Each is set once, and in order.
    owners: Box<[AtomicU64]>,
    pages: Box<[Page]>,
    pages_each: usize,
}

impl DirectNumbers {
    pub fn new(left: Option<Extent>) -> Self {
        let Some(Extent { states, edges }) = left.filter(|left| left.states >= LEAST_STATES) else {
            return Self::default();
        };
        let (arrays, pages_each) = (MOST_ARRAYS.min(ENTRIES_PER_EDGE * edges / states), states.div_ceil(PAGE));
        let owners = (0..arrays).map(|_| AtomicU64::new(0)).collect();
        DirectNumbers { owners, pages: (0..arrays * pages_each).map(|_| Page::new()).collect(), pages_each }
    }

    /// The array of `macrostate`, if it has or can get one. All workers get the same answer, at all times.
    pub fn array_of(&self, macrostate: MacroId) -> Option<Array> {
        let wanted = u64::from(macrostate.raw()) + 1;
        let claims = |owner: &AtomicU64| match owner.load(Relaxed) {
            0 => owner.compare_exchange(0, wanted, Relaxed, Relaxed).err().is_none_or(|other| other == wanted),
            other => other == wanted,
        };
        self.owners.iter().position(claims).map(|place| Array(place as u8))
    }

    /// The number of the node of `state` and the array's macrostate, or 0 if it has none yet.
    #[inline]
    pub fn entry(&self, Array(array): Array, state: StateId) -> &AtomicU32 {
        let page = &self.pages[usize::from(array) * self.pages_each + state.index() / PAGE];
        &page.get_or_init(|| Box::new([const { AtomicU32::new(0) }; PAGE]))[state.index() % PAGE]
    }
}
