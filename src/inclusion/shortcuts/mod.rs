//! Ways to decide a check before the engine does. Each has its soundness argument in its file, and a switch in
//! [`Shortcut`](crate::Shortcut). All take a plain `Problem`.

mod antichain;
mod lassos;
mod membership;
mod probe;
mod subsets;

pub(super) use membership::Membership;
pub(super) use probe::Probe;
pub(super) use subsets::{Start, Subsets};
