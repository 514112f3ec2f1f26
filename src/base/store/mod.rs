//! Tables that give values small numbers, for one thread and for many.
//!
//! They keep their contents in a few large allocations, so a revisit allocates nothing and dropping a table
//! of millions of entries takes milliseconds.

mod arena;
mod gradual;
mod index;
mod interner;
mod list_set;
mod name_set;
mod owned_names;
mod pair_map;
mod rows;
mod slab;
mod sorting;
#[cfg(test)]
mod tests;

pub(crate) use arena::{Arena, Lease};
pub(crate) use gradual::GradualMap;
pub(crate) use interner::{Interner, shared_map};
pub(crate) use list_set::ListSet;
pub(crate) use name_set::NameSet;
pub(crate) use owned_names::OwnedNames;
pub(crate) use pair_map::{PairMap, PairSet};
pub(crate) use rows::Rows;
pub(crate) use slab::Slab;
pub(crate) use sorting::sort_in_steps;
