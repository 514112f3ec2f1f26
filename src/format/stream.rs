//! The automata of one input, one after another.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::ats;
use super::detect::{self, Context, Found};
use super::fault::{Fault, shortened};
use super::formula::FormulaFile;
use super::source::Source;
use crate::automaton::{Automaton, Dialect, Syntax};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, printable, shielded};

/// An unfinished automaton is parsed anew after each read. Beyond this size that happens only when its text has doubled,
/// or may have ended.
const SMALL: usize = 1 << 18;

/// The most names that a message lists.
const MOST_NAMES: usize = 8;

/// The automata of a file or a pipe, each read when it is asked for.
///
/// HOA, never claims, LBTT and ltl2dstar can follow each other in any number, and only one of them is held at a time.
/// An Ultimate script gives the automata that it declares. A `.ba` or GOAL file gives its one automaton. A file whose
/// name ends in `.ltl` or `.pltl` gives its formulas, and so does any input that is [given a dialect](Self::in_dialect).
///
/// An input without any automaton gives an error. An error is the last item, except after a faulty automaton of a script,
/// a faulty formula, or an automaton in HOA whose `--END--` shows beyond doubt where the next one starts.
///
/// ```
/// let text = "HOA: v1 name: \"none\" Acceptance: 0 t --BODY-- --END--\nnever all { accept_all: skip }\n";
/// let automata = incl::Automata::read(text.as_bytes(), "both", &incl::Budget::new());
/// let automata = automata.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!([automata[0].name(), automata[1].name()], [Some("none"), Some("all")]);
/// # Ok::<(), incl::Error>(())
/// ```
pub struct Automata<R> {
    source: Source<R>,
    origin: String,
    budget: Budget,
    /// That of the last automaton, even if it was faulty.
    previous: Option<Syntax>,
    /// Whether the input is an Ultimate script that asks only about finite words.
    asks_finite: bool,
    /// The name of the last automaton, if it was one of a script and could not be read.
    unread: Option<String>,
    /// The reader of formulas, if the input is thought to hold such.
    formulas: Option<FormulaFile>,
    has_given_formula: bool,
    is_finished: bool,
}

/// One automaton of the input, which starts and ends at these places in the rest of the text.
struct Item {
    start: usize,
    /// Unknown after most faults.
    end: Option<usize>,
    automaton: Result<Automaton, Fault>,
}

/// The file at `path`, what messages call it, and its size.
pub(super) fn open(path: &Path) -> Result<(File, String, u64), Error> {
    let origin = path.to_string_lossy();
    let unreadable = |error| Fault::unreadable(error).into_error(&origin, "");
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    Ok((file, origin.into_owned(), size))
}

/// The one automaton of an input. `size` is the number of bytes to expect, or 0 if that is not known.
pub(super) fn only(reader: &mut dyn Read, size: u64, origin: &str, budget: &Budget) -> Result<Automaton, Error> {
    Automata::new(reader, size, origin.to_owned(), budget).read_single(size)
}

impl Automata<File> {
    /// Opens a file, gzipped or not. Reading ends in [`Error::Stopped`] when `budget` runs out.
    pub fn open(path: impl AsRef<Path>, budget: &Budget) -> Result<Self, Error> {
        let (file, origin, size) = open(path.as_ref())?;
        Ok(Automata::new(file, size, origin, budget))
    }
}

impl<R: Read> Automata<R> {
    /// The automata that `reader` gives, which needs no buffer. Messages call the input `origin`.
    ///
    /// The budget is looked at between reads, so it cannot end one that blocks.
    pub fn read(reader: R, origin: &str, budget: &Budget) -> Self {
        Automata::new(reader, 0, origin.to_owned(), budget)
    }

    /// Takes the input for a file of formulas in `dialect`, whatever it is called. `None` changes nothing.
    ///
    /// ```
    /// let text = "safe: G n < 4  # the buffer has four places\nlive: G F n = 0\n";
    /// let formulas = incl::Automata::read(text.as_bytes(), "buffer", &incl::Budget::new());
    /// assert_eq!(formulas.in_dialect(incl::Dialect::Smv).choose("safe")?.propositions(), ["n < 4"]);
    /// # Ok::<(), incl::Error>(())
    /// ```
    #[must_use]
    pub fn in_dialect(self, dialect: impl Into<Option<Dialect>>) -> Self {
        Automata { formulas: FormulaFile::of(&self.origin, dialect.into()), ..self }
    }

