//! The first stage: automata from files and from memory, and back to files.

pub(crate) mod ba;
mod builder;
mod detect;

pub(crate) mod encoding;
mod fault;
#[cfg(feature = "hoars")]
mod from_hoars;
mod hoa;
mod limits;
mod source;
mod word;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::str::FromStr;

pub use builder::Builder;
pub(crate) use hoa::acc_name;
pub(crate) use word::parse_word;

use crate::automaton::{AlphabetKind, Automaton, Vocabulary};
use crate::budget::{Budget, Meter};
use crate::error::Error;
use encoding::Encoding;
use source::Source;

/// A file format for automata.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The Hanoi Omega-Automata format, version 1. Letters are valuations of propositions.
    Hoa,
    /// RABIT's `.ba` format for Büchi automata. Letters are plain symbols.
    Ba,
}

impl Automaton {
    /// Reads a file in HOA or `.ba` format, gzipped or not. The content tells which.
    ///
    /// ```
    /// let automaton = incl::Automaton::from_path("fixtures/arbiter.hoa")?;
    /// assert_eq!(automaton.propositions(), ["request", "grant"]);
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Result<Automaton, Error> {
        Self::open(path, &Budget::new())
    }

    /// Like [`from_path`](Self::from_path), but ends in [`Error::Stopped`] when `budget` runs out.
    pub fn open(path: impl AsRef<Path>, budget: &Budget) -> Result<Automaton, Error> {
        let path = path.as_ref();
        let origin = path.to_string_lossy();
        let unreadable = |error| Error::input(Some(&origin), source::unreadable(&error));
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        read_sized(file, size, &origin, budget)
    }

    /// Reads `reader` to its end, as [`open`](Self::open) reads a file. Messages call the input `origin`.
    ///
    /// The budget is looked at between reads, so it cannot end one that blocks.
    pub fn read(reader: impl Read, origin: &str, budget: &Budget) -> Result<Automaton, Error> {
        read_sized(reader, 0, origin, budget)
    }

    /// Writes the automaton as HOA, with its states numbered densely. `out` needs no buffer.
    ///
    /// Symbols become valuations, as when [`convert`](crate::convert) is given this automaton alone.
    ///
    /// ```
    /// let automaton = incl::Automaton::from_path("fixtures/response.hoa")?;
    /// let mut text = Vec::new();
    /// automaton.write_hoa(&mut text)?;
    /// assert!(String::from_utf8(text)?.contains("acc-name: Buchi"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_hoa(&self, mut out: impl Write) -> io::Result<()> {
        self.write_hoa_to(&mut out)
    }

    fn write_hoa_to(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.vocabulary {
            Vocabulary::Propositions { labels, .. } => hoa::write(self, labels, out),
            Vocabulary::Symbols(_) => {
                let encoded =
                    Encoding::new(&[self]).and_then(|code| code.encode(self, &mut Meter::new(&Budget::new())));
                encoded.map_err(|halt| io::Error::other(Error::from(halt)))?.write_hoa_to(out)
            }
        }
    }

    /// What messages call the automaton: usually the path of its file.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The format that suits the letters: HOA for propositions, `.ba` for symbols.
    pub fn format(&self) -> Format {
        match self.alphabet_kind() {
            AlphabetKind::Propositions => Format::Hoa,
            AlphabetKind::Symbols => Format::Ba,
        }
    }

    /// The names of the propositions, in the order of their declaration. An automaton over symbols has none.
    pub fn propositions(&self) -> &[String] {
        match &self.vocabulary {
            Vocabulary::Propositions { names, .. } => names,
            Vocabulary::Symbols(_) => &[],
        }
    }

    /// The symbols, each once. An automaton over propositions has none.
    pub fn symbols(&self) -> &[String] {
        match &self.vocabulary {
            Vocabulary::Propositions { .. } => &[],
            Vocabulary::Symbols(symbols) => symbols,
        }
    }
}

/// Parses the text of an HOA or `.ba` file.
///
/// ```
/// let automaton: incl::Automaton = "idle\ngo,idle->busy\nstop,busy->idle\nbusy".parse()?;
/// assert_eq!(automaton.symbols(), ["go", "stop"]);
/// # Ok::<(), incl::Error>(())
/// ```
impl FromStr for Automaton {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        read_sized(text.as_bytes(), text.len() as u64, "<text>", &Budget::new())
    }
}

/// `size` is the number of bytes to expect, or 0 if that is not known.
fn read_sized(mut reader: impl Read, size: u64, origin: &str, budget: &Budget) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(budget);
    let source = Source::load(&mut reader, size, meter).map_err(|fault| fault.into_error(origin, ""))?;
    detect::parse(&source.text, origin, meter)
        .and_then(|automaton| source.vouch_for(automaton))
        .map_err(|fault| fault.into_error(origin, &source.text))
}
