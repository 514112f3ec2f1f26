//! `incl batch`: many checks, and one JSON line for each.

mod list;
mod resume;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};
use std::time::Instant;

use incl::{Budget, Options, Reason};

use super::answer::Answer;
use super::flags::{Form, Resources, Search};
use super::json::{self, Object};
use super::outcome::{self, Failure, Status};
use super::timeline::Timeline;
use super::{check, input, progress, system};
use list::{Entry, Shard};

const EXAMPLES: &str = "\
--timeout and --memory apply to each pair. The exit status is 0 once every pair
has its line, whether that holds a verdict or a complaint about the input.

Examples:
  incl batch --timeout 60 pairs.tsv > results.jsonl
  incl batch --resume results.jsonl pairs.tsv >> results.jsonl
  parallel incl batch --threads 1 --shard {}/8 pairs.tsv ::: $(seq 8)";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// One pair a line: two paths, relative to this file, with a tab between them; `-` is standard input
    list: PathBuf,
    /// Skip the pairs that this earlier output holds; may be repeated
    #[arg(long, value_name = "FILE")]
    resume: Vec<PathBuf>,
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
    resources: Resources,
    #[command(flatten)]
    search: Search,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let options = args.search.options(&args.resources)?;
    json::only_lines(work_through(args, options))
}

fn work_through(args: &Args, options: Options) -> Result<Status, Failure> {
    let budget = args.resources.start_untimed();
    let mut entries = list::read(&args.list, args.shard, &budget)?;
    for earlier in &args.resume {
        resume::skip_finished(&mut entries, earlier, &budget)?;
    }
    let cores = args.resources.thread_count();
    let batch = Batch { args, options, budget, cores, workers: cores.min(entries.len()), turns: Turns::default() };
    let (next, done, total) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)), entries.len());
    if !args.quiet {
        let done = Arc::clone(&done);
        progress::show_with(&batch.budget, move |_| format!("{} of {total} pairs", done.load(SeqCst)));
    }
    let (ending, faulty) = (OnceLock::new(), AtomicBool::new(false));
    input::on_threads(batch.workers, || {
        while let Some(entry) = entries.get(next.fetch_add(1, SeqCst)) {
            match batch.report(entry) {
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
    turns: Turns,
}

/// What became of one attempt at a pair.
struct Attempt {
    answer: Result<Answer, Failure>,
    timeline: Timeline,
}

impl Attempt {
    fn stopped_by(&self, reason: Reason) -> bool {
        self.answer.as_ref().is_ok_and(|answer| answer.reason == Some(reason))
    }
}

impl Batch<'_> {
    /// Prints the line of `entry`, and tells the status of its error, if it has one. A failure ends the batch.
    fn report(&self, entry: &Entry) -> Result<Status, Failure> {
        let (mut attempt, crowded) = self.turns.shared(|| self.attempt(entry, self.cores / self.workers));
        if crowded && attempt.stopped_by(Reason::Memory) {
            // The memory may have gone to the others.
            attempt = self.turns.alone(|| self.attempt(entry, self.cores));
        }
        // An interrupted pair gets no line, so that `--resume` takes it up.
        if attempt.stopped_by(Reason::Cancelled) {
            return Err(Reason::Cancelled.into());
        }
        let (fields, status): (Object, _) = match attempt.answer {
            Ok(answer) => (answer.json(&attempt.timeline), Status::Yes),
            Err(failure) => (json::error(&failure), failure.status()),
        };
        let mut line = entry.heading();
        line.extend(fields);
        json::print(line).map(|()| status)
    }

    fn attempt(&self, entry: &Entry, threads: usize) -> Attempt {
        let (start, mut timeline) = (Instant::now(), Timeline::start());
        let budget = self.args.resources.timed(&self.budget);
        let mut options = self.options.clone();
        options.threads = NonZeroUsize::new(threads);
        let answer = Answer::or_unknown(outcome::guarded(|| {
            budget.exhausted().map_or(Ok(()), Err)?;
            let automata = input::load_on(1, entry.paths()?, &budget, &mut timeline)?;
            check::decide(&automata[0], &automata[1..], &options, &budget, &mut timeline)?.spell(Form::Json, &budget)
        }));
        timeline.stop();
        let attempt = Attempt { answer, timeline };
        system::release_memory_after(start, attempt.stopped_by(Reason::Memory));
        attempt
    }
}

/// Lets pairs run side by side, or one with the process to itself.
#[derive(Default)]
struct Turns {
    lock: RwLock<()>,
    started: AtomicUsize,
    finished: AtomicUsize,
}

impl Turns {
    /// Also tells whether another task ran at any time during this one.
    fn shared<T>(&self, task: impl FnOnce() -> T) -> (T, bool) {
        let _turn = self.lock.read().unwrap_or_else(PoisonError::into_inner);
        let finished_before = self.finished.load(SeqCst);
        self.started.fetch_add(1, SeqCst);
        let result = task();
        let crowded = self.started.load(SeqCst) > finished_before + 1;
        self.finished.fetch_add(1, SeqCst);
        (result, crowded)
    }

    fn alone<T>(&self, task: impl FnOnce() -> T) -> T {
        let _turn = self.lock.write().unwrap_or_else(PoisonError::into_inner);
        system::release_memory();
        task()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_is_crowded_exactly_if_another_overlaps_it() {
        let turns = Turns::default();
        assert_eq!(turns.shared(|| ()), ((), false));
        let overlapping = || std::thread::scope(|scope| scope.spawn(|| turns.shared(|| ()).1).join().unwrap());
        assert_eq!(turns.shared(overlapping), (true, true));
        assert_eq!(turns.shared(|| ()), ((), false));
    }
}
