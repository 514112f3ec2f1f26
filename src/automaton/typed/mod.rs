//! Labels, conditions and edges as a caller holds them: by name, and apart from any automaton.

mod condition;
mod label;

pub use condition::Condition;
pub use label::{Label, Term};

/// An edge without its source. It leads to the number of a state, or to a state of the caller's own type.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge<S = u32> {
    /// The letters on which it is taken.
    pub label: Label,
    /// Where it leads.
    pub target: S,
    /// Its acceptance sets, with those of its source.
    pub marks: Vec<u32>,
}

impl<S> Edge<S> {
    /// The edge that reads `label`, leads to `target` and lies in the acceptance sets `marks`.
    pub fn new(label: Label, target: S, marks: &[u32]) -> Self {
        Edge { label, target, marks: marks.to_vec() }
    }
}
