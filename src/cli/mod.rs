//! The command line. It only parses and prints: the work is done through the public API of the library.
//!
//! Each subcommand is a module with an `Args` and a `run`. The others are what the subcommands share.

mod accepts;
mod batch;
mod check;
mod complement;
mod convert;
mod equiv;
mod inspect;
mod manual;
mod serve;

mod answer;
mod arguments;
mod explain;
mod flags;
mod input;
mod json;
mod outcome;
mod output;
mod progress;
mod system;
mod text;
mod timeline;

use std::process::ExitCode;

use arguments::Command;
use outcome::{Failure, Status};

pub fn main() -> ExitCode {
    outcome::report_panics_briefly();
    let status = outcome::guarded(run).unwrap_or_else(Failure::report);
    progress::finish();
    ExitCode::from(status as u8)
}

fn run() -> Result<Status, Failure> {
    let command = match arguments::parse(std::env::args_os().collect()) {
        Ok(command) => command,
        Err(message) => return arguments::show(&message),
    };
    match command {
        Command::Check(args) => check::run(&args),
        Command::Equiv(args) => equiv::run(&args),
        Command::Accepts(args) => accepts::run(&args),
        Command::Complement(args) => complement::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Batch(args) => batch::run(&args),
        Command::Serve(args) => serve::run(&args),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(args) => manual::man(&args),
    }
}
