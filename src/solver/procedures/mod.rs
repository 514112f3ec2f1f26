//! Ways to decide a problem. The engine is complete by itself. Each of the others has its soundness argument in its file,
//! and a switch in [`Shortcut`](crate::Shortcut).

pub(super) mod breakpoint;
pub(super) mod engine;
pub(super) mod mirror;
pub(super) mod periods;
pub(super) mod probe;
pub(super) mod simulation;
pub(super) mod skeleton;
pub(super) mod subsets;
