//! `incl batch`: many checks, and one JSON line for each.

mod certificates;
mod list;
mod resume;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use incl::{Budget, Options, Reason};

use super::answer::Reply;
use super::flags::{Method, Resources};
use super::outcome::{self, Failure, Status};
use super::posed::{Kind, Posed};
use super::sharing::Sharing;
use super::timeline::Timeline;
use super::{input, json, progress, system, waiting};
use certificates::Certificates;
use list::{Entry, Shard};

const EXAMPLES: &str = "\
--timeout and --memory apply to each pair. The exit status is 0 once every pair
has its line, whether that holds a verdict or a complaint about the input.

Examples:
  incl batch --timeout 60 pairs.tsv > results.jsonl
  incl batch --question equiv formulas.tsv
  incl batch --resume results.jsonl pairs.tsv >> results.jsonl
  incl batch --certify --certificates proofs pairs.tsv
  parallel --line-buffer incl batch --threads 1 --shard {}/8 pairs.tsv ::: $(seq 8)";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file or `-` with one pair a line: A and then each B, as paths relative to this file or `ltl:FORMULA`, with tabs between them
    list: PathBuf,
    /// What is asked of each pair
    #[arg(long, value_name = "QUESTION", default_value = "check")]
    question: Kind,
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
    /// Changes nothing: the output is always JSON
    #[arg(long, hide = true)]
    json: bool,
    #[command(flatten)]
    certificates: Certificates,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

impl Args {
    /// The field `question` of the output, which a line about inclusion does not have.
    fn question(&self) -> Option<&'static str> {
        match self.question {
            Kind::Equiv => Some("equiv"),
            Kind::Disjoint => Some("disjoint"),
            Kind::Check | Kind::Empty | Kind::Universal => None,
        }
    }
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let options = args.method.options(&args.resources)?;
    let budget = args.resources.start_untimed();
    let mut entries = list::read(&args.list, args.shard, &budget)?;
    args.certificates.prepare(&entries, args.resume.iter().chain([&args.list]))?;
    for earlier in &args.resume {
        resume::skip_finished(&mut entries, earlier, args.question(), args.retry_unknown, &budget)?;
    }
    // No work is done for lines that nobody can get.
    system::check_standard_output().map_err(Failure::of_standard_output)?;
    let cores = args.resources.thread_count();
    let batch = Batch { args, options, budget, cores, workers: cores.min(entries.len()), sharing: Sharing::default() };
    let (next, done, total) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)), entries.len());
    if !args.quiet {
        let done = Arc::clone(&done);
        progress::show_with(&batch.budget, move |_| format!("{} of {total} pairs", done.load(SeqCst)));
    }
    let (ending, faulty) = (OnceLock::new(), AtomicBool::new(false));
    waiting::on_threads(batch.workers, || {
        while let Some(entry) = entries.get(next.fetch_add(1, SeqCst)) {
            match batch.settle(entry) {
                Ok(status) => faulty.fetch_or(status == Status::Internal, SeqCst),
                Err(failure) => {
                    // The first failure is the cause, and the other workers then see an interruption.
                    let _ = ending.set(failure);
                    return batch.budget.cancel();
                }
            };
            done.fetch_add(1, SeqCst);
        }
    });
    match ending.into_inner() {
        Some(failure) => Err(failure),
        None if faulty.into_inner() => Err(Failure::internal("see the `error` fields of the output")),
        None => Ok(Status::Yes),
    }
}

struct Batch<'a> {
    args: &'a Args,
    options: Options,
    /// It has one ceiling on the memory of the whole process, however many pairs are running.
    budget: Budget,
    cores: usize,
    workers: usize,
    sharing: Sharing,
}

fn is_stopped_by(attempt: &Result<Reply, Failure>, reason: Reason) -> bool {
    attempt.as_ref().is_ok_and(|reply| reply.reason == Some(reason))
}

impl Batch<'_> {
    /// Prints the line of `entry`, and tells the status of its error, if it has one. A failure ends the batch.
    fn settle(&self, entry: &Entry) -> Result<Status, Failure> {
        let (mut attempt, crowded) = self.sharing.beside_others(|| self.attempt(entry, self.cores / self.workers));
        if crowded && is_stopped_by(&attempt, Reason::Memory) {
            // The memory may have gone to the others.
            attempt = self.sharing.alone(|| self.attempt(entry, self.cores));
        }
        // An interrupted pair gets no line, so that `--resume` takes it up.
        if is_stopped_by(&attempt, Reason::Cancelled) {
            return Err(Reason::Cancelled.into());
        }
        match attempt {
            Ok(reply) => reply.print().map(|()| Status::Yes),
            Err(failure) => {
                json::print_error(&entry.heading(self.args.question()), &failure).map(|()| failure.status())
            }
        }
    }

    fn attempt(&self, entry: &Entry, threads: usize) -> Result<Reply, Failure> {
        let (start, mut timeline) = (Instant::now(), Timeline::start());
        let budget = self.args.resources.timed(&self.budget);
        let evidence = self.args.certificates.evidence(entry);
        let mut options = evidence.options(self.options.clone());
        options.threads = NonZeroUsize::new(threads);
        let decide = |timeline: &mut Timeline| {
            let paths = entry.paths()?;
            budget.exhausted().map_or(Ok(()), Err)?;
            let (automata, originals) = input::load_on(1, paths, evidence.reading(), &budget, timeline)?;
            let posed = Posed::new(self.args.question, &Vec::from_iter(automata.chunks(1)), &[])?;
            let (mut answer, _) = posed.decide(&options, &budget, timeline)?;
            evidence.back(&mut answer, &originals, &budget, timeline).map(|()| answer)
        };
        let attempt = outcome::guarded(|| {
            Reply::in_json(decide(&mut timeline), &entry.heading(self.args.question()), &timeline, &budget)
        });
        system::release_memory_after(start, is_stopped_by(&attempt, Reason::Memory));
        attempt
    }
}
