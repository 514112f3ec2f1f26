//! Tells a certificate what letters and samples mean, as formulas.
//!
//! The formula of a sample implies the label of each edge of B that it enables, and the formulas of a label's samples
//! cover that label. So a step on the formula stands for all letters that the sample stands for.

use super::guards::{BOTTOM, Guard};
use super::{Alphabet, LetterSet, Mode, read_sample};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, SampleId};

/// The valuations or symbols that a letter stands for.
pub(crate) enum Meaning {
    /// The valuations in all of these guards.
    AllOf(Vec<Guard>),
    /// These symbols, by their places among the names.
    AnyOf(Vec<u32>),
}

/// The top of a guard's diagram.
pub(crate) enum Test {
    Constant(bool),
    /// A proposition, and the guards for where it is false and where it is true.
    Proposition(u32, [Guard; 2]),
}

/// Tells what the letters of an alphabet mean.
pub(crate) struct Dictionary<'a> {
    alphabet: &'a Alphabet,
    /// The valuations of each class, if all are listed.
    classes: &'a [Guard],
}

impl<'a> Dictionary<'a> {
    pub fn new(alphabet: &'a Alphabet, meter: &mut Meter) -> Result<Self, Halt> {
        let classes = if let Mode::Listed(_) = alphabet.mode { alphabet.valuations(meter)? } else { &[] };
        Ok(Dictionary { alphabet, classes })
    }

    /// The symbols or propositions.
    pub fn names(&self) -> &'a [String] {
        &self.alphabet.names
    }

    /// The propositions in the order in which guards test them.
    pub fn order(&self) -> &'a [u32] {
        &self.alphabet.propositions
    }

    /// What an edge of either side reads.
    pub fn letter(&self, letter: LetterId) -> Meaning {
        match (self.alphabet.left_label(letter).map(|label| label.letters), &self.alphabet.mode) {
            (Some(LetterSet::Valuations(guard)), _) => Meaning::AllOf(vec![guard]),
            (Some(LetterSet::Symbol(symbol)), _) => Meaning::AnyOf(vec![symbol]),
            (None, Mode::Symbols(members)) => Meaning::AnyOf(members[letter].to_vec()),
            (None, Mode::Listed(_)) => Meaning::AllOf(vec![self.classes[letter]]),
            (None, Mode::Least { labels, enabled, .. }) => {
                Meaning::AllOf(enabled.get(letter).iter().map(|&label| labels[label as usize]).collect())
            }
            (None, Mode::Local { labels, .. }) => Meaning::AllOf(vec![labels[letter]]),
        }
    }

    /// The letters that `sample` stands for.
    pub fn sample(&self, sample: SampleId) -> Meaning {
        let Mode::Local { labels, samples } = &self.alphabet.mode else {
            return self.letter(LetterId::from_raw(sample.raw()));
        };
        let words = &mut Vec::new();
        let (_, enabled) = read_sample(samples, sample, words);
        Meaning::AllOf(enabled.iter().map(|&label| labels[label as usize]).collect())
    }

    pub fn test(&self, guard: Guard) -> Test {
        let guards = self.alphabet.guards();
        match guards.level(guard) {
            BOTTOM => Test::Constant(guard == Guard::TRUE),
            level => Test::Proposition(self.alphabet.propositions[level as usize], guards.branches(guard, level)),
        }
    }
}
