//! What the command needs from the operating system and the standard library does not offer, apart from signals.
#![allow(unsafe_code)]

use std::io;
use std::num::NonZeroUsize;

#[cfg(target_os = "linux")]
use rustix::process::{Resource, getrlimit};

/// The stacks of threads get one part in this many of a limit on address space, and so do their heaps.
const THREADS_PART: u64 = 16;
const STACK: u64 = 2 << 20;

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
    return [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    #[cfg(not(target_os = "linux"))]
    [None; 2]
}

/// Fails if standard output is closed or read-only. The standard library would report success for each write.
pub fn check_standard_output() -> io::Result<()> {
    #[cfg(unix)]
    if !rustix::fs::fcntl_getfl(io::stdout())?.intersects(rustix::fs::OFlags::WRONLY | rustix::fs::OFlags::RDWR) {
        return Err(io::Error::other("it is closed or read-only"));
    }
    Ok(())
}
