//! `incl complement`: the complement, as HOA.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use incl::{AcceptanceKind, AlphabetKind, Automaton, Budget, Format};

use super::flags::{Construction, Resources};
use super::outcome::{Failure, Status};
use super::spelled::Spelled;
use super::timeline::Timeline;
use super::{files, input, output, waiting};

const EXAMPLES: &str = "\
Examples:
  incl complement B.hoa > not-B.hoa
  incl complement --acceptance buchi -o not-B.hoa B.hoa
  incl complement --no-reduce --strategy round-robin --nac rank B.hoa";

#[derive(Debug, Clone, Copy, ValueEnum)]
enum AcceptanceName {
    Generic,
    GeneralizedBuchi,
    Buchi,
}

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton, or a file with several; `-` is standard input
    #[arg(value_name = "B")]
    b: PathBuf,
    /// The kind of acceptance condition that the result must have
    #[arg(long, value_name = "KIND", default_value = "generic")]
    acceptance: AcceptanceName,
    /// Write the construction as defined, with its macrostates as state names
    #[arg(long)]
    no_reduce: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Show no progress line
    #[arg(short, long)]
    quiet: bool,
    /// Show time and counts per stage on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    construction: Construction,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let mut options = args.construction.options(&args.resources);
    options.reduce = !args.no_reduce;
    options.acceptance = match args.acceptance {
        AcceptanceName::Generic => AcceptanceKind::Generic,
        AcceptanceName::GeneralizedBuchi => AcceptanceKind::GeneralizedBuchi,
        AcceptanceName::Buchi => AcceptanceKind::Buchi,
    };
    let paths = std::slice::from_ref(&args.b);
    files::spare_inputs(&args.output, paths)?;
    let (budget, mut timeline) = (args.resources.start(args.quiet), Timeline::start());
    // The process is about to end, which frees them faster.
    let given = ManuallyDrop::new(input::load_members(paths, &budget, &mut timeline)?.remove(0));
    let (text, mut timeline) = waiting::punctually(&args.resources, &budget, move |budget| {
        let (mut text, mut last) = (Spelled::default(), ManuallyDrop::new(None));
        for b in given.iter() {
            *last = None;
            let complement = last.insert(incl::complement_with(b, &options, budget)?);
            timeline.record_call(&complement.stats);
            let start = Instant::now();
            text.append(as_hoa(&complement.automaton, budget)?);
            timeline.record("write", start.elapsed(), &[]);
        }
        Ok((text, timeline))
    })?;
    let start = Instant::now();
    files::write_spelled(&args.output, &budget, text)?;
    timeline.record("write", start.elapsed(), &[]);
    if args.stats {
        output::remark(&timeline.table());
    }
    Ok(Status::Yes)
}

pub fn as_hoa(automaton: &Automaton, budget: &Budget) -> Result<Spelled, Failure> {
    if automaton.alphabet_kind() == AlphabetKind::Propositions {
        return Spelled::gather(budget, |out| automaton.write_hoa(out));
    }
    as_hoa(&incl::convert(&[automaton], Format::Hoa, budget)?[0], budget)
}
