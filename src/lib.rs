//! Language inclusion of ω-automata.
#![allow(dead_code, unused_imports)] // Until the stages are joined.

mod alphabet;
mod automaton;
mod budget;
mod complement;
mod convert;
mod emptiness;
mod error;
mod format;
mod inspect;
mod options;
mod product;
mod reduce;
mod stats;
mod store;
mod witness;

mod inclusion;

pub use automaton::{Automaton, Counterexample, Letter, Step, Word};
pub use budget::{Budget, Progress, Reason};
pub use complement::{Complement, LazyComplement, Macrostate, SccClass, Transition, complement, complement_with};
pub use convert::convert;
pub use error::{Error, InputError, Position};
pub use format::*;
pub use inclusion::{Incremental, Report, Verdict, check, check_with};
pub use inspect::{Block, Inspection, Scc, inspect};
pub use options::{AcceptanceKind, Nac, Options, Shortcut, Strategy};
pub use stats::{StageStats, Stats};
pub use witness::*;

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = concat!(include_str!("../docs/library.md"), include_str!("../docs/incremental.md"))]
struct Manual;
