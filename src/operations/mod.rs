//! The public calls that take an automaton apart or make another.

pub(crate) mod combine;
pub(crate) mod contents;
pub(crate) mod convert;
pub(crate) mod inspect;
