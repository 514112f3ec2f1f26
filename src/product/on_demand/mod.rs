//! Automata that a caller gives on demand.
//!
//! Each answer is kept, and the answers so far make an ordinary automaton, the *known part*. It has only edges of the whole, so it
//! accepts only words of the whole, under any condition. A check works on known parts and asks for more where they do not
//! suffice. So all its procedures and threads apply, while the caller's code runs between them, on the calling thread.

mod explorer;
mod fragment;
mod numbered;

use std::hash::Hash;

pub(crate) use explorer::Explorer;
pub(crate) use fragment::Fragment;

use crate::automaton::typed::{Condition, Edge};
use crate::base::error::CallbackError;

/// An automaton that gives the edges of a state when it is asked, for [`check_lazy`](crate::check_lazy).
///
/// It is asked only about states that it has named, at most once about each, and only on the thread that called the check.
pub trait LazyAutomaton {
    /// A state. Equal values are the same state.
    type State: Clone + Eq + Hash;

    /// The states in which a run may start.
    fn initial(&mut self) -> Result<Vec<Self::State>, CallbackError>;

    /// All edges that leave `state`. Their labels may bring propositions or symbols that are new.
    fn successors(&mut self, state: &Self::State) -> Result<Vec<Edge<Self::State>>, CallbackError>;

    /// The condition on the marks of the edges. `Condition::constant(true)` accepts every infinite run, as a system does.
    fn condition(&self) -> Condition;
}

/// A Büchi automaton over symbols that is asked about one state and one symbol at a time, for
/// [`Incremental::subtract_lazy`](crate::Incremental::subtract_lazy).
///
/// It may be nondeterministic in any way. A question that it has answered is never asked again, and it is asked only on the thread
/// that called the check.
pub trait LazyModule {
    /// A state. Equal values are the same state.
    type State: Clone + Eq + Hash;

    /// The states in which a run may start.
    fn initial(&mut self) -> Result<Vec<Self::State>, CallbackError>;

    /// The target of each edge that leaves `state` on `symbol`, and whether that edge is accepting.
    fn successors(&mut self, state: &Self::State, symbol: &str) -> Result<Vec<(Self::State, bool)>, CallbackError>;
}
