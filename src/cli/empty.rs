//! `incl empty`: does A accept no word?

use std::path::PathBuf;

use super::outcome::{Failure, Status};
use super::posed::Kind;
use super::question::{self, Asking, Hiding};

const EXAMPLES: &str = "\
Examples:
  incl empty --assume fairness.hoa system.hoa
  incl empty 'ltl:GF a & FG !a'";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton: a file, `-` for standard input, or `ltl:FORMULA`
    #[arg(value_name = "A")]
    a: PathBuf,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    question::run(Kind::Empty, std::slice::from_ref(&args.a), &Hiding::default(), &args.asking)
}
