//! The C interface of `incl`. The comments of its public items are those of the header, and `cbindgen.toml` has the contract
//! that makes each function safe to call.
#![allow(clippy::missing_safety_doc, reason = "the contract is the same for all, and stands at the top of the header")]
#![allow(clippy::enum_variant_names, reason = "C has one namespace for all constants")]

mod automaton;
mod boundary;
mod budget;
mod builder;
mod check;
mod incremental;
mod options;

#[global_allocator]
static ALLOCATOR: incl::Allocator = incl::Allocator::for_guest();
