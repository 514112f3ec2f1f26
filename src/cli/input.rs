//! Reading automata and other input, within the budget even where a pipe blocks.

use std::borrow::Cow;
use std::fs;
use std::io::{self, IsTerminal, Read};
use std::iter::{once, once_with};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use incl::{Automata, Automaton, Budget};

use super::escape::printable;
use super::flags::Resources;
use super::original::{Original, Reading};
use super::outcome::{self, Failure};
use super::timeline::Timeline;
use super::waiting::{on_threads, wait_for};
use super::{choice, progress};

/// A file of this size takes a few milliseconds to read, which is worth a thread.
const LARGE_FILE: u64 = 256 << 10;

pub const FORMULA_PREFIX: &[u8] = b"ltl:";

const STANDARD_INPUT: &str = "standard input";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input at `path`.
pub fn name(path: &Path) -> String {
    if is_standard_input(path) { STANDARD_INPUT.into() } else { printable(&path.to_string_lossy()) }
}

/// The formula in an operand `ltl:FORMULA`, unless a file has that name.
pub fn formula(operand: &Path) -> Option<Cow<'_, str>> {
    let formula = operand.as_os_str().as_encoded_bytes().strip_prefix(FORMULA_PREFIX)?;
    operand.symlink_metadata().is_err().then(|| String::from_utf8_lossy(formula))
}

/// Reads the automaton at `path`, where `-` is standard input, or else the formula or the choice from a file that it holds.
pub fn load(path: &Path, reading: Reading, budget: &Budget) -> Result<(Automaton, Original), Failure> {
    let own = budget.clone();
    if let Some(formula) = formula(path) {
        Ok((Automaton::from_ltl(&formula)?, Original { name: name(path), bytes: None, obstacle: None }))
    } else if let Some((file, choice)) = choice::split(path) {
        let source = file.clone();
        patiently(&source, budget, move || match is_standard_input(&file) {
            true => reading.choose(Automata::read(io::stdin(), STANDARD_INPUT, &own), &choice),
            false => reading.choose(Automata::open(&file, &own)?, &choice),
        })
    } else if is_standard_input(path) {
        from_standard_input(budget, move || reading.read(Ok(io::stdin().lock()), STANDARD_INPUT, &own))
    } else if may_block(path) {
        let path = path.to_owned();
        wait_for(budget, move || reading.open(&path, &own))
    } else {
        reading.open(path, budget)
    }
}

pub type Members = Box<dyn Iterator<Item = Result<Automaton, Failure>> + Send>;

/// All automata of `operand`, of which there is at least one or an error. Nothing is opened before the first is asked for, which may
/// block.
pub fn members(operand: &Path, budget: &Budget) -> Members {
    let (path, budget) = (operand.to_owned(), budget.clone());
    let open = move || -> Members {
        if formula(&path).is_some() || choice::split(&path).is_some() {
            return Box::new(once(load(&path, Reading::Plain, &budget).map(|(automaton, _)| automaton)));
        }
        if is_standard_input(&path) {
            return Box::new(Automata::read(io::stdin(), STANDARD_INPUT, &budget).map(|own| Ok(own?)));
        }
        match Automata::open(&path, &budget) {
            Ok(automata) => Box::new(automata.map(|own| Ok(own?))),
            Err(error) => Box::new(once(Err(error.into()))),
        }
    };
    Box::new(once_with(open).flatten())
}

/// All automata of each of `operands`, as a stage. Messages call those that share a file by their positions.
pub fn load_members(
    operands: &[PathBuf],
    budget: &Budget,
    timeline: &mut Timeline,
) -> Result<Vec<Vec<Automaton>>, Failure> {
    refuse_second_standard_input(operands)?;
    let load = |operand: &PathBuf| {
        let (start, all) = (Instant::now(), members(operand, budget));
        let mut all: Vec<Automaton> = patiently(&choice::file_of(operand), budget, move || gathered(all))?;
        if all.len() > 1 {
            all.iter_mut().zip(1..).for_each(|(own, position)| own.set_origin(format!("{}#{position}", own.origin())));
        }
        timeline.record_reading(start.elapsed(), &all);
        Ok(all)
    };
    operands.iter().map(load).collect()
}

