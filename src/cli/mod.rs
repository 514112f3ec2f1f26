//! The command line. It only parses and prints: every answer comes from the public API of the library.
//!
//! Each folder imports only from those after it. `commands` has the arguments and the course of each subcommand, `input` reads the
//! operands, `render` words the results, and `process` has the streams, files, threads and signals.

mod commands;
mod input;
mod job;
mod outcome;
mod process;
mod render;

use std::ffi::OsString;

use crate::base::error::shielded;
/// For the fuzzer.
pub use commands::serve::request;
use job::Job;
use outcome::{Failure, Result, Status};
use process::{output, progress};

/// Runs a command line, which starts with the name of the program, and gives the exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    outcome::report_panics_briefly();
    let status = shielded(|| commands::run(words)).unwrap_or_else(|failure| {
        if failure.reason().is_some() {
            // The status and the message say the same, so a failed write loses nothing.
            let _ = output::print("unknown\n");
        }
        report(&failure)
    });
    progress::finish();
    status as u8
}

/// Tells of a `failure` that ends the command on standard error, and gives its status.
fn report(failure: &Failure) -> Status {
    if !matches!(failure, Failure::ClosedPipe) {
        output::complain(failure);
    }
    if failure.status() == Status::Internal {
        output::complain("this is a fault in incl, not in the input, and there is no verdict");
    }
    failure.status()
}
