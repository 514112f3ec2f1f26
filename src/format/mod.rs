//! The first stage: automata from files and from memory, and back to files.

mod assembly;
mod ats;
pub(crate) mod ba;
mod binding;
mod builder;
mod detect;
mod dstar;
pub(crate) mod encoding;
mod fault;
mod formula;
#[cfg(feature = "hoars")]
mod from_hoars;
mod gff;
mod hoa;
mod labels;
mod lbtt;
mod limits;
mod names;
mod never;
mod scanner;
mod source;
mod stream;
mod unpack;
mod word;

use std::io::{self, Read, Write};
use std::path::Path;
use std::str::FromStr;

pub(crate) use binding::{bind, bind_alone};
pub use builder::Builder;
pub(crate) use hoa::acc_name;
pub use stream::Automata;
pub(crate) use word::{Written, parse_word};

use crate::automaton::{AlphabetKind, Automaton, Explicit, Vocabulary};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Error;
use encoding::Encoding;

/// A format in which automata are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// The Hanoi Omega-Automata format, version 1. Letters are valuations of propositions.
    Hoa,
    /// RABIT's `.ba` format for Büchi automata. Letters are plain symbols.
    Ba,
}

impl Automaton {
    /// Reads a file with one automaton in any [`Syntax`](crate::Syntax), gzipped or not. The content tells which. [`Automata`] reads a
    /// file with several.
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
        let (mut file, origin, size) = stream::open(path.as_ref())?;
        stream::only(&mut file, size, &origin, budget)
    }

    /// Reads `reader` to its end, as [`open`](Self::open) reads a file. Messages call the input `origin`.
    ///
    /// The budget is looked at between reads, so it cannot end one that blocks.
    pub fn read(mut reader: impl Read, origin: &str, budget: &Budget) -> Result<Automaton, Error> {
        stream::only(&mut reader, 0, origin, budget)
    }

    /// The format that suits the letters: HOA for propositions, `.ba` for symbols.
    pub fn format(&self) -> Format {
        match self.alphabet_kind() {
            AlphabetKind::Propositions => Format::Hoa,
            AlphabetKind::Symbols => Format::Ba,
        }
    }
}

impl Explicit {
    /// Writes it as HOA.
    pub(crate) fn write_hoa_to(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.vocabulary {
            Vocabulary::Propositions { labels, .. } => hoa::write(self, labels, out),
            Vocabulary::Symbols(_) => {
                let budget = Budget::new();
                let meter = &mut Meter::new(&budget);
                let encoded = Encoding::new(&[self], meter).and_then(|code| code.encode(self, meter));
                encoded.map_err(|halt| io::Error::other(Error::from(halt)))?.write_hoa_to(out)
            }
        }
    }
}

/// Parses the text of a file with one automaton.
///
/// ```
/// let automaton: incl::Automaton = "idle\ngo,idle->busy\nstop,busy->idle\nbusy".parse()?;
/// assert_eq!(automaton.symbols(), ["go", "stop"]);
/// # Ok::<(), incl::Error>(())
/// ```
impl FromStr for Automaton {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        stream::only(&mut text.as_bytes(), text.len() as u64, "<text>", &Budget::new())
    }
}

/// Lets the tests of the inner stages write their automata as text.
#[cfg(test)]
impl FromStr for Explicit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Explicit::clone(text.parse::<Automaton>()?.0.require_nondeterministic()?))
    }
}

/// Parses the formula of HOA's `Acceptance:` line, without the number of sets before it.
impl FromStr for crate::automaton::typed::Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        hoa::read_fragment(text, "condition", &Budget::new(), hoa::Condition::read_typed)
    }
}
