//! Limits with the counting allocator, as a guest of a host with its own heap. The count is the whole process's, so
//! this file has a single test.

use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::HashMap;
use std::hint::black_box;
use std::time::Duration;

use incl::{Allocator, Budget, Reason};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::for_guest();

const M: usize = 1 << 20;

fn limited(megabytes: usize) -> Budget {
    Budget::new().with_memory((megabytes * M) as u64)
}

fn is_exhausted(budget: &Budget) -> bool {
    // Memory is read only so often.
    std::thread::sleep(Duration::from_millis(3));
    budget.exhausted() == Some(Reason::Memory)
}

#[test]
fn what_is_allocated_counts_and_nothing_else() {
    the_heap_of_the_host_does_not_count();
    small_blocks_count_until_any_thread_frees_them();
    a_table_is_stopped_before_it_doubles_beyond_the_limit();
    any_block_that_has_doubled_by_copying_needs_that_room_and_no_other();
    #[cfg(target_os = "linux")]
    untouched_room_does_not_count();
}

#[allow(unsafe_code)]
fn the_heap_of_the_host_does_not_count() {
    let (budget, layout) = (limited(20), Layout::new::<[u8; 100 * M]>());
    // SAFETY: the block is not null, is filled within its size, and is freed once.
    unsafe {
        let of_host = System.alloc(layout);
        assert!(!of_host.is_null());
        black_box(of_host).write_bytes(1, layout.size());
        // In pieces, since one large array would need room for a copy.
        let own = black_box(vec![vec![1u8; M / 2]; 38]);
        assert!(!is_exhausted(&budget));
        let more = black_box(vec![1u8; 2 * M]);
        assert!(is_exhausted(&budget));
        drop((own, more));
        System.dealloc(of_host, layout);
    }
}

fn small_blocks_count_until_any_thread_frees_them() {
    let budget = limited(4);
    for _ in 0..3 {
        let fill = || black_box((0..1000).map(|n| vec![1u8; 1 + n % 100]).collect::<Vec<_>>());
        // About 90 kB from each of many short threads.
        let mut held: Vec<_> = (0..40).map(|_| std::thread::spawn(fill).join().unwrap()).collect();
        assert!(!is_exhausted(&budget));
        held.extend((0..60).map(|_| std::thread::spawn(fill).join().unwrap()));
        assert!(is_exhausted(&budget));
    }
}

fn a_table_is_stopped_before_it_doubles_beyond_the_limit() {
    // With 17 bytes a bucket, it takes 17 MiB, and 51 MiB while it doubles.
    let (tight, wide) = (limited(30), limited(50));
    let mut older = HashMap::new();
    (0..900_000u64).for_each(|key| _ = older.insert(key, key));
    assert!(is_exhausted(&tight) && !is_exhausted(&wide));
    assert!(!is_exhausted(&limited(1)), "a table from before the budget is not its concern");
    drop(black_box(older));
    assert!(!is_exhausted(&tight));
}

fn any_block_that_has_doubled_by_copying_needs_that_room_and_no_other() {
    let budget = limited(32);
    let mut block = black_box(vec![1u8; 8 * M]);
    block = black_box([&block[..], &block[..]].concat());
    assert!(is_exhausted(&budget));
    std::thread::spawn(move || drop(block)).join().unwrap();
    let fixed = black_box(vec![1u8; 16 * M]);
    assert!(!is_exhausted(&budget));
    drop(fixed);
}

#[cfg(target_os = "linux")]
fn untouched_room_does_not_count() {
    let budget = limited(100);
    let mut array = black_box(vec![1u8; 64 * M]);
    array.push(1);
    assert!(black_box(&array).capacity() == 128 * M && !is_exhausted(&budget));
    array.resize(110 * M, 1);
    assert!(black_box(&array).len() == 110 * M && is_exhausted(&budget));
}
