//! The command line. It only parses and prints: the work is done through the public API of the library.
//!
//! Each subcommand is a module with an `Args` and a `run`. The others are what the subcommands share.

mod accepts;
mod batch;
mod check;
mod complement;
mod convert;
mod disjoint;
mod empty;
mod equiv;
mod inspect;
mod manual;
mod reduce;
mod serve;
mod universal;

mod answer;
mod arguments;
mod choice;
mod escape;
mod evidence;
mod explain;
mod files;
mod flags;
mod input;
mod json;
mod original;
mod outcome;
mod output;
mod posed;
mod progress;
mod question;
mod run_view;
mod sharing;
#[cfg(unix)]
mod signals;
mod spelled;
mod stream;
mod system;
mod terminal;
mod timeline;
mod waiting;

use std::ffi::OsString;

use arguments::Command;
use outcome::{Failure, Status};
/// For the fuzzer.
pub use serve::request;

/// Runs a command line, which starts with the name of the program, and gives the exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    outcome::report_panics_briefly();
    let status = outcome::guarded(|| run(words)).unwrap_or_else(tell);
    progress::finish();
    status as u8
}

fn run(words: Vec<OsString>) -> Result<Status, Failure> {
    let command = match arguments::parse(words) {
        Ok(command) => command,
        Err(message) => return arguments::show(&message),
    };
    match command {
        Command::Check(args) => check::run(&args),
        Command::Equiv(args) => equiv::run(&args),
        Command::Disjoint(args) => disjoint::run(&args),
        Command::Empty(args) => empty::run(&args),
        Command::Universal(args) => universal::run(&args),
        Command::Accepts(args) => accepts::run(&args),
        Command::Complement(args) => complement::run(&args),
        Command::Reduce(args) => reduce::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Batch(args) => in_json_lines(batch::run(&args)),
        Command::Serve(args) => in_json_lines(serve::run(&args)),
        Command::Completions(args) => manual::completions(&args, arguments::definition()),
        Command::Man(args) => manual::man(&args, arguments::definition()),
    }
}

/// Ends a command whose standard output holds nothing but JSON lines, and so does not get the word `unknown`.
fn in_json_lines(outcome: Result<Status, Failure>) -> Result<Status, Failure> {
    match outcome {
        Err(failure) if failure.reason().is_some() => {
            output::complain(&failure);
            Ok(Status::Unknown)
        }
        outcome => outcome,
    }
}

/// Tells the user of `failure`, as the last thing that the command does.
fn tell(failure: Failure) -> Status {
    let status = failure.status();
    if status == Status::Unknown {
        // The status and the message say the same, so a failed write loses nothing.
        let _ = output::print("unknown\n");
    }
    if !matches!(failure, Failure::ClosedPipe) {
        output::complain(&failure);
    }
    if status == Status::Internal {
        output::complain("this is a fault in incl, not in the input, and there is no verdict");
    }
    status
}
