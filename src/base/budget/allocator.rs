//! Counting memory where it is allocated.
//!
//! Imagine a mark at every `GRAIN`th address. The heap is counted by the marks that its live blocks cover. That is
//! exact to a grain for a large block, and a sample of the small ones, nearly all of which cover no mark and so cost
//! no shared write. A block covers the same marks when it is freed, on whichever thread, so the count never drifts.
//! Counts kept by each thread would, since a thread that ends cannot safely hand in its last one from an allocator.

// An allocator cannot be written without it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crossbeam::utils::CachePadded;

/// A prime, so that no alignment of blocks favours or avoids the marks.
const GRAIN: usize = 16381;

/// Blocks of 2^20 bytes and more are also counted by their size, in classes that each span a doubling.
const FIRST_CLASS: u32 = 20;
const CLASSES: usize = 20;

/// The control bytes that a hash table has beyond one for each bucket. The number of buckets is a power of two, so
/// this remainder of its size gives a large table away.
const TABLE_TAIL: usize = if cfg!(target_feature = "sse2") { 16 } else { size_of::<usize>() };

/// By the 64 MiB that a block starts in, since threads mostly allocate from regions of their own.
static MARKS: [CachePadded<AtomicUsize>; 16] = [const { CachePadded::new(AtomicUsize::new(0)) }; 16];
static TABLES: [AtomicUsize; CLASSES] = [const { AtomicUsize::new(0) }; CLASSES];
static ARRAYS: [AtomicUsize; CLASSES] = [const { AtomicUsize::new(0) }; CLASSES];
static IS_GUEST: AtomicBool = AtomicBool::new(false);

/// Gives freed memory back to the system. glibc would keep much of it, which would count against the work that follows.
pub(crate) fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature. The call takes no pointer, and touches only memory that is free.
        unsafe extern "C" {
            safe fn malloc_trim(kept: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

/// The system's allocator, with a count that a [`Budget`](crate::Budget) can read.
///
/// With it, memory limits hold on every system, and work stops before a hash table would double far beyond them.
/// Without it they hold on Linux only, by the resident size of the process.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: incl::Allocator = incl::Allocator::for_program();
///
/// fn main() {
///     assert!(incl::Budget::new().progress().memory.is_some());
/// }
/// ```
#[derive(Debug)]
pub struct Allocator {
    is_guest: bool,
}

impl Allocator {
    /// For a Rust program. Limits are on the resident size of the process where the system tells it, and on the
    /// allocated bytes elsewhere.
    pub const fn for_program() -> Self {
        Allocator { is_guest: false }
    }

    /// For a library that a program in another language loads. What that host allocates counts against no limit.
    pub const fn for_guest() -> Self {
        Allocator { is_guest: true }
    }

    #[inline]
    fn count(&self, block: *mut u8, layout: Layout, change: Change) -> *mut u8 {
        // The system adds a header, and rounds up.
        let reach = block.addr() % GRAIN + (layout.size() + 8).next_multiple_of(16);
        if reach >= GRAIN && !block.is_null() {
            self.count_marks(block.addr(), reach / GRAIN, layout, change);
        }
        block
    }

    #[cold]
    fn count_marks(&self, address: usize, marks: usize, layout: Layout, change: Change) {
        let apply = |counter: &AtomicUsize, amount| match change {
            Change::Taken => counter.fetch_add(amount, Relaxed),
            Change::Freed => counter.fetch_sub(amount, Relaxed),
        };
        apply(&MARKS[(address >> 26) % MARKS.len()], marks);
        if let Some(class) = (layout.size() >> FIRST_CLASS).checked_ilog2() {
            let is_table = layout.size() % 4096 == TABLE_TAIL && layout.align() >= TABLE_TAIL;
            let classes = if is_table { &TABLES } else { &ARRAYS };
            apply(&classes[(class as usize).min(CLASSES - 1)], layout.size());
        }
        if self.is_guest && !IS_GUEST.load(Relaxed) {
            IS_GUEST.store(true, Relaxed);
        }
    }
}

#[derive(Clone, Copy)]
enum Change {
    Taken,
    Freed,
}

// SAFETY: each method hands its arguments to `System`, which has the same contract, and returns its result. Counting
// neither allocates nor panics, and uses only the address of a block.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.count(unsafe { System.alloc(layout) }, layout, Change::Taken)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.count(unsafe { System.alloc_zeroed(layout) }, layout, Change::Taken)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(self.count(block, layout, Change::Freed), layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let moved = unsafe { System.realloc(block, layout, size) };
        if !moved.is_null() {
            self.count(block, layout, Change::Freed);
        }
        // SAFETY: the caller vouches that `size` makes a layout with this alignment.
        self.count(moved, unsafe { Layout::from_size_align_unchecked(size, layout.align()) }, Change::Taken)
    }
}

/// What is allocated at one moment, whether it has been touched or not.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Heap {
    pub bytes: u64,
    pub is_guest: bool,
    pub tables: LargeBlocks,
    /// All that is no hash table.
    pub arrays: LargeBlocks,
}

impl Heap {
    /// `None` unless [`Allocator`] is the global allocator.
    pub fn now() -> Option<Self> {
        static IS_INSTALLED: OnceLock<bool> = OnceLock::new();
        let bytes = || MARKS.iter().map(|marks| marks.load(Relaxed) as u64).sum::<u64>() * GRAIN as u64;
        let probe = || {
            let covers_a_mark = black_box(Vec::<u8>::with_capacity(GRAIN));
            let is_counted = bytes() > 0;
            drop(black_box(covers_a_mark));
            is_counted
        };
        IS_INSTALLED.get_or_init(probe).then(|| {
            let [tables, arrays] =
                [&TABLES, &ARRAYS].map(|classes| LargeBlocks(classes.each_ref().map(|sum| sum.load(Relaxed) as u64)));
            Heap { bytes: bytes(), is_guest: IS_GUEST.load(Relaxed), tables, arrays }
        })
    }
}

/// The bytes in each class of sizes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct LargeBlocks([u64; CLASSES]);

impl LargeBlocks {
    #[cfg(test)]
    pub fn one_of(size: u64) -> Self {
        let mut blocks = LargeBlocks::default();
        blocks.0[(size.ilog2() - FIRST_CLASS) as usize] = size;
        blocks
    }

    /// The size of the largest block that was not there `before`, or up to twice that if others are nearly as large.
    pub fn largest_since(&self, before: &Self) -> u64 {
        let in_class = |class: usize| self.0[class].saturating_sub(before.0[class]).min(2 << FIRST_CLASS << class);
        (0..CLASSES).map(in_class).max().unwrap_or(0)
    }
}
