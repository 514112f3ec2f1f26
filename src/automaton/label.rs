//! Edge labels as they were written: Boolean formulas that share their aliases.

use crate::base::error::Halt;
use crate::base::ids::{self, LabelId};

/// A proposition or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Literal(u32);

impl Literal {
    pub fn new(proposition: u32, positive: bool) -> Self {
        Literal(proposition << 1 | u32::from(positive))
    }

    pub fn proposition(self) -> u32 {
        self.0 >> 1
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }
}

/// One operator of a formula. Operands are earlier nodes, so no evaluation needs to recurse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum LabelNode {
    False,
    /// The conjunction of `Labels::literals(start, end)`; true if there are none. The literals come in any
    /// order, and may repeat or contradict each other.
    Cube {
        start: u32,
        end: u32,
    },
    Not(LabelId),
    And(LabelId, LabelId),
    Or(LabelId, LabelId),
}

/// The formulas of one automaton.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Labels {
    nodes: Vec<LabelNode>,
    literals: Vec<Literal>,
}

impl Labels {
    pub const NONE: &Labels = &Labels { nodes: Vec::new(), literals: Vec::new() };

    pub fn push(&mut self, node: LabelNode) -> Result<LabelId, Halt> {
        let id = LabelId::fresh(self.nodes.len())?;
        self.nodes.push(node);
        Ok(id)
    }

    pub fn push_cube(&mut self, literals: impl IntoIterator<Item = Literal>) -> Result<LabelId, Halt> {
        let start = ids::checked(self.literals.len())?;
        self.literals.extend(literals);
        self.push(LabelNode::Cube { start, end: ids::checked(self.literals.len())? })
    }

    /// Puts `meanings[p]` wherever the proposition `p` stands.
    pub fn substitute(&mut self, meanings: &[Literal]) {
        for literal in &mut self.literals {
            let meaning = meanings[literal.proposition() as usize];
            *literal = Literal::new(meaning.proposition(), meaning.is_positive() == literal.is_positive());
        }
    }

    pub fn nodes(&self) -> &[LabelNode] {
        &self.nodes
    }

    pub fn literals(&self, start: u32, end: u32) -> &[Literal] {
        &self.literals[start as usize..end as usize]
    }
}
