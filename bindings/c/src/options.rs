//! How a question is to be read and decided.

use std::ffi::{c_char, c_int};
use std::num::NonZeroUsize;

use crate::boundary::{Failure, misuse, texts_at};

/// What becomes of a run of A that comes to a state without an edge.
#[repr(C)]
pub enum DeadEnds {
    /// A question about a system is answered only where the other two agree.
    InclUnchosen = 0,
    /// It repeats its last letter for ever.
    InclStutter = 1,
    /// It does not count.
    InclIgnore = 2,
}

/// The options of a check. Zeros are the defaults. All but `threads` choose a reading of a question that is INCL_AMBIGUOUS.
#[repr(C)]
#[derive(Default)]
pub struct Options {
    /// The most threads, or 0 for one for each core.
    pub threads: usize,
    /// Names that are meant as they are, although the system lacks them or another name differs only in case.
    pub free_names: *const *const c_char,
    /// How many those are.
    pub free_count: usize,
    /// An incl_dead_ends.
    pub dead_ends: c_int,
    /// Unless it is 0, each run of a system needs to meet only one of several properties.
    pub is_union: c_int,
    /// Unless it is 0, the automata of an Ultimate script about finite words are read as Buchi automata.
    pub is_infinite: c_int,
    /// Unless it is 0, the question is about finite words. A counterexample then has no cycle.
    pub is_finite: c_int,
}

/// The library's form of `given`, whose names must be valid.
pub unsafe fn translated(given: Option<&Options>) -> Result<incl::Options, Failure> {
    let mut options = incl::Options::default();
    let Some(given) = given else { return Ok(options) };
    options.threads = NonZeroUsize::new(given.threads);
    let reading = &mut options.reading;
    // SAFETY: the caller's promise.
    reading.free = unsafe { texts_at(given.free_names, given.free_count) }?;
    (reading.union, reading.infinite) = (given.is_union != 0, given.is_infinite != 0);
    reading.finite = given.is_finite != 0;
    reading.dead_ends = match given.dead_ends {
        number if number == DeadEnds::InclUnchosen as c_int => None,
        number if number == DeadEnds::InclStutter as c_int => Some(incl::DeadEnds::Stutter),
        number if number == DeadEnds::InclIgnore as c_int => Some(incl::DeadEnds::Ignore),
        _ => return Err(misuse("dead_ends is no incl_dead_ends")),
    };
    Ok(options)
}
