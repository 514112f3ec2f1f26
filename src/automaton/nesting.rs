//! The calls and returns of a nested word automaton.

use super::LetterKind;
use crate::base::ids::{LabelId, StateId};

/// What the edges of an automaton over symbols do with its stack.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Nesting {
    /// One for each edge, in the order of all edges.
    pub actions: Vec<Action>,
    /// The symbols that are internal letters. The other letters are in the [`Heading`](super::Heading).
    pub internal: Vec<LabelId>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Action {
    #[default]
    Internal,
    /// Pushes the source of the edge.
    Call,
    /// Needs this state on top of the stack, and pops it.
    Return(StateId),
}

impl Action {
    pub fn kind(self) -> LetterKind {
        match self {
            Action::Internal => LetterKind::Internal,
            Action::Call => LetterKind::Call,
            Action::Return(_) => LetterKind::Return,
        }
    }
}
