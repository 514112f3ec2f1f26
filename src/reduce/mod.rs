//! Makes an automaton smaller, or gives it a simpler acceptance condition, and keeps its language. [`shrink`] runs the
//! reductions in order, and the other stages also call them one by one.
//!
//! Letters are opaque here, so everything holds for overlapping labels as well as for disjoint classes.

mod backward;
mod bisimulation;
mod buchi;
mod colours;
mod direct_simulation;
mod equivalence;
mod fin_free;
mod mark_order;
mod parity;
mod pieces;
mod quotient;
mod redirect;
mod residuals;
#[cfg(test)]
pub(crate) mod samples;
mod saturate;
mod self_product;
mod shrink;
mod trim;

pub(crate) use backward::backward_quotient;
pub(crate) use bisimulation::bisimulation_quotient;
pub(crate) use buchi::{degeneralized, to_buchi, to_buchi_with_origins};
pub(crate) use direct_simulation::{Relation, direct_simulation, lenient_simulation};
pub(crate) use fin_free::{FinFree, without_fin};
pub(crate) use mark_order::MarkOrder;
pub(crate) use pieces::Ground;
pub(crate) use quotient::{fuel_for, quotient, quotient_with_origins};
pub(crate) use saturate::{MASK_COLOURS, full_mask, masks, saturated, without_idle_marks};
pub(crate) use shrink::{Shape, shrink};
pub(crate) use trim::{accepting_sccs, inner_links, trim, trim_with_origins};
