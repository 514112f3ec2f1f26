//! Writing the evidence for a verdict, in the format of `docs/certificates.md`.
//!
//! Nothing here needs to be trusted: a fault gives a certificate that the checker refuses.

mod chain;
mod copies;
mod formulas;
mod lasso;
mod link;
mod naming;
mod strategy;
mod text;

use std::fmt;

pub(crate) use chain::{Goal, LeftLineage, Proof};
pub(crate) use copies::ByLoops;
pub(crate) use lasso::write_lasso;
pub(crate) use naming::Named;
pub(crate) use strategy::{Config, LinkNode, PositionId, Reply, SlotKey, Strategy};
pub(crate) use text::Draft;

/// The evidence for a verdict, which `incl-verify` checks against the files of the automata.
///
/// It is text, and speaks of states by the numbers that the files give them. Its automata are called A, B1, B2, … in the
/// order in which the check had them.
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Certificate(String);

impl Certificate {
    /// The finished `draft`, as the evidence for `claim`.
    pub(crate) fn new(claim: &str, draft: Draft) -> Self {
        let mut text = draft.into_text();
        text.insert_str(0, &format!("incl-certificate 1\nclaim {claim}\n"));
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
