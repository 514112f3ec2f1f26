//! Language inclusion and complementation of ω-automata, with any Emerson-Lei acceptance condition.
//!
//! ```
//! use incl::{Automaton, Verdict};
//!
//! let system = Automaton::from_path("fixtures/unfair-arbiter.hoa")?;
//! let property = Automaton::from_path("fixtures/response.hoa")?;
//! let Verdict::NotIncluded(lasso) = incl::check(&system, &property)? else { panic!("the arbiter is unfair") };
//! println!("it fails on {}", lasso.word);
//! # Ok::<(), incl::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | get an automaton | [`Automaton::from_path`], [`str::parse`], [`Builder`], [`Automaton::from_ltl`] |
//! | read a file or pipe with several | [`Automata`] |
//! | read its states and edges | [`Automaton::states`], [`Automaton::edges`], [`Label`], [`Condition`] |
//! | check an inclusion | [`check`], or [`check_with`] for unions, [`Options`] and a [`Budget`] |
//! | ask for equivalence, disjointness, emptiness or universality, or under assumptions | [`Question`] |
//! | check many requirements, against a model or each other | [`Requirements`] |
//! | check against a union that grows | [`Incremental`] |
//! | give an automaton on demand | [`check_lazy`], [`Incremental::subtract_lazy`] |
//! | understand a counterexample | [`explain`], [`page`], [`draw`], [`accepts`] |
//! | say what an ambiguous question means | [`Reading`] |
//! | ask about nested or finite words | [`Builder::add_call`], [`Builder::add_return`], [`Reading::finite`] |
//! | complement | [`complement()`], [`complement_with`], [`LazyComplement`] |
//! | combine languages | [`intersect`], [`union`], [`subtract`] |
//! | make an automaton smaller, or translate a formula | [`reduce()`] |
//! | see the structure of an automaton | [`inspect()`] |

#[cfg(not(target_pointer_width = "64"))]
compile_error!(
    "incl needs a 64-bit target: it keeps sets in 64-bit words, and computes sizes beyond 32 bits in `usize`"
);

// The command calls the library by its name, as any other program does.
#[cfg(feature = "cli")]
extern crate self as incl;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

mod alphabet;
mod alternation;
mod automaton;
mod base;
mod certificate;
mod complement;
mod emptiness;
mod explain;
mod format;
mod nested;
mod operations;
mod product;
mod question;
mod reduce;
mod solver;
mod witness;

#[cfg(feature = "serde")]
pub use automaton::serial::Snapshot;
pub use automaton::typed::{Condition, Edge, Label, Term};
pub use automaton::{AlphabetKind, Automaton, Counterexample, Dialect, Letter, LetterKind, Step, Syntax, Word};
pub use base::budget::{Allocator, Budget, Progress, release_memory};
pub use base::error::{CallbackError, Error, ErrorKind, InputError, Position, Reason, is_printable, printable};
pub use base::options::{AcceptanceKind, LassoChoice, Nac, Options, Shortcut, Strategy};
pub use base::reading::{DeadEnds, Reading};
pub use base::stats::{StageStats, Stats};
pub use certificate::Certificate;
pub use complement::simplify::reduce;
pub use complement::{Complement, LazyComplement, Macrostate, SccClass, Transition, complement, complement_with};
pub use explain::{Explanation, Rejection, State, States, draw, explain, page};
pub use format::{Automata, Builder, Format};
pub use operations::combine::{intersect, subtract, union};
pub use operations::convert::convert;
pub use operations::inspect::{Block, Inspection, Scc, inspect};
pub use product::on_demand::{LazyAutomaton, LazyModule};
pub use question::{
    Decision, Finding, Incremental, Note, Outcome, Question, Relation, Requirements, Verdict, accepts, accepts_finite,
    check, check_lazy, check_with, report,
};

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = concat!(include_str!("../docs/library.md"), include_str!("../docs/incremental.md"))]
struct Manual;
