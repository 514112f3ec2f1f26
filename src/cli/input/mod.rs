//! Reading automata and other input, within the budget even where a pipe blocks.

pub mod collisions;
pub mod operand;

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::iter::{once, once_with};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use incl::{Automata, Automaton, Budget, Dialect, Syntax};

use super::process::waiting::{on_threads, wait_for};
use super::process::{gathered::write_within, progress};
use super::{Failure, Job, Result};
use crate::base::error::shielded;
use operand::{Source, formula, is_standard_input, name};

/// A file of this size takes a few milliseconds to read, which is worth a thread.
const LARGE_FILE: u64 = 256 << 10;

/// What is made of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loading {
    /// All its automata. Messages call them by their positions if there are several.
    All,
    /// Its only automaton.
    One,
    /// The same, for a certificate, so that what the checker could not read is refused at once.
    Checkable,
    /// The same, with the bytes for the checker.
    Copied,
}

/// An operand that has been read. It has at least one member.
pub struct Loaded {
    pub members: Vec<Automaton>,
    /// What `--certify` gives to the checker, since a pipe cannot be read twice, and a file may have changed.
    pub bytes: Option<Vec<u8>>,
    /// Whether it is one automaton that was chosen from a file.
    is_chosen: bool,
}

impl Loaded {
    /// Whether the checker reads it only as the conversion that a certificate has of it.
    pub fn is_foreign(&self) -> bool {
        !matches!(self.members[0].syntax(), None | Some(Syntax::Hoa | Syntax::Ba))
    }

    /// Fails if the checker could read neither the file of this operand nor a conversion.
    pub fn require_checkable(&self) -> Result<()> {
        if !self.is_chosen || self.is_foreign() || self.members[0].syntax().is_none() {
            return Ok(());
        }
        Err(Failure::usage(format_args!(
            "{}: there is no certificate, since the checker reads only whole files; `incl convert --to hoa` writes this \
             automaton to one",
            self.members[0].origin()
        )))
    }
}

impl Loading {
    /// Reads a formula, a file, or one automaton of a file.
    pub fn load(self, operand: &Path, budget: &Budget) -> Result<Loaded> {
        if let Some((dialect, text)) = formula(operand, Path::new("")) {
            return self.single(Automaton::from_formula(dialect, &text)?, None, false);
        }
        let Source { dialect, file, choice } = Source::of(operand);
        collisions::refuse_printing_into(&file)?;
        patiently(file, budget, move |file, budget| match (self, choice) {
            (_, Some(choice)) => self.single(automata(file, dialect, budget).choose(&choice)?, None, true),
            (Loading::All, None) => all(automata(file, dialect, budget)),
            _ if dialect.is_some() => self.single(automata(file, dialect, budget).single()?, None, false),
            (Loading::One | Loading::Checkable, None) if !is_standard_input(file) => {
                self.single(Automaton::open(file, budget)?, None, false)
            }
            _ => self.read(open(file), &name(file), budget),
        })
    }

    /// The only automaton in `source`.
    pub fn read(self, source: io::Result<impl Read>, name: &str, budget: &Budget) -> Result<Loaded> {
        let mut source = Copying { source, copy: (self == Loading::Copied).then(Vec::new) };
        self.single(Automaton::read(&mut source as &mut dyn Read, name, budget)?, source.copy, false)
    }

    fn single(self, automaton: Automaton, bytes: Option<Vec<u8>>, is_chosen: bool) -> Result<Loaded> {
        let loaded = Loaded { members: vec![automaton], bytes, is_chosen };
        if self == Loading::One || self == Loading::All {
            Ok(loaded)
        } else {
            loaded.require_checkable().map(|()| loaded)
        }
    }

    /// Loads the `operands` as a stage of `job`, the large ones side by side. Of several faults, the first file's is reported.
    pub fn load_all(self, operands: &[PathBuf], job: &mut Job) -> Result<Vec<Loaded>> {
        operand::refuse_second_standard_input(operands)?;
        let is_large = |path: &&PathBuf| path.metadata().is_ok_and(|file| file.len() >= LARGE_FILE);
        let large = operands.iter().filter(is_large).count();
        let threads = if large > 1 { large.min(job.options.thread_count()) } else { 1 };
        let (slots, next) = (Vec::from_iter(operands.iter().map(|_| OnceLock::new())), AtomicUsize::new(0));
        let work = |budget: &Budget| {
            while let Some((place, operand)) = operands.iter().enumerate().nth(next.fetch_add(1, Relaxed)) {
                if slots[place].get_or_init(|| shielded(|| self.load(operand, budget))).is_err() {
                    next.store(operands.len(), Relaxed);
                }
            }
        };
        job.time("read", |budget| on_threads(threads, &|| work(budget)));
        // Slots are empty only after one that failed.
        let loaded = slots.into_iter().map_while(OnceLock::into_inner).collect::<Result<Vec<_>, _>>()?;
        for member in loaded.iter().flat_map(|operand| &operand.members) {
            let counts = [("automata", 1), ("states", member.state_count()), ("edges", member.edge_count())];
            counts.into_iter().for_each(|(name, count)| job.stats.add("read", name, count));
        }
        Ok(loaded)
    }

