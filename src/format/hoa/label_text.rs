//! Printing labels.

use std::ops::Range;

use crate::automaton::{Edge, LabelNode, Labels, Literal};
use crate::base::ids::LabelId;

/// A formula that is needed twice gets an alias if it has more atoms and operators than this. That keeps the
/// output linear in the nodes. Not every reader knows aliases, so labels over a few propositions stay below it.
const LONGEST_REPEATED: usize = 512;

/// The text of the labels that some edges use.
pub struct LabelText<'a> {
    labels: &'a Labels,
    aliased: Vec<bool>,
    /// The labels that were asked for, end to end, and where each is.
    cache: Vec<u8>,
    spans: Vec<Range<usize>>,
}

/// How tightly the operator around a subformula binds.
#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Or,
    And,
    Not,
}

enum Piece {
    Sign(u8),
    Label(LabelId, Binding),
}

impl<'a> LabelText<'a> {
    pub fn new(labels: &'a Labels, edges: &[Edge<LabelId>]) -> Self {
        let nodes = labels.nodes();
        let mut uses = vec![0usize; nodes.len()];
        edges.iter().for_each(|edge| uses[edge.letter] += 1);
        for (id, &node) in nodes.iter().enumerate().rev() {
            if uses[id] > 0 {
                operands(node).for_each(|operand| uses[operand] += 1);
            }
        }
        let (mut sizes, mut aliased) = (Vec::<usize>::new(), Vec::new());
        for (&node, &uses) in nodes.iter().zip(&uses) {
            let size = match node {
                LabelNode::Cube { start, end } => 1 + (end - start) as usize,
                _ => operands(node).fold(1, |size: usize, operand| size.saturating_add(sizes[operand])),
            };
            let alias = uses > 1 && size > LONGEST_REPEATED;
            aliased.push(alias);
            sizes.push(if alias { 1 } else { size });
        }
        LabelText { labels, aliased, cache: Vec::new(), spans: vec![0..0; nodes.len()] }
    }

    /// Appends the `Alias:` lines that the labels rely on.
    pub fn push_aliases(&self, out: &mut Vec<u8>) {
        for id in LabelId::below(self.aliased.len()).filter(|&id| self.aliased[id]) {
            out.extend_from_slice(b"Alias: ");
            push_alias(out, id);
            out.push(b' ');
            self.push_formula(out, id, Some(id));
            out.push(b'\n');
        }
    }

    pub fn get(&mut self, label: LabelId) -> &[u8] {
        if self.spans[label].is_empty() {
            let mut cache = std::mem::take(&mut self.cache);
            let start = cache.len();
            self.push_formula(&mut cache, label, None);
            self.spans[label] = start..cache.len();
            self.cache = cache;
        }
        &self.cache[self.spans[label].clone()]
    }

    /// Aliases stand for the nodes that have one, except for the one that is being `defined`.
    fn push_formula(&self, out: &mut Vec<u8>, root: LabelId, defined: Option<LabelId>) {
        let mut pending = vec![Piece::Label(root, Binding::Or)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Sign(sign) => out.push(sign),
                Piece::Label(id, _) if self.aliased[id] && defined != Some(id) => push_alias(out, id),
                Piece::Label(id, around) => {
                    let node = self.labels.nodes()[id];
                    if around == Binding::Not || (around == Binding::And && matches!(node, LabelNode::Or(..))) {
                        out.push(b'(');
                        pending.push(Piece::Sign(b')'));
                    }
                    let infix = |left, sign, right, binding| {
                        [Piece::Label(right, binding), Piece::Sign(sign), Piece::Label(left, binding)]
                    };
                    match node {
                        LabelNode::False => out.push(b'f'),
                        LabelNode::Cube { start, end } => push_cube(out, self.labels.literals(start, end)),
                        LabelNode::Not(operand) => {
                            pending.extend([Piece::Label(operand, Binding::Not), Piece::Sign(b'!')])
                        }
                        LabelNode::And(left, right) => pending.extend(infix(left, b'&', right, Binding::And)),
                        LabelNode::Or(left, right) => pending.extend(infix(left, b'|', right, Binding::Or)),
                    }
                }
            }
        }
    }
}

fn operands(node: LabelNode) -> impl Iterator<Item = LabelId> {
    let (first, second) = match node {
        LabelNode::False | LabelNode::Cube { .. } => (None, None),
        LabelNode::Not(operand) => (Some(operand), None),
        LabelNode::And(left, right) | LabelNode::Or(left, right) => (Some(left), Some(right)),
    };
    first.into_iter().chain(second)
}

fn push_alias(out: &mut Vec<u8>, id: LabelId) {
    out.extend_from_slice(b"@n");
    push_number(out, id.raw());
}

fn push_cube(out: &mut Vec<u8>, literals: &[Literal]) {
    if literals.is_empty() {
        out.push(b't');
    }
    for (index, literal) in literals.iter().enumerate() {
        out.extend((index > 0).then_some(b'&'));
        out.extend((!literal.is_positive()).then_some(b'!'));
        push_number(out, literal.proposition());
    }
}

pub fn push_number(out: &mut Vec<u8>, number: u32) {
    let start = out.len();
    let shifted = std::iter::successors(Some(number), |&rest| (rest >= 10).then_some(rest / 10));
    out.extend(shifted.map(|rest| b'0' + (rest % 10) as u8));
    out[start..].reverse();
}
