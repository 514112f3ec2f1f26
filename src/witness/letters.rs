//! Which edges read a letter that is a symbol, or that gives every proposition a value.

use std::sync::Arc;

use foldhash::HashMap;

use super::runs::Matcher;
use super::truth::Evaluator;
use crate::automaton::{Automaton, Lasso, Letter, LetterId, Value, Vocabulary};
use crate::budget::Meter;
use crate::error::Halt;

/// A word as numbers into its distinct letters, which are all of one kind and over the same propositions.
pub(super) struct Spelling {
    pub letters: Vec<Letter>,
    pub word: Lasso<u32>,
}

impl Spelling {
    pub fn of(word: &Lasso<Letter>) -> Result<Self, Halt> {
        let first = word.cycle.first().ok_or_else(|| Halt::internal("a word has an empty cycle"))?;
        let (mut letters, mut numbers) = (Vec::new(), HashMap::default());
        let mut spelt = Vec::with_capacity(word.len());
        for letter in word.prefix.iter().chain(&word.cycle) {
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
    pub fn new(automaton: &'a Automaton, letters: &[Letter]) -> Result<Self, Halt> {
        let total =
            match &automaton.vocabulary {
                Vocabulary::Symbols(known) => symbols(known, letters).map(Total::Symbols),
                Vocabulary::Propositions { names, labels } => valuations(names, letters)
                    .map(|values| Total::Valuations { values, evaluator: Evaluator::new(labels), current: 0 }),
            };
        total.ok_or_else(|| Halt::internal("the letters of a word do not fit an automaton"))
    }
}

fn symbols(known: &[String], letters: &[Letter]) -> Option<Vec<Option<u32>>> {
    let numbered = letters.iter().zip(0..).map(|(letter, number)| Some((letter.symbol()?, number)));
    let numbers: HashMap<&str, u32> = numbered.collect::<Option<_>>()?;
    Some(known.iter().map(|symbol| numbers.get(symbol.as_str()).copied()).collect())
}

fn valuations(declared: &[String], letters: &[Letter]) -> Option<Vec<Vec<u64>>> {
    let Value::Valuation { names, .. } = &letters.first()?.0 else { return None };
    let numbers: HashMap<&String, usize> = declared.iter().zip(0..).collect();
    let own: Vec<Option<usize>> = names.iter().map(|name| numbers.get(name).copied()).collect();
    if own.iter().flatten().count() != declared.len() {
        return None;
    }
    let group = |letters: &[Letter]| {
        let mut values = vec![0; declared.len()];
        for (bit, letter) in letters.iter().enumerate() {
            let Value::Valuation { holding, .. } = &letter.0 else { return None };
            holding.iter().filter_map(|&index| own[index as usize]).for_each(|own| values[own] |= 1 << bit);
        }
        Some(values)
    };
    letters.chunks(Total::GROUP as usize).map(group).collect()
}

impl Matcher for Total<'_> {
    const GROUP: u32 = u64::BITS;

    #[inline]
    fn admitted(&mut self, label: LetterId, group: u32, meter: &mut Meter) -> Result<u64, Halt> {
        match self {
            Total::Symbols(letters) => Ok(letters[label as usize].map_or(0, |letter| Self::only(letter, group))),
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
