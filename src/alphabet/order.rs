//! Chooses the order in which guards test the propositions.
//!
//! `(a1 & b1) | … | (a40 & b40)` has 80 nodes if each `b` follows its `a`, and 2^41 if all `a` come first, as
//! they may in the header. So a proposition goes next to the one beside which it is first used, the largest
//! formulas having the first say: the interleaving of Fujii, Ootomo and Hori (ICCAD 1993).

use std::cmp::Reverse;

use super::compile::Formulas;
use crate::automaton::LabelNode;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// With so few propositions no order is bad, and the declared one costs no pass over the labels.
const FEW: usize = 14;

/// The `count` propositions of `automata`, in the order of their levels. Each of `written` has those of an LTL formula, in
/// the order of its text.
pub(super) fn choose(
    count: usize,
    automata: &[Formulas],
    written: &[Vec<u32>],
    meter: &mut Meter,
) -> Result<Vec<u32>, Halt> {
    if count <= FEW {
        return Ok((0..count as u32).collect());
    }
    let mut walks: Vec<Walk> = automata.iter().map(Walk::new).collect();
    let mut roots = Vec::new();
    for (index, walk) in walks.iter().enumerate() {
        meter.tick(2 * walk.sizes.len())?;
        roots.extend(walk.formulas.roots().map(|root| (index, root)));
    }
    // A cube is small in every order, so cubes come last.
    roots.sort_by_key(|&(index, root)| Reverse(walks[index].sizes[root]));
    let mut chain = Chain::new(count);
    let mut written = written.iter();
    let mut place_written = |chain: &mut Chain| {
        for propositions in written.by_ref() {
            propositions.iter().for_each(|&proposition| chain.meet(proposition));
            chain.end_formula();
        }
    };
    for (index, root) in roots {
        if walks[index].sizes[root] == 0 {
            place_written(&mut chain);
        }
        if chain.unplaced == 0 {
            break;
        }
        walks[index].visit(root, &mut chain, meter)?;
    }
    place_written(&mut chain);
    (0..count as u32).for_each(|proposition| {
        chain.meet(proposition);
        chain.end_formula();
    });
    Ok(chain.into_order())
}

/// A depth-first walk through the formulas of one automaton.
struct Walk<'a> {
    formulas: &'a Formulas<'a>,
    /// The number of binary operators in each formula, were it written out.
    sizes: Vec<u32>,
    /// Some proposition of each formula, which stands for it once it has been visited.
    representatives: Vec<Option<u32>>,
    visited: Vec<bool>,
}

impl<'a> Walk<'a> {
    fn new(formulas: &'a Formulas<'a>) -> Self {
        let nodes = formulas.labels.nodes();
        let mut sizes: Vec<u32> = Vec::with_capacity(nodes.len());
        let mut representatives: Vec<Option<u32>> = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let (size, representative) = match node {
                LabelNode::False => (0, None),
                LabelNode::Cube { start, end } => (0, formulas.literals(start, end).next().map(|literal| literal.0)),
                LabelNode::Not(x) => (sizes[x], representatives[x]),
                LabelNode::And(x, y) | LabelNode::Or(x, y) => {
                    (sizes[x].saturating_add(sizes[y]).saturating_add(1), representatives[x].or(representatives[y]))
                }
            };
            sizes.push(size);
            representatives.push(representative);
        }
        Walk { formulas, sizes, representatives, visited: vec![false; nodes.len()] }
    }

    fn visit(&mut self, root: LabelId, chain: &mut Chain, meter: &mut Meter) -> Result<(), Halt> {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            meter.tick(2)?;
            if std::mem::replace(&mut self.visited[node], true) {
                self.representatives[node].into_iter().for_each(|proposition| chain.meet(proposition));
                continue;
            }
            match self.formulas.labels.nodes()[node] {
                LabelNode::False => {}
                LabelNode::Cube { start, end } => {
                    meter.tick((end - start) as usize)?;
                    self.formulas.literals(start, end).for_each(|(proposition, _)| chain.meet(proposition));
                }
                LabelNode::Not(x) => pending.push(x),
                // The smaller operand goes on top, where joining the two copies it and not the larger.
                LabelNode::And(x, y) | LabelNode::Or(x, y) => {
                    pending.extend(if self.sizes[x] <= self.sizes[y] { [y, x] } else { [x, y] });
                }
            }
        }
        chain.end_formula();
        Ok(())
    }
}

/// The order so far, as a circular list through an extra element after the propositions.
struct Chain {
    next: Vec<u32>,
    last: u32,
    met: Vec<bool>,
    unplaced: usize,
    /// The placed proposition that the current formula used last.
    cursor: Option<u32>,
    /// New propositions of the current formula that wait for a cursor.
    waiting: Vec<u32>,
}

impl Chain {
    const UNPLACED: u32 = u32::MAX;

    fn new(count: usize) -> Self {
        let mut next = vec![Self::UNPLACED; count];
        next.push(count as u32);
        Chain { next, last: count as u32, met: vec![false; count], unplaced: count, cursor: None, waiting: Vec::new() }
    }

    fn meet(&mut self, proposition: u32) {
        if self.next[proposition as usize] != Self::UNPLACED {
            self.cursor = Some(proposition);
        } else if !std::mem::replace(&mut self.met[proposition as usize], true) {
            self.waiting.push(proposition);
        }
        if let Some(cursor) = self.cursor {
            self.cursor = Some(self.place_after(cursor));
        }
    }

    fn end_formula(&mut self) {
        self.place_after(self.last);
        self.cursor = None;
    }

    /// Places the waiting propositions, and returns the last of them.
    fn place_after(&mut self, mut before: u32) -> u32 {
        for proposition in self.waiting.drain(..) {
            self.next[proposition as usize] = std::mem::replace(&mut self.next[before as usize], proposition);
            if before == self.last {
                self.last = proposition;
            }
            before = proposition;
            self.unplaced -= 1;
        }
        before
    }

    fn into_order(self) -> Vec<u32> {
        let count = self.met.len();
        std::iter::successors(Some(self.next[count]), |&at| Some(self.next[at as usize])).take(count).collect()
    }
}
