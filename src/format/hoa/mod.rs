//! The Hanoi Omega-Automata format, version 1 (Babiak et al., CAV 2015).

mod acc_name;
mod body;
mod condition;
mod formula;
mod header;
mod label;
mod label_text;
mod numbering;
mod symbols;
mod write;

pub(crate) use acc_name::acc_name;
pub(super) use condition::{Condition, undeclared_colour};
pub(super) use header::{check_state, declared_names, declared_twice};
pub(super) use label::LabelReader;
#[cfg(feature = "hoars")]
pub(super) use write::push_string;
pub(super) use write::write;

use std::sync::Arc;

use super::fault::Fault;
use super::scanner::{self, Scanner};
use crate::automaton::Operand;
use crate::base::budget::{Budget, Meter};
use crate::base::error::Error;
use header::Header;

pub(super) fn is_announced(content: &str) -> bool {
    content.starts_with("HOA:") || content.starts_with("--ABORT--")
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

/// How one automaton of a text has turned out.
pub(super) enum Outcome {
    Whole(Operand),
    /// By the `--ABORT--` at this offset.
    Aborted {
        at: usize,
    },
    /// `end` is the offset after its `--END--`, if that is beyond doubt.
    Faulty {
        fault: Fault,
        end: Option<usize>,
    },
}

/// Reads the automaton that is announced at the scanner. This fails only if the budget runs out.
pub(super) fn read(scanner: &mut Scanner) -> Result<Outcome, Fault> {
    scanner.meter.tick(100)?;
    let start = scanner.offset();
    let fault = match Header::read(scanner).and_then(|header| read_body(scanner, header)) {
        Ok(automaton) => return Ok(Outcome::Whole(automaton)),
        Err(fault) if fault.is_input() => fault,
        Err(fault) => return Err(fault),
    };
    // `--ABORT--` may stand for any token, so it shows as a fault: at its own place, unless another came before.
    let inside = start + if scanner.since(start).starts_with("HOA:") { "HOA:".len() } else { 0 };
    scanner.seek(inside);
    match scanner.skip_automaton() {
        Err(fault) if !fault.is_input() => return Err(fault),
        _ => {}
    }
    let at = scanner.offset();
    if scanner.rest().starts_with("--ABORT--") {
        scanner.advance("--ABORT--".len());
        return Ok(Outcome::Aborted { at });
    }
    // After a missing quote, the `--END--` may be that of a later automaton.
    let is_certain = scanner.rest().starts_with("--END--") && !scanner.since(inside)[..at - inside].contains("HOA:");
    Ok(Outcome::Faulty { fault, end: is_certain.then_some(at + "--END--".len()) })
}

fn read_body(scanner: &mut Scanner, header: Header) -> Result<Operand, Fault> {
    let has_symbols = header.labels.has_symbols;
    let (mut automaton, mut branching) = body::read(scanner, header)?;
    if has_symbols {
        automaton = symbols::spell_out(automaton, branching.as_mut(), scanner.meter)?;
    }
    Ok(match branching {
        Some(branching) => Operand::Alternating(Arc::new(automaton), Arc::new(branching)),
        None => automaton.into(),
    })
}
