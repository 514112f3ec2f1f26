//! Changes to an automaton that keep its language.
//!
//! Letters are opaque here, so everything holds for overlapping labels as well as for disjoint classes.

mod bisimulation;
mod buchi;
mod mark_order;
mod quotient;
#[cfg(test)]
mod samples;
mod simulation;
mod trim;

pub(crate) use bisimulation::bisimulation_quotient;
pub(crate) use buchi::to_buchi;
use mark_order::MarkOrder;
pub(crate) use quotient::quotient;
pub(crate) use simulation::{Relation, direct_simulation};
pub(crate) use trim::{accepting_sccs, inner_links, trim};
