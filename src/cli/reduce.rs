//! `incl reduce`: a smaller automaton for the same language, as HOA.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use super::complement::as_hoa;
use super::flags::Resources;
use super::outcome::{Failure, Status};
use super::spelled::Spelled;
use super::timeline::Timeline;
use super::{files, input, waiting};

const EXAMPLES: &str = "\
Examples:
  incl reduce A.hoa > small.hoa
  incl reduce 'ltl:G(request -> F grant)'";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton: a file, `-` for standard input, or `ltl:FORMULA`
    #[arg(value_name = "A")]
    a: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Show no progress line
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    files::spare_inputs(&args.output, std::slice::from_ref(&args.a))?;
    let budget = args.resources.start(args.quiet);
    // The process is about to end, which frees them faster.
    let given = ManuallyDrop::new(input::load_members(std::slice::from_ref(&args.a), &budget, &mut Timeline::start())?);
    let text = waiting::punctually(&args.resources, &budget, move |budget| {
        let mut text = Spelled::default();
        for a in &given[0] {
            text.append(as_hoa(&incl::reduce(a, budget)?, budget)?);
        }
        Ok(text)
    })?;
    files::write_spelled(&args.output, &budget, text)?;
    Ok(Status::Yes)
}
