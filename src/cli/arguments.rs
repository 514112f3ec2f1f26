//! The subcommands, and how `check` is understood when none is named.

use std::ffi::OsString;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::outcome::{Failure, Status};
use super::{
    accepts, batch, check, complement, convert, disjoint, empty, equiv, inspect, manual, reduce, serve, system,
    universal,
};

const AFTER_HELP: &str = "\
Examples:
  incl system.hoa property.hoa             Check an inclusion
  incl system.hoa 'ltl:G(a -> F b)'        Check against a formula
  incl disjoint system.hoa bad.hoa         Check against the bad words
  incl program.ba m1.ba m2.ba              Check against a union
  incl --explain A.hoa B.hoa               See why it fails
  ltl2tgba 'GF a' | incl - B.hoa           Read A from standard input
  incl accepts A.hoa '!a; cycle{a}'        Test one word
  incl batch --timeout 10 pairs.tsv        Check many pairs on all cores

Exit status:
  0  yes: included, equivalent, disjoint, empty, universal, accepted
  1  no: not included and the like, or rejected
  2  bad input or usage, or a failed write
  3  unknown: out of time or memory, or interrupted
  4  internal error";

/// Decide language inclusion of ω-automata
#[derive(Debug, Parser)]
#[command(name = "incl", version, after_help = AFTER_HELP, long_about = None)]
#[command(override_usage = "incl [check] [OPTIONS] <A> <B>...\n       incl <COMMAND> [OPTIONS] ...")]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Is L(A) included in the union of the languages of all B? (the default)
    Check(check::Args),
    /// Is L(A) equal to L(B)?
    Equiv(equiv::Args),
    /// Do A and the union of all B accept no common word?
    Disjoint(disjoint::Args),
    /// Does A accept no word?
    Empty(empty::Args),
    /// Does the union of all B accept every word?
    Universal(universal::Args),
    /// Does A accept a lasso?
    Accepts(accepts::Args),
    /// Write the complement of an automaton as HOA
    Complement(complement::Args),
    /// Write a smaller automaton for the same language as HOA
    Reduce(reduce::Args),
    /// Show the size, acceptance, SCC classes and blocks of an automaton
    Inspect(inspect::Args),
    /// Convert to HOA or .ba, several files over one alphabet
    Convert(convert::Args),
    /// Check a list of pairs, and print one JSON line for each
    Batch(batch::Args),
    /// Answer incremental checks over JSON lines on standard input and output
    Serve(serve::Args),
    /// Print the completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Print the man page, or write those of all commands
    Man(manual::ManArgs),
}

/// The whole command, with the arguments of `check` at the top as well.
pub fn definition() -> clap::Command {
    let about = Cli::command().get_about().cloned().unwrap_or_default();
    check::Args::augment_args(Cli::command()).about(about).after_help(AFTER_HELP)
}

pub fn parse(mut words: Vec<OsString>) -> Result<Command, clap::Error> {
    let check = check::Args::augment_args(clap::Command::new("incl"));
    let first = first_operand(&words, &check);
    let names_command = |word: &OsString| word.to_str().is_some_and(|w| w == "help" || Command::has_subcommand(w));
    let matches = match first {
        Some(place) if names_command(&words[place]) => {
            // Options may come before the subcommand that they belong to.
            words[1..=place].rotate_right(1);
            return Command::from_arg_matches(&definition().try_get_matches_from(words)?);
        }
        // The common call does not pay for defining the other subcommands.
        Some(_) => check.version(env!("CARGO_PKG_VERSION")).try_get_matches_from(words)?,
        None => definition().try_get_matches_from(words)?,
    };
    Ok(Command::Check(check::Args::from_arg_matches(&matches)?))
}

/// The place of the first word, before any `--`, that is neither an option of `command` nor the value of one.
fn first_operand(words: &[OsString], command: &clap::Command) -> Option<usize> {
    let takes_value =
        |long: &str| command.get_arguments().any(|arg| arg.get_long() == Some(long) && arg.get_action().takes_values());
    let mut place = 1;
    loop {
        match &*words.get(place)?.to_string_lossy() {
            "--" => return None,
            word if word == "-" || !word.starts_with('-') => return Some(place),
            word => place += 1 + usize::from(word.strip_prefix("--").is_some_and(takes_value)),
        }
    }
}

/// Prints what the parser has to say: the help, the version, or a mistake in the usage.
pub fn show(message: &clap::Error) -> Result<Status, Failure> {
    let printed = message.print();
    if message.use_stderr() {
        return Ok(Status::BadInput);
    }
    printed.and_then(|()| system::check_standard_output()).map_err(Failure::of_standard_output)?;
    Ok(Status::Yes)
}
