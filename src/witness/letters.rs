//! Which edges read a letter that is a symbol, or that gives every proposition a value.

use std::sync::Arc;

use super::runs::Matcher;
use super::truth::Evaluator;
use crate::automaton::{Explicit, Labels, Lasso, Letter, Value, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId};
use crate::base::store::GradualMap;

/// A word as numbers into its distinct letters, which are all of one kind and over the same propositions.
pub(super) struct Spelling {
    pub letters: Vec<Letter>,
    pub word: Lasso<u32>,
}

impl Spelling {
    pub fn of(word: &Lasso<Letter>, meter: &mut Meter) -> Result<Self, Halt> {
        let first = word.cycle.first().ok_or_else(|| Halt::internal("a word has an empty cycle"))?;
        let (mut letters, mut numbers) = (Vec::new(), GradualMap::default());
        ids::checked(word.len())?;
        let mut spelt = Vec::with_capacity(word.len());
        for letter in word.prefix.iter().chain(&word.cycle) {
            meter.tick(8)?;
            let key: (&str, &[u32]) = match (&letter.0, &first.0) {
                (Value::Symbol(symbol), Value::Symbol(_)) => (symbol, &[]),
                (Value::Valuation { names, holding }, Value::Valuation { names: common, .. })
                    if Arc::ptr_eq(names, common) || names == common =>
                {
                    ("", holding)
                }
                _ => return Err(Halt::internal("the letters of a word come from different alphabets")),
            };
            spelt.push(*numbers.entry(key).or_insert_with(|| {
                letters.push(letter.clone());
                letters.len() as u32 - 1
            }));
        }
        let cycle = spelt.split_off(word.prefix.len());
        Ok(Spelling { letters, word: Lasso { prefix: spelt, cycle } })
    }
}

/// The letters of a `Spelling` in the terms of one automaton.
pub(super) enum Total<'a> {
    /// The letter that each symbol of the automaton is, if any.
    Symbols(Vec<Option<u32>>),
    /// For each group and each of the automaton's propositions, the letters in which it holds. `current` is the
    /// group that was asked last.
    Valuations { values: Vec<Vec<u64>>, evaluator: Evaluator<'a, u64>, current: u32 },
}

impl<'a> Total<'a> {
    /// `None` if the letters are of another kind than the automaton's, or leave out one of its propositions.
    pub fn new(automaton: &'a Explicit, letters: &[Letter], meter: &mut Meter) -> Result<Option<Self>, Halt> {
        match &automaton.vocabulary {
            Vocabulary::Propositions { names, labels } => Total::over(names, labels, letters, meter),
            Vocabulary::Symbols(_) if letters.first().and_then(Letter::symbol).is_none() => Ok(None),
            Vocabulary::Symbols(known) => {
                Ok(Some(Total::Symbols(places(known, letters.iter().filter_map(Letter::symbol), meter)?)))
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
        let own = places(names, declared.iter().map(String::as_str), meter)?;
        if own.iter().flatten().count() != declared.len() {
            return Ok(None);
        }
        let groups = letters.chunks(Total::GROUP as usize).map(|group| values(group, &own, declared.len(), meter));
        let values = groups.collect::<Result<_, _>>()?;
        Ok(Some(Total::Valuations { values, evaluator: Evaluator::new(labels), current: 0 }))
    }

    /// Whether a proposition of the automaton holds in `letter`.
    #[inline]
    pub fn holds(&self, proposition: u32, letter: u32) -> bool {
        let Total::Valuations { values, .. } = self else { return false };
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

/// For each of `count` propositions, the letters of `group` in which it holds. `own` renumbers the letters' own.
fn values(group: &[Letter], own: &[Option<u32>], count: usize, meter: &mut Meter) -> Result<Vec<u64>, Halt> {
    meter.tick(group.len() + count / 8)?;
    let mut values = vec![0; count];
    for (bit, letter) in group.iter().enumerate() {
        if let Value::Valuation { holding, .. } = &letter.0 {
            holding.iter().filter_map(|&index| own[index as usize]).for_each(|own| values[own as usize] |= 1 << bit);
        }
    }
    Ok(values)
}

impl Matcher for Total<'_> {
    const GROUP: u32 = u64::BITS;

    #[inline]
    fn admitted(&mut self, label: LabelId, group: u32, meter: &mut Meter) -> Result<u64, Halt> {
        match self {
            Total::Symbols(letters) => Ok(letters[label].map_or(0, |letter| Self::only(letter, group))),
            Total::Valuations { values, evaluator, current } => {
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
