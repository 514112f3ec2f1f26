//! Ultimately periodic and finite words, and the runs that accept them.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::base::error::{Error, Halt, printable};
use crate::base::ids;

/// Anything of the shape `prefix · cycle^ω`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Lasso<T> {
    pub prefix: Vec<T>,
    /// Empty only in a finite word.
    pub cycle: Vec<T>,
}

impl<T> Lasso<T> {
    pub fn len(&self) -> usize {
        self.prefix.len() + self.cycle.len()
    }

    /// The item at `position`, which counts through the prefix and then once through the cycle.
    pub fn at(&self, position: usize) -> &T {
        self.prefix.get(position).unwrap_or_else(|| &self.cycle[position - self.prefix.len()])
    }

    /// The position that is read at `step`, which may lie in any round of the cycle.
    pub fn position(&self, step: usize) -> usize {
        step.checked_sub(self.prefix.len()).map_or(step, |inside| self.prefix.len() + inside % self.cycle.len())
    }

    /// The position after `position`.
    pub fn after(&self, position: usize) -> usize {
        if position + 1 < self.len() { position + 1 } else { self.prefix.len() }
    }

    pub fn try_map<U>(&self, mut f: impl FnMut(&T) -> Result<U, Halt>) -> Result<Lasso<U>, Halt> {
        let prefix = self.prefix.iter().map(&mut f).collect::<Result<_, _>>()?;
        Ok(Lasso { prefix, cycle: self.cycle.iter().map(f).collect::<Result<_, _>>()? })
    }

    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Lasso<U> {
        Lasso { prefix: self.prefix.iter().map(&mut f).collect(), cycle: self.cycle.iter().map(f).collect() }
    }
}

/// One letter: a value for every proposition, or a symbol.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Letter(pub(crate) Value);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// The propositions of all automata of a check, and the sorted indices of the true ones.
    Valuation {
        names: Arc<[String]>,
        holding: Arc<[u32]>,
    },
    Symbol(Arc<str>),
    Call(Arc<str>),
    Return(Arc<str>),
}

/// What a letter of a nested word does with the stack.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum LetterKind {
    /// Nothing. So are all letters of other words.
    Internal,
    /// It pushes, and is written `c<`.
    Call,
    /// It pops, and is written `>r`.
    Return,
}

impl Letter {
    /// The letter that is `symbol`.
    pub fn from_symbol(symbol: &str) -> Self {
        Letter(Value::Symbol(symbol.into()))
    }

    /// The letter of a nested word that is `symbol` as a call, a return or an internal step.
    pub fn nested(kind: LetterKind, symbol: &str) -> Self {
        Letter(match kind {
            LetterKind::Internal => Value::Symbol(symbol.into()),
            LetterKind::Call => Value::Call(symbol.into()),
            LetterKind::Return => Value::Return(symbol.into()),
        })
    }

    /// Whether it is a call, a return or neither.
    pub fn kind(&self) -> LetterKind {
        match self.0 {
            Value::Valuation { .. } | Value::Symbol(_) => LetterKind::Internal,
            Value::Call(_) => LetterKind::Call,
            Value::Return(_) => LetterKind::Return,
        }
    }

    /// Its symbol or valuation alone.
    pub(crate) fn as_internal(&self) -> Letter {
        match &self.0 {
            Value::Call(symbol) | Value::Return(symbol) => Letter(Value::Symbol(Arc::clone(symbol))),
            _ => self.clone(),
        }
    }

    /// The letter in which these propositions have these values.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a name comes twice.
    pub fn from_values(values: impl IntoIterator<Item = (impl Into<String>, bool)>) -> Result<Self, Error> {
        let (names, values): (Vec<String>, Vec<bool>) =
            values.into_iter().map(|(name, value)| (name.into(), value)).unzip();
        let mut seen = HashSet::default();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::input(None, printable(&format!("a letter gives the proposition {name:?} two values"))));
        }
        let holding = (0..ids::checked(names.len())?).filter(|&index| values[index as usize]).collect();
        Ok(Letter(Value::Valuation { names: names.into(), holding }))
    }

    /// The symbol, if the automata read symbols. That of a call or a return has no sign: see [`kind`](Self::kind).
    pub fn symbol(&self) -> Option<&str> {
        match &self.0 {
            Value::Symbol(symbol) | Value::Call(symbol) | Value::Return(symbol) => Some(symbol),
            Value::Valuation { .. } => None,
        }
    }

    /// The propositions that hold, without a look at the others.
    pub(crate) fn true_propositions(&self) -> impl Iterator<Item = &str> {
        let (names, holding) = self.valuation();
        holding.iter().map(|&index| names[index as usize].as_str())
    }

    fn valuation(&self) -> (&[String], &[u32]) {
        match &self.0 {
            Value::Valuation { names, holding } => (names, holding),
            _ => (&[], &[]),
        }
    }

    /// Each proposition with its value. A symbol has none.
    pub fn propositions(&self) -> impl Iterator<Item = (&str, bool)> {
        let (names, holding) = self.valuation();
        names.iter().zip(0..).map(|(name, index)| (name.as_str(), holding.binary_search(&index).is_ok()))
    }

    /// This letter with only the propositions that are to be kept. A symbol stays as it is.
    #[must_use]
    pub fn restricted(&self, mut keep: impl FnMut(&str) -> bool) -> Letter {
        self.with_only(self.propositions().filter(|(name, _)| keep(name)))
    }

    /// This letter with only the propositions that have another value in `before`, a letter of the same word. A symbol stays as
    /// it is.
    ///
    /// ```
    /// let a = incl::Automaton::from_path("fixtures/unfair-arbiter.hoa")?;
    /// let b = incl::Automaton::from_path("fixtures/response.hoa")?;
    /// let incl::Verdict::NotIncluded(found) = incl::check(&a, &b)? else { panic!("the arbiter is unfair") };
    /// let [first, second] = found.word.cycle() else { panic!("the requests come and go") };
    /// assert_eq!(second.changes_since(first).to_string(), "!request");
    /// # Ok::<(), incl::Error>(())
    /// ```
    #[must_use]
    pub fn changes_since(&self, before: &Letter) -> Letter {
        let mut earlier = before.propositions();
        self.with_only(self.propositions().filter(|&value| earlier.next() != Some(value)))
    }

    fn with_only<'a>(&self, kept: impl Iterator<Item = (&'a str, bool)>) -> Letter {
        if self.symbol().is_some() {
            return self.clone();
        }
        let (names, values): (Vec<_>, Vec<_>) = kept.map(|(name, value)| (name.to_owned(), value)).unzip();
        let holding = values.into_iter().zip(0..).filter_map(|(value, index)| value.then_some(index)).collect();
        Letter(Value::Valuation { names: names.into(), holding })
    }
}

