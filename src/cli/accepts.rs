//! `incl accepts`: is a lasso in L(A)?

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use incl::Budget;

use super::answer::{self, Answer};
use super::flags::{Reporting, Resources};
use super::input;
use super::original::Reading;
use super::outcome::{Failure, Status};

const EXAMPLES: &str = "\
A letter that leaves propositions open stands for every letter that fits it,
and the word is accepted if some word that fits it is.

Examples:
  incl accepts A.hoa 'a & !b; cycle{!a & b; a & b}'
  incl accepts program.ba 'init; cycle{\"x > 0\"; step}'
  incl --json A.hoa B.hoa | jq -r .counterexample.word | incl accepts B.hoa -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton; `-` is standard input
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The lasso, in the syntax of counterexamples; `-` is standard input
    word: String,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let budget = args.resources.start(args.reporting.quiet);
    answer::give(&args.reporting, &budget, |timeline| {
        let word = word(args, &budget)?;
        let paths = std::slice::from_ref(&args.a);
        let automata = ManuallyDrop::new(input::load_on(1, paths, Reading::Plain, &budget, timeline)?.0);
        let start = Instant::now();
        let accepted = incl::accepts(&automata[0], &word, &budget);
        timeline.record("membership", start.elapsed(), &[]);
        Ok(if accepted? { Answer::yes("accepted") } else { Answer::no("rejected", None) })
    })
}

fn word(args: &Args, budget: &Budget) -> Result<String, Failure> {
    let path = Path::new(&args.word);
    if !input::is_standard_input(path) {
        return Ok(args.word.clone());
    }
    if input::is_standard_input(&super::choice::file_of(&args.a)) {
        return Err(Failure::usage("standard input can hold the automaton or the word, but not both"));
    }
    String::from_utf8(input::bytes(path, budget)?).map_err(|_| Failure::usage("standard input: the word is not UTF-8"))
}
