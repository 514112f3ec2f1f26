//! Shows a user why a confirmed counterexample is one: as data in [`explain`], and as a picture in [`draw`] and [`page()`].
//!
//! All follow the word through the operands again, with the tools of [`witness`](crate::witness). No verdict depends on them.

mod blame;
mod dot;
pub(crate) mod page;
mod prose;
mod rejection;
mod safety;
mod values;
mod vcd;

pub(crate) use blame::Blame;
pub use dot::draw;
pub use page::page;
pub use rejection::{Explanation, Rejection, State, States, explain};

use crate::automaton::{Automaton, Explicit, Letter, Operand};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::format::bind_alone;
use crate::witness::{LetterMatcher, Runs};

/// `automaton` with the names that it had in the question which gave a word of these `letters`.
fn as_in_word(automaton: &Automaton, letters: &[Letter], meter: &mut Meter) -> Result<Operand, Halt> {
    bind_alone(&automaton.0, &Vec::from_iter(letters[0].propositions().map(|(name, _)| name)), meter)
}

/// `automaton`, ready to read `letters` that the caller says come from a check of it.
fn runs_on<'a>(automaton: &'a Explicit, letters: &[Letter], meter: &mut Meter) -> Result<Runs<'a>, Error> {
    let matcher = LetterMatcher::new(automaton, letters, meter)?.ok_or_else(|| foreign(&automaton.origin))?;
    Ok(Runs::new(automaton, matcher))
}

fn foreign(origin: &str) -> Error {
    Error::input(Some(origin), "the counterexample does not come from a check of this automaton")
}
