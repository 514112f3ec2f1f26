//! Membership of a lasso in an operand of any kind, as it was parsed.

use super::accepts::accepts_some;
use super::evaluation::Evaluation;
use super::letters::Total;
use super::runs::Runs;
use super::{game, guessing};
use crate::automaton::{Branching, Formula, Hidden, LabelNode, Labels, Lasso, Letter, Literal, Operand, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// An operand, ready to read words over one list of letters.
pub(super) enum Reader<'a> {
    Graph(Box<Runs<'a, Total<'a>>>),
    Alternating((&'a Tela<LabelId>, &'a Branching), Total<'a>),
    Formula(&'a Formula, Total<'a>),
    /// The automaton or formula from before some propositions were hidden, and the place of each of its own among those that
    /// are not.
    Projection(&'a Operand, Vec<Option<u32>>, Total<'a>),
}

impl<'a> Reader<'a> {
    /// `None` if the letters do not fit `operand`.
    pub fn new(operand: &'a Operand, letters: &[Letter], meter: &mut Meter) -> Result<Option<Self>, Halt> {
        let total = match operand.graph() {
            Some(graph) => Total::new(graph, letters, meter)?,
            None => Total::over(operand.alphabet(), Labels::NONE, letters, meter)?,
        };
        Ok(total.map(|total| match operand {
            Operand::Nondeterministic(automaton) => Reader::Graph(Box::new(Runs::new(automaton, total))),
            Operand::Alternating(automaton, branching) => Reader::Alternating((&automaton.tela, branching), total),
            Operand::Formula(formula) => Reader::Formula(formula, total),
            Operand::Projection(_, hidden) => {
                let Hidden { original, propositions } = &**hidden;
                let place = |index: u32| propositions.binary_search(&index).err().map(|before| index - before as u32);
                Reader::Projection(original, (0..original.alphabet().len() as u32).map(place).collect(), total)
            }
        }))
    }

    pub fn accepts(&mut self, word: &Lasso<u32>, meter: &mut Meter) -> Result<bool, Halt> {
        match self {
            Reader::Graph(runs) => runs.accepts(word, meter),
            Reader::Alternating(automaton, total) => game::accepts(*automaton, total, word, meter),
            Reader::Formula(formula, total) => {
                Ok(Evaluation::new(&formula.parsed, word, |own, letter| total.holds(own, letter), meter)?.holds())
            }
            Reader::Projection(original, places, total) => {
                let value = |own: u32, letter| places[own as usize].map(|place| total.holds(place, letter));
                if let Operand::Formula(formula) = original {
                    return guessing::is_satisfiable(&formula.parsed, word, value, meter);
                }
                // Each letter becomes the conjunction of the literals that it settles.
                let (mut labels, mut known) = (Labels::default(), foldhash::HashMap::default());
                let word = word.try_map(|&letter| {
                    if let Some(&label) = known.get(&letter) {
                        return Ok(label);
                    }
                    meter.tick(10 + 10 * places.len())?;
                    let mut literals =
                        (0..places.len() as u32).filter_map(|own| Some(Literal::new(own, value(own, letter)?)));
                    let label = literals.try_fold(labels.push_cube([])?, |rest, literal| {
                        labels.push_cube([literal]).and_then(|own| labels.push(LabelNode::And(rest, own)))
                    })?;
                    Ok(*known.entry(letter).or_insert(label))
                })?;
                accepts_some(original.require_nondeterministic()?, (&labels, places.len()), &word, meter)
            }
        }
    }
}
