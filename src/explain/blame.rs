//! Which steps and values of a counterexample are to blame for its rejection, by an operand of any kind.

use std::sync::Arc;

use super::values::Values;
use super::{foreign, safety};
use crate::Options;
use crate::alternation;
use crate::automaton::{Counterexample, Explicit, Labels, Lasso, Operand, Part};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::witness::{LetterMatcher, NumberedWord, Runs};

/// Nobody should wait for an explanation. So a translation gets some hundredths of a second, and each other part some tenths.
const TRANSLATION_FUEL: u64 = 1 << 23;
const FUEL: u64 = 1 << 26;

/// An operand beside the letters of a counterexample, one for each step of its run.
pub(crate) struct Blame<'a> {
    operand: &'a Operand,
    steps: NumberedWord,
}

impl<'a> Blame<'a> {
    /// The names of `operand` are bound, and the word is infinite and has no calls.
    pub fn new(operand: &'a Operand, found: &Counterexample, meter: &mut Meter) -> Result<Self, Halt> {
        if found.cycle.is_empty() {
            return Err(foreign(operand.origin()).into());
        }
        let [prefix, cycle] =
            [&found.prefix, &found.cycle].map(|steps| steps.iter().map(|step| step.letter.clone()).collect());
        Ok(Blame { operand, steps: NumberedWord::of(&Lasso { prefix, cycle }, meter)? })
    }

    /// The row in a table of the steps that stands for `step`, which may lie in any round of the cycle.
    pub(super) fn row(&self, step: usize) -> usize {
        self.steps.word.position(step)
    }

    fn fitted<T>(&self, matcher: Option<T>) -> Result<T, Halt> {
        matcher.ok_or_else(|| foreign(self.operand.origin()).into())
    }

    /// Those of a formula.
    pub(super) fn values(&self, meter: &mut Meter) -> Result<Option<Values<'a>>, Halt> {
        let Operand::Formula(formula) = self.operand else { return Ok(None) };
        let matcher = LetterMatcher::over(&formula.parsed.names, Labels::NONE, &self.steps.letters, meter)?;
        Values::new(formula, &self.steps.word, &self.fitted(matcher)?, meter).map(Some)
    }

    /// A nondeterministic automaton for the operand, unless that is hard to get.
    fn automaton(&self, meter: &mut Meter) -> Result<Option<Arc<Explicit>>, Halt> {
        let translate = |meter: &mut Meter| alternation::either(self.operand, false, &Options::default(), meter);
        Ok(meter.with_fuel(TRANSLATION_FUEL, translate)?.filter(|it| !it.is_dual).map(|it| it.automaton))
    }

    /// The fewest letters after which the operand accepts no continuation. Where a formula is too large to translate, it is the
    /// number that its operators tell, which is larger if the formula contradicts itself later.
    pub fn too_late(&self, meter: &mut Meter) -> Result<Option<usize>, Halt> {
        if let Some(b) = &self.automaton(meter)? {
            let runs = &mut Runs::new(b, self.fitted(LetterMatcher::new(b, &self.steps.letters, meter)?)?);
            if let Some(known) = meter.with_fuel(FUEL, |meter| safety::too_late(b, runs, &self.steps.word, meter))? {
                return Ok(known);
            }
        }
        Ok(self.values(meter)?.and_then(|values| values.letters_needed()))
    }

    /// For each step, the propositions whose values there are enough to reject the word. Symbols have none.
    pub(super) fn matters(&self, too_late: Option<usize>, meter: &mut Meter) -> Result<Vec<Vec<String>>, Halt> {
        let NumberedWord { letters, word } = &self.steps;
        let (mut kept, automaton) = (vec![Vec::new(); word.len()], &mut None);
        let names = if let Some(values) = self.values(meter)? {
            for (part, step) in values.causes(meter)? {
                if let Part::Proposition(index) = values.formula.parsed.parts[part] {
                    kept[self.row(step)].push(index);
                }
            }
            self.operand.propositions()
        } else {
            *automaton = if self.operand.propositions().is_empty() { None } else { self.automaton(meter)? };
            let Some(b) = automaton else { return Ok(Vec::new()) };
            for indices in kept.iter_mut().take(too_late.unwrap_or(usize::MAX)) {
                meter.tick(b.propositions().len())?;
                indices.extend(0..b.propositions().len() as u32);
            }
            let matcher = self.fitted(LetterMatcher::new(b, letters, meter)?)?;
            meter.with_fuel(FUEL, |meter| safety::free_values(b, word, &matcher, &mut kept, meter))?;
            b.propositions()
        };
        let named = kept.into_iter().map(|mut indices| {
            indices.sort_unstable();
            indices.dedup();
            meter.tick(20 * indices.len())?;
            Ok(indices.iter().map(|&index| names[index as usize].clone()).collect())
        });
        named.collect()
    }
}