/// A prefix, and then a cycle repeated for ever. A finite word has no cycle.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word(pub(crate) Lasso<Letter>);

impl Word {
    /// The word that reads `prefix` once and then `cycle` for ever.
    ///
    /// ```
    /// use incl::{Letter, Word};
    ///
    /// let word = Word::new(vec![Letter::from_symbol("lock")], vec![Letter::from_symbol("work")])?;
    /// assert_eq!(word.to_string(), "lock; cycle{work}");
    /// # Ok::<(), incl::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `cycle` is empty, or unless the letters are all symbols or all valuations of the same propositions.
    /// Those take the order that they have at the start of the cycle.
    pub fn new(prefix: Vec<Letter>, cycle: Vec<Letter>) -> Result<Self, Error> {
        if cycle.is_empty() {
            return Err(Error::input(None, "the cycle of a word needs a letter"));
        }
        Word::checked(prefix, cycle)
    }

    /// The finite word of these `letters`, which may be none.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless the letters are all symbols or all valuations of the same propositions.
    pub fn finite(letters: Vec<Letter>) -> Result<Self, Error> {
        Word::checked(letters, Vec::new())
    }

    pub(crate) fn checked(prefix: Vec<Letter>, cycle: Vec<Letter>) -> Result<Self, Error> {
        let Some(first) = cycle.first().or(prefix.first()).cloned() else { return Ok(Word(Lasso { prefix, cycle })) };
        let places: HashMap<&String, u32> = first.valuation().0.iter().zip(0..).collect();
        ids::checked((prefix.len() + cycle.len()).saturating_mul(places.len().max(1)))?;
        let fitted = |letter: &Letter| match (&letter.0, &first.0) {
            _ if letter.symbol().is_some() && first.symbol().is_some() => Ok(letter.clone()),
            (Value::Valuation { names, holding }, Value::Valuation { names: common, .. })
                if names.len() == common.len() && names.iter().all(|name| places.contains_key(name)) =>
            {
                let mut holding = Vec::from_iter(holding.iter().map(|&index| places[&names[index as usize]]));
                holding.sort_unstable();
                Ok(Letter(Value::Valuation { names: Arc::clone(common), holding: holding.into() }))
            }
            _ => {
                let cause = "the letters of a word must all be symbols, or all give values to the same propositions";
                Err(Error::input(None, cause).into())
            }
        };
        Ok(Word(Lasso { prefix, cycle }.try_map(fitted)?))
    }

    /// The letters that are read once.
    pub fn prefix(&self) -> &[Letter] {
        &self.0.prefix
    }

    /// The letters that are repeated. There is at least one, unless the word is finite.
    pub fn cycle(&self) -> &[Letter] {
        &self.0.cycle
    }

    /// Whether it has no cycle.
    pub fn is_finite(&self) -> bool {
        self.0.cycle.is_empty()
    }

    /// Whether it has a call or a return.
    pub fn is_nested(&self) -> bool {
        self.0.prefix.iter().chain(&self.0.cycle).any(|letter| letter.kind() != LetterKind::Internal)
    }
}

/// One step of a run: a state, and the edge by which the run leaves it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Step {
    /// The number that the file or the builder gave the state.
    pub state: u32,
    /// The name of the state, if it has one.
    pub name: Option<String>,
    /// The place of the edge among those that leave the state, from 0, in the order of the input.
    pub edge: usize,
    /// The letter that is read.
    pub letter: Letter,
    /// The acceptance sets of the edge, with those of the state.
    pub marks: Vec<u32>,
}

/// A word that A accepts and B rejects, with an accepting run of A on it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Counterexample {
    /// The word.
    pub word: Word,
    /// The steps of the run that are taken once.
    pub prefix: Vec<Step>,
    /// The steps that are repeated. They may span several rounds of the word's cycle. A finite word has none.
    pub cycle: Vec<Step>,
    /// Whether the steps are a run of A. A formula and an alternating automaton have no run of this shape, and a question of
    /// universality has no A. The steps are then those of an automaton with one state, which accepts every word.
    pub has_run: bool,
    /// Whether the run stops in a dead end, and [repeats its last letter](crate::DeadEnds::Stutter). The one step of the cycle
    /// then has that state, and its `edge` is a place after all those of the state.
    #[cfg_attr(feature = "serde", serde(default))]
    pub stutters: bool,
    /// Whether it is known that no counterexample has fewer letters.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_shortest: bool,
}
