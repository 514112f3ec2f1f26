//! RABIT's `.ba` format: initial states, transitions `letter,source->target`, and accepting states, one a line.

mod names;
mod read;
mod write;

pub(crate) use names::{legal_symbols, without_stand_ins};
pub(super) use read::{lines, read};
pub(crate) use write::write;
