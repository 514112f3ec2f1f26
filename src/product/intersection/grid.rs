//! Numbers for pairs of a row and a column, which threads hand out together.
//!
//! A pair in one of the first rows is numbered by arithmetic. So a large automaton beside a small one needs no table of pairs,
//! and neighbours in it stay neighbours in memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use dashmap::{DashMap, Entry};
use foldhash::fast::FixedState;

use crate::base::error::Halt;
use crate::base::ids;
use crate::base::store::{Slab, shared_map};

/// The first rows have at most this many places together, unless one row has more.
const MOST_PLACES: usize = 1 << 27;

pub(super) struct Grid {
    width: u32,
    first_rows: u32,
    others: OnceLock<Others>,
}

/// The pairs beyond the first rows, in the order of their arrival.
struct Others {
    numbers: DashMap<[u32; 2], u32, FixedState>,
    /// A number reaches another thread through the lock of `numbers` or a list of edges, which orders these too.
    pairs: Slab<AtomicU64>,
    count: AtomicUsize,
}

impl Grid {
    /// A grid with so many columns, whose first rows have about `places`. With one column, no place would be wasted.
    pub fn new(width: usize, places: usize) -> Result<Self, Halt> {
        let places = if width <= 1 { MOST_PLACES } else { places.min(MOST_PLACES) };
        let width = ids::checked(width.max(1))?;
        Ok(Grid { width, first_rows: (places as u32 / width).max(1), others: OnceLock::new() })
    }

    #[inline]
    pub fn number(&self, row: u32, column: u32) -> Result<u32, Halt> {
        if row < self.first_rows {
            ids::checked((row * self.width + column) as usize)
        } else {
            self.other_number([row, column])
        }
    }

    fn other_number(&self, pair: [u32; 2]) -> Result<u32, Halt> {
        let others =
            self.others.get_or_init(|| Others { numbers: shared_map(), pairs: Slab::default(), count: 0.into() });
        match others.numbers.entry(pair) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(vacant) => {
                let place = others.count.fetch_add(1, Relaxed);
                let number = ids::checked((self.first_rows * self.width) as usize + place)?;
                others.pairs.get(place as u32).store(u64::from(pair[0]) << 32 | u64::from(pair[1]), Relaxed);
                Ok(*vacant.insert(number))
            }
        }
    }

    /// The row and the column of `number`.
    #[inline]
    pub fn pair(&self, number: u32) -> (u32, u32) {
        match number.checked_sub(self.first_rows * self.width).zip(self.others.get()) {
            None => (number / self.width, number % self.width),
            Some((place, others)) => {
                let pair = others.pairs.get(place).load(Relaxed);
                ((pair >> 32) as u32, pair as u32)
            }
        }
    }
}
