//! `incl equiv`: is L(A) equal to L(B)?

use std::path::PathBuf;

use incl::{Budget, Options};

use super::answer::{self, Answer};
use super::evidence::Evidence;
use super::explain::{Debugging, Side};
use super::flags::{Method, Reporting, Resources};
use super::input;
use super::outcome::{Failure, Status};
use super::timeline::Timeline;

const EXAMPLES: &str = "\
Examples:
  incl equiv original.hoa reduced.hoa
  autfilt --small A.hoa | incl equiv --explain A.hoa -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// One automaton; `-` is standard input
    #[arg(value_name = "A")]
    a: PathBuf,
    /// The other
    #[arg(value_name = "B")]
    b: PathBuf,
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
    let paths = [args.a.clone(), args.b.clone()];
    args.debugging.spare_inputs(&paths)?;
    args.evidence.spare_inputs(&paths)?;
    let budget = args.resources.start(args.reporting.quiet);
    answer::give(&args.reporting, &budget, |timeline| {
        let (automata, originals) =
            input::load_all(&paths, args.evidence.reading(), &args.resources, &budget, timeline)?;
        let mut sides = Side::all(automata.leak());
        let mut answer = decide(&mut sides, &options, &budget, timeline)?;
        args.evidence.back(&mut answer, &originals, &budget, timeline)?;
        answer.accounts =
            args.debugging.examine(answer.counterexample.as_ref(), &sides, args.reporting.form(), &budget)?;
        Ok(answer)
    })
}

/// Checks both inclusions. If one fails, the side that accepts its counterexample comes first in `sides`.
fn decide(sides: &mut [Side], options: &Options, budget: &Budget, timeline: &mut Timeline) -> Result<Answer, Failure> {
    let found = incl::check_equivalence(sides[0].automaton, sides[1].automaton, options, budget)?;
    found.stats.iter().for_each(|stats| timeline.record_call(stats));
    if found.is_accepted_by_b {
        sides.reverse();
    }
    let mut answer = Answer::of(found.verdict, found.certificate, ["equivalent", "not equivalent"])?;
    answer.accepted_by = answer.counterexample.is_some().then(|| sides[0].clone());
    Ok(answer)
}