    /// The one automaton of the input. A second is an error.
    pub fn single(mut self) -> Result<Automaton, Error> {
        self.read_single(0)
    }

    /// `size` is the number of bytes to expect, or 0 if that is not known.
    fn read_single(&mut self, size: u64) -> Result<Automaton, Error> {
        let budget = self.budget.clone();
        let meter = &mut Meter::new(&budget);
        shielded(|| {
            let only = self.source.read_all(size, meter).and_then(|()| self.only(meter));
            only.map_err(|fault| self.source.locate(fault, &self.origin))
        })
    }

    fn new(reader: R, size: u64, origin: String, budget: &Budget) -> Self {
        Automata {
            source: Source::new(reader, size),
            formulas: FormulaFile::of(&origin, None),
            has_given_formula: false,
            origin,
            budget: budget.clone(),
            previous: None,
            asks_finite: false,
            unread: None,
            is_finished: false,
        }
    }

    /// The automaton at a position from 1 if `choice` is a number, and otherwise the one with that
    /// [name](Automaton::name). Two of that name are an error, and so is any fault on the way, other than in
    /// another automaton of a script.
    ///
    /// ```
    /// let file = "fixtures/cases/ats-pair-in-one-file/A.ats";
    /// let right = incl::Automata::open(file, &incl::Budget::new())?.choose("inclusionRHS")?;
    /// assert_eq!(right.origin(), format!("{file}#inclusionRHS"));
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn choose(mut self, choice: &str) -> Result<Automaton, Error> {
        let origin = self.origin.clone();
        let refuse = |cause: String| Error::input(Some(&origin), printable(&cause));
        let is_position = !choice.is_empty() && choice.bytes().all(|byte| byte.is_ascii_digit());
        let (mut chosen, mut count, mut names) = (None, 0, Vec::new());
        while let Some(automaton) = self.next() {
            count += 1;
            let is_other = |name: String| if is_position { choice.parse() != Ok(count) } else { name != choice };
            if self.unread.take().is_some_and(is_other) {
                continue;
            }
            let automaton = automaton?;
            names.extend(automaton.name().filter(|_| names.len() <= MOST_NAMES).map(quoted));
            // Requirements are often numbered, and not always from 1.
            let may_be_name = !is_position || automaton.0.is_formula();
            let is_there = is_position && choice.parse() == Ok(count);
            if (is_there || may_be_name && automaton.name() == Some(choice))
                && let Some((first, _)) = chosen.replace((count, automaton))
            {
                let name = quoted(choice);
                return Err(refuse(match is_position {
                    true => format!("{name} could be formula {first} or {count}, by name or by position; rename it"),
                    false => format!("automata {first} and {count} are both named {name}; choose by position"),
                }));
            }
            if is_there && !may_be_name {
                break;
            }
        }
        let Some((_, mut automaton)) = chosen else {
            let held = if count == 1 { "1 automaton".to_owned() } else { format!("{count} automata") };
            return Err(refuse(match is_position {
                true => format!("there is no automaton {}: the file has {held}, counted from 1", shortened(choice)),
                false => format!("no automaton is named {}: the file has {held}, {}", quoted(choice), listed(&names)),
            }));
        };
        automaton.set_origin(format!("{origin}#{choice}"));
        Ok(automaton)
    }

