//! What all stages share: operands, frozen graphs, acceptance conditions, SCCs, state sets and words.

mod acceptance;
pub(crate) mod cycles;
mod edit;
mod explicit;
mod formula;
mod graph;
mod heading;
mod label;
pub(crate) mod lazy;
mod marks;
mod nesting;
mod operand;
pub(crate) mod product;
mod scc;
#[cfg(feature = "serde")]
pub(crate) mod serial;
mod slot;
pub(crate) mod state_set;
pub(crate) mod typed;
mod word;
mod word_kinds;

pub(crate) use acceptance::{Acceptance, AcceptanceStack, Atom, Op};
pub use explicit::AlphabetKind;
pub(crate) use explicit::{Explicit, StateNames, Vocabulary};
pub use formula::Dialect;
pub(crate) use formula::{Binary, Formula, Ltl, Part, PartId, Place, Unary};
pub(crate) use graph::{Edge, EdgeAt, Graph, Tela};
pub(crate) use heading::Heading;
pub use heading::Syntax;
pub(crate) use label::{LabelNode, Labels, Literal};
pub(crate) use marks::{ACCEPTING, MarkSets, UNMARKED, are_disjoint, is_subset};
pub(crate) use nesting::{Action, Nesting};
pub use operand::Automaton;
pub(crate) use operand::{Branching, Hidden, Operand};
pub(crate) use scc::Sccs;
pub(crate) use slot::Slot;
pub use word::{Counterexample, Letter, LetterKind, Step, Word};
pub(crate) use word::{Lasso, Value};

/// The user's number of an acceptance set. Unlike an id it is a plain number, since conditions are shifted and
/// interleaved by arithmetic on it.
pub(crate) type Colour = u32;
