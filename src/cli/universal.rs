//! `incl universal`: does the union of all B accept every word?

use std::path::PathBuf;

use super::outcome::{Failure, Status};
use super::posed::Kind;
use super::question::{self, Asking, Hiding};

const EXAMPLES: &str = "\
Examples:
  incl universal B.hoa not-B.hoa
  incl universal 'ltl:FG a -> GF a'";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automata: each a file, `-` for standard input, or `ltl:FORMULA`
    #[arg(value_name = "B", required = true)]
    union: Vec<PathBuf>,
    #[command(flatten)]
    hiding: Hiding,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    question::run(Kind::Universal, &args.union, &args.hiding, &args.asking)
}
