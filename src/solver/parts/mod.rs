//! What several procedures and transforms are built from.

pub(super) mod antichain;
pub(super) mod copies;
pub(super) mod fair;
pub(super) mod lassos;
pub(super) mod likeness;
pub(super) mod membership;
pub(super) mod pairs;
pub(super) mod powerset;
pub(super) mod replies;
pub(super) mod shadows;
pub(super) mod stems;
pub(super) mod unrolled;
