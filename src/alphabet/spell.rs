//! Chooses the letters of a counterexample, from the samples that the search has read.
//!
//! The right side cannot tell the letters of a class apart, but A can. So each letter is taken from the class and the
//! label of the edge that A takes there.

use foldhash::{HashMap, HashSet};

use super::guards::Guard;
use super::least::least_sets;
use super::{Alphabet, LetterSet, Mode, read_sample};
use crate::automaton::{Lasso, Letter};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, SampleId};

/// A label of the left side, and one of its samples.
type LabelAndSample = (LetterId, SampleId);

impl Alphabet {
    /// A letter for each step of `run`, with no proposition true that need not be.
    pub fn spell(&self, run: &Lasso<LabelAndSample>, meter: &mut Meter) -> Result<Lasso<Letter>, Halt> {
        meter.tick(20 * run.len())?;
        let distinct: HashSet<LabelAndSample> = run.prefix.iter().chain(&run.cycle).copied().collect();
        let mut classes = Vec::new();
        if let Mode::Listed(partition) = &self.mode {
            let read: HashSet<u32> = distinct.iter().map(|(_, sample)| sample.raw()).collect();
            classes = partition.guards(&mut self.guards_mut(), |class| read.contains(&class.raw()), meter)?;
        }
        let letter = |(label, sample)| Ok(((label, sample), self.spell_one(label, sample, &classes, meter)?));
        let letters = distinct.into_iter().map(letter).collect::<Result<HashMap<_, _>, Halt>>()?;
        Ok(run.map(|step| letters[step].clone()))
    }

    fn spell_one(
        &self,
        label: LetterId,
        sample: SampleId,
        classes: &[Guard],
        meter: &mut Meter,
    ) -> Result<Letter, Halt> {
        meter.tick(20)?;
        let levels = match (&self.mode, self.left_label(label).map(|label| label.letters)) {
            (Mode::Local { samples, .. }, _) => {
                return Ok(self.letter(read_sample(samples, sample, &mut Vec::new()).0));
            }
            (_, Some(LetterSet::Symbol(symbol))) => return Ok(Letter::from_symbol(&self.names[symbol as usize])),
            (Mode::Least { labels, enabled, .. }, Some(LetterSet::Valuations(guard))) => {
                let mut sets = least_sets(&self.guards(), guard, labels, meter)?.into_iter();
                sets.find(|set| set.enabled == enabled.get(LetterId::from_raw(sample.raw()))).map(|set| set.holding)
            }
            (_, Some(LetterSet::Valuations(guard))) => self.guards().common(guard, classes[sample], meter)?,
            (_, None) => None,
        };
        let levels = levels.ok_or_else(|| Halt::internal("a label misses a class that it met"))?;
        Ok(self.letter(&self.propositions_at(&levels)))
    }

    /// The sorted propositions that are true in a valuation of the satisfiable `guard`. None of them could be false.
    pub(super) fn least_valuation(&self, guard: Guard, meter: &mut Meter) -> Result<Vec<u32>, Halt> {
        let levels = self.guards().common(guard, Guard::TRUE, meter)?;
        Ok(self.propositions_at(&levels.ok_or_else(|| Halt::internal("a class has no letter"))?))
    }
}
