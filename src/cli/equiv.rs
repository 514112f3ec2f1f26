//! `incl equiv`: is L(A) equal to L(B)?

use std::path::PathBuf;

use incl::{Budget, Options};

use super::answer::{self, Answer};
use super::explain::{Debugging, Side};
use super::flags::{Method, Reporting, Resources};
use super::outcome::{Failure, Status};
use super::timeline::Timeline;
use super::{check, input, system};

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
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let options = args.method.options(&args.resources)?;
    let paths = [args.a.clone(), args.b.clone()];
    args.debugging.spare_inputs(&paths)?;
    let budget = args.resources.start(args.reporting.quiet);
    answer::give(&args.reporting, &budget, |timeline| {
        let mut sides = Side::all(input::load_all(&paths, &args.resources, &budget, timeline)?.leak());
        let mut answer = decide(&mut sides, &options, &budget, timeline)?;
        answer.accounts =
            args.debugging.examine(answer.counterexample.as_ref(), &sides, args.reporting.form(), &budget)?;
        Ok(answer)
    })
}

/// Checks both inclusions. If one fails, the side that accepts its counterexample comes first in `sides`.
fn decide(sides: &mut [Side], options: &Options, budget: &Budget, timeline: &mut Timeline) -> Result<Answer, Failure> {
    let mut undecided = None;
    for _ in 0..2 {
        let right = std::slice::from_ref(sides[1].automaton);
        let inclusion = check::decide(sides[0].automaton, right, options, budget, timeline)?;
        if inclusion.counterexample.is_some() {
            let mut answer = Answer::no("not equivalent", inclusion.counterexample);
            answer.accepted_by = Some(sides[0].clone());
            return Ok(answer);
        }
        // Where one direction is out of memory, the other may still have a counterexample.
        if inclusion.reason.is_some() {
            undecided = inclusion.reason;
            system::release_memory();
        }
        sides.reverse();
    }
    Ok(undecided.map_or_else(|| Answer::yes("equivalent"), Answer::unknown))
}
