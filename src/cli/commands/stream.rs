//! `--each` and `--zip`: questions that are read as they come, asked on all cores, and answered in order.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use incl::{Automaton, Budget, Reason};

use super::flags::{Reporting, Resources, with_resident_size};
use super::pool;
use crate::cli::input::{self, collisions, operand};
use crate::cli::process::{lock, output, waiting};
use crate::cli::render::{Answer, Form, Heading, Reply, stats};
use crate::cli::{Failure, Job, Result, Status, report};

/// So many answers may wait for an earlier one, which bounds the memory behind a slow question.
const MOST_WAITING: usize = 1 << 10;

/// A terminal is shown so many different notes, each once.
const MOST_NOTES: usize = 20;

/// The n-th automata of the files, or why they cannot be had.
type Row = Result<Vec<Automaton>>;

/// Prints a line for what `ask` says of each row of `files`, and gives the worst status.
pub fn answer_all(
    files: &[PathBuf],
    reporting: &Reporting,
    resources: &Resources,
    pattern: &Job,
    ask: &(dyn Fn(&[Automaton], &mut Job) -> Result<Answer> + Sync),
) -> Result<Status> {
    files.iter().try_for_each(|file| collisions::refuse_printing_into(&operand::Source::of(file).file))?;
    let (printer, printed, total) = (Mutex::new(Printer::default()), AtomicUsize::new(0), Mutex::new(pattern.next()));
    let budget = &pattern.budget;
    let rows = waiting::read_ahead(rows(files, resources, budget), pattern.options.thread_count(), budget)?;
    let has_room = |index| (index <= printed.load(SeqCst) + MOST_WAITING).then_some(());
    let numbered = rows.zip(1..).map(|(row, index)| (index, waiting::until(budget, || has_room(index)).and(row)));
    let answer = |(index, row): &(usize, Row), job: &mut Job| {
        let form = reporting.form(Heading::from_iter([("index".into(), (*index).into())]), Form::Line(*index));
        let mut reply = Reply::new(&form, job, |job| ask(row.as_ref().map_err(Failure::clone)?, job));
        if let (Err(failure), Some(_)) = (row, reply.reason) {
            reply.error = Some(Failure::usage(format_args!("{failure} while reading, so no further one is asked")));
        }
        job.stats.decided_by = None;
        lock(&total).record(&job.stats);
        reply
    };
    let ending = pool::run(numbered, pattern, reporting.quiet, answer, |(index, _), reply| {
        let mut printer = lock(&printer);
        printer.waiting.insert(index, reply);
        while let Some((index, reply)) = printer.waiting.remove_entry(&(printed.load(SeqCst) + 1)) {
            printer.print(index, reply, reporting.quiet)?;
            printed.store(index, SeqCst);
        }
        waiting::wake();
        Ok(())
    });
    if reporting.stats {
        stats::show(&lock(&total));
    }
    // Nothing is known of the questions that were not asked.
    let unasked = ending.map_or_else(|failure| report(&failure).or_worse(Status::Unknown), |()| Status::Yes);
    Ok(lock(&printer).worst.or_worse(unasked))
}

/// The rows of `files`. It is an error if one file ends before another.
fn rows(files: &[PathBuf], resources: &Resources, budget: &Budget) -> impl Iterator<Item = Row> + Send + use<> {
    // A question that runs out of memory must not end the reading too, so that has a fifth more than `--memory`. This is as far
    // as a question's tables may double, and leaves room below the promised quarter.
    let raised = resources.memory.map(|limit| limit.saturating_add(limit / 5));
    let (reading, budget) = (raised.into_iter().fold(budget.clone(), with_resident_size), budget.clone());
    let names = Vec::from_iter(files.iter().map(|file| operand::name(file).into_owned()));
    let mut streams = Vec::from_iter(files.iter().map(|file| input::stream(file, &reading)));
    let (mut count, mut was_faulty) = (0, vec![false; files.len()]);
    std::iter::from_fn(move || {
        if budget.exhausted() == Some(Reason::Memory) {
            pool::alone(|| ());
        }
        let row = Vec::from_iter(streams.iter_mut().map(Iterator::next));
        let Some(ended) = row.iter().position(Option::is_none) else {
            count += 1;
            was_faulty = row.iter().map(|member| matches!(member, Some(Err(_)))).collect();
            return (!row.is_empty()).then(|| row.into_iter().flatten().collect());
        };
        streams.clear();
        // The length of a file that ended with a fault is not known, and that fault has been told.
        let longer = row.iter().position(Option::is_some).filter(|_| !was_faulty[ended])?;
        let held = if count == 1 { "1 automaton".to_owned() } else { format!("{count} automata") };
        Some(Err(Failure::usage(format_args!("{} ends after {held}, but {} goes on", names[ended], names[longer]))))
    })
}

/// Puts the replies back into the order of the questions.
#[derive(Default)]
struct Printer {
    waiting: BTreeMap<usize, Reply>,
    worst: Status,
    notes: HashSet<String>,
}

impl Printer {
    fn print(&mut self, index: usize, reply: Reply, quiet: bool) -> Result<()> {
        self.worst = self.worst.or_worse(reply.status);
        if !quiet {
            reply.text.print()?;
        }
        if let Some(trouble) = reply.error.or(reply.reason.map(Failure::from)) {
            output::complain(format_args!("question {index}: {trouble}"));
        }
        let is_new = |note: &String| self.notes.len() < MOST_NOTES && self.notes.insert(note.clone());
        reply.notes.into_iter().filter(is_new).for_each(|note| output::note(format_args!("question {index}: {note}")));
        Ok(())
    }
}
