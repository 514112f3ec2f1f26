//! The subcommands, and how a call is understood that names none.
//!
//! Each question of the library is a subcommand, and `question` runs them all. Every other has a module with its `Args` and `run`.

mod accepts;
mod batch;
mod combine;
mod convert;
mod debugging;
mod evidence;
mod flags;
mod inspect;
mod manual;
mod pool;
mod question;
mod requirements;
pub mod serve;
mod sides;
mod stream;
mod transform;

use std::ffi::OsString;

use clap::{FromArgMatches, Subcommand};
use incl::Relation;

use super::process::system;
use super::{Failure, Result, Status, report};
use combine::Operation;

const AFTER_HELP: &str = "\
Examples:
  incl system.hoa property.hoa             Check an inclusion
  incl system.hoa 'ltl:G(a -> F b)'        Check against a formula
  incl disjoint system.hoa bad.hoa         Check against the bad words
  incl requirements --model S.hoa R.ltl    Check each formula of a file
  incl program.ba m1.ba m2.ba              Check against a union
  incl --explain A.hoa B.hoa               See why it fails
  ltl2tgba 'GF a' | incl - B.hoa           Read A from standard input
  incl accepts A.hoa '!a; cycle{a}'        Test one word
  incl batch --timeout 10 pairs.tsv        Check many pairs on all cores

Exit status:
  0  yes: included, equivalent, disjoint, empty, universal, accepted
  1  no: not included and the like, or rejected
  2  bad input or usage, a question with two readings, or a failed write
  3  unknown: out of time or memory, or interrupted
  4  internal error";

#[derive(Debug, Subcommand)]
enum Command {
    /// Check many requirements, against a model or against each other
    Requirements(requirements::Args),
    /// Does A accept a lasso?
    Accepts(accepts::Args),
    /// Write the complement of an automaton as HOA
    #[command(after_help = transform::COMPLEMENT_EXAMPLES)]
    Complement(transform::ComplementArgs),
    /// Write a smaller automaton for the same language as HOA
    Reduce(transform::ReduceArgs),
    /// Write an automaton for the words that all operands accept
    Intersect(combine::Args),
    /// Write an automaton for the words that some operand accepts
    Union(combine::Args),
    /// Write an automaton for the words that only the first operand accepts
    Subtract(combine::Args),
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
fn definition() -> clap::Command {
    let questions = clap::Command::new("incl").subcommands(Relation::ALL.iter().copied().map(question::subcommand));
    question::with_arguments(Relation::Included, Command::augment_subcommands(questions))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Decide language inclusion of ω-automata")
        .override_usage("incl [check] [OPTIONS] <A> <B>...\n       incl <COMMAND> [OPTIONS] ...")
        .after_help(AFTER_HELP)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .arg_required_else_help(true)
}

pub fn run(words: Vec<OsString>) -> Result<Status> {
    let matches = match parse(words) {
        Ok(matches) => matches,
        Err(message) => return show(&message),
    };
    let Some((name, arguments)) = matches.subcommand() else { return question::run(None, &matches) };
    if let Some(relation) = relation_called(name) {
        return question::run(Some(relation), arguments);
    }
    // Where standard output holds nothing but a line for each item, it does not get the word `unknown`.
    let in_lines = |outcome: Result<Status>| outcome.or_else(|failure| Ok(report(&failure)));
    match Command::from_arg_matches(&matches).map_err(Failure::usage)? {
        Command::Requirements(args) => in_lines(requirements::run(&args)),
        Command::Accepts(args) => accepts::run(&args),
        Command::Complement(args) => transform::complement(&args),
        Command::Reduce(args) => transform::reduce(&args),
        Command::Intersect(args) => combine::run(Operation::Intersect, &args),
        Command::Union(args) => combine::run(Operation::Union, &args),
        Command::Subtract(args) => combine::run(Operation::Subtract, &args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Batch(args) => in_lines(batch::run(&args)),
        Command::Serve(args) => in_lines(serve::run(&args)),
        Command::Completions(args) => manual::completions(&args, definition()),
        Command::Man(args) => manual::man(&args, definition()),
    }
}

fn relation_called(name: &str) -> Option<Relation> {
    Relation::ALL.iter().copied().find(|relation| relation.command() == name)
}

fn parse(mut words: Vec<OsString>) -> Result<clap::ArgMatches, clap::Error> {
    let check = question::with_arguments(Relation::Included, clap::Command::new("incl"));
    let is_command = |word: &str| word == "help" || relation_called(word).is_some() || Command::has_subcommand(word);
    match first_operand(&words, &check) {
        // Options may come before the subcommand that they belong to.
        Some(place) if words[place].to_str().is_some_and(is_command) => words[1..=place].rotate_right(1),
        // The common call does not pay for defining the other subcommands.
        Some(_) => return check.version(env!("CARGO_PKG_VERSION")).try_get_matches_from(words),
        None => {}
    }
    definition().try_get_matches_from(words)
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
fn show(message: &clap::Error) -> Result<Status> {
    let printed = message.print();
    if message.use_stderr() {
        return Ok(Status::BadInput);
    }
    printed.and_then(|()| system::check_standard_output()).map_err(Failure::of_standard_output)?;
    Ok(Status::Yes)
}
