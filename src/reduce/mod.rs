//! Changes to an automaton that keep its language.
//!
//! Letters are opaque here, so everything holds for overlapping labels as well as for disjoint classes.

mod buchi;
mod trim;

pub(crate) use buchi::to_buchi;
pub(crate) use trim::{accepting_sccs, inner_links, trim};
