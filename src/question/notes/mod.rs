//! Likely mistakes in a question, which make its answer true but not the one that was wanted.

mod names;
mod runs;

use std::fmt;

pub(crate) use names::similar_names;
pub(crate) use runs::{accepts_nothing, dead_ends};

use crate::base::error::printable;
use crate::witness::State;

/// A likely mistake, as [`Question::notes`](crate::Question::notes) finds it. Each `origin` is [that](crate::Automaton::origin) of
/// an operand.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A accepts no word, so it is included in everything and disjoint from everything.
    #[non_exhaustive]
    AcceptsNothing {
        /// That of A.
        origin: String,
        /// Whether it takes the assumptions to show that.
        under_assumptions: bool,
    },
    /// A can reach states that it cannot leave. A run that ends there reads no infinite word, so no question is about it.
    #[non_exhaustive]
    DeadEnds {
        /// That of A.
        origin: String,
        /// How many they are.
        count: usize,
        /// One that is nearest to the start.
        nearest: State,
    },
    /// Two propositions or symbols differ only in case or by one character.
    #[non_exhaustive]
    SimilarNames {
        /// The second operand does not have the first name.
        names: [String; 2],
        /// The operand of each name.
        origins: [String; 2],
    },
    /// A never claim is on the right of an inclusion, though such a claim usually accepts the bad words.
    #[non_exhaustive]
    NeverClaimOnRight {
        /// That of the claim.
        origin: String,
    },
}

/// One line, without control characters.
impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&printable(&match self {
            Note::AcceptsNothing { origin, under_assumptions } => {
                let how = if *under_assumptions { " under the assumptions" } else { "" };
                format!("A ({origin}) accepts nothing{how}, so the answer would be yes for any B")
            }
            Note::DeadEnds { origin, count, nearest: State { number, name } } => {
                let state = name.as_ref().map_or_else(|| number.to_string(), |name| format!("\"{name}\""));
                let ends = if *count == 1 { "a dead end,".to_owned() } else { format!("{count} dead ends, such as") };
                format!("A ({origin}) can reach {ends} state {state}; only infinite runs count, so those that stop are not checked")
            }
            Note::SimilarNames { names: [name, other], origins: [origin, elsewhere] } => {
                format!("\"{name}\" in {origin} and \"{other}\" in {elsewhere} are different names; is one misspelt?")
            }
            Note::NeverClaimOnRight { origin } => format!(
                "{origin} is a never claim; if it describes the bad words, as claims usually do, the question is `incl disjoint`"
            ),
        }))
    }
}
