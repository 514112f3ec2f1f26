//! `incl check`: is L(A) included in the union of the languages of all B?

use std::path::PathBuf;

use incl::{Automaton, Budget, Options};

use super::answer::{self, Answer};
use super::evidence::Evidence;
use super::explain::{Debugging, Side};
use super::flags::{Method, Reporting, Resources};
use super::input;
use super::outcome::{Failure, Status};
use super::timeline::Timeline;

const EXAMPLES: &str = "\
Examples:
  incl system.hoa property.hoa
  incl --timeout 10 --memory 4G --json program.ba m1.ba m2.ba
  incl --explain --dot why.dot A.hoa B.hoa
  incl --certificate proof.gz A.hoa B.hoa && incl-verify proof.gz A.hoa B.hoa";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton on the left; `-` is standard input
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The automata on the right
    #[arg(value_name = "B", required = true)]
    union: Vec<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    debugging: Debugging,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let options = args.evidence.options(args.method.options(&args.resources)?);
    let paths = [std::slice::from_ref(&args.a), &args.union].concat();
    args.debugging.spare_inputs(&paths)?;
    args.evidence.spare_inputs(&paths)?;
    let budget = args.resources.start(args.reporting.quiet);
    answer::give(&args.reporting, &budget, |timeline| {
        let (automata, originals) =
            input::load_all(&paths, args.evidence.reading(), &args.resources, &budget, timeline)?;
        // The process is about to end, which frees them faster.
        let automata = automata.leak();
        let mut answer = decide(&automata[0], &automata[1..], &options, &budget, timeline)?;
        args.evidence.back(&mut answer, &originals, &budget, timeline)?;
        let (found, sides) = (answer.counterexample.as_ref(), Side::all(automata));
        answer.accounts = args.debugging.examine(found, &sides, args.reporting.form(), &budget)?;
        Ok(answer)
    })
}

pub fn decide(
    a: &Automaton,
    union: &[Automaton],
    options: &Options,
    budget: &Budget,
    timeline: &mut Timeline,
) -> Result<Answer, Failure> {
    let report = incl::check_with(a, &union.iter().collect::<Vec<_>>(), options, budget)?;
    timeline.record_call(&report.stats);
    Answer::of_inclusion(report)
}
