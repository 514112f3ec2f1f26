//! Numbers the letters of a word, and tells which of them a label admits.

use std::sync::Arc;

use super::labels::Evaluator;
use crate::automaton::{Explicit, Labels, Lasso, Letter, Value, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId};
use crate::base::store::GradualMap;

/// A word as numbers into its distinct letters, which are all of one kind and over the same propositions.
pub(crate) struct NumberedWord {
    pub letters: Vec<Letter>,
    pub word: Lasso<u32>,
}

impl NumberedWord {
    pub fn of(word: &Lasso<Letter>, meter: &mut Meter) -> Result<Self, Halt> {
        let (mut letters, mut numbers) = (Vec::new(), GradualMap::default());
        ids::checked(word.len())?;
        let mut numbered = Vec::with_capacity(word.len());
        for letter in word.prefix.iter().chain(&word.cycle) {
            meter.tick(8)?;
            let key: (&str, &[u32]) = match (&letter.0, &word.at(0).0) {
                (Value::Symbol(symbol), Value::Symbol(_)) => (symbol, &[]),
                (Value::Valuation { names, holding }, Value::Valuation { names: common, .. })
                    if Arc::ptr_eq(names, common) || names == common =>
                {
                    ("", holding)
                }
                _ => return Err(Halt::internal("the letters of a word come from different alphabets")),
            };
            numbered.push(*numbers.entry(key).or_insert_with(|| {
                letters.push(letter.clone());
                letters.len() as u32 - 1
            }));
        }
        let cycle = numbered.split_off(word.prefix.len());
        Ok(NumberedWord { letters, word: Lasso { prefix: numbered, cycle } })
    }
}

/// Tells which numbered letters the label or symbol of an edge admits.
pub(crate) trait Matcher {
    /// How many letters it answers for at once, at most 64. A state with thousands of edges is then searched
    /// once for each group, and not for each letter.
    const GROUP: u32;

    /// One bit for each letter from `group * GROUP` on.
    fn admitted(&mut self, label: LabelId, group: u32, meter: &mut Meter) -> Result<u64, Halt>;

    /// The bits of `group` with only that of `letter` set.
    fn only(letter: u32, group: u32) -> u64 {
        u64::from(letter / Self::GROUP == group) << (letter % Self::GROUP)
    }

    /// Whether `label` admits this one `letter`.
    fn admits(&mut self, label: LabelId, letter: u32, meter: &mut Meter) -> Result<bool, Halt> {
        Ok(self.admitted(label, letter / Self::GROUP, meter)? >> (letter % Self::GROUP) & 1 == 1)
    }
}

/// The matcher for the letters of a `NumberedWord`, which are symbols or give every proposition a value.
pub(crate) enum LetterMatcher<'a> {
    /// The letter that each symbol of the automaton is, if any.
    Symbols(Vec<Option<u32>>),
    /// For each group and each of the automaton's propositions, the letters in which it holds. `current` is the
    /// group that was asked last.
    Valuations { values: Vec<Vec<u64>>, evaluator: Evaluator<'a, u64>, current: u32 },
}

impl<'a> LetterMatcher<'a> {
    /// `None` if the letters are of another kind than the automaton's, or leave out one of its propositions.
    pub fn new(automaton: &'a Explicit, letters: &[Letter], meter: &mut Meter) -> Result<Option<Self>, Halt> {
        match &automaton.vocabulary {
            Vocabulary::Propositions { names, labels } => Self::over(names, labels, letters, meter),
            Vocabulary::Symbols(_) if letters.first().and_then(Letter::symbol).is_none() => Ok(None),
            Vocabulary::Symbols(known) => {
                Ok(Some(Self::Symbols(places(known, letters.iter().filter_map(Letter::symbol), meter)?)))
            }
        }
    }

    /// The same for `labels` over the propositions that are `declared`.
    pub fn over(
        declared: &[String],
        labels: &'a Labels,
        letters: &[Letter],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        let Some(Letter(Value::Valuation { names, .. })) = letters.first() else { return Ok(None) };
        let renumbered = places(names, declared.iter().map(String::as_str), meter)?;
        if renumbered.iter().flatten().count() != declared.len() {
            return Ok(None);
        }
        let groups =
            letters.chunks(Self::GROUP as usize).map(|group| values(group, &renumbered, declared.len(), meter));
        let values = groups.collect::<Result<_, _>>()?;
        Ok(Some(Self::Valuations { values, evaluator: Evaluator::new(labels), current: 0 }))
    }

    /// Whether a proposition of the automaton holds in `letter`.
    #[inline]
    pub fn holds(&self, proposition: u32, letter: u32) -> bool {
        let Self::Valuations { values, .. } = self else { return false };
        values[(letter / Self::GROUP) as usize][proposition as usize] >> (letter % Self::GROUP) & 1 == 1
    }
}

/// The place of each of `names` in `list`.
fn places<'a>(
    names: &[String],
    list: impl Iterator<Item = &'a str>,
    meter: &mut Meter,
) -> Result<Vec<Option<u32>>, Halt> {
    let mut places = GradualMap::default();
    for (name, place) in list.zip(0..) {
        meter.tick(8)?;
        places.insert(name, place);
    }
    names.iter().map(|name| meter.tick(4).map(|()| places.get(name.as_str()).copied())).collect()
}

/// For each of `count` propositions, the letters of `group` in which it holds. `places` has the number among those of each
/// proposition of the letters.
fn values(group: &[Letter], places: &[Option<u32>], count: usize, meter: &mut Meter) -> Result<Vec<u64>, Halt> {
    meter.tick(group.len() + count / 8)?;
    let mut values = vec![0; count];
    for (bit, letter) in group.iter().enumerate() {
        if let Value::Valuation { holding, .. } = &letter.0 {
            for place in holding.iter().filter_map(|&index| places[index as usize]) {
                values[place as usize] |= 1 << bit;
            }
        }
    }
    Ok(values)
}

impl Matcher for LetterMatcher<'_> {
    const GROUP: u32 = u64::BITS;

    #[inline]
    fn admitted(&mut self, label: LabelId, group: u32, meter: &mut Meter) -> Result<u64, Halt> {
        match self {
            Self::Symbols(letters) => Ok(letters[label].map_or(0, |letter| Self::only(letter, group))),
            Self::Valuations { values, evaluator, current } => {
                if std::mem::replace(current, group) != group {
                    evaluator.forget();
                }
                let mut work = 0;
                let admitted = evaluator.evaluate(label, &values[group as usize], &mut work);
                meter.tick(work / 4).map(|()| admitted)
            }
        }
    }
}
