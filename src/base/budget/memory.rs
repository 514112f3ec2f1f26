//! What counts as memory in use, and against which limits.
//!
//! Most memory grows a little at a time, and frequent readings keep up with it. But a hash table doubles in one step,
//! which no allocator can refuse without ending the process. So the largest such step must always have room.

use super::allocator::Heap;
use super::linux::{self, Sizes};

/// The share of the spare memory that is taken by default. The rest absorbs growth between two readings.
const SHARE: f64 = 0.75;

/// A doubling may exceed an allowance by one part in this many.
const LEEWAY: u64 = 5;

/// An array of up to this size may be copied when it grows. A larger one is moved without a second copy of its pages.
const MOST_COPIED: u64 = if cfg!(windows) {
    u64::MAX
} else if cfg!(target_env = "gnu") {
    32 << 20
} else {
    0
};

/// The address space of a thread: its stack, and with glibc the heap that is reserved for it.
const THREAD_SPACE: u64 = if cfg!(target_env = "gnu") { 66 << 20 } else { 2 << 20 };

/// One reading of all that can be known here.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Usage {
    pub sizes: Option<Sizes>,
    pub heap: Option<Heap>,
}

impl Usage {
    pub fn now() -> Self {
        Usage { sizes: linux::sizes(), heap: Heap::now() }
    }

    pub fn bytes(&self) -> Option<u64> {
        self.sizes.map(|sizes| sizes.resident).or(self.heap.map(|heap| heap.bytes))
    }

    /// The bytes that have been taken since `before`.
    pub fn growth(&self, before: &Usage) -> u64 {
        let resident = self.sizes.zip(before.sizes).map(|(now, then)| now.resident.saturating_sub(then.resident));
        let allocated = self.heap.zip(before.heap).map(|(now, then)| now.bytes.saturating_sub(then.bytes));
        match (resident, allocated) {
            // The host's doings are in the resident size too. So that only tells how much of the allocated memory is
            // still untouched, which is up to half where arrays grow by doubling.
            (Some(resident), Some(allocated)) if self.heap.is_some_and(|heap| heap.is_guest) => {
                resident.clamp(allocated / 2, allocated)
            }
            _ => resident.or(allocated).unwrap_or(0),
        }
    }

    /// The most that one doubling adds for a moment, of a table and of an array that were not there `before`.
    fn doublings(&self, before: &Usage) -> [u64; 2] {
        self.heap.zip(before.heap).map_or([0; 2], |(now, then)| {
            [2 * now.tables.largest_since(&then.tables), now.arrays.largest_since(&then.arrays)]
        })
    }
}

/// So many bytes beyond some earlier usage.
#[derive(Debug)]
pub(super) struct Allowance {
    pub before: Usage,
    pub bytes: u64,
}

impl Allowance {
    pub fn admits(&self, usage: &Usage, more: u64) -> bool {
        self.holds(usage.growth(&self.before).saturating_add(more), usage)
    }

    fn holds(&self, taken: u64, usage: &Usage) -> bool {
        let [table, array] = usage.doublings(&self.before);
        let doubling = table.max(array.min(MOST_COPIED));
        taken.saturating_add(doubling.saturating_sub(self.bytes / LEEWAY)) <= self.bytes
    }
}

/// The most that the process can use without being killed or refused an allocation.
#[derive(Debug)]
pub(super) struct Ceiling {
    resident: Allowance,
    ulimits: [Option<u64>; 2],
}

impl Ceiling {
    pub fn of_machine(now: Usage) -> Self {
        Ceiling::new(now, linux::spare(), linux::ulimits())
    }

    pub fn new(now: Usage, spare: Option<u64>, ulimits: [Option<u64>; 2]) -> Self {
        Ceiling { resident: Allowance { before: now, bytes: spare.map_or(u64::MAX, share) }, ulimits }
    }

    /// The usage when the machine was asked.
    pub fn before(&self) -> &Usage {
        &self.resident.before
    }

