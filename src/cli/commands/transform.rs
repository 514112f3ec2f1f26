//! `incl complement` and `incl reduce`: another automaton for each of a file, as HOA.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use incl::{AcceptanceKind, AlphabetKind, Automaton, Format, Options};

use super::flags::{Construction, Destination, Resources};
use crate::cli::input::{Loading, collisions};
use crate::cli::process::{files, gathered::Gathered};
use crate::cli::render::stats;
use crate::cli::{Job, Result, Status};

pub const COMPLEMENT_EXAMPLES: &str = "\
Examples:
  incl complement B.hoa > not-B.hoa
  incl complement --acceptance buchi -o not-B.hoa B.hoa
  incl complement --no-reduce --strategy round-robin --nac rank B.hoa";

const REDUCE_EXAMPLES: &str = "\
Examples:
  incl reduce A.hoa > small.hoa
  incl reduce 'ltl:G(request -> F grant)'";

#[derive(Debug, clap::Args)]
#[command(after_help = REDUCE_EXAMPLES)]
pub struct ReduceArgs {
    /// A file with one automaton or several, `-` for standard input, or a formula such as `ltl:G a`
    #[arg(value_name = "A")]
    operand: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Debug, clap::Args)]
pub struct ComplementArgs {
    /// The kind of acceptance condition that the result must have
    #[arg(long, value_name = "KIND", default_value = "generic")]
    acceptance: AcceptanceKind,
    /// Write the construction as defined, with its macrostates as state names
    #[arg(long)]
    no_reduce: bool,
    /// Show time and counts per stage on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    common: ReduceArgs,
    #[command(flatten)]
    construction: Construction,
}

pub fn complement(args: &ComplementArgs) -> Result<Status> {
    let options = Options { reduce: !args.no_reduce, acceptance: args.acceptance, ..args.construction.options() };
    let job = transform(&args.common, options, |given, job| {
        let complement = incl::complement_with(given, &job.options, &job.budget)?;
        job.record(&complement.stats);
        Ok(complement.automaton)
    })?;
    if args.stats {
        stats::show(&job);
    }
    Ok(Status::Yes)
}

pub fn reduce(args: &ReduceArgs) -> Result<Status> {
    transform(args, Options::default(), |given, job| incl::reduce(given, &job.budget)).map(|_| Status::Yes)
}

type Make = fn(&Automaton, &mut Job) -> Result<Automaton, incl::Error>;

/// Writes what `make` makes of each automaton of the operand.
fn transform(args: &ReduceArgs, options: Options, make: Make) -> Result<Job> {
    let Destination { output, quiet } = &args.destination;
    collisions::refuse([output], [&args.operand])?;
    let mut job = args.resources.start(options, *quiet);
    let members = Loading::All.load_only(&args.operand, &mut job)?;
    let (text, mut job) = job.punctually(move |mut job| {
        // The process is about to end, which frees the last result faster.
        let (mut text, mut last) = (Gathered::default(), ManuallyDrop::new(None));
        for member in members {
            *last = None;
            let made = last.insert(make(member, &mut job)?);
            if made.alphabet_kind() == AlphabetKind::Symbols {
                *made = incl::convert(&[made], Format::Hoa, &job.budget)?.remove(0);
            }
            text = job.time("write", |budget| text.with(budget, |out| made.write_hoa(out)))?;
        }
        Ok((text, job))
    })?;
    job.time("write", |budget| files::write_gathered(output, budget, text)).map(|()| job)
}
