//! Ways to decide a check before the engine does. Each has its soundness argument in its file, and a switch in
//! [`Shortcut`](crate::Shortcut). All take a plain `Problem`.

mod antichain;
mod breakpoint;
mod cut;
mod fair;
mod forq;
mod lassos;
mod lookahead;
mod membership;
mod pairs;
mod periods;
mod powerset;
mod probe;
mod quotient;
mod subsets;
mod universality;

pub(super) use antichain::Antichain;
pub(super) use breakpoint::{Attempt, Breakpoint};
pub(super) use cut::cut;
pub(super) use fair::fair_simulation;
pub(super) use forq::Forq;
pub(super) use lookahead::foreseeing;
pub(super) use membership::Membership;
pub(super) use pairs::Pairs;
pub(super) use periods::Periods;
pub(super) use probe::Probe;
pub(super) use quotient::Quotient;
pub(super) use subsets::{Start, Subsets};
pub(super) use universality::universality;
