//! `incl equiv`: is L(A) equal to L(B)?

use std::path::PathBuf;

use super::outcome::{Failure, Status};
use super::posed::Kind;
use super::question::{self, Asking, Hiding};

const EXAMPLES: &str = "\
Examples:
  incl equiv original.hoa reduced.hoa
  incl equiv 'ltl:a W b' 'ltl:(a U b) | G a'
  incl equiv --zip before.hoa after.hoa
  autfilt --small A.hoa | incl equiv --explain A.hoa -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// One automaton: a file, `-` for standard input, or `ltl:FORMULA`
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The other
    #[arg(value_name = "B")]
    b: PathBuf,
    #[command(flatten)]
    hiding: Hiding,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    question::run(Kind::Equiv, &[args.a.clone(), args.b.clone()], &args.hiding, &args.asking)
}
