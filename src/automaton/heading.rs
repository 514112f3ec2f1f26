//! What an input says about an automaton as a whole.

use std::fmt;

use super::Letter;

/// The syntax in which an automaton was read. Of these, only HOA and `.ba` are also written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Syntax {
    /// The Hanoi Omega-Automata format.
    Hoa,
    /// RABIT's `.ba`.
    Ba,
    /// A never claim of Spin.
    Never,
    /// The format of `lbt` and LBTT.
    Lbtt,
    /// The format of ltl2dstar.
    Dstar,
    /// GOAL's `.gff`.
    Gff,
    /// A declaration in an automata script of Ultimate.
    Ats,
}

/// Completes the sentence "The file is …".
impl fmt::Display for Syntax {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Syntax::Hoa => "HOA",
            Syntax::Ba => "a .ba file",
            Syntax::Never => "a never claim",
            Syntax::Lbtt => "in LBTT's format",
            Syntax::Dstar => "in ltl2dstar's format",
            Syntax::Gff => "a GOAL file",
            Syntax::Ats => "an Ultimate script",
        })
    }
}

/// What a file says beside states and edges. An automaton that was built or computed has none of it.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Heading {
    pub name: Option<String>,
    pub syntax: Option<Syntax>,
    /// Whether it comes from an Ultimate script that asks only about finite words.
    pub asks_finite: bool,
    /// The calls and returns among its letters, with or without an edge. A builder fills this in too.
    pub nested_letters: Vec<Letter>,
}
