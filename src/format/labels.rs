//! Turns Boolean formulas into the labels of an automaton, for every source that names its propositions where it uses them.

use super::fault::Fault;
use super::limits;
use super::names::Names;
use crate::automaton::{Binary, LabelNode, Labels, Literal, Part, PartId, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// The propositions and the labels of an automaton that is being put together.
#[derive(Debug, Clone, Default)]
pub(super) struct LabelTable {
    pub names: Names,
    pub labels: Labels,
}

impl LabelTable {
    /// The label of a formula at `offset`, whose last part is the whole. `Part::Proposition` holds a place in `literals`.
    pub fn push(
        &mut self,
        parts: &[Part],
        literals: &[Literal],
        offset: usize,
        meter: &mut Meter,
    ) -> Result<LabelId, Fault> {
        meter.tick(10 * parts.len())?;
        if self.names.count() > limits::PROPOSITIONS as usize {
            return Err(Fault::at(offset, limits::exceeded(self.names.count(), "propositions", limits::PROPOSITIONS)));
        }
        let literal = |part: Part| match part {
            Part::Proposition(place) => Some(literals[place as usize]),
            Part::Unary(_, operand) => match parts[operand] {
                Part::Proposition(place) => Some(literals[place as usize]),
                _ => None,
            }
            .map(|literal| Literal::new(literal.proposition(), !literal.is_positive())),
            _ => None,
        };
        // Most labels are a conjunction of literals, which takes a single node.
        let (mut cube, mut rest) = (Vec::new(), parts[parts.len() - 1]);
        while let Part::Binary(Binary::And, first, last) = rest
            && let Some(last) = literal(parts[last])
        {
            cube.push(last);
            rest = parts[first];
        }
        if let Some(first) = literal(rest) {
            return Ok(self.labels.push_cube([first].into_iter().chain(cube.into_iter().rev()))?);
        }
        let mut nodes = Vec::<LabelId>::with_capacity(parts.len());
        for &part in parts {
            let node = |operand: PartId| nodes[operand];
            nodes.push(match (part, literal(part)) {
                (Part::Constant(false), _) => self.labels.push(LabelNode::False),
                (Part::Unary(_, operand), None) => self.labels.push(LabelNode::Not(node(operand))),
                (Part::Binary(operator, first, last), _) => self.join(operator, node(first), node(last)),
                (_, literal) => self.labels.push_cube(literal),
            }?);
        }
        Ok(nodes[parts.len() - 1])
    }

    fn join(&mut self, operator: Binary, first: LabelId, last: LabelId) -> Result<LabelId, Halt> {
        let labels = &mut self.labels;
        let node = match operator {
            Binary::And => LabelNode::And(first, last),
            Binary::Or => LabelNode::Or(first, last),
            Binary::Implies => LabelNode::Or(labels.push(LabelNode::Not(first))?, last),
            Binary::Xor | Binary::Equivalent => {
                let (either, both) =
                    (labels.push(LabelNode::Or(first, last))?, labels.push(LabelNode::And(first, last))?);
                match operator {
                    Binary::Xor => LabelNode::And(either, labels.push(LabelNode::Not(both))?),
                    _ => LabelNode::Or(both, labels.push(LabelNode::Not(either))?),
                }
            }
            _ => return Err(Halt::internal("a label has a temporal operator")),
        };
        labels.push(node)
    }

    pub fn into_vocabulary(self, meter: &mut Meter) -> Result<Vocabulary, Halt> {
        Ok(Vocabulary::Propositions { names: self.names.into_list(meter)?, labels: self.labels })
    }
}
