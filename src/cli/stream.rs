//! `--each` and `--zip`: questions that are read as they come, asked on all cores, and answered in order.

use std::collections::{BTreeMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use incl::{Budget, Reason};
use serde::Serialize;

use super::answer::{Answer, Reply};
use super::flags::{Form, Reporting, Resources};
use super::outcome::{self, Failure, Status};
use super::sharing::Sharing;
use super::timeline::Timeline;
use super::{json, output, progress, system, waiting};

/// So many answers may wait for an earlier one, which bounds the memory behind a slow question.
const MOST_WAITING: usize = 1 << 10;

/// A terminal is shown so many different notes, each once.
const MOST_NOTES: usize = 20;

/// So long the reader waits for a question to give back the memory that it has run out of.
const PATIENCE: Duration = Duration::from_secs(10);

/// Answers one question on so many threads.
pub type Ask<'a, T> = dyn Fn(&T, usize, &Budget, &mut Timeline) -> Result<Answer, Failure> + Sync + 'a;

/// A question, or why there is none, with its position from 1.
type Numbered<T> = (usize, Result<T, Failure>);

#[derive(Serialize)]
struct Heading {
    index: usize,
}

/// Prints a line for each of `questions`, and gives the worst status. `budget` has no deadline, since each question gets its own.
pub fn answer_all<T: Send + 'static>(
    questions: impl Iterator<Item = Result<T, Failure>> + Send + 'static,
    ask: &Ask<T>,
    reporting: &Reporting,
    resources: &Resources,
    budget: &Budget,
) -> Result<Status, Failure> {
    let cores = resources.thread_count();
    let (sender, receiver) = mpsc::sync_channel(cores);
    // A read may block for ever, so this thread is never waited for.
    let own = budget.clone();
    let read = move || {
        let mut count = 0;
        let mut send = |question| {
            count += 1;
            let is_sent = sender.send((count, question)).is_ok();
            wait_for_memory(&own);
            is_sent
        };
        if let Err(failure) = outcome::guarded(|| Ok(questions.into_iter().all(&mut send))) {
            send(Err(failure));
        }
    };
    std::thread::Builder::new().spawn(read).map_err(|_| Reason::Memory)?;
    let done = Arc::new(AtomicUsize::new(0));
    if !reporting.quiet {
        let done = Arc::clone(&done);
        progress::show_with(budget, move |_| format!("{} answers", done.load(Relaxed)));
    }
    let printer = Mutex::new(Printer::new(reporting.form(), done));
    let (questions, sharing, advanced) = (Mutex::new(receiver), Sharing::default(), Condvar::new());
    let stream =
        Stream { questions, ask, form: reporting.form(), resources, budget, cores, sharing, printer, advanced };
    waiting::on_threads(cores, || stream.work());

    let printer = lock(&stream.printer);
    if reporting.stats {
        output::remark(&printer.timeline.table());
    }
    match &printer.ending {
        None => Ok(printer.worst),
        Some(failure) => {
            if !matches!(failure, Failure::ClosedPipe) {
                output::complain(failure);
            }
            // Nothing is known of the questions that were not asked.
            Ok(printer.worst.or_worse(Status::Unknown).or_worse(failure.status()))
        }
    }
}

/// The budget under which the questions are read. A question that runs out of memory must not end the reading too, so this has a
/// fifth more than `--memory`. That is as far as a question's tables may double, and leaves room below the promised quarter.
pub fn reading_budget(resources: &Resources, budget: &Budget) -> Budget {
    let in_use = budget.progress().memory.unwrap_or(0);
    let raised = resources.memory.map(|limit| limit.saturating_add(limit / 5).saturating_sub(in_use));
    raised.into_iter().fold(budget.clone(), Budget::with_memory)
}

