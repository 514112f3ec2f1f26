//! The formulas of the letters of one alphabet, each written when it is first needed.

use foldhash::HashMap;

use super::strategy::StepLetters;
use super::text::Draft;
use crate::alphabet::{Alphabet, Dictionary, Guard, Meaning, Test};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::ListSet;

pub(super) struct Formulas<'a> {
    dictionary: Dictionary<'a>,
    is_listed: bool,
    known_letters: HashMap<StepLetters, u32>,
    guards: HashMap<Guard, u32>,
    /// Lists of formulas, and the number of the disjunction of each.
    lists: ListSet<u32>,
    disjunctions: Vec<u32>,
    /// The formula that every letter satisfies.
    pub truth: u32,
}

impl<'a> Formulas<'a> {
    pub fn new(alphabet: &'a Alphabet, draft: &mut Draft, meter: &mut Meter) -> Result<Self, Halt> {
        let dictionary = Dictionary::new(alphabet, meter)?;
        // The checker takes this as the order of its variables.
        for &proposition in dictionary.order() {
            meter.tick(30)?;
            draft.name(&dictionary.names()[proposition as usize])?;
        }
        let (known_letters, guards, lists, disjunctions) = Default::default();
        let (is_listed, truth) = (alphabet.classes().is_some(), draft.formula("and", [])?);
        Ok(Formulas { dictionary, is_listed, known_letters, guards, lists, disjunctions, truth })
    }

    /// The number of the formula for `letters`.
    #[inline]
    pub fn of(&mut self, letters: StepLetters, draft: &mut Draft, meter: &mut Meter) -> Result<u32, Halt> {
        let letters = match letters {
            StepLetters::Sample(class) if self.is_listed => StepLetters::class(class),
            _ => letters,
        };
        if let Some(&known) = self.known_letters.get(&letters) {
            return Ok(known);
        }
        let meaning = match letters {
            StepLetters::Label(letter) => self.dictionary.letter(letter),
            StepLetters::Sample(sample) => self.dictionary.sample(sample),
        };
        let (operator, operands): (_, Result<Vec<u32>, Halt>) = match meaning {
            Meaning::AllOf(guards) => {
                ("and", guards.into_iter().map(|guard| self.guard(guard, draft, meter)).collect())
            }
            Meaning::AnyOf(symbols) => {
                ("or", symbols.into_iter().map(|symbol| self.symbol(symbol, draft, meter)).collect())
            }
        };
        let number = match operands?[..] {
            [only] => only,
            ref several => draft.formula(operator, several.iter().copied())?,
        };
        Ok(*self.known_letters.entry(letters).or_insert(number))
    }

    /// The disjunction of some `formulas`.
    pub fn any_of(&mut self, formulas: &[u32], draft: &mut Draft) -> Result<u32, Halt> {
        if let [only] = *formulas {
            return Ok(only);
        }
        let (list, is_new) = self.lists.intern(formulas)?;
        if is_new {
            self.disjunctions.push(draft.formula("or", formulas.iter().copied())?);
        }
        Ok(self.disjunctions[list as usize])
    }

    fn symbol(&self, symbol: u32, draft: &mut Draft, meter: &mut Meter) -> Result<u32, Halt> {
        meter.tick(40)?;
        let name = draft.name(&self.dictionary.names()[symbol as usize])?;
        draft.formula("name", [name])
    }

    /// Writes the diagram of `root` from the bottom up.
    fn guard(&mut self, root: Guard, draft: &mut Draft, meter: &mut Meter) -> Result<u32, Halt> {
        let mut pending = vec![root];
        while let Some(guard) = pending.pop() {
            meter.tick(20)?;
            if self.guards.contains_key(&guard) {
                continue;
            }
            let number = match self.dictionary.test(guard) {
                Test::Constant(true) => self.truth,
                Test::Constant(false) => draft.formula("or", [])?,
                Test::Proposition(proposition, branches) => {
                    let [Some(&low), Some(&high)] = branches.map(|branch| self.guards.get(&branch)) else {
                        pending.extend([guard, branches[0], branches[1]]);
                        continue;
                    };
                    let name = draft.name(&self.dictionary.names()[proposition as usize])?;
                    draft.formula("if", [name, high, low])?
                }
            };
            self.guards.insert(guard, number);
        }
        Ok(self.guards[&root])
    }
}
