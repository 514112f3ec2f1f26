//! `incl check`: is L(A) included in the union of the languages of all B?

use std::path::PathBuf;

use super::outcome::{Failure, Status};
use super::posed::Kind;
use super::question::{self, Asking, Hiding};

const EXAMPLES: &str = "\
Examples:
  incl system.hoa property.hoa
  incl --assume 'ltl:GF scheduled' system.hoa 'ltl:G(request -> F grant)'
  incl --timeout 10 --memory 4G --json program.ba m1.ba m2.ba
  ltl2tgba -F formulas.ltl | incl --each - property.hoa
  incl --explain --dot why.dot A.hoa B.hoa
  incl --certificate proof.gz A.hoa B.hoa && incl-verify proof.gz A.hoa B.hoa";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton on the left: a file, `-` for standard input, or `ltl:FORMULA`
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The automata on the right
    #[arg(value_name = "B", required = true)]
    union: Vec<PathBuf>,
    #[command(flatten)]
    hiding: Hiding,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    question::run(Kind::Check, &[std::slice::from_ref(&args.a), &args.union].concat(), &args.hiding, &args.asking)
}
