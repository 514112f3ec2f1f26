//! Evaluates a formula on a lasso, straight from the definition of each operator.

use bitvec::prelude::{BitVec, bitvec};

use super::letters::LetterMatcher;
use crate::automaton::{Binary, Lasso, Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// Shorter words are evaluated a letter at a time.
const LONG_WORD: usize = 64;

/// The value of each part of a formula at each position of a word.
pub(crate) struct Evaluation<'a> {
    formula: &'a Ltl,
    /// From this position on, all values repeat with the cycle. With the past, that may be after the prefix.
    settled: usize,
    period: usize,
    rows: Vec<Row>,
    /// For each part that is no `X`, its values up to the end of the first cycle in which they are settled.
    values: Vec<BitVec>,
}

/// Where the values of a part are. `X a` has those of a, read one step ahead, so that `X[n] a` takes linear time.
#[derive(Clone, Copy)]
struct Row {
    place: usize,
    ahead: usize,
}

impl<'a> Evaluation<'a> {
    /// Evaluates all parts. `letters` tells what holds in each letter of `word`.
    pub fn new(formula: &'a Ltl, word: &Lasso<u32>, letters: &LetterMatcher, meter: &mut Meter) -> Result<Self, Halt> {
        let (settled, period) = (word.prefix.len() + delay(formula, word.cycle.len()), word.cycle.len());
        let stored = formula.parts.iter().filter(|part| !matches!(part, Part::Unary(Unary::Next, _))).count();
        let length = settled + period;
        meter.reserve((length / 8).saturating_mul(stored))?;
        let mut this = Evaluation { formula, settled, period, rows: Vec::new(), values: Vec::new() };
        let letter = |position: usize| *word.at(word.position(position));
        for &part in &formula.parts {
            if let Part::Unary(Unary::Next, a) = part {
                this.rows.push(Row { ahead: this.rows[a].ahead + 1, ..this.rows[a] });
                continue;
            }
            this.rows.push(Row { place: this.values.len(), ahead: 0 });
            if let Some(values) = this.of_connective(part) {
                meter.tick(20 + length / 8)?;
                this.values.push(values);
                continue;
            }
            meter.tick(20 + 3 * length)?;
            let mut values = bitvec![0; length];
            // A future operator is a fixed point. The first pass through the cycle gets its first position right, whatever
            // is assumed there for waiting for ever, and the second pass all others. A past operator takes one pass forwards.
            let [backwards, forwards] = if part.is_past() { [0, length] } else { [length, 0] };
            let mut beside = matches!(
                part,
                Part::Unary(Unary::Always | Unary::Historically, _)
                    | Part::Binary(Binary::WeakUntil | Binary::Release | Binary::Triggered, ..)
            );
            for position in (settled..backwards).rev().chain((0..backwards).rev()).chain(0..forwards) {
                let now = |operand| this.value(operand, position);
                beside = match part {
                    Part::Constant(value) => value,
                    Part::Proposition(index) => letters.holds(index, letter(position)),
                    Part::Unary(Unary::Not, a) => !now(a),
                    Part::Unary(Unary::Next, a) => this.value(a, position + 1),
                    Part::Unary(Unary::Previous, a) => position > 0 && this.value(a, position - 1),
                    Part::Unary(Unary::WeakPrevious, a) => position == 0 || this.value(a, position - 1),
                    Part::Unary(Unary::Eventually | Unary::Once, a) => now(a) || beside,
                    Part::Unary(Unary::Always | Unary::Historically, a) => now(a) && beside,
                    Part::Binary(Binary::And, a, b) => now(a) && now(b),
                    Part::Binary(Binary::Or, a, b) => now(a) || now(b),
                    Part::Binary(Binary::Xor, a, b) => now(a) != now(b),
                    Part::Binary(Binary::Implies, a, b) => !now(a) || now(b),
                    Part::Binary(Binary::Equivalent, a, b) => now(a) == now(b),
                    Part::Binary(Binary::Until | Binary::WeakUntil | Binary::Since, a, b) => now(b) || now(a) && beside,
                    Part::Binary(Binary::Release | Binary::StrongRelease | Binary::Triggered, a, b) => {
                        now(b) && (now(a) || beside)
                    }
                };
                values.set(position, beside);
            }
            this.values.push(values);
        }
        Ok(this)
    }

    /// The values of a Boolean operator on a long word, a machine word at a time.
    fn of_connective(&self, part: Part) -> Option<BitVec> {
        let (a, b, join): (_, _, fn(usize, usize) -> usize) = match part {
            _ if self.settled + self.period < LONG_WORD => return None,
            Part::Unary(Unary::Not, a) => (a, a, |a, _| !a),
            Part::Binary(Binary::And, a, b) => (a, b, |a, b| a & b),
            Part::Binary(Binary::Or, a, b) => (a, b, |a, b| a | b),
            Part::Binary(Binary::Xor, a, b) => (a, b, |a, b| a ^ b),
            Part::Binary(Binary::Implies, a, b) => (a, b, |a, b| !a | b),
            Part::Binary(Binary::Equivalent, a, b) => (a, b, |a, b| !(a ^ b)),
            _ => return None,
        };
        let (mut values, other) = (self.values_of(a), self.values_of(b));
        values.as_raw_mut_slice().iter_mut().zip(other.as_raw_slice()).for_each(|(a, &b)| *a = join(*a, b));
        Some(values)
    }

    /// All values of `part`, from the first bit of a machine word on.
    fn values_of(&self, part: PartId) -> BitVec {
        let (Row { place, ahead }, length) = (self.rows[part], self.settled + self.period);
        let mut values = BitVec::with_capacity(length);
        while values.len() < length {
            let rest = &self.values[place][self.position(ahead + values.len())..];
            values.extend_from_bitslice(&rest[..rest.len().min(length - values.len())]);
        }
        values
    }

    /// The stored position that has the values of `step`.
    #[inline]
    fn position(&self, step: usize) -> usize {
        if step < self.settled + self.period { step } else { self.settled + (step - self.settled) % self.period }
    }

    /// At any step, however late.
    #[inline]
    fn value(&self, part: PartId, step: usize) -> bool {
        let Row { place, ahead } = self.rows[part];
        self.values[place][self.position(step + ahead)]
    }

    pub fn holds(&self) -> bool {
        self.value(self.formula.root, 0)
    }
}

/// How long after the prefix the values of all parts repeat with the cycle. `Y` shifts those of its operand by a step, and `S` has
/// seen all that can matter one `period` after its operands have settled.
pub(crate) fn delay(formula: &Ltl, period: usize) -> usize {
    let mut delays = Vec::<usize>::with_capacity(formula.parts.len());
    for &part in &formula.parts {
        let added = if part.is_past() { period } else { 0 };
        delays.push(match part {
            Part::Constant(_) | Part::Proposition(_) => 0,
            Part::Unary(Unary::Previous | Unary::WeakPrevious, a) => delays[a] + 1,
            Part::Unary(_, a) => delays[a] + added,
            Part::Binary(_, a, b) => delays[a].max(delays[b]) + added,
        });
    }
    delays.into_iter().max().unwrap_or(0)
}