fn wait_for_memory(budget: &Budget) {
    let start = Instant::now();
    while budget.exhausted() == Some(Reason::Memory) && start.elapsed() < PATIENCE {
        std::thread::sleep(waiting::POLL_INTERVAL);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Stream<'a, T> {
    questions: Mutex<Receiver<Numbered<T>>>,
    ask: &'a Ask<'a, T>,
    form: Form,
    resources: &'a Resources,
    budget: &'a Budget,
    cores: usize,
    sharing: Sharing,
    printer: Mutex<Printer>,
    /// Tells that the printer has moved on, or has ended.
    advanced: Condvar,
}

impl<T> Stream<'_, T> {
    fn work(&self) {
        if let Err(failure) = self.try_work() {
            // The first failure is the cause, and the other workers then see an interruption.
            lock(&self.printer).ending.get_or_insert(failure);
            self.budget.cancel();
            self.advanced.notify_all();
        }
    }

    fn try_work(&self) -> Result<(), Failure> {
        while let Some((index, question)) = self.next()? {
            let mut timeline = Timeline::start();
            let reply = question.and_then(|question| self.settle(index, &question, &mut timeline));
            if reply.as_ref().map_or_else(Failure::reason, |reply| reply.reason) == Some(Reason::Cancelled) {
                return Err(Reason::Cancelled.into());
            }
            let mut printer = lock(&self.printer);
            printer.timeline.absorb(&timeline);
            printer.accept(index, reply)?;
            self.advanced.notify_all();
            let is_full = |printer: &mut Printer| printer.waiting.len() >= MOST_WAITING && printer.ending.is_none();
            drop(self.advanced.wait_while(printer, is_full));
        }
        Ok(())
    }

    fn next(&self) -> Result<Option<Numbered<T>>, Failure> {
        let questions = lock(&self.questions);
        loop {
            match waiting::receive(&questions, self.budget) {
                // Another worker's question has taken the memory, and will give it back.
                Err(failure) if failure.reason() == Some(Reason::Memory) => {}
                received => return received,
            }
        }
    }

    fn settle(&self, index: usize, question: &T, timeline: &mut Timeline) -> Result<Reply, Failure> {
        let is_out_of_memory =
            |reply: &Result<Reply, _>| reply.as_ref().is_ok_and(|reply| reply.reason == Some(Reason::Memory));
        let mut attempt = |threads| {
            let (start, budget) = (Instant::now(), self.resources.timed(self.budget));
            let reply = outcome::guarded(|| {
                let outcome = (self.ask)(question, threads, &budget, timeline);
                match self.form {
                    Form::Json => Reply::in_json(outcome, &Heading { index }, timeline, &budget),
                    Form::Text | Form::Silent => Reply::in_one_line(outcome, index, &budget),
                }
            });
            system::release_memory_after(start, is_out_of_memory(&reply));
            reply
        };
        match self.sharing.beside_others(|| attempt(1)) {
            // The memory may have gone to the others.
            (reply, true) if is_out_of_memory(&reply) => self.sharing.alone(|| attempt(self.cores)),
            (reply, _) => reply,
        }
    }
}

struct Printer {
    form: Form,
    /// The number of lines so far.
    done: Arc<AtomicUsize>,
    waiting: BTreeMap<usize, Result<Reply, Failure>>,
    worst: Status,
    notes: HashSet<String>,
    timeline: Timeline,
    /// Why the stream was not read to its end.
    ending: Option<Failure>,
}

impl Printer {
    fn new(form: Form, done: Arc<AtomicUsize>) -> Self {
        let (waiting, notes, ending) = Default::default();
        Printer { form, done, waiting, worst: Status::Yes, notes, timeline: Timeline::start(), ending }
    }

    fn accept(&mut self, index: usize, reply: Result<Reply, Failure>) -> Result<(), Failure> {
        self.waiting.insert(index, reply);
        while let Some((index, reply)) = self.waiting.remove_entry(&(self.done.load(Relaxed) + 1)) {
            self.worst = self.worst.or_worse(reply.as_ref().map_or_else(Failure::status, |reply| reply.status));
            self.print(index, &reply)?;
            self.done.store(index, Relaxed);
        }
        Ok(())
    }

    fn print(&mut self, index: usize, reply: &Result<Reply, Failure>) -> Result<(), Failure> {
        match (reply, self.form) {
            (_, Form::Silent) => {}
            (Ok(reply), _) => reply.print()?,
            (Err(failure), Form::Json) => json::print_error(&Heading { index }, failure)?,
            (Err(failure), Form::Text) => {
                output::print(&format!("{index}\t{}\n", if failure.reason().is_some() { "unknown" } else { "error" }))?
            }
        }
        match reply {
            Err(failure) if failure.reason().is_some() => {
                output::complain(format_args!("question {index}: {failure} while reading, so no further one is asked"))
            }
            Err(failure) => output::complain(format_args!("question {index}: {failure}")),
            Ok(reply) => {
                reply
                    .reason
                    .into_iter()
                    .for_each(|reason| output::complain(format_args!("question {index}: {reason}")));
                for note in &reply.notes {
                    if self.notes.len() < MOST_NOTES && self.notes.insert(note.clone()) {
                        output::note(format_args!("question {index}: {note}"));
                    }
                }
            }
        }
        Ok(())
    }
}
