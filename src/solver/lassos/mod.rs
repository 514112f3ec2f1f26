//! Looks for a better lasso than the one that came with the verdict. No verdict depends on this, and each lasso is confirmed.

pub(super) mod breadth;
pub(super) mod shortest;
