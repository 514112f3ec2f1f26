//! `incl disjoint`: do A and the union of all B accept no common word?

use std::path::PathBuf;

use super::outcome::{Failure, Status};
use super::posed::Kind;
use super::question::{self, Asking, Hiding};

const EXAMPLES: &str = "\
Examples:
  incl disjoint system.hoa bad.hoa
  incl disjoint system.hoa 'ltl:F(request & G !grant)'";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton on the left: a file, `-` for standard input, or `ltl:FORMULA`
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The automata that must accept none of its words
    #[arg(value_name = "B", required = true)]
    union: Vec<PathBuf>,
    #[command(flatten)]
    hiding: Hiding,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    question::run(Kind::Disjoint, &[std::slice::from_ref(&args.a), &args.union].concat(), &args.hiding, &args.asking)
}
