//! A type for each kind of 32-bit number, and the one check that such numbers have not run out.
//!
//! Whoever hands out a number that grows with the work calls `fresh`, or `checked` for a plain `u32`. Past the limit
//! these fail as a full memory does, so the verdict is `unknown` and no number ever wraps.

#[cfg(test)]
mod tests;

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;

use crate::base::error::{Halt, Reason};

/// All numbers are below this. The two above it are free to mean "none".
const LIMIT: usize = u32::MAX as usize - 1;

#[cfg(test)]
thread_local! {
    static TEST_LIMIT: std::cell::Cell<usize> = const { std::cell::Cell::new(LIMIT) };
}

#[inline(always)]
fn limit() -> usize {
    #[cfg(test)]
    return TEST_LIMIT.get();
    #[cfg(not(test))]
    LIMIT
}

/// Runs `task` with only `limit` numbers of each kind, on this thread. Every table of marks needs two.
#[cfg(test)]
pub(crate) fn with_limit<T>(limit: usize, task: impl FnOnce() -> T) -> T {
    let outer = TEST_LIMIT.replace(limit);
    let result = task();
    TEST_LIMIT.set(outer);
    result
}

/// `number` in 32 bits, unless the numbers have run out.
#[inline]
pub(crate) fn checked(number: usize) -> Result<u32, Halt> {
    if number < limit() { Ok(number as u32) } else { Err(run_out()) }
}

#[cold]
fn run_out() -> Halt {
    Reason::Memory.into()
}

/// Any kind of id, for generic tables. A plain `u32` is one too, for positions and counts.
pub(crate) trait Id: Copy + Ord + Hash + Default + Debug {
    fn from_raw(raw: u32) -> Self;

    fn raw(self) -> u32;

    #[inline]
    fn index(self) -> usize {
        self.raw() as usize
    }

    /// The id for a number that is known to fit, such as a place in a table whose size was checked.
    #[inline]
    fn new(index: usize) -> Self {
        debug_assert!(index <= limit(), "the number {index} was never checked");
        Self::from_raw(index as u32)
    }

    /// The id for a number that is being handed out, unless the numbers have run out.
    #[inline]
    fn fresh(index: usize) -> Result<Self, Halt> {
        checked(index).map(Self::from_raw)
    }
}

impl Id for u32 {
    #[inline]
    fn from_raw(raw: u32) -> u32 {
        raw
    }

    #[inline]
    fn raw(self) -> u32 {
        self
    }
}

/// The ids from `start` up to `end`, which is left out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Ids<I> {
    pub start: I,
    pub end: I,
}

impl<I: Id> Ids<I> {
    #[inline]
    pub fn new(range: Range<usize>) -> Self {
        Ids { start: I::new(range.start), end: I::new(range.end) }
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.start <= id && id < self.end
    }
}

impl<I: Id> Iterator for Ids<I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        let id = self.start;
        (id < self.end).then(|| self.start = I::from_raw(id.raw() + 1)).map(|()| id)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.start.raw()..self.end.raw()).size_hint()
    }
}

impl<I: Id> DoubleEndedIterator for Ids<I> {
    #[inline]
    fn next_back(&mut self) -> Option<I> {
        (self.start < self.end).then(|| self.end = I::from_raw(self.end.raw() - 1)).map(|()| self.end)
    }
}

impl<I: Id> ExactSizeIterator for Ids<I> {}

/// Declares kinds of id. Each prints as its bare number and indexes slices, vectors and bit vectors. It has the
/// methods of [`Id`] as its own, so that only generic code imports the trait.
macro_rules! id_types {
    ($($(#[$doc:meta])* $visibility:vis $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
        #[repr(transparent)]
        $visibility struct $name(u32);

        #[allow(dead_code, reason = "no kind of id needs all of these")]
        impl $name {
            pub const ZERO: Self = Self(0);
            /// Above every id that is handed out.
            pub const MAX: Self = Self(u32::MAX);

            #[inline] pub const fn from_raw(raw: u32) -> Self { Self(raw) }
            #[inline] pub const fn raw(self) -> u32 { self.0 }
            #[inline] pub const fn index(self) -> usize { self.0 as usize }
            #[inline] pub fn new(index: usize) -> Self { $crate::base::ids::Id::new(index) }
            #[inline] pub fn fresh(index: usize) -> Result<Self, $crate::base::error::Halt> { $crate::base::ids::Id::fresh(index) }

            /// The id so many places on, which is known to fit.
            #[inline] pub fn plus(self, places: usize) -> Self { Self::new(self.index() + places) }
            /// The first `count` ids, which are known to fit.
            #[inline] pub fn below(count: usize) -> $crate::base::ids::Ids<Self> { $crate::base::ids::Ids::new(0..count) }
            /// The ids from 0 on, to zip with a table whose size was checked.
            #[inline] pub fn all() -> $crate::base::ids::Ids<Self> { $crate::base::ids::Ids { start: Self::ZERO, end: Self::MAX } }
        }

        impl $crate::base::ids::Id for $name {
            #[inline] fn from_raw(raw: u32) -> Self { Self(raw) }
            #[inline] fn raw(self) -> u32 { self.0 }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { std::fmt::Debug::fmt(&self.0, f) }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { std::fmt::Display::fmt(&self.0, f) }
        }

        impl<T> std::ops::Index<$name> for [T] {
            type Output = T;
            #[inline] fn index(&self, id: $name) -> &T { &self[id.index()] }
        }

        impl<T> std::ops::IndexMut<$name> for [T] {
            #[inline] fn index_mut(&mut self, id: $name) -> &mut T { &mut self[id.index()] }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;
            #[inline] fn index(&self, id: $name) -> &T { &self[id.index()] }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline] fn index_mut(&mut self, id: $name) -> &mut T { &mut self[id.index()] }
        }

        impl std::ops::Index<$name> for bitvec::slice::BitSlice {
            type Output = bool;
            #[inline] fn index(&self, id: $name) -> &bool { &self[id.index()] }
        }
    )*};
}
pub(crate) use id_types;

id_types! {
    /// A state of an explicit graph, numbered densely from 0.
    pub(crate) StateId;
    /// What an edge reads as it was parsed: a node of its automaton's labels, or one of its symbols.
    pub(crate) LabelId;
    /// What an edge reads after the alphabet stage: a class of letters, or a label.
    pub(crate) LetterId;
    /// One letter that stands for others at a step: see `alphabet::Sampler`.
    pub(crate) SampleId;
    /// An interned set of colours.
    pub(crate) MarksId;
    /// A place in `Graph::all_edges`.
    pub(crate) EdgeId;
    /// A strongly connected component.
    pub(crate) SccId;
    /// A macrostate. The numbers are not dense.
    pub(crate) MacroId;
    /// A node of a lazy graph. The numbers are nearly dense, so arrays can be indexed by them.
    pub(crate) NodeId;
    /// An interned set of states.
    pub(crate) SetId;
}