    pub fn admits(&self, usage: &Usage, more: u64) -> bool {
        let Some((now, then)) = usage.sizes.zip(self.before().sizes) else { return true };
        let [table, array] = usage.doublings(self.before());
        // An array maps all its new room at once, and several may do so between two readings: hence the wider margin.
        let fits = |limit: Option<u64>, now: u64, then: u64| {
            let (taken, spare) = (now.saturating_sub(then).saturating_add(more), limit?.saturating_sub(then));
            Some(taken <= share(share(spare)) && taken + table.max(array) <= spare - spare / 8)
        };
        self.resident.holds(now.resident.saturating_sub(then.resident).saturating_add(more), usage)
            && fits(self.ulimits[0], now.mapped, then.mapped).unwrap_or(true)
            && fits(self.ulimits[1], now.data, then.data).unwrap_or(true)
    }
}

fn share(bytes: u64) -> u64 {
    (bytes as f64 * SHARE) as u64
}

/// One for each core, as far as they fit into an eighth of what `ulimit -v` and `ulimit -d` allow.
pub(crate) fn default_threads() -> usize {
    threads_within(std::thread::available_parallelism().map_or(1, usize::from), linux::ulimits())
}

fn threads_within(cores: usize, [mapped, data]: [Option<u64>; 2]) -> usize {
    let others =
        mapped.map(|limit| limit / 8 / THREAD_SPACE).into_iter().chain(data.map(|limit| limit / 8 / (2 << 20)));
    others.fold(cores as u64, |threads, others| threads.min(1 + others)) as usize
}

#[cfg(test)]
mod tests {
    use super::super::allocator::LargeBlocks;
    use super::*;

    const M: u64 = 1 << 20;

    fn usage(resident: Option<u64>, allocated: Option<u64>, is_guest: bool) -> Usage {
        Usage {
            sizes: resident.map(|size| Sizes { resident: size * M, mapped: size * M, data: size * M }),
            heap: allocated.map(|size| Heap { bytes: size * M, is_guest, ..Heap::default() }),
        }
    }

    fn with_blocks(size: u64, table: u64, array: u64) -> Usage {
        let [tables, arrays] = [table, array].map(|size| LargeBlocks::one_of(size * M));
        Usage {
            heap: Some(Heap { bytes: size * M, is_guest: false, tables, arrays }),
            ..usage(Some(size), None, false)
        }
    }

    #[test]
    fn growth_is_resident_where_that_is_known_and_ours() {
        let growth = |resident: Option<u64>, allocated: Option<u64>, is_guest| {
            let before = usage(resident.and(Some(100)), allocated.and(Some(100)), is_guest);
            usage(resident, allocated, is_guest).growth(&before) / M
        };
        assert_eq!([growth(Some(130), None, false), growth(Some(130), Some(190), false)], [30, 30]);
        assert_eq!([growth(None, Some(140), false), growth(None, Some(140), true)], [40, 40]);
        // The host does nothing, takes much, and frees much.
        assert_eq!([130, 900, 10].map(|resident| growth(Some(resident), Some(140), true)), [30, 40, 20]);
    }

    #[test]
    fn a_new_table_must_have_room_to_double() {
        let allowance = Allowance { before: with_blocks(600, 500, 1), bytes: 100 * M };
        let admits = |size, table| allowance.admits(&with_blocks(size, table, 1), 0);
        assert!(admits(700, 10) && admits(660, 30) && admits(700, 500));
        assert!(!admits(701, 10) && !admits(661, 30));
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn an_array_must_have_room_for_a_copy_as_far_as_glibc_makes_one() {
        let allowance = Allowance { before: with_blocks(0, 1, 1), bytes: 100 * M };
        let admits = |size, array| allowance.admits(&with_blocks(size, 1, array), 0);
        assert!(admits(100, 20) && admits(90, 30) && admits(88, 80));
        assert!(!admits(91, 30) && !admits(89, 80));
    }

    #[test]
    fn an_array_must_have_room_to_double_under_either_ulimit() {
        for ulimits in [[Some(1010 * M), None], [None, Some(1010 * M)]] {
            let ceiling = Ceiling::new(with_blocks(10, 1, 1), None, ulimits);
            let admits = |size, array| ceiling.admits(&with_blocks(size, 1, array), 0);
            assert!(admits(560, 100) && !admits(600, 100) && !admits(560, 512));
        }
    }

    #[test]
    fn threads_leave_most_of_a_ulimit_to_the_work() {
        assert_eq!(threads_within(128, [None, None]), 128);
        assert_eq!(threads_within(128, [Some(80 * THREAD_SPACE), None]), 11);
        assert_eq!(threads_within(128, [None, Some(64 * M)]), 5);
        assert_eq!(threads_within(128, [Some(M), Some(M)]), 1);
    }
}
