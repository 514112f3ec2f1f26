//! The procedures that may decide a check sooner than the engine, or make its problem smaller.
//!
//! Each file or folder holds all of one shortcut, with its soundness argument and its proof for certificates. The
//! [policy](super::policy) says when it runs.

pub(crate) mod breakpoint;
pub(crate) mod fixpoint;
pub(crate) mod glance;
pub(crate) mod mirror;
pub(crate) mod powerset;
pub(crate) mod probe;
pub(crate) mod quotient;
pub(crate) mod simulation;
pub(crate) mod skeleton;
pub(crate) mod subsets;
pub(crate) mod universality;
