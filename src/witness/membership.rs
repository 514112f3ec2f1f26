//! Decides whether an operand of any kind, as it was parsed, accepts a lasso.

use super::evaluation::Evaluation;
use super::letters::LetterMatcher;
use super::partial_letters::accepts_some;
use super::runs::Runs;
use super::{game, hidden};
use crate::automaton::{Branching, Formula, Hidden, LabelNode, Labels, Lasso, Letter, Literal, Operand, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// An operand, ready to read words over one list of letters.
pub(crate) enum Membership<'a> {
    Graph(Box<Runs<'a>>),
    Alternating(&'a Tela<LabelId>, &'a Branching, LetterMatcher<'a>),
    Formula(&'a Formula, LetterMatcher<'a>),
    /// The automaton or formula from before some propositions were hidden, and the place of each of its own among those that
    /// are not.
    Projection(&'a Operand, Vec<Option<u32>>, LetterMatcher<'a>),
}

impl<'a> Membership<'a> {
    /// `None` if the letters do not fit `operand`.
    pub fn new(operand: &'a Operand, letters: &[Letter], meter: &mut Meter) -> Result<Option<Self>, Halt> {
        operand.refuse_nested()?;
        let matcher = match operand.graph() {
            Some(graph) => LetterMatcher::new(graph, letters, meter)?,
            None => LetterMatcher::over(operand.alphabet(), Labels::NONE, letters, meter)?,
        };
        Ok(matcher.map(|matcher| match operand {
            Operand::Nondeterministic(automaton) | Operand::Nested(automaton, _) => {
                Self::Graph(Box::new(Runs::new(automaton, matcher)))
            }
            Operand::Alternating(automaton, branching) => Self::Alternating(&automaton.tela, branching, matcher),
            Operand::Formula(formula) => Self::Formula(formula, matcher),
            Operand::Projection(_, hidden) => {
                let Hidden { original, propositions } = &**hidden;
                let place = |index: u32| propositions.binary_search(&index).err().map(|before| index - before as u32);
                Self::Projection(original, (0..original.alphabet().len() as u32).map(place).collect(), matcher)
            }
        }))
    }

    pub fn accepts(&mut self, word: &Lasso<u32>, meter: &mut Meter) -> Result<bool, Halt> {
        match self {
            Self::Graph(runs) => runs.accepts(word, meter),
            Self::Alternating(tela, branching, matcher) => game::accepts(tela, branching, matcher, word, meter),
            Self::Formula(formula, matcher) => Ok(Evaluation::new(&formula.parsed, word, matcher, meter)?.holds()),
            Self::Projection(original, places, matcher) => {
                let value = |index: u32, letter| places[index as usize].map(|place| matcher.holds(place, letter));
                if let Operand::Formula(formula) = original {
                    return hidden::is_satisfiable(&formula.parsed, word, value, meter);
                }
                // Each letter becomes the conjunction of the literals that it settles.
                let (mut labels, mut known) = (Labels::default(), foldhash::HashMap::default());
                let word = word.try_map(|&letter| {
                    if let Some(&label) = known.get(&letter) {
                        return Ok(label);
                    }
                    meter.tick(10 + 10 * places.len())?;
                    let mut literals =
                        (0..places.len() as u32).filter_map(|index| Some(Literal::new(index, value(index, letter)?)));
                    let label = literals.try_fold(labels.push_cube([])?, |rest, literal| {
                        labels.push_cube([literal]).and_then(|cube| labels.push(LabelNode::And(rest, cube)))
                    })?;
                    Ok(*known.entry(letter).or_insert(label))
                })?;
                accepts_some(original.require_nondeterministic()?, &labels, places.len(), &word, meter)
            }
        }
    }
}