/// After a failure the process is about to end, which frees those that were read faster.
fn gathered(mut members: Members) -> Result<Vec<Automaton>, Failure> {
    let mut all = ManuallyDrop::new(Vec::new());
    members.try_for_each(|member| member.map(|member| all.push(member)))?;
    Ok(ManuallyDrop::into_inner(all))
}

pub fn refuse_second_standard_input(operands: &[PathBuf]) -> Result<(), Failure> {
    if operands.iter().filter(|operand| is_standard_input(&choice::file_of(operand))).count() > 1 {
        return Err(Failure::usage("`-` stands for standard input, which can be read only once"));
    }
    Ok(())
}

/// Reads the automata at `paths`, and records that as a stage. Of several faults, the first file's is reported.
pub fn load_all(
    paths: &[PathBuf],
    reading: Reading,
    resources: &Resources,
    budget: &Budget,
    timeline: &mut Timeline,
) -> Result<(Vec<Automaton>, Vec<Original>), Failure> {
    refuse_second_standard_input(paths)?;
    let large = paths.iter().filter(|path| fs::metadata(path).is_ok_and(|file| file.len() >= LARGE_FILE)).count();
    let threads = if large > 1 { large.min(resources.thread_count()) } else { 1 };
    load_on(threads, paths, reading, budget, timeline)
}

/// Like `load_all`, on the given number of threads.
pub fn load_on(
    threads: usize,
    paths: &[PathBuf],
    reading: Reading,
    budget: &Budget,
    timeline: &mut Timeline,
) -> Result<(Vec<Automaton>, Vec<Original>), Failure> {
    let start = Instant::now();
    let slots: Vec<OnceLock<_>> = paths.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let place = next.fetch_add(1, Relaxed);
            let Some(path) = paths.get(place) else { return };
            if slots[place].get_or_init(|| outcome::guarded(|| load(path, reading, budget))).is_err() {
                next.store(paths.len(), Relaxed);
            }
        }
    };
    on_threads(threads, work);
    // Slots are empty only after one that failed.
    let loaded = slots.into_iter().map_while(OnceLock::into_inner).collect::<Result<(Vec<_>, _), _>>();
    timeline.record_reading(start.elapsed(), loaded.as_ref().map_or(&[], |(automata, _)| automata));
    loaded
}

/// The whole of a file that is no automaton, where `-` is standard input.
pub fn bytes(path: &Path, budget: &Budget) -> Result<Vec<u8>, Failure> {
    let own = path.to_owned();
    let read = move || {
        let mut bytes = Vec::new();
        let outcome = match is_standard_input(&own) {
            true => io::stdin().read_to_end(&mut bytes),
            false => fs::File::open(&own).and_then(|mut file| file.read_to_end(&mut bytes)),
        };
        outcome.map(|_| bytes).map_err(|error| Failure::of_file(Path::new(&name(&own)), "read", &error))
    };
    if is_standard_input(path) { from_standard_input(budget, read) } else { wait_for(budget, read) }
}

/// Lets `read` read `file`, and does not wait beyond `budget` if that blocks.
fn patiently<T: Send + 'static>(
    file: &Path,
    budget: &Budget,
    read: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    if is_standard_input(file) {
        from_standard_input(budget, read)
    } else if may_block(file) {
        wait_for(budget, read)
    } else {
        read()
    }
}

fn may_block(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// Like `wait_for`, and no progress line is drawn over what the user types.
fn from_standard_input<T: Send + 'static>(
    budget: &Budget,
    read: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    if io::stdin().is_terminal() { progress::aside(|| wait_for(budget, read)) } else { wait_for(budget, read) }
}
