//! An array that grows without moving, so that threads can share it without a lock.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// The first segments hold 2^10 items each.
const FIRST_BITS: u32 = 10;
/// Each doubling of the size takes 2^3 segments, so at most an eighth of the memory lies unused.
const STEP_BITS: u32 = 3;
const SEGMENTS: usize = ((32 - FIRST_BITS - STEP_BITS + 1) << STEP_BITS) as usize;

/// An item for every 32-bit index. Items start as their default, and are allocated in segments on first use.
#[derive(Debug)]
pub(crate) struct Slab<T> {
    segments: Box<[OnceLock<Box<[T]>>; SEGMENTS]>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Slab { segments: Box::new([const { OnceLock::new() }; SEGMENTS]) }
    }
}

impl<T: Default> Slab<T> {
    #[inline(always)]
    pub fn get(&self, index: u32) -> &T {
        let (items, offset) = self.locate(index);
        &items[offset]
    }

    /// The items from `index` to the end of its segment.
    #[inline]
    pub fn run_from(&self, index: u32) -> &[T] {
        let (items, offset) = self.locate(index);
        &items[offset..]
    }

    #[inline(always)]
    fn locate(&self, index: u32) -> (&[T], usize) {
        let bits = (index | 1 << (FIRST_BITS + STEP_BITS)).ilog2() - STEP_BITS;
        let segment = &self.segments[(((bits - FIRST_BITS) << STEP_BITS) + (index >> bits)) as usize];
        let items = segment.get().map_or_else(|| Self::allocate(segment, 1 << bits), Box::as_ref);
        (items, (index & ((1 << bits) - 1)) as usize)
    }

    #[cold]
    fn allocate(segment: &OnceLock<Box<[T]>>, size: usize) -> &[T] {
        segment.get_or_init(|| (0..size).map(|_| T::default()).collect())
    }

    /// The indices of the segments in use, in order. Every other item is still the default.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u32>> {
        (0u32..).zip(self.segments.iter()).filter_map(|(segment, items)| {
            let size = items.get()?.len() as u32;
            let first = (segment - ((size.ilog2() - FIRST_BITS) << STEP_BITS)) * size;
            Some(first..=first + (size - 1))
        })
    }
}
