//! Labels and acceptance conditions, as gates that refer to earlier gates.

use crate::table::Table;

/// The number of a gate.
pub type Formula = usize;

/// A colour `c`, or `c + LACKING` for `!c`.
pub type Colour = usize;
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
    Name(usize),
    Not,
    If,
    /// Means `Or`, but its operands are kept apart for as long as possible.
    Union,
    // In conditions only:
    Inf(Colour),
    Fin(Colour),
}

#[derive(Clone, Default)]
pub struct Gates(pub Table<(Op, Box<[Formula]>)>);

impl Gates {
    pub fn add(&mut self, op: Op, operands: &[Formula]) -> Formula {
        match (op, operands) {
            (Op::And | Op::Or | Op::Union, &[only]) => only,
            _ => self.0.insert_full((op, operands.into())).0,
        }
    }

    /// The operands of a union. Any other formula is its own only part.
    pub fn parts<'a>(&'a self, formula: &'a Formula) -> &'a [Formula] {
        if let (Op::Union, parts) = &self.0[*formula] { parts } else { std::slice::from_ref(formula) }
    }
}

#[derive(Clone, Default)]
pub struct Condition {
    pub gates: Gates,
    pub root: Formula,
    /// The colours `!c` that it speaks of.
    pub lacking: Table<Colour>,
}

impl Condition {
    /// `Op::And` gives `t`.
    pub fn single(op: Op) -> Self {
        Condition { gates: Gates(Table::from_iter([(op, [].into())])), ..Condition::default() }
    }

    /// What this condition sees on an edge with the sorted `colours`: those, and each `!c` that applies.
    pub fn seen_on<'a>(&'a self, colours: &'a [Colour]) -> impl Iterator<Item = Colour> {
        colours.iter().chain(self.lacking.iter().filter(|&&colour| carries(colours, colour))).copied()
    }
}
