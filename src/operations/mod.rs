//! The public calls that take one automaton apart or make another of it.

pub(crate) mod contents;
pub(crate) mod convert;
pub(crate) mod inspect;
