//! The value of a label formula under a valuation that may be partial.

use crate::automaton::{LabelNode, Labels, Literal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Truth {
    Known(bool),
    /// Not settled yet. The literal is on a proposition that has no value and occurs in the formula.
    Open(Literal),
}

impl Truth {
    fn negated(self) -> Truth {
        match self {
            Truth::Known(value) => Truth::Known(!value),
            Truth::Open(literal) => Truth::Open(Literal::new(literal.proposition(), !literal.is_positive())),
        }
    }
}

/// Evaluates the formulas of one automaton, each shared node once per valuation and only if it is needed.
pub(super) struct Evaluator<'a> {
    labels: &'a Labels,
    /// The value of each node, with the epoch in which it was found. Cubes alone never fill it.
    memo: Vec<(u64, Truth)>,
    epoch: u64,
    pending: Vec<u32>,
}

impl<'a> Evaluator<'a> {
    pub fn new(labels: &'a Labels) -> Self {
        Evaluator { labels, memo: Vec::new(), epoch: 1, pending: Vec::new() }
    }

    /// Call this whenever the valuation changes.
    pub fn forget(&mut self) {
        self.epoch += 1;
    }

    /// The value of `label`. The nodes and literals that it looked at are added to `work`.
    #[inline]
    pub fn evaluate(&mut self, label: u32, value: impl Fn(u32) -> Option<bool>, work: &mut usize) -> Truth {
        if let LabelNode::Cube { start, end } = self.labels.nodes()[label as usize] {
            return cube(self.labels.literals(start, end), &value, work);
        }
        self.memo.resize(self.labels.nodes().len(), (0, Truth::Known(false)));
        self.pending.push(label);
        while let Some(&node) = self.pending.last() {
            *work += 1;
            match self.recall(node).or_else(|_| self.combine(node, &value, work)) {
                Ok(truth) => {
                    self.memo[node as usize] = (self.epoch, truth);
                    self.pending.pop();
                }
                Err(operand) => self.pending.push(operand),
            }
        }
        self.memo[label as usize].1
    }

    /// The value of `node`, or else `node`, as the one to evaluate first.
    fn recall(&self, node: u32) -> Result<Truth, u32> {
        let (epoch, truth) = self.memo[node as usize];
        if epoch == self.epoch { Ok(truth) } else { Err(node) }
    }

    /// The value of `node` from those of its operands, or the operand to evaluate first.
    fn combine(&self, node: u32, value: &impl Fn(u32) -> Option<bool>, work: &mut usize) -> Result<Truth, u32> {
        let (left, right, decisive) = match self.labels.nodes()[node as usize] {
            LabelNode::False => return Ok(Truth::Known(false)),
            LabelNode::Cube { start, end } => return Ok(cube(self.labels.literals(start, end), value, work)),
            LabelNode::Not(operand) => return Ok(self.recall(operand)?.negated()),
            LabelNode::And(left, right) => (left, right, Truth::Known(false)),
            LabelNode::Or(left, right) => (left, right, Truth::Known(true)),
        };
        Ok(match self.recall(left)? {
            left if left == decisive => decisive,
            Truth::Known(_) => self.recall(right)?,
            _ if self.recall(right)? == decisive => decisive,
            open => open,
        })
    }
}

#[inline]
fn cube(literals: &[Literal], value: &impl Fn(u32) -> Option<bool>, work: &mut usize) -> Truth {
    let mut truth = Truth::Known(true);
    for &literal in literals {
        *work += 1;
        match value(literal.proposition()) {
            Some(value) if value != literal.is_positive() => return Truth::Known(false),
            Some(_) => {}
            None => truth = Truth::Open(literal),
        }
    }
    truth
}
