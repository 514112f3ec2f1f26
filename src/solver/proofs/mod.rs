//! The strategies that the procedures' proofs consist of. Each is unfolded only if a certificate is written.

pub(super) mod breakpoints;
pub(super) mod runs;
pub(super) mod sets;
