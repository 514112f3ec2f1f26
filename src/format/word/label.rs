//! Labels as text, in the syntax of a word's letters.

use std::fmt;
use std::str::FromStr;

use super::parse::parse_label;
use super::{is_plain_proposition, is_plain_symbol, write_name};
use crate::automaton::typed::{Label, Term};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, shielded};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Or,
    And,
    Not,
}

enum Piece {
    Text(&'static str),
    /// The place of a part, and the operator around it.
    Part(usize, Strength),
}

/// As in `a & !(b | c)`, with `1` and `0` for the constants. A part that is shared is written out each time, so the aliases of an
/// HOA file can make the text exponentially long. [`Label::fold`] has no such cost.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pending = vec![Piece::Part(self.root(), Strength::Or)];
        while let Some(piece) = pending.pop() {
            let (term, around) = match piece {
                Piece::Part(place, around) => (self.term(place, |operand| operand), around),
                Piece::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
            };
            match term {
                Term::Constant(value) => f.write_str(if value { "1" } else { "0" })?,
                Term::Proposition(name) => write_name(f, name, is_plain_proposition(name))?,
                Term::Symbol(symbol) => write_name(f, symbol, is_plain_symbol(symbol))?,
                Term::Not(operand) => pending.extend([Piece::Part(operand, Strength::Not), Piece::Text("!")]),
                Term::And(left, right) | Term::Or(left, right) => {
                    let (inner, sign) =
                        if matches!(term, Term::And(..)) { (Strength::And, " & ") } else { (Strength::Or, " | ") };
                    if inner < around {
                        f.write_str("(")?;
                        pending.push(Piece::Text(")"));
                    }
                    pending.extend([Piece::Part(right, inner), Piece::Text(sign), Piece::Part(left, inner)]);
                }
            }
        }
        Ok(())
    }
}

/// Parses a Boolean formula over the names of propositions. For a symbol, use [`Label::symbol`].
impl FromStr for Label {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        shielded(|| parse_label(text, &mut Meter::new(&Budget::new())).map_err(|fault| fault.into_error("label", text)))
    }
}
