//! RABIT's `.ba` format: initial states, transitions `letter,source->target`, and accepting states, one a line.

mod read;

pub(super) use read::{lines, read};
