//! Decides membership for a word whose letters may leave propositions open, as those that a user writes may.

use super::labels::{Evaluator, Logic, Truth};
use super::letters::{LetterMatcher, Matcher};
use super::runs::Runs;
use crate::automaton::{Explicit, LabelNode, Labels, Lasso, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// Whether the nondeterministic `automaton` accepts some word that matches `word`, whose `vocabulary` extends its own.
pub(crate) fn accepts_written(
    automaton: &Explicit,
    vocabulary: &Vocabulary,
    word: &Lasso<LabelId>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    match vocabulary {
        Vocabulary::Propositions { names, labels } => accepts_some(automaton, labels, names.len(), word, meter),
        Vocabulary::Symbols(symbols) => {
            let matcher = LetterMatcher::Symbols((0..symbols.len() as u32).map(Some).collect());
            Runs::new(automaton, matcher).accepts(&word.map(|label| label.raw()), meter)
        }
    }
}

/// Likewise for a word of `letters` over so many `propositions`, of which the automaton's are the first.
pub(crate) fn accepts_some(
    automaton: &Explicit,
    letters: &Labels,
    propositions: usize,
    word: &Lasso<LabelId>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let Vocabulary::Propositions { labels, .. } = &automaton.vocabulary else {
        return Err(Halt::internal("a word over propositions was given to an automaton over symbols"));
    };
    Runs::new(automaton, PartialMatcher::new(labels, letters, propositions))
        .accepts(&word.map(|label| label.raw()), meter)
}

/// Tells by backtracking whether a label and a letter have a valuation in common. For the usual letter, a
/// conjunction of literals over all propositions, that is one evaluation of the label.
struct PartialMatcher<'a> {
    letters: &'a Labels,
    of_labels: Evaluator<'a, Truth>,
    of_letters: Evaluator<'a, Truth>,
    values: Vec<Truth>,
    /// The letter whose literals are in `values`, and those literals.
    current: Option<u32>,
    fixed: Vec<Literal>,
    /// The conjuncts of that letter that `fixed` does not settle.
    conditions: Vec<LabelId>,
}

/// The value of a proposition that has none yet.
fn open(proposition: u32) -> Truth {
    Truth::Open(Literal::new(proposition, true))
}

impl<'a> PartialMatcher<'a> {
    fn new(labels: &'a Labels, letters: &'a Labels, propositions: usize) -> Self {
        PartialMatcher {
            letters,
            of_labels: Evaluator::new(labels),
            of_letters: Evaluator::new(letters),
            values: (0..propositions as u32).map(open).collect(),
            current: None,
            fixed: Vec::new(),
            conditions: Vec::new(),
        }
    }

    fn set(&mut self, proposition: u32, value: Option<bool>) {
        self.values[proposition as usize] = value.map_or(open(proposition), Truth::Known);
        self.of_labels.forget();
        self.of_letters.forget();
    }

    /// Makes `letter` the current one: its literals become values, and its other conjuncts conditions.
    fn turn_to(&mut self, letter: u32, meter: &mut Meter) -> Result<(), Halt> {
        while let Some(literal) = self.fixed.pop() {
            self.set(literal.proposition(), None);
        }
        self.conditions.clear();
        let mut conjuncts = vec![LabelId::from_raw(letter)];
        while let Some(node) = conjuncts.pop() {
            meter.tick(4)?;
            if let LabelNode::And(left, right) = self.letters.nodes()[node] {
                conjuncts.extend([right, left]);
            } else if let Some(literal) = self.as_literal(node)
                && matches!(self.values[literal.proposition() as usize], Truth::Open(_))
            {
                self.set(literal.proposition(), Some(literal.is_positive()));
                self.fixed.push(literal);
            } else {
                self.conditions.push(node);
            }
        }
        self.current = Some(letter);
        Ok(())
    }

    fn as_literal(&self, node: LabelId) -> Option<Literal> {
        let (node, negated) = match self.letters.nodes()[node] {
            LabelNode::Not(operand) => (operand, true),
            _ => (node, false),
        };
        let LabelNode::Cube { start, end } = self.letters.nodes()[node] else { return None };
        let &[literal] = self.letters.literals(start, end) else { return None };
        Some(Literal::new(literal.proposition(), literal.is_positive() != negated))
    }

    /// The value of the conjunction of `label` and the current letter.
    fn evaluate(&mut self, label: LabelId, meter: &mut Meter) -> Result<Truth, Halt> {
        let mut work = 1;
        let mut truth = self.of_labels.evaluate(label, &self.values, &mut work);
        for &condition in &self.conditions {
            truth = truth.and(self.of_letters.evaluate(condition, &self.values, &mut work));
        }
        meter.tick(work).map(|()| truth)
    }
}

impl Matcher for PartialMatcher<'_> {
    const GROUP: u32 = 1;

    fn admitted(&mut self, label: LabelId, letter: u32, meter: &mut Meter) -> Result<u64, Halt> {
        if self.current != Some(letter) {
            self.turn_to(letter, meter)?;
        }
        // Each guess, and whether its other value is still to be tried.
        let mut guesses: Vec<(Literal, bool)> = Vec::new();
        loop {
            match self.evaluate(label, meter)? {
                Truth::Open(literal) => {
                    self.set(literal.proposition(), Some(literal.is_positive()));
                    guesses.push((literal, true));
                }
                Truth::Known(true) => {
                    guesses.iter().for_each(|(literal, _)| self.set(literal.proposition(), None));
                    return Ok(1);
                }
                Truth::Known(false) => {
                    while let Some((literal, _)) = guesses.pop_if(|(_, untried)| !*untried) {
                        self.set(literal.proposition(), None);
                    }
                    let Some((literal, untried)) = guesses.last_mut() else { return Ok(0) };
                    *untried = false;
                    self.set(literal.proposition(), Some(!literal.is_positive()));
                }
            }
        }
    }
}
