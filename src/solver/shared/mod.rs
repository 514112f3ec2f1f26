//! What several procedures are built from.

pub(super) mod antichain;
pub(super) mod lassos;
pub(super) mod membership;
pub(super) mod open_sccs;
pub(super) mod pairs;
pub(super) mod powerset;
pub(super) mod stems;
