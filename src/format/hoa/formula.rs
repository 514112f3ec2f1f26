//! Infix Boolean formulas, parsed on an explicit stack. Labels and acceptance conditions differ only in their atoms.

use smallvec::SmallVec;

use crate::automaton::Op;
use crate::format::fault::Fault;
use crate::format::limits;
use crate::format::scanner::Scanner;

/// A stack of operands that takes a formula in postfix order.
pub trait Operands {
    /// Whether `!` may stand before a subformula.
    const NEGATION: bool;
    /// What to call a missing closing parenthesis.
    const CLOSING: &str;

    /// Reads an atom and pushes it.
    fn atom(&mut self, scanner: &mut Scanner) -> Result<(), Fault>;
    fn negate(&mut self) -> Result<(), Fault> {
        Ok(())
    }
    fn join(&mut self, op: Op) -> Result<(), Fault>;
}

/// The operators that wait for an operand within one pair of parentheses.
#[derive(Clone, Copy, Default)]
struct Waiting {
    or: bool,
    and: bool,
    not: bool,
}

/// Reads the longest formula, and leaves it as one more operand. `!` binds tightest, then `&`, then `|`.
pub fn parse<O: Operands>(scanner: &mut Scanner, operands: &mut O) -> Result<(), Fault> {
    let mut enclosing = SmallVec::<[Waiting; 16]>::new();
    let mut waiting = Waiting::default();
    loop {
        scanner.meter.tick(2)?;
        match scanner.peek()? {
            b'!' if O::NEGATION => waiting.not ^= true,
            b'(' if enclosing.len() < limits::NESTING => enclosing.push(std::mem::take(&mut waiting)),
            b'(' => return Err(Fault::at(scanner.offset(), limits::too_deep())),
            _ => {
                operands.atom(scanner)?;
                while !continues(scanner.peek()?, &mut waiting, operands)? {
                    let Some(outer) = enclosing.pop() else { return Ok(()) };
                    scanner.expect(b')', O::CLOSING)?;
                    waiting = outer;
                }
            }
        }
        scanner.advance(1);
    }
}

/// Applies the operators that an operand followed by `sign` completes, and tells whether `sign` is another.
fn continues(sign: u8, waiting: &mut Waiting, operands: &mut impl Operands) -> Result<bool, Fault> {
    if waiting.not {
        operands.negate()?;
    }
    if waiting.and {
        operands.join(Op::And)?;
    }
    if waiting.or && sign != b'&' {
        operands.join(Op::Or)?;
    }
    *waiting = Waiting { or: sign == b'|' || waiting.or, and: sign == b'&', not: false };
    Ok(matches!(sign, b'&' | b'|'))
}
