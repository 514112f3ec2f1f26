//! Labels and acceptance conditions, as gates that refer to earlier gates.

use crate::error::Result;
use crate::meter::{Meter, Table};

/// The number of a gate.
pub type Formula = u32;

/// A colour `c`, or `c + LACKING` for `!c`.
pub type Colour = u32;
pub const LACKING: Colour = 1 << 30;

/// Whether `colour` is on an edge with the sorted `colours`.
pub fn carries(colours: &[Colour], colour: Colour) -> bool {
    colours.binary_search(&(colour % LACKING)).is_ok() == (colour < LACKING)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    And,
    Or,
    // In labels only:
    Name(u32),
    Not,
    If,
    /// Means `Or`, but its operands are kept apart for as long as possible.
    Union,
    // In conditions only:
    Inf(Colour),
    Fin(Colour),
}

#[derive(Default)]
pub struct Gates(pub Table<(Op, Box<[Formula]>)>);

impl Gates {
    pub fn add(&mut self, op: Op, operands: &[Formula], meter: &Meter) -> Result<Formula> {
        if let (Op::And | Op::Or | Op::Union, &[only]) = (op, operands) {
            return Ok(only);
        }
        let (number, is_new) = self.0.insert_full((op, operands.into()));
        if is_new { meter.store(64 + size_of_val(operands)) } else { meter.tick(operands.len()) }?;
        Ok(number as Formula)
    }

    /// The operands of a union. Any other formula is its own only part.
    pub fn parts<'a>(&'a self, formula: &'a Formula) -> &'a [Formula] {
        match &self.0[*formula as usize] {
            (Op::Union, parts) => parts,
            _ => std::slice::from_ref(formula),
        }
    }
}

pub struct Condition {
    pub gates: Gates,
    pub root: Formula,
    /// The colours `!c` that it speaks of.
    lacking: Vec<Colour>,
}

impl Condition {
    pub fn new(gates: Gates, root: Formula) -> Self {
        let lacking = gates.0.iter().filter_map(|gate| match gate.0 {
            Op::Inf(colour) | Op::Fin(colour) if colour >= LACKING => Some(colour),
            _ => None,
        });
        Condition { lacking: lacking.collect(), gates, root }
    }

    pub fn single(op: Op) -> Self {
        Condition::new(Gates(Table::from_iter([(op, [].into())])), 0)
    }

    /// What this condition sees on an edge with the sorted `colours`: those, and each `!c` that applies.
    pub fn seen_on<'a>(&'a self, colours: &'a [Colour]) -> impl Iterator<Item = Colour> {
        colours.iter().chain(self.lacking.iter().filter(|&&colour| carries(colours, colour))).copied()
    }
}
