//! Complements an automaton, whole or on demand, by the modular construction of Havlena, Lengál, Li, Šmahlíková and
//! Turrini (TACAS 2023).
//!
//! The accepting SCCs of a Büchi automaton are classified and grouped into blocks. Each block gets the partial
//! algorithm that suits it, which checks that no run stays in the block and accepts. A top level runs them
//! side by side over the set of reached states.

mod best;
mod blocks;
mod build;
mod choices;
mod class;
mod difference;
mod explore;
mod input;
mod intersection;
mod lazy;
mod letters;
mod macrostate;
mod modular;
mod partial;
mod plan;
pub(crate) mod simplify;
mod subset;
#[cfg(test)]
mod tests;
pub(crate) mod union;
mod whole;

pub(crate) use blocks::{Block, Classification};
pub(crate) use choices::Choices;
pub use class::SccClass;
pub(crate) use difference::{common_part, difference};
pub(crate) use input::Input;
pub use lazy::{LazyComplement, Macrostate, Transition};
pub(crate) use modular::{Modular, Scratch, TopLevel};
pub(crate) use partial::Algorithm;
pub use whole::{Complement, complement, complement_with};
pub(crate) use whole::{nondeterministic, of_explicit};