    /// The members of the only `operand` of a command. They stay until the process ends, which frees them faster.
    pub fn load_only(self, operand: &PathBuf, job: &mut Job) -> Result<&'static [Automaton]> {
        Ok(&self.load_all(std::slice::from_ref(operand), job)?.leak()[0].members)
    }
}

/// Keeps what is read from `source`. If that could not be opened, reading fails, so that the message is the library's.
struct Copying<R> {
    source: io::Result<R>,
    copy: Option<Vec<u8>>,
}

impl<R: Read> Read for Copying<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let source = self.source.as_mut().map_err(|error| io::Error::new(error.kind(), error.to_string()))?;
        let count = source.read(buffer)?;
        self.copy.iter_mut().for_each(|copy| copy.extend_from_slice(&buffer[..count]));
        Ok(count)
    }
}

fn open(file: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if is_standard_input(file) { Box::new(io::stdin()) } else { Box::new(File::open(file)?) })
}

fn automata(file: &Path, dialect: Option<Dialect>, budget: &Budget) -> Automata<impl Read + Send + use<>> {
    Automata::read(Copying { source: open(file), copy: None }, &name(file), budget).in_dialect(dialect)
}

fn all(mut automata: Automata<impl Read>) -> Result<Loaded> {
    // Freeing millions of automata would take long after the budget has run out.
    let mut members = ManuallyDrop::new(Vec::new());
    automata.try_for_each(|member| member.map(|member| members.push(member)))?;
    let is_alone = members.len() == 1;
    for (member, position) in members.iter_mut().zip(1..).filter(|_| !is_alone) {
        member.set_origin(format!("{}#{position}", member.origin()));
    }
    Ok(Loaded { members: ManuallyDrop::into_inner(members), bytes: None, is_chosen: false })
}

pub type Stream = Box<dyn Iterator<Item = Result<Automaton>> + Send>;

/// The automata of `operand` as they come: at least one, or an error. Nothing is opened before the first is asked for, which may block.
pub fn stream(operand: &Path, budget: &Budget) -> Stream {
    let (path, budget) = (operand.to_owned(), budget.clone());
    let open = move || -> Stream {
        let Source { dialect, file, choice } = Source::of(&path);
        if formula(&path, Path::new("")).is_some() || choice.is_some() {
            return Box::new(once(Loading::One.load(&path, &budget).map(|mut loaded| loaded.members.remove(0))));
        }
        Box::new(automata(&file, dialect, &budget).map(|member| Ok(member?)))
    };
    Box::new(once_with(open).flatten())
}

/// The whole of a file that is no automaton, where `-` is standard input.
pub fn bytes(file: &Path, budget: &Budget) -> Result<Vec<u8>> {
    patiently(file.to_owned(), budget, |file, budget| {
        let mut bytes = Vec::new();
        let copied = write_within(budget, &mut bytes, |out| io::copy(&mut open(file)?, out).map(drop));
        let unread = |error| Failure::of_file(Path::new(&*name(file)), "read", &error);
        copied.map(|()| bytes).map_err(|error| Failure::of_write(error, unread))
    })
}

/// Lets `read` read `file`, and does not wait beyond `budget` if that blocks.
fn patiently<T: Send + 'static>(
    file: PathBuf,
    budget: &Budget,
    read: impl FnOnce(&Path, &Budget) -> Result<T> + Send + 'static,
) -> Result<T> {
    if !is_standard_input(&file) && !fs::metadata(&file).is_ok_and(|found| !found.is_file()) {
        return read(&file, budget);
    }
    let (is_typed, reader_budget) = (is_standard_input(&file) && io::stdin().is_terminal(), budget.clone());
    let wait = || wait_for(budget, move || read(&file, &reader_budget));
    // No progress line is drawn over what the user types.
    if is_typed { progress::aside(wait) } else { wait() }
}
