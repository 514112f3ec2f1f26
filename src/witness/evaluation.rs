//! Evaluates a formula on a lasso, straight from the definition of each operator.

use bitvec::prelude::{BitVec, bitvec};

use super::letters::LetterMatcher;
use crate::automaton::{Binary, Lasso, Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The value of each part of a formula at each position of a word.
pub(crate) struct Evaluation<'a> {
    formula: &'a Ltl,
    /// From this position on, all values repeat with the cycle. With the past, that may be after the prefix.
    settled: usize,
    period: usize,
    rows: Vec<Row>,
    values: BitVec,
}

/// Where the values of a part are. `X a` has those of a, read one step ahead, so that `X[n] a` takes linear time.
#[derive(Clone, Copy)]
struct Row {
    start: usize,
    ahead: usize,
}

impl<'a> Evaluation<'a> {
    /// Evaluates all parts. `letters` tells what holds in each letter of `word`.
    pub fn new(formula: &'a Ltl, word: &Lasso<u32>, letters: &LetterMatcher, meter: &mut Meter) -> Result<Self, Halt> {
        let (settled, period) = (word.prefix.len() + delay(formula, word.cycle.len()), word.cycle.len());
        let stored = formula.parts.iter().filter(|part| !matches!(part, Part::Unary(Unary::Next, _))).count();
        let (length, size) = (settled + period, (settled + period).saturating_mul(stored));
        meter.reserve(size / 8)?;
        let (mut this, mut start) =
            (Evaluation { formula, settled, period, rows: Vec::new(), values: bitvec![0; size] }, 0);
        let letter = |position: usize| *word.at(word.position(position));
        for &part in &formula.parts {
            if let Part::Unary(Unary::Next, a) = part {
                this.rows.push(Row { ahead: this.rows[a].ahead + 1, ..this.rows[a] });
                continue;
            }
            meter.tick(2 + 3 * length)?;
            this.rows.push(Row { start, ahead: 0 });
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
                this.values.set(start + position, beside);
            }
            start += length;
        }
        Ok(this)
    }

    /// At any step, however late.
    #[inline]
    fn value(&self, part: PartId, step: usize) -> bool {
        let Row { start, ahead } = self.rows[part];
        let (step, length) = (step + ahead, self.settled + self.period);
        let position = if step < length { step } else { self.settled + (step - self.settled) % self.period };
        self.values[start + position]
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
