//! Changes to an automaton that keep its language.
//!
//! Letters are opaque here, so everything holds for overlapping labels as well as for disjoint classes.

mod backward;
mod bisimulation;
mod buchi;
mod colours;
mod direct_simulation;
mod equivalence;
mod generalized;
mod mark_order;
mod parity;
mod quotient;
mod redirect;
mod residuals;
#[cfg(test)]
pub(crate) mod samples;
mod shrink;
mod trim;
mod two_runs;

pub(crate) use backward::backward_quotient;
pub(crate) use bisimulation::{bisimilar_leaders, bisimulation_quotient};
pub(crate) use buchi::{to_buchi, to_buchi_with_origins};
pub(crate) use direct_simulation::{Relation, direct_simulation};
pub(crate) use generalized::to_generalized_buchi;
use mark_order::MarkOrder;
pub(crate) use quotient::{fuel_for, quotient};
pub(crate) use shrink::{Shape, shrink};
pub(crate) use trim::{accepting_sccs, inner_links, trim, useful_sccs};
