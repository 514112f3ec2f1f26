//! Looks for a word that some operands accept and the others reject, and proves it if there is none.

mod check;
mod conjunction;
mod engine;
mod job;
mod lassos;
mod normal;
mod pipeline;
mod policy;
mod problem;
mod procedure;
mod race;
mod rivals;
mod scheduler;
mod shared;
mod shortcuts;
mod trim;
mod widened;

pub(crate) use check::{Check, Wanted};
pub(crate) use conjunction::Conjunction;
pub(crate) use pipeline::{Placed, Sides};
pub(crate) use policy::effective_options;
