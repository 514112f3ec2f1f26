//! Labels over propositions that a file names where it uses them, as never claims and LBTT do.

use std::borrow::Cow;

use super::assembly::Declared;
use super::fault::Fault;
use super::limits;
use crate::automaton::{LabelNode, Labels, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;
use crate::base::store::GradualMap;

/// One item of a formula in postfix order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Term<'a> {
    Proposition(Cow<'a, str>),
    Constant(bool),
    Not,
    And,
    Or,
    Implies,
    Equivalent,
    Xor,
}

#[derive(Default)]
pub(super) struct Guards<'a> {
    propositions: Declared,
    labels: Labels,
    /// Labels by their text. Files repeat a few labels many times.
    known: GradualMap<&'a str, LabelId>,
}

impl<'a> Guards<'a> {
    /// The label of the formula `terms`, which was read from the `text` at `offset`.
    pub fn label(&mut self, terms: &[Term], text: &'a str, offset: usize, meter: &mut Meter) -> Result<LabelId, Fault> {
        if let Some(&label) = self.known.get(text) {
            return Ok(label);
        }
        let label = if is_cube(terms) { self.cube(terms, meter) } else { self.formula(terms, meter) }?;
        let count = self.propositions.names.count();
        if count > limits::PROPOSITIONS as usize {
            return Err(Fault::at(offset, limits::exceeded(count, "propositions", limits::PROPOSITIONS)));
        }
        self.known.insert(text, label);
        Ok(label)
    }

    /// The label of every letter.
    pub fn any(&mut self) -> Result<LabelId, Halt> {
        self.labels.push_cube([])
    }

    pub fn into_vocabulary(self, meter: &mut Meter) -> Result<Vocabulary, Halt> {
        Ok(Vocabulary::Propositions { names: self.propositions.names.into_list(meter)?, labels: self.labels })
    }

    fn cube(&mut self, terms: &[Term], meter: &mut Meter) -> Result<LabelId, Halt> {
        let mut literals = Vec::new();
        for (place, term) in terms.iter().enumerate() {
            meter.tick(10)?;
            if let Term::Proposition(name) = term {
                literals.push(Literal::new(self.propositions.declare(name)?, terms.get(place + 1) != Some(&Term::Not)));
            }
        }
        self.labels.push_cube(literals)
    }

    fn formula(&mut self, terms: &[Term], meter: &mut Meter) -> Result<LabelId, Halt> {
        let (labels, mut operands) = (&mut self.labels, Vec::new());
        for term in terms {
            meter.tick(10)?;
            let mut pop = || operands.pop().ok_or_else(|| Halt::internal("an operator of a guard has no operand"));
            let node = match term {
                Term::Proposition(name) => labels.push_cube([Literal::new(self.propositions.declare(name)?, true)])?,
                Term::Constant(true) => labels.push_cube([])?,
                Term::Constant(false) => labels.push(LabelNode::False)?,
                Term::Not => negated(pop()?, labels)?,
                operator => {
                    let (right, left) = (pop()?, pop()?);
                    joined(operator, left, right, labels)?
                }
            };
            operands.push(node);
        }
        operands.pop().ok_or_else(|| Halt::internal("a guard is empty"))
    }
}

/// Whether a formula is a conjunction of literals.
fn is_cube(terms: &[Term]) -> bool {
    let fits =
        |pair: &[Term]| matches!(pair, [_, Term::Proposition(_) | Term::And] | [Term::Proposition(_), Term::Not]);
    matches!(terms.first(), Some(Term::Proposition(_))) && terms.windows(2).all(fits)
}

fn negated(operand: LabelId, labels: &mut Labels) -> Result<LabelId, Halt> {
    match labels.nodes()[operand] {
        LabelNode::Cube { start, end } if end - start == 1 => {
            let literal = labels.literals(start, end)[0];
            labels.push_cube([Literal::new(literal.proposition(), !literal.is_positive())])
        }
        _ => labels.push(LabelNode::Not(operand)),
    }
}

fn joined(operator: &Term, left: LabelId, right: LabelId, labels: &mut Labels) -> Result<LabelId, Halt> {
    let node = match operator {
        Term::And => LabelNode::And(left, right),
        Term::Or => LabelNode::Or(left, right),
        Term::Implies => LabelNode::Or(negated(left, labels)?, right),
        _ => {
            let (not_left, not_right) = (negated(left, labels)?, negated(right, labels)?);
            let (with, without) = if *operator == Term::Xor { (not_right, right) } else { (right, not_right) };
            LabelNode::Or(labels.push(LabelNode::And(left, with))?, labels.push(LabelNode::And(not_left, without))?)
        }
    };
    labels.push(node)
}
