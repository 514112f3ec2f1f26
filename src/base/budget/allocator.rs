//! Counting memory where it is allocated.
//!
//! Imagine a mark at every `GRAIN`th address. The heap is counted by the marks that its live blocks cover. That is
//! exact to a grain for a large block, and a sample of the small ones, nearly all of which cover no mark and so cost
//! no shared write. A block covers the same marks when it is freed, on whichever thread, so the count never drifts.
//! Counts kept by each thread would, since a thread that ends cannot safely hand in its last one from an allocator.
//!
//! A budget must also leave room for the next growth of the large blocks. Any of them may be an array that `realloc`
//! grows. A block that was taken just before one of half its size was freed has grown by copying, as hash tables do,
//! and is expected to double in that way again.

// An allocator cannot be written without it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crossbeam::utils::CachePadded;

/// A prime, so that no alignment of blocks favours or avoids the marks.
const GRAIN: usize = 16381;

/// Blocks of 2^20 bytes and more are also counted by their size, in classes that each span a doubling.
const FIRST_CLASS: u32 = 20;
const CLASSES: usize = 20;

/// The doubled blocks of one class that are remembered. A further one holds too small a share of the heap to matter.
const MOST_DOUBLED: usize = 64;

/// By the 64 MiB that a block starts in, since threads mostly allocate from regions of their own.
static MARKS: [CachePadded<AtomicUsize>; 16] = [const { CachePadded::new(AtomicUsize::new(0)) }; 16];
/// The bytes of all large blocks, and of those that have doubled, by class.
static LARGE: [AtomicUsize; CLASSES] = [const { AtomicUsize::new(0) }; CLASSES];
static DOUBLED: [AtomicUsize; CLASSES] = [const { AtomicUsize::new(0) }; CLASSES];
/// Where the doubled blocks are, with 0 in the free places.
static DOUBLED_AT: [[AtomicUsize; MOST_DOUBLED]; CLASSES] =
    [const { [const { AtomicUsize::new(0) }; MOST_DOUBLED] }; CLASSES];
static IS_GUEST: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The block that was counted last on this thread, if it was taken.
    static JUST_TAKEN: Cell<Option<Block>> = const { Cell::new(None) };
}

/// Gives freed memory back to the system. glibc would keep much of it, which would count against the work that follows.
pub fn release_memory() {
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
            self.count_marks(Block { address: block.addr(), layout }, reach / GRAIN, change);
        }
        block
    }

    #[cold]
    fn count_marks(&self, block: Block, marks: usize, change: Change) {
        change.apply(&MARKS[(block.address >> 26) % MARKS.len()], marks);
        if let Some(class) = block.class() {
            change.apply(&LARGE[class], block.layout.size());
        }
        let before = JUST_TAKEN.replace((change == Change::Taken).then_some(block));
        if change == Change::Freed {
            block.count_as_doubled(Change::Freed);
            if let Some(successor) = before.filter(|successor| successor.is_double_of(block)) {
                successor.count_as_doubled(Change::Taken);
            }
        }
        if self.is_guest && !IS_GUEST.load(Relaxed) {
            IS_GUEST.store(true, Relaxed);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Taken,
    Freed,
}

impl Change {
    fn apply(self, counter: &AtomicUsize, amount: usize) {
        counter.fetch_add(if self == Change::Taken { amount } else { amount.wrapping_neg() }, Relaxed);
    }
}

#[derive(Clone, Copy)]
struct Block {
    address: usize,
    layout: Layout,
}

impl Block {
    fn class(self) -> Option<usize> {
        (self.layout.size() >> FIRST_CLASS).checked_ilog2().map(|class| (class as usize).min(CLASSES - 1))
    }

    /// To within a header or some rounding.
    fn is_double_of(self, other: Block) -> bool {
        self.layout.align() == other.layout.align() && (self.layout.size() / 2).abs_diff(other.layout.size()) < 4096
    }

    /// Enters this block among the doubled ones, or removes it if it is there.
    fn count_as_doubled(self, change: Change) {
        let Some(class) = self.class() else { return };
        let (old, new) = if change == Change::Taken { (0, self.address) } else { (self.address, 0) };
        if DOUBLED_AT[class].iter().any(|place| place.compare_exchange(old, new, Relaxed, Relaxed).is_ok()) {
            change.apply(&DOUBLED[class], self.layout.size());
        }
    }
}

// Inlined, the counting would be repeated at some ten thousand places of the program.
// SAFETY: each method hands its arguments to `System`, which has the same contract, and returns its result. Counting
// neither allocates nor panics, and uses only the address of a block.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.count(unsafe { System.alloc(layout) }, layout, Change::Taken)
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.count(unsafe { System.alloc_zeroed(layout) }, layout, Change::Taken)
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(self.count(block, layout, Change::Freed), layout) }
    }

    #[inline(never)]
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
    /// Those that have doubled by copying.
    pub tables: LargeBlocks,
    /// All, since any may be an array that grows.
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
                [&DOUBLED, &LARGE].map(|classes| LargeBlocks(classes.each_ref().map(|sum| sum.load(Relaxed) as u64)));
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
