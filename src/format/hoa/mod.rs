//! The Hanoi Omega-Automata format, version 1 (Babiak et al., CAV 2015), without universal branching.

mod acc_name;
mod body;
mod condition;
mod formula;
mod header;
mod label;
mod label_text;
mod numbering;
mod scanner;
mod write;

pub(crate) use acc_name::acc_name;
pub(super) use condition::{Condition, undeclared_colour};
pub(super) use header::declared_twice;
pub(super) use label::{LabelReader, undeclared_proposition};
#[cfg(feature = "hoars")]
pub(super) use write::push_string;
pub(super) use write::write;

use super::fault::Fault;
use crate::automaton::Automaton;
use crate::budget::{Budget, Meter};
use crate::error::Error;
use header::Header;
use scanner::Scanner;

/// The offset of the first thing in `text` that is neither blank nor a whole comment.
pub(super) fn first_token(text: &str, meter: &mut Meter) -> Result<usize, Fault> {
    let mut scanner = Scanner::new(text, meter);
    match scanner.peek() {
        Err(fault) if !fault.is_input() => Err(fault),
        _ => Ok(scanner.offset()),
    }
}

/// Reads all of `text`, which is a piece of HOA such as a label, with `parser`.
pub(super) fn read_fragment<T>(
    text: &str,
    origin: &str,
    budget: &Budget,
    parser: impl FnOnce(&mut Scanner) -> Result<T, Fault>,
) -> Result<T, Error> {
    let meter = &mut Meter::new(budget);
    let scanner = &mut Scanner::new(text, meter);
    let whole = parser(scanner).and_then(|value| match scanner.peek()? {
        scanner::END => Ok(value),
        _ => Err(scanner.expected("`&`, `|` or the end of the formula")),
    });
    whole.map_err(|fault| fault.into_error(origin, text))
}

/// Reads the one automaton of `text` that is not aborted.
pub(super) fn read(text: &str, origin: &str, meter: &mut Meter) -> Result<Automaton, Fault> {
    let scanner = &mut Scanner::new(text, meter);
    let (mut found, mut aborted_at) = (None, 0);
    while scanner.peek()? != scanner::END {
        scanner.meter.tick(100)?;
        let start = scanner.offset();
        let announced = scanner.rest().starts_with("HOA:");
        let result = Header::read(scanner).and_then(|header| body::read(scanner, header, origin));
        // `--ABORT--` may stand for any token, so it shows as a fault: at its own place, unless another came before.
        if announced && result.as_ref().is_err_and(Fault::is_input) {
            scanner.seek(start + "HOA:".len());
            match scanner.skip_automaton() {
                Err(fault) if !fault.is_input() => return Err(fault),
                _ => {}
            }
        }
        match result {
            Err(fault) if !fault.is_input() => return Err(fault),
            Err(_) if scanner.rest().starts_with("--ABORT--") => {
                aborted_at = scanner.offset();
                scanner.advance("--ABORT--".len());
            }
            _ if found.is_some() && announced => {
                return Err(Fault::at(start, "a second automaton starts here; give each a file of its own"));
            }
            _ if found.is_some() => return Err(Fault::at(start, "there is more text after --END--")),
            _ => found = Some(result?),
        }
    }
    found.ok_or_else(|| Fault::at(aborted_at, "the only automaton was aborted by --ABORT--, so the file holds none"))
}
