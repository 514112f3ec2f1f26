//! Removes the past from a formula, by temporal testers (Kesten, Pnueli and Raviv, ICALP 1998).
//!
//! Each `Y a` becomes a fresh proposition x, which `!x & G(X x <-> a)` defines. The other operators come down to that: `a S b` is
//! `b | a & Y(a S b)`, `O b` is `1 S b`, and `Z`, `H` and `T` are their duals.
//!
//! **Soundness.** By induction over the parts, and for `S` over the positions, each word has exactly one choice of values for the
//! fresh propositions that meets the definitions, and under that choice every part keeps its value. So the words of "the definitions
//! and the formula", without the fresh propositions, are those of the formula, and likewise for its negation. The definitions
//! themselves must never be negated, and the result may only stand where it has to accept.

use std::sync::Arc;

use foldhash::HashMap;

use crate::alphabet;
use crate::automaton::{Binary, Explicit, Formula, Lasso, Letter, Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The start of each fresh name. No file has this character.
pub(super) const FRESH: &str = "\0past ";

/// A formula without the past that stands for `formula`, or whose negation stands for that of `formula` if `is_dual`.
pub(super) fn removed(formula: &Arc<Formula>, is_dual: bool, meter: &mut Meter) -> Result<Arc<Formula>, Halt> {
    let Ltl { names, parts, root, .. } = &formula.parsed;
    if !parts.iter().any(|part| part.is_past()) {
        return Ok(Arc::clone(formula));
    }
    // The address keeps the names of different formulas apart. Two uses of one formula define theirs alike.
    let mut future = Future { prefix: format!("{FRESH}{formula:p} "), ..Future::default() };
    let (mut places, mut propositions) = (Vec::<PartId>::new(), vec![None; names.len()]);
    for &part in parts {
        meter.tick(100)?;
        places.push(match part {
            Part::Constant(_) => future.push(part),
            Part::Proposition(index) => {
                *propositions[index as usize].get_or_insert_with(|| future.proposition(names[index as usize].clone()))
            }
            Part::Unary(operator, a) => future.unary(operator, places[a]),
            Part::Binary(operator, a, b) => future.binary(operator, places[a], places[b]),
        });
    }
    let join = if is_dual { Binary::Implies } else { Binary::And };
    let mut definitions = future.push(Part::Constant(true));
    for definition in std::mem::take(&mut future.definitions) {
        definitions = future.push(Part::Binary(Binary::And, definitions, definition));
    }
    let root = future.push(Part::Binary(join, definitions, places[*root]));
    let parsed = Ltl { names: future.names, spans: vec![0..0; future.parts.len()], parts: future.parts, root };
    Ok(Arc::new(Formula { parsed, ..Formula::clone(formula) }))
}

fn is_fresh(name: &str) -> bool {
    name.starts_with(FRESH)
}

/// `word` without the fresh propositions.
pub(crate) fn without_fresh(word: Lasso<Letter>) -> Lasso<Letter> {
    let has_fresh = word.at(0).propositions().any(|(name, _)| is_fresh(name));
    if has_fresh { word.map(|letter| letter.restricted(|name| !is_fresh(name))) } else { word }
}

/// The automaton for the words that `automaton` accepts for some values of the fresh propositions.
pub(super) fn projected(automaton: Explicit, meter: &mut Meter) -> Result<Explicit, Halt> {
    let is_hidden = Vec::from_iter(automaton.propositions().iter().map(|name| is_fresh(name)));
    if !is_hidden.contains(&true) {
        return Ok(automaton);
    }
    let (tela, vocabulary) = alphabet::project(&automaton, &is_hidden, meter)?;
    Ok(Explicit::new(automaton.origin, vocabulary, tela))
}

/// The formula that is being put together. Equal parts are one, so that they share their propositions.
#[derive(Default)]
struct Future {
    /// A fresh name comes right after those that it is about, which is a good order for decision diagrams.
    names: Vec<String>,
    parts: Vec<Part>,
    /// What stands for each part, also for one of the past.
    known: HashMap<Part, PartId>,
    definitions: Vec<PartId>,
    prefix: String,
}

impl Future {
    fn push(&mut self, part: Part) -> PartId {
        *self.known.entry(part).or_insert_with(|| {
            self.parts.push(part);
            PartId::new(self.parts.len() - 1)
        })
    }

    fn proposition(&mut self, name: String) -> PartId {
        self.names.push(name);
        self.push(Part::Proposition(self.names.len() as u32 - 1))
    }

    fn not(&mut self, a: PartId) -> PartId {
        match self.parts[a] {
            Part::Unary(Unary::Not, inner) => inner,
            _ => self.push(Part::Unary(Unary::Not, a)),
        }
    }

    fn unary(&mut self, operator: Unary, a: PartId) -> PartId {
        match operator {
            Unary::Not => self.not(a),
            Unary::Previous => match self.known.get(&Part::Unary(operator, a)) {
                Some(&known) => known,
                None => {
                    let previous = self.fresh();
                    self.define(previous, a);
                    previous
                }
            },
            Unary::WeakPrevious => {
                let negated = self.not(a);
                let dual = self.unary(Unary::Previous, negated);
                self.not(dual)
            }
            Unary::Once | Unary::Historically => {
                let neutral = self.push(Part::Constant(true));
                let (operator, neutral) = if operator == Unary::Once {
                    (Binary::Since, neutral)
                } else {
                    (Binary::Triggered, self.not(neutral))
                };
                self.binary(operator, neutral, a)
            }
            Unary::Next | Unary::Eventually | Unary::Always => self.push(Part::Unary(operator, a)),
        }
    }

    fn binary(&mut self, operator: Binary, a: PartId, b: PartId) -> PartId {
        let part = Part::Binary(operator, a, b);
        match operator {
            Binary::Since if !self.known.contains_key(&part) => {
                let previous = self.fresh();
                let goes_on = self.push(Part::Binary(Binary::And, a, previous));
                let since = self.push(Part::Binary(Binary::Or, b, goes_on));
                self.define(previous, since);
                *self.known.entry(part).or_insert(since)
            }
            Binary::Triggered => {
                let (a, b) = (self.not(a), self.not(b));
                let dual = self.binary(Binary::Since, a, b);
                self.not(dual)
            }
            _ => self.push(part),
        }
    }

    fn fresh(&mut self) -> PartId {
        self.proposition(format!("{}{}", self.prefix, self.names.len()))
    }

    /// Makes the fresh proposition `previous` mean `Y a`.
    fn define(&mut self, previous: PartId, a: PartId) {
        let next = self.push(Part::Unary(Unary::Next, previous));
        let step = self.push(Part::Binary(Binary::Equivalent, next, a));
        let definition = [self.not(previous), self.push(Part::Unary(Unary::Always, step))];
        self.definitions.extend(definition);
        self.known.insert(Part::Unary(Unary::Previous, a), previous);
    }
}
