//! What a user can ask, and what it means.

pub(crate) mod notes;
