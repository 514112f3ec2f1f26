//! `incl complement`: the complement, as HOA.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use incl::{AcceptanceKind, Automaton, Budget, Format, Reason};

use super::flags::{Construction, Resources};
use super::outcome::{Failure, Status};
use super::timeline::Timeline;
use super::{input, output};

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
    /// The automaton; `-` is standard input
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
    output::spare_inputs(&args.output, paths)?;
    let (budget, mut timeline) = (args.resources.start(args.quiet), Timeline::start());
    // The process is about to end, which frees them faster.
    let given = ManuallyDrop::new(input::load_on(1, paths, &budget, &mut timeline)?);
    let (pieces, stats, start) = input::punctually(&args.resources, &budget, move |budget| {
        let complement = ManuallyDrop::new(incl::complement_with(&given[0], &options, budget)?);
        let start = Instant::now();
        Ok((ManuallyDrop::new(Text::of(&complement.automaton, budget)?.pieces), complement.stats.clone(), start))
    })?;
    output::write_file(&args.output, |out| pieces.iter().try_for_each(|piece| out.write_all(piece)))?;
    timeline.record_call(&stats);
    timeline.record("write", start.elapsed(), &[]);
    if args.stats {
        output::remark(&timeline.table());
    }
    Ok(Status::Yes)
}

/// HOA that is gathered before any of it is written, so that `unknown` never follows half an automaton.
struct Text<'a> {
    pieces: Vec<Vec<u8>>,
    budget: &'a Budget,
    stopped: Option<Reason>,
}

impl<'a> Text<'a> {
    fn of(automaton: &Automaton, budget: &'a Budget) -> Result<Self, Failure> {
        let mut text = Text { pieces: Vec::new(), budget, stopped: None };
        let written = match automaton.format() {
            Format::Hoa => automaton.write_hoa(&mut text),
            _ => incl::convert(&[automaton], Format::Hoa, budget)?[0].write_hoa(&mut text),
        };
        match written {
            Ok(()) => Ok(text),
            Err(error) => Err(text.stopped.map_or_else(|| Failure::internal(error.to_string()), Failure::from)),
        }
    }
}

impl Write for Text<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stopped = self.budget.exhausted();
        if let Some(reason) = self.stopped {
            return Err(io::Error::other(reason.to_string()));
        }
        self.pieces.push(bytes.to_vec());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
