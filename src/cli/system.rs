//! What the command needs from the operating system and the standard library does not offer, apart from signals.
#![allow(unsafe_code)]

use std::io;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

/// A job that took less time cannot have touched memory that is worth giving back.
const HEAVY_JOB: Duration = Duration::from_millis(20);

/// The stacks of threads get one part in this many of a limit on address space, and so do their heaps.
const THREADS_PART: u64 = 16;
const STACK: u64 = 2 << 20;

/// Gives back the memory of a job that began at `start`, if it can have used much.
pub fn release_memory_after(start: Instant, ran_out: bool) {
    if ran_out || start.elapsed() >= HEAVY_JOB {
        release_memory();
    }
}

/// Gives freed memory back to the system. glibc would keep much of it, and count it against the next check.
pub fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` takes no pointer, locks the arenas, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Under `ulimit -v`, makes threads share heaps. glibc would reserve 64 MiB of address space for each.
pub fn share_heaps_if_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let [Some(mapped), _] = ulimits() {
        let heaps = (1 + mapped / THREADS_PART / (64 << 20)).min(1 << 10);
        // SAFETY: `mallopt` takes no pointer, and no other thread has started.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, heaps as libc::c_int) };
    }
}

/// How many threads have room for their stacks, if `ulimit -v` or `ulimit -d` limits that.
pub fn most_threads() -> Option<NonZeroUsize> {
    let limit = ulimits().into_iter().flatten().min()?;
    Some(NonZeroUsize::MIN.saturating_add((limit / THREADS_PART / STACK) as usize))
}

/// The bytes of `ulimit -v` and of `ulimit -d`.
fn ulimits() -> [Option<u64>; 2] {
    #[cfg(target_os = "linux")]
    return [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a live `rlimit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    });
    #[cfg(not(target_os = "linux"))]
    [None; 2]
}

/// Fails if standard output is closed or read-only. The standard library would report success for each write.
pub fn check_standard_output() -> io::Result<()> {
    #[cfg(unix)]
    // SAFETY: this `fcntl` takes no pointer.
    if !matches!(
        unsafe { libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFL) } & libc::O_ACCMODE,
        libc::O_WRONLY | libc::O_RDWR
    ) {
        return Err(io::Error::other("it is closed or read-only"));
    }
    Ok(())
}
