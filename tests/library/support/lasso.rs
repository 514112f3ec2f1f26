//! Ultimately periodic words over the letters of models.

use super::model::{PROPOSITIONS, SYMBOLS};
use super::{Rng, Vocabulary, pick};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lasso {
    pub prefix: Vec<usize>,
    /// Never empty.
    pub cycle: Vec<usize>,
}

impl Lasso {
    /// The word `prefix · cycle^ω`, in the letters of [`Model::compact`](super::Model::compact).
    pub fn compact(prefix: &str, cycle: &str) -> Lasso {
        let letters = |text: &str| text.bytes().map(|letter| usize::from(letter - b'a')).collect();
        Lasso { prefix: letters(prefix), cycle: letters(cycle) }
    }

    pub fn random(rng: &mut Rng, vocabulary: &Vocabulary, longest: usize) -> Lasso {
        let letters: Vec<usize> = vocabulary.atoms().iter().map(|atom| atom.trailing_zeros() as usize).collect();
        let mut word = |shortest| (0..rng.usize(shortest..=longest)).map(|_| pick(rng, &letters)).collect();
        Lasso { prefix: word(0), cycle: word(1) }
    }

    /// The word as `incl` reads it. Each letter gives a value to all three propositions.
    pub fn text(&self, vocabulary: &Vocabulary) -> String {
        let letter = |&letter: &usize| match vocabulary {
            Vocabulary::Symbols(_) => SYMBOLS[letter].to_owned(),
            Vocabulary::Propositions(_) => {
                [0, 1, 2].map(|bit| format!("{}{}", ["!", ""][letter >> bit & 1], PROPOSITIONS[bit])).join(" & ")
            }
        };
        let prefix: String = self.prefix.iter().map(|first| letter(first) + "; ").collect();
        format!("{prefix}cycle{{{}}}", self.cycle.iter().map(letter).collect::<Vec<_>>().join("; "))
    }
}

impl From<&incl::Word> for Lasso {
    fn from(word: &incl::Word) -> Self {
        let letters = |letters: &[incl::Letter]| letters.iter().map(letter_number).collect();
        Lasso { prefix: letters(word.prefix()), cycle: letters(word.cycle()) }
    }
}

/// The model's letter for one of `incl`. A proposition that it does not mention is false, and one that no model
/// has is ignored.
pub fn letter_number(letter: &incl::Letter) -> usize {
    let index = |names: &[&str], name| names.iter().position(|known| *known == name);
    let bit = |(name, value)| index(&PROPOSITIONS, name).map(|place| usize::from(value) << place);
    match letter.symbol() {
        Some(symbol) => index(&SYMBOLS, symbol).expect("a symbol from the input"),
        None => letter.propositions().filter_map(bit).sum(),
    }
}
