//! `incl batch`: many checks, and one JSON line for each.

mod list;
mod resume;

use std::path::PathBuf;
use std::sync::Mutex;

use incl::{Options, Reading, Relation};
use serde_json::json;

use super::evidence::{Asked, Evidence};
use super::flags::{Method, Resources, by_name};
use super::{pool, sides::Sides};
use crate::cli::input::{collisions, operand};
use crate::cli::process::{files, lock, system};
use crate::cli::render::{Form, Heading, Reply};
use crate::cli::{Failure, Job, Result, Status};
use list::{Entry, Shard};
use resume::Earlier;

const EXAMPLES: &str = "\
--timeout and --memory apply to each pair. The exit status is 2 if a line is an
error, else 3 if one is unknown, and else 0, whether the verdicts are yes or no.

Examples:
  incl batch --timeout 60 pairs.tsv > results.jsonl
  incl batch --question equiv formulas.tsv
  incl batch --resume results.jsonl pairs.tsv >> results.jsonl
  incl batch --certify --certificates proofs pairs.tsv
  parallel --line-buffer incl batch --threads 1 --shard {}/8 pairs.tsv ::: $(seq 8)";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file or `-` with one pair a line: A and then each B, as paths relative to this file or formulas, with tabs between them
    list: PathBuf,
    /// What is asked of each pair [default: check, unless that may not be meant]
    #[arg(long, value_name = "QUESTION", value_parser = by_name(Relation::ALL, Relation::command))]
    question: Option<Relation>,
    /// Ask only about the words that F accepts; may be repeated
    #[arg(long, value_name = "F")]
    assume: Vec<PathBuf>,
    /// Propositions that are B's own: it accepts a word if it does so for some values of them
    #[arg(long, value_name = "P,Q")]
    hide: Vec<String>,
    /// Skip the pairs that this earlier output holds; may be repeated
    #[arg(long, value_name = "FILE")]
    resume: Vec<PathBuf>,
    /// With --resume, try the pairs again that have only `unknown` so far
    #[arg(long, requires = "resume")]
    retry_unknown: bool,
    /// Take only every Nth pair, starting with the Ith; I counts from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// Show no progress line
    #[arg(short, long)]
    quiet: bool,
    /// Write the evidence for each verdict to DIR/LINE.cert, which incl-verify checks
    #[arg(long, alias = "certificate", value_name = "DIR")]
    certificates: Option<PathBuf>,
    /// Gzip these files, as DIR/LINE.cert.gz
    #[arg(long, requires = "certificates")]
    gzip: bool,
    /// Give a verdict only once the independent checker has accepted its evidence
    #[arg(long)]
    certify: bool,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

pub fn run(args: &Args) -> Result<Status> {
    let evidence = Evidence { certificate: args.certificates.clone(), certify: args.certify };
    let loading = evidence.loading(args.method.union)?;
    let pattern = args.resources.start_untimed(Options { certificate: evidence.is_wanted(), ..args.method.options()? });
    // No work is done for lines that nobody can get.
    system::check_standard_output().map_err(Failure::of_standard_output)?;
    operand::refuse_second_standard_input(&[&args.assume[..], std::slice::from_ref(&args.list)].concat())?;
    let is_about_pairs = args.question.is_none_or(|relation| relation.has_left() && relation.has_right());
    let mut entries = list::read(&args.list, args.shard, is_about_pairs, &pattern.budget)?;
    let assumptions = loading.load_all(&args.assume, &mut pattern.next())?;
    if let Some(folder) = &args.certificates {
        files::create_folder(folder)?;
        let outputs = Vec::from_iter(entries.iter().filter_map(|entry| args.evidence(entry).certificate));
        let operands = entries.iter().flat_map(|entry| &entry.paths).flatten();
        collisions::refuse(&outputs, operands.chain(&args.assume).chain(&args.resume).chain([&args.list]))?;
    }
    // The lines of earlier runs count too, so that the status does not depend on where a batch was interrupted.
    let (earlier, worst) = (Earlier::read(&args.resume, &pattern.budget)?, Mutex::new(Status::Yes));
    let count = |status: Status| {
        let mut worst = lock(&worst);
        *worst = worst.or_worse(if status == Status::No { Status::Yes } else { status });
    };
    // A line tells what the options said of its meaning, since its verdict is of no use under another reading.
    let mut reading: Heading = serde_json::from_value(json!(pattern.options.reading)).unwrap_or_default();
    let silent = json!(Reading::default());
    reading.retain(|field, value| *value != silent[field]);
    let heading = |entry: &Entry| {
        let mut heading = args.heading(entry);
        heading.extend((!reading.is_empty()).then(|| ("reading".to_owned(), reading.clone().into())));
        heading
    };
    let stands = |status: &Status| *status != Status::Unknown || !args.retry_unknown;
    entries.retain(|entry| earlier.status(&heading(entry)).filter(stands).map(count).is_none());
    let ask = |entry: &Entry, job: &mut Job| {
        let paths = entry.paths.as_ref().map_err(Failure::clone)?;
        job.budget.exhausted().map_or(Ok(()), Err)?;
        let operands = loading.load_all(paths, job)?;
        let sides = Sides::new(args.question, operands.iter().map(|operand| &operand.members[..]))?;
        let answer = sides.qualified(&args.hide, &assumptions).ask(job)?;
        let has_left = args.question.is_none_or(Relation::has_left);
        let asked = Asked { operands: &operands, has_left, assumptions: &assumptions, hidden: &args.hide };
        args.evidence(entry).back(answer, asked, job)
    };
    let answer = |entry: &&Entry, job: &mut Job| Reply::new(&Form::Json(heading(entry)), job, |job| ask(entry, job));
    pool::run(entries.iter(), &pattern, args.quiet, answer, |_, reply| {
        reply.text.print().map(|()| count(reply.status))
    })?;
    match *lock(&worst) {
        Status::Internal => Err(Failure::internal("see the `error` fields of the output")),
        Status::BadInput => Err(Failure::usage("some pairs have no verdict; see the `error` fields of their lines")),
        status => Ok(status),
    }
}

impl Args {
    fn heading(&self, entry: &Entry) -> Heading {
        let mut heading =
            entry.heading(self.question.filter(|&relation| relation != Relation::Included).map(Relation::command));
        let assumed = Vec::from_iter(self.assume.iter().map(|path| path.to_string_lossy().into_owned()));
        let lists = [("assume", assumed), ("hide", self.hide.clone())].into_iter().filter(|(_, list)| !list.is_empty());
        heading.extend(lists.map(|(key, list)| (key.into(), list.into())));
        heading
    }

    fn evidence(&self, entry: &Entry) -> Evidence {
        let path = |folder: &PathBuf| folder.join(format!("{}.cert{}", entry.line, if self.gzip { ".gz" } else { "" }));
        Evidence { certificate: self.certificates.as_ref().map(path), certify: self.certify }
    }
}
