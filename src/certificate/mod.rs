//! Writing the evidence for a verdict, in the format of `docs/certificates.md` and `docs/certificates-2.md`.
//!
//! Nothing here needs to be trusted: a fault gives a certificate that the checker refuses.

mod chain;
mod copies;
mod derived;
mod formulas;
mod lasso;
mod link;
mod naming;
mod operands;
mod strategy;
mod text;

use std::fmt;

pub(crate) use chain::{Goal, LeftLineage, Proof};
pub(crate) use copies::ByLoops;
pub(crate) use derived::{number_fresh, plays, write_pairs};
pub(crate) use lasso::{write_lasso, write_word};
pub(crate) use naming::Named;
pub(crate) use operands::{nested_symbol, spellings, write_automaton, write_conversion};
pub(crate) use strategy::{Config, LinkNode, PositionId, Reply, SlotKey, Strategy};
pub(crate) use text::Draft;

/// The evidence for a verdict, which `incl-verify` checks against the files of the automata.
///
/// It is text, and speaks of states by the numbers that the files give them. Its automata are called A, B1, B2, … in the
/// order in which the check had them, and its assumptions F1, F2, ….
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Certificate(String);

impl Certificate {
    /// The finished `draft`, as the evidence for `claim`.
    pub(crate) fn new(claim: &str, draft: Draft) -> Self {
        let (version, mut text) = (1 + u8::from(draft.is_extended), draft.into_text());
        text.insert_str(0, &format!("incl-certificate {version}\nclaim {claim}\n"));
        Certificate(text + "end\n")
    }

    /// All of its text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Certificate({} bytes)", self.0.len())
    }
}
