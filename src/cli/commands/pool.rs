//! Asking the questions of `batch`, `--each` and `--zip` side by side in one process, whose memory they share.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use incl::Reason;

use crate::cli::process::{lock, progress, waiting};
use crate::cli::render::Reply;
use crate::cli::{Job, Result};

/// Each question holds this for reading while it runs beside others, and for writing when it has the process to itself.
static TURNS: RwLock<()> = RwLock::new(());

/// Lets `answer` work on each of `questions`, in a job after the `pattern`, and hands the replies to `deliver` as they come.
///
/// A signal or a failed delivery ends all work. An interrupted question is not delivered, so that `--resume` takes it up.
pub fn run<T>(
    questions: impl Iterator<Item = T> + Send,
    pattern: &Job,
    quiet: bool,
    answer: impl Fn(&T, &mut Job) -> Reply + Sync,
    deliver: impl Fn(T, Reply) -> Result<()> + Sync,
) -> Result<()> {
    let (count, cores) = (questions.size_hint().1, pattern.options.thread_count());
    let (questions, workers) = (Mutex::new(questions), count.map_or(cores, |count| count.clamp(1, cores)));
    let (started, finished, ending) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)), OnceLock::new());
    if !quiet {
        let (finished, of_all) = (Arc::clone(&finished), count.map(|count| format!(" of {count}")).unwrap_or_default());
        progress::show(&pattern.budget, move |_| format!("{}{of_all} answers", finished.load(SeqCst)));
    }
    let attempt = |question: &T, threads| {
        let mut job = pattern.next();
        job.options.threads = NonZeroUsize::new(threads);
        let reply = answer(question, &mut job);
        job.release(reply.reason);
        reply
    };
    let settle = |question: T| {
        let turn = TURNS.read().unwrap_or_else(PoisonError::into_inner);
        let finished_before = finished.load(SeqCst);
        started.fetch_add(1, SeqCst);
        let mut reply = attempt(&question, cores / workers);
        let was_crowded = started.load(SeqCst) > finished_before + 1;
        drop(turn);
        // The memory may have gone to the others.
        if was_crowded && reply.reason == Some(Reason::Memory) {
            reply = alone(|| attempt(&question, cores));
        }
        finished.fetch_add(1, SeqCst);
        if reply.reason == Some(Reason::Cancelled) { Err(Reason::Cancelled.into()) } else { deliver(question, reply) }
    };
    waiting::on_threads(workers, &|| {
        if let Err(failure) = std::iter::from_fn(|| lock(&questions).next()).try_for_each(&settle) {
            // The first failure is the cause, and the other workers then see an interruption.
            let _ = ending.set(failure);
            pattern.budget.cancel();
            waiting::wake();
        }
    });
    ending.into_inner().map_or(Ok(()), Err)
}

/// Runs `task` once the running questions have ended and given back their memory. No other starts meanwhile.
pub fn alone<T>(task: impl FnOnce() -> T) -> T {
    let _turn = TURNS.write().unwrap_or_else(PoisonError::into_inner);
    incl::release_memory();
    task()
}
