//! Unites or intersects many guards at once.
//!
//! Joined one by one, each guard could rebuild all that came before it. Two shapes are common and take linear
//! time here: minterms, and guards over separate propositions. The rest is joined as a balanced tree.

use std::cmp::Reverse;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::guards::{BOTTOM, Guard, Guards, Level};
use crate::base::budget::Meter;
use crate::base::error::Halt;

enum Task {
    /// Push the union of these operands.
    Unite(Range<usize>),
    /// Pop the branches at this level, and push the whole.
    Assemble(Level),
}

impl Guards {
    /// The intersection of `operands`, which it overwrites.
    pub fn all(&mut self, operands: &mut [Guard], meter: &mut Meter) -> Result<Guard, Halt> {
        operands.iter_mut().for_each(|operand| *operand = !*operand);
        Ok(!self.any(operands, meter)?)
    }

    /// The union of `operands`, which it overwrites.
    pub fn any(&mut self, operands: &mut [Guard], meter: &mut Meter) -> Result<Guard, Halt> {
        let mut tasks: SmallVec<[Task; 16]> = smallvec![Task::Unite(0..operands.len())];
        let mut results: SmallVec<[Guard; 16]> = SmallVec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Unite(range) => {
                    meter.tick(range.len())?;
                    match self.split(&mut operands[range.clone()]) {
                        Some((level, low)) => {
                            let (low, high) = (range.start..range.start + low, range.start + low..range.end);
                            tasks.extend([Task::Assemble(level), Task::Unite(high), Task::Unite(low)]);
                        }
                        None => results.push(self.any_by_pairs(&mut operands[range], meter)?),
                    }
                }
                Task::Assemble(level) => {
                    let rest = results.len() - 2;
                    results[rest] = self.test(level, [results[rest], results[rest + 1]], meter)?;
                    results.pop();
                }
            }
        }
        Ok(results[0])
    }

    /// If there are several `operands` and all start by requiring a value at one level, replaces each by its
    /// rest, those that require false first. Gives the level and the number of those.
    fn split(&self, operands: &mut [Guard]) -> Option<(Level, usize)> {
        let level = self.level(*operands.get(1)?);
        let requires_value =
            |&guard: &Guard| self.level(guard) == level && !Guard::both_possible(self.branches(guard, level));
        if level == BOTTOM || !operands.iter().all(requires_value) {
            return None;
        }
        let mut low_count = 0;
        for index in 0..operands.len() {
            let [low, high] = self.branches(operands[index], level);
            // The values are as good as random, so this is written without a branch.
            operands[index] = operands[low_count];
            operands[low_count] = low.max(high);
            low_count += usize::from(high == Guard::FALSE);
        }
        Some((level, low_count))
    }

    fn any_by_pairs(&mut self, operands: &mut [Guard], meter: &mut Meter) -> Result<Guard, Halt> {
        operands.sort_by_key(|&guard| Reverse(self.level(guard)));
        // Adding a guard that lies wholly above a union copies that guard alone.
        let mut runs = 0;
        for index in 0..operands.len() {
            meter.tick(1)?;
            if runs > 0 && self.last_level(operands[index]) < self.level(operands[runs - 1]) {
                operands[runs - 1] = self.or(operands[index], operands[runs - 1], meter)?;
            } else {
                operands[runs] = operands[index];
                runs += 1;
            }
        }
        let mut stride = 1;
        while stride < runs {
            for index in (0..runs - stride).step_by(2 * stride) {
                operands[index] = self.or(operands[index], operands[index + stride], meter)?;
            }
            stride *= 2;
        }
        Ok(operands.first().copied().unwrap_or(Guard::FALSE))
    }
}