    fn only(&mut self, meter: &mut Meter) -> Result<Automaton, Fault> {
        let Item { end, automaton, .. } = self.next_item(meter)?.ok_or_else(detect::empty)?;
        let automaton = automaton?;
        self.source.take(end.unwrap_or_default());
        let Some(second) = self.next_item(meter)? else { return Ok(automaton) };
        let name = match second.automaton {
            Ok(other) => other.name().map(|name| match automaton.name() {
                Some(first) if first == name => format!(", named {} again", quoted(name)),
                Some(first) => format!(", {} after {}", quoted(name), quoted(first)),
                None => format!(", named {}", quoted(name)),
            }),
            Err(fault) if fault.is_input() => None,
            Err(fault) => return Err(fault),
        };
        let remedy = "choose one as FILE#NAME or FILE#2; `incl requirements` checks all of them, and `incl check` and its like \
                      take --union, --zip, or --each for the first file; to assume all of them, give --assume \
                      for each";
        let noun = if automaton.0.is_formula() { "formula" } else { "automaton" };
        Err(Fault::at(second.start, format!("a second {noun} starts here{}; {remedy}", name.unwrap_or_default())))
    }

    fn next_item(&mut self, meter: &mut Meter) -> Result<Option<Item>, Fault> {
        if self.formulas.is_some() && !self.has_given_formula {
            self.source.read_all(0, meter)?;
            if detect::shows_automaton(self.source.rest(), meter)? {
                self.formulas = None;
            }
        }
        if let Some(formulas) = &mut self.formulas {
            let entry = formulas.next(self.source.rest(), &self.origin, meter)?;
            if !std::mem::replace(&mut self.has_given_formula, true) && entry.is_none() {
                return Err(Fault::whole("the file holds no formula"));
            }
            return Ok(entry.map(|entry| Item { start: entry.start, end: Some(entry.end), automaton: entry.formula }));
        }
        loop {
            let context = Context { origin: &self.origin, is_whole: self.source.has_ended(), previous: self.previous };
            match detect::next(self.source.rest(), &context, meter)? {
                Found::NeedsMore => self.read_more(meter)?,
                Found::NeedsAll => self.source.read_all(0, meter)?,
                Found::Nothing if self.previous.is_none() => return Err(detect::empty()),
                Found::Nothing => return Ok(None),
                Found::Automaton { syntax, start, end, automaton } => {
                    if syntax == Syntax::Ats && self.previous.is_none() {
                        self.asks_finite = ats::asks_finite(self.source.rest(), meter)?;
                    }
                    let is_unread = syntax == Syntax::Ats && automaton.is_err() && end.is_some();
                    self.unread =
                        is_unread.then(|| ats::declared_name(&self.source.rest()[start..], meter)).transpose()?;
                    self.previous = Some(syntax);
                    let automaton = automaton.and_then(|mut automaton| {
                        if let Some(graph) = automaton.graph_mut() {
                            graph.origin.clone_from(&self.origin);
                            (graph.heading.syntax, graph.heading.asks_finite) = (Some(syntax), self.asks_finite);
                            self.source.refuse_lost_names(graph)?;
                        }
                        Ok(Automaton(automaton))
                    });
                    return Ok(Some(Item { start, end, automaton }));
                }
            }
        }
    }

    fn read_more(&mut self, meter: &mut Meter) -> Result<(), Fault> {
        let pending = self.source.pending();
        while !detect::may_end_in(self.source.read_more(meter)?) {
            if pending < SMALL || self.source.pending() >= 2 * pending || self.source.has_ended() {
                break;
            }
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Automata<R> {
    type Item = Result<Automaton, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if std::mem::replace(&mut self.is_finished, true) {
            return None;
        }
        let budget = self.budget.clone();
        let (automaton, end) = match shielded(|| Ok(self.next_item(&mut Meter::new(&budget)))) {
            Ok(Ok(item)) => item.map(|item| (item.automaton, item.end))?,
            Ok(Err(fault)) => (Err(fault), None),
            Err(error) => return Some(Err(error)),
        };
        let automaton = automaton.map_err(|fault| self.source.locate(fault, &self.origin));
        if let Some(end) = end {
            self.source.take(end);
            self.is_finished = false;
        }
        Some(automaton)
    }
}

impl<R> fmt::Debug for Automata<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Automata").field("origin", &self.origin).finish_non_exhaustive()
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", shortened(name))
}

fn listed(names: &[String]) -> String {
    match names.len() {
        0 => "without names".to_owned(),
        1..=MOST_NAMES => format!("with {}", names.join(", ")),
        _ => format!("with {}, …", names[..MOST_NAMES].join(", ")),
    }
}
