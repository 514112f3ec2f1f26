//! Evaluates the formula of a label: under 64 valuations at once, or under one that is partial.

use crate::automaton::{LabelNode, Labels, Literal};
use crate::base::ids::LabelId;

/// What a formula can evaluate to.
pub(crate) trait Logic: Copy + PartialEq {
    const FALSE: Self;

    fn not(self) -> Self;

    fn and(self, other: Self) -> Self;
}

/// One bit for each valuation.
impl Logic for u64 {
    const FALSE: u64 = 0;

    fn not(self) -> u64 {
        !self
    }

    fn and(self, other: u64) -> u64 {
        self & other
    }
}

/// The value under a partial valuation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Truth {
    Known(bool),
    /// Not settled yet. The literal is on a proposition that has no value and occurs in the formula.
    Open(Literal),
}

impl Logic for Truth {
    const FALSE: Truth = Truth::Known(false);

    fn not(self) -> Truth {
        match self {
            Truth::Known(value) => Truth::Known(!value),
            Truth::Open(literal) => Truth::Open(Literal::new(literal.proposition(), !literal.is_positive())),
        }
    }

    fn and(self, other: Truth) -> Truth {
        if self == Truth::Known(true) || other == Truth::FALSE { other } else { self }
    }
}

/// Evaluates the formulas of one automaton, each shared node once per valuation and only if it is needed.
pub(crate) struct Evaluator<'a, T> {
    labels: &'a Labels,
    /// The value of each node, with the epoch in which it was found. Cubes alone never fill it.
    memo: Vec<(u64, T)>,
    epoch: u64,
    pending: Vec<LabelId>,
}

impl<'a, T: Logic> Evaluator<'a, T> {
    pub fn new(labels: &'a Labels) -> Self {
        Evaluator { labels, memo: Vec::new(), epoch: 1, pending: Vec::new() }
    }

    /// Call this whenever the values of the propositions change.
    pub fn forget(&mut self) {
        self.epoch += 1;
    }

    /// The value of `label`. The nodes and literals that it looked at are added to `work`.
    #[inline]
    pub fn evaluate(&mut self, label: LabelId, values: &[T], work: &mut usize) -> T {
        if let LabelNode::Cube { start, end } = self.labels.nodes()[label] {
            return cube(self.labels.literals(start, end), values, work);
        }
        self.memo.resize(self.labels.nodes().len(), (0, T::FALSE));
        self.pending.push(label);
        while let Some(&node) = self.pending.last() {
            *work += 4;
            match self.recall(node).or_else(|_| self.combine(node, values, work)) {
                Ok(truth) => {
                    self.memo[node] = (self.epoch, truth);
                    self.pending.pop();
                }
                Err(operand) => self.pending.push(operand),
            }
        }
        self.memo[label].1
    }

    /// The value of `node`, or else `node`, as the one to evaluate first.
    fn recall(&self, node: LabelId) -> Result<T, LabelId> {
        let (epoch, truth) = self.memo[node];
        if epoch == self.epoch { Ok(truth) } else { Err(node) }
    }

    /// The value of `node` from those of its operands, or the operand to evaluate first.
    fn combine(&self, node: LabelId, values: &[T], work: &mut usize) -> Result<T, LabelId> {
        let and = |left: T, right: Result<T, LabelId>| if left == T::FALSE { Ok(left) } else { Ok(left.and(right?)) };
        match self.labels.nodes()[node] {
            LabelNode::False => Ok(T::FALSE),
            LabelNode::Cube { start, end } => Ok(cube(self.labels.literals(start, end), values, work)),
            LabelNode::Not(operand) => self.recall(operand).map(T::not),
            LabelNode::And(left, right) => and(self.recall(left)?, self.recall(right)),
            LabelNode::Or(left, right) => and(self.recall(left)?.not(), self.recall(right).map(T::not)).map(T::not),
        }
    }
}

#[inline]
fn cube<T: Logic>(literals: &[Literal], values: &[T], work: &mut usize) -> T {
    let mut truth = T::FALSE.not();
    // Where a cube turns false is hard to predict, so that is tested only now and then.
    for literals in literals.chunks(16) {
        *work += literals.len();
        for literal in literals {
            let value = values[literal.proposition() as usize];
            truth = truth.and(if literal.is_positive() { value } else { value.not() });
        }
        if truth == T::FALSE {
            break;
        }
    }
    truth
}
