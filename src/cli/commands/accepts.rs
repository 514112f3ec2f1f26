//! `incl accepts`: is a lasso in L(A)?

use std::path::{Path, PathBuf};

use incl::{Budget, Options};

use super::flags::{Reporting, Resources};
use crate::cli::input::operand::{Source, is_standard_input};
use crate::cli::input::{self, Loading};
use crate::cli::render::Answer;
use crate::cli::{Failure, Result, Status};

const EXAMPLES: &str = "\
A letter that leaves propositions open stands for every letter that fits it,
and the word is accepted if some word that fits it is.

Examples:
  incl accepts A.hoa 'a & !b; cycle{!a & b; a & b}'
  incl accepts program.ba 'init; cycle{\"x > 0\"; step}'
  incl accepts program.ats 'init; cycle{f<; step; >f}'
  incl accepts --finite trace.ba 'lock; unlock'
  incl --json A.hoa B.hoa | jq -r .counterexample.word | incl accepts B.hoa -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton; `-` is standard input
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The lasso, in the syntax of counterexamples; `-` is standard input
    word: String,
    /// The word is finite, as `a; b` is, and must end in a final state
    #[arg(long)]
    finite: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: &Args) -> Result<Status> {
    args.reporting.give(args.resources.start(Options::default(), args.reporting.quiet), |job| {
        let (word, a) = (word(args, &job.budget)?, &Loading::One.load_only(&args.a, job)?[0]);
        let accepts = if args.finite { incl::accepts_finite } else { incl::accepts };
        let is_accepted = job.time("membership", |budget| accepts(a, &word, budget))?;
        Ok(if is_accepted { Answer::new("accepted", Status::Yes) } else { Answer::new("rejected", Status::No) })
    })
}

fn word(args: &Args, budget: &Budget) -> Result<String> {
    let path = Path::new(&args.word);
    if !is_standard_input(path) {
        return Ok(args.word.clone());
    }
    if is_standard_input(&Source::of(&args.a).file) {
        return Err(Failure::usage("standard input can hold the automaton or the word, but not both"));
    }
    String::from_utf8(input::bytes(path, budget)?).map_err(|_| Failure::usage("standard input: the word is not UTF-8"))
}
