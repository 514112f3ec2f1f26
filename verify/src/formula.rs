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
    // In temporal formulas only. `Before` of a and b says that `a S b` held one step ago.
    Next,
    Until,
    Before,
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

#[derive(Clone)]
pub struct Condition {
    pub gates: Gates,
    pub root: Formula,
    /// The colours `!c` that it speaks of.
    pub lacking: Table<Colour>,
}

/// `f`, for an operand that has no edges.
impl Default for Condition {
    fn default() -> Self {
        Condition::single(Op::Or)
    }
}

impl Condition {
    /// `Op::And` gives `t`.
    pub fn single(op: Op) -> Self {
        Condition { gates: Gates(Table::from_iter([(op, [].into())])), root: 0, lacking: Table::default() }
    }

    /// Its gate, if that has no operands.
    pub fn only(&self) -> Option<Op> {
        Some(&self.gates.0[self.root]).filter(|gate| gate.1.is_empty()).map(|gate| gate.0)
    }

    pub fn negated(&self) -> Condition {
        let mut negated = Condition::default();
        negated.root = negated.append(self, |op| match op {
            Op::Inf(colour) => Op::Fin(colour),
            Op::Fin(colour) => Op::Inf(colour),
            Op::And => Op::Or,
            _ => Op::And,
        });
        negated
    }

    /// This condition `op` the `other`, whose colours are raised by `offset`.
    pub fn joined(mut self, op: Op, other: &Condition, offset: Colour) -> Condition {
        let second = self.append(other, |op| match op {
            Op::Inf(colour) => Op::Inf(colour + offset),
            Op::Fin(colour) => Op::Fin(colour + offset),
            _ => op,
        });
        Condition { root: self.gates.add(op, &[self.root, second]), ..self }
    }

    /// The least number above the colours that it speaks of.
    pub fn bound(&self) -> Colour {
        let above = |op| if let Op::Inf(colour) | Op::Fin(colour) = op { colour % LACKING + 1 } else { 0 };
        self.gates.0.iter().map(|gate| above(gate.0)).max().unwrap_or(0)
    }

    /// Adds the gates of `other`, each with a `change`, and gives the new root of those.
    fn append(&mut self, other: &Condition, change: impl Fn(Op) -> Op) -> Formula {
        let mut copies = Vec::new();
        for (op, operands) in other.gates.0.iter().map(|(op, operands)| (change(*op), operands)) {
            if let Op::Inf(colour @ LACKING..) | Op::Fin(colour @ LACKING..) = op {
                self.lacking.insert(colour);
            }
            copies.push(self.gates.add(op, &Vec::from_iter(operands.iter().map(|&operand| copies[operand]))));
        }
        copies[other.root]
    }

    /// What this condition sees on an edge with the sorted `colours`: those, and each `!c` that applies.
    pub fn seen_on<'a>(&'a self, colours: &'a [Colour]) -> impl Iterator<Item = Colour> {
        colours.iter().chain(self.lacking.iter().filter(|&&colour| carries(colours, colour))).copied()
    }
}
