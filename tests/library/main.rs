//! The tests of the library, through its public API.

mod api;
mod certificates;
mod complement;
mod differential;
mod formats;
mod formats_output;
mod incremental;
mod nested;
mod questions;
mod readers;
mod reference;
mod shortcuts;
mod structure;
mod support;
mod traps;
mod words;
