//! Lets the caller stop the check, and bounds what the check stores.

use std::cell::Cell;

use crate::error::{Error, Result};

/// Gives each distinct item the next number.
pub type Table<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

const WORK_BETWEEN_POLLS: usize = 4096;
const MOST_STORED: u64 = 8 << 30;

pub struct Meter<'a> {
    stop: &'a dyn Fn() -> bool,
    work_left: Cell<usize>,
    stored: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub fn new(stop: &'a dyn Fn() -> bool) -> Self {
        Meter { stop, work_left: Cell::new(0), stored: Cell::new(0) }
    }

    #[inline]
    pub fn tick(&self, work: usize) -> Result<()> {
        let left = self.work_left.get().checked_sub(work);
        self.work_left.set(left.unwrap_or(WORK_BETWEEN_POLLS));
        if left.is_none() && (self.stop)() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// The limit on the tables also keeps the number of every item within 32 bits.
    #[inline]
    pub fn has_room(&self, bytes: usize) -> Result<()> {
        if self.stored.get() + bytes as u64 > MOST_STORED {
            return Err(Error::TooLarge("the checker's tables outgrow their limit of 8 GiB".into()));
        }
        self.tick(1)
    }

    /// Counts about `bytes` more of tables, and the work of filling them.
    #[inline]
    pub fn store(&self, bytes: usize) -> Result<()> {
        self.has_room(bytes)?;
        self.stored.set(self.stored.get() + bytes as u64);
        self.tick(bytes / 8)
    }

    /// The number in `table` of the set of these `items`, which are sorted for that.
    pub fn set<T: Copy + Ord + std::hash::Hash>(&self, table: &mut Table<Box<[T]>>, items: &mut Vec<T>) -> Result<u32> {
        items.sort_unstable();
        items.dedup();
        if let Some(number) = table.get_index_of(&items[..]) {
            return self.tick(items.len()).map(|()| number as u32);
        }
        self.store(48 + size_of_val(&items[..]))?;
        Ok(table.insert_full(items[..].into()).0 as u32)
    }
}
