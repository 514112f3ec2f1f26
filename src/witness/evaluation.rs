//! Evaluates a formula on a lasso, straight from the definition of each operator.

use bitvec::prelude::{BitVec, bitvec};

use super::letters::LetterMatcher;
use crate::automaton::{Binary, Lasso, Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The value of each part of a formula at each position of a word.
pub(crate) struct Evaluation<'a> {
    formula: &'a Ltl,
    word: &'a Lasso<u32>,
    values: BitVec,
}

/// A part of a formula that has the wrong value at some step, counted from 0.
pub(crate) struct Culprit {
    pub part: PartId,
    pub step: usize,
    pub value: bool,
}

impl<'a> Evaluation<'a> {
    /// Evaluates all parts. `letters` tells what holds in each letter of `word`.
    pub fn new(
        formula: &'a Ltl,
        word: &'a Lasso<u32>,
        letters: &LetterMatcher,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (length, size) = (word.len(), word.len().saturating_mul(formula.parts.len()));
        meter.reserve(size / 8)?;
        let mut this = Evaluation { formula, word, values: bitvec![0; size] };
        for (&part, id) in formula.parts.iter().zip(PartId::all()) {
            meter.tick(2 + 3 * length)?;
            // A temporal operator is a fixed point. The first pass through the cycle gets its first position right, whatever
            // is assumed there for waiting for ever, and the second pass all others.
            let mut later =
                matches!(part, Part::Unary(Unary::Always, _) | Part::Binary(Binary::WeakUntil | Binary::Release, ..));
            for position in (word.prefix.len()..length).rev().chain((0..length).rev()) {
                let now = |operand| this.value(operand, position);
                later = match part {
                    Part::Constant(value) => value,
                    Part::Proposition(index) => letters.holds(index, *word.at(position)),
                    Part::Unary(Unary::Not, a) => !now(a),
                    Part::Unary(Unary::Next, a) => this.value(a, word.after(position)),
                    Part::Unary(Unary::Eventually, a) => now(a) || later,
                    Part::Unary(Unary::Always, a) => now(a) && later,
                    Part::Binary(Binary::And, a, b) => now(a) && now(b),
                    Part::Binary(Binary::Or, a, b) => now(a) || now(b),
                    Part::Binary(Binary::Xor, a, b) => now(a) != now(b),
                    Part::Binary(Binary::Implies, a, b) => !now(a) || now(b),
                    Part::Binary(Binary::Equivalent, a, b) => now(a) == now(b),
                    Part::Binary(Binary::Until | Binary::WeakUntil, a, b) => now(b) || now(a) && later,
                    Part::Binary(Binary::Release | Binary::StrongRelease, a, b) => now(b) && (now(a) || later),
                };
                this.values.set(id.index() * length + position, later);
            }
        }
        Ok(this)
    }

    #[inline]
    fn value(&self, part: PartId, position: usize) -> bool {
        self.values[part.index() * self.word.len() + position]
    }

    pub fn holds(&self) -> bool {
        self.value(self.formula.root, 0)
    }

    /// For a formula that is false: the innermost part that alone is to blame, at the first step at which it is.
    pub fn culprit(&self, meter: &mut Meter) -> Result<Culprit, Halt> {
        let Ltl { parts, spans, root, .. } = self.formula;
        let (mut part, mut step, mut position) = (*root, 0, 0);
        let mut culprit = Culprit { part, step, value: false };
        loop {
            let value = self.value(part, position);
            let is_alike = |operand, position| self.value(operand, position) == value;
            let (operand, moves) = match (parts[part], value) {
                (Part::Unary(Unary::Not, a), _) | (Part::Binary(Binary::Implies, _, a), false) => (a, 0),
                (Part::Unary(Unary::Next, a), _) => (a, 1),
                (Part::Unary(Unary::Always, a), false) | (Part::Unary(Unary::Eventually, a), true) => {
                    let positions = std::iter::successors(Some(position), |&at| Some(self.word.after(at)));
                    (a, positions.take(self.word.len()).take_while(|&at| !is_alike(a, at)).count())
                }
                (Part::Binary(Binary::And, a, b), false) | (Part::Binary(Binary::Or, a, b), true) => {
                    (if is_alike(a, position) { a } else { b }, 0)
                }
                _ => return Ok(culprit),
            };
            meter.tick(10 + 2 * moves)?;
            (step, position) = (step + moves, (0..moves).fold(position, |at, _| self.word.after(at)));
            // The parts that spell out a bounded operator have no text of their own.
            if spans[operand] != spans[part] {
                culprit = Culprit { part: operand, step, value: self.value(operand, position) };
            }
            part = operand;
        }
    }
}
