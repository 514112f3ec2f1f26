//! Which edges read a letter that is a symbol, or that gives every proposition a value.

use std::sync::Arc;

use bitvec::prelude::{BitVec, bitvec};
use foldhash::HashMap;

use super::runs::Matcher;
use super::truth::{Evaluator, Truth};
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
    /// The automaton's number for each letter, if it knows the symbol.
    Symbols(Vec<Option<LetterId>>),
    /// The value of each of the automaton's propositions in each letter, and the letter that was asked last.
    Valuations { values: Vec<BitVec>, evaluator: Evaluator<'a>, current: u32 },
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

fn symbols(known: &[String], letters: &[Letter]) -> Option<Vec<Option<LetterId>>> {
    let numbers = numbered(known);
    letters.iter().map(|letter| Some(numbers.get(letter.symbol()?).copied())).collect()
}

fn valuations(declared: &[String], letters: &[Letter]) -> Option<Vec<BitVec>> {
    let Value::Valuation { names, .. } = &letters.first()?.0 else { return None };
    let numbers = numbered(declared);
    let own: Vec<Option<u32>> = names.iter().map(|name| numbers.get(name.as_str()).copied()).collect();
    if own.iter().flatten().count() != declared.len() {
        return None;
    }
    let valuation = |letter: &Letter| {
        let Value::Valuation { holding, .. } = &letter.0 else { return None };
        let mut values = bitvec![0; declared.len()];
        holding.iter().filter_map(|&index| own[index as usize]).for_each(|own| values.set(own as usize, true));
        Some(values)
    };
    letters.iter().map(valuation).collect()
}

/// The place of each name.
pub(super) fn numbered(names: &[String]) -> HashMap<&str, u32> {
    names.iter().map(String::as_str).zip(0..).collect()
}

impl Matcher for Total<'_> {
    #[inline]
    fn reads(&mut self, label: LetterId, letter: u32, meter: &mut Meter) -> Result<bool, Halt> {
        match self {
            Total::Symbols(numbers) => Ok(numbers[letter as usize] == Some(label)),
            Total::Valuations { values, evaluator, current } => {
                if std::mem::replace(current, letter) != letter {
                    evaluator.forget();
                }
                let (values, mut work) = (values[letter as usize].as_bitslice(), 0);
                let truth = evaluator.evaluate(label, |proposition| Some(values[proposition as usize]), &mut work);
                meter.tick(work / 2)?;
                Ok(truth == Truth::Known(true))
            }
        }
    }
}
