//! Compiles the formulas on edges to guards, and unites parallel edges.

use smallvec::SmallVec;

use super::guards::{Guard, Guards, Level};
use crate::automaton::{Edge, Graph, LabelNode, Labels};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, Id, LabelId};
use crate::base::store::ListSet;

/// What a node of a formula is needed for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Use {
    Unused,
    /// Its only use is as an operand of the same operator, which takes over its operands.
    Absorbed,
    Operand,
    /// An edge reads it.
    Root,
}

/// The labels of one automaton, over the joint propositions.
pub(super) struct Formulas<'a> {
    pub labels: &'a Labels,
    /// The joint number of each of the automaton's propositions.
    joint: &'a [u32],
    uses: Vec<Use>,
}

impl<'a> Formulas<'a> {
    pub fn new(labels: &'a Labels, joint: &'a [u32], graph: &Graph<LabelId>, meter: &mut Meter) -> Result<Self, Halt> {
        let nodes = labels.nodes();
        meter.tick(graph.edge_count() + nodes.len())?;
        let mut uses = vec![Use::Unused; nodes.len()];
        graph.all_edges().iter().for_each(|edge| uses[edge.letter] = Use::Root);
        for (index, node) in nodes.iter().enumerate().rev() {
            let (operands, binary) = match *node {
                _ if uses[index] == Use::Unused => continue,
                LabelNode::False | LabelNode::Cube { .. } => continue,
                LabelNode::Not(x) => ([x, x], false),
                LabelNode::And(x, y) | LabelNode::Or(x, y) => ([x, y], true),
            };
            for operand in operands {
                let alike = binary && std::mem::discriminant(node) == std::mem::discriminant(&nodes[operand]);
                uses[operand] = match uses[operand] {
                    Use::Root => Use::Root,
                    Use::Unused if alike => Use::Absorbed,
                    _ => Use::Operand,
                };
            }
        }
        Ok(Formulas { labels, joint, uses })
    }

    /// The nodes that edges read.
    pub fn roots(&self) -> impl Iterator<Item = LabelId> {
        LabelId::all().zip(&self.uses).filter_map(|(node, &usage)| (usage == Use::Root).then_some(node))
    }

    /// The joint propositions of a cube, with their values.
    pub fn literals(&self, start: u32, end: u32) -> impl Iterator<Item = (u32, bool)> {
        let literals = self.labels.literals(start, end).iter();
        literals.map(|literal| (self.joint[literal.proposition() as usize], literal.is_positive()))
    }

    /// The guard of each root, and false for the other nodes. `levels` has the level of each joint proposition.
    pub fn compile(&self, levels: &[Level], guards: &mut Guards, meter: &mut Meter) -> Result<Vec<Guard>, Halt> {
        let mut compiled = vec![Guard::FALSE; self.uses.len()];
        let (mut tests, mut operands) = (Vec::new(), Vec::new());
        for (index, &node) in self.labels.nodes().iter().enumerate() {
            meter.tick(2)?;
            compiled[index] = match node {
                _ if matches!(self.uses[index], Use::Unused | Use::Absorbed) => continue,
                LabelNode::False => continue,
                LabelNode::Cube { start, end } => {
                    tests.clear();
                    tests.extend(self.literals(start, end).map(|(joint, value)| (levels[joint as usize], value)));
                    tests.sort_unstable();
                    tests.dedup();
                    guards.cube(tests.iter().copied(), meter)?
                }
                LabelNode::Not(x) => !compiled[x],
                LabelNode::And(x, y) => guards.all(self.operands([x, y], &compiled, &mut operands), meter)?,
                LabelNode::Or(x, y) => guards.any(self.operands([x, y], &compiled, &mut operands), meter)?,
            };
        }
        let others = compiled.iter_mut().zip(&self.uses).filter(|(_, usage)| **usage != Use::Root);
        others.for_each(|(guard, _)| *guard = Guard::FALSE);
        Ok(compiled)
    }

    /// The guards of two operands, with absorbed ones replaced by their own operands.
    fn operands<'b>(&self, [x, y]: [LabelId; 2], compiled: &[Guard], found: &'b mut Vec<Guard>) -> &'b mut [Guard] {
        found.clear();
        let mut pending = SmallVec::<[LabelId; 16]>::from_slice(&[x, y]);
        while let Some(node) = pending.pop() {
            match (self.uses[node], self.labels.nodes()[node]) {
                (Use::Absorbed, LabelNode::And(x, y) | LabelNode::Or(x, y)) => pending.extend([x, y]),
                _ => found.push(compiled[node]),
            }
        }
        found
    }
}

/// Numbers distinct guards from 0, in the order of their arrival. It dereferences to their list.
#[derive(Debug, Default)]
pub(super) struct Numbering {
    guards: Vec<Guard>,
    /// For each guard, one more than its number, or 0.
    numbers: Vec<u32>,
}

impl Numbering {
    #[inline]
    pub fn number(&mut self, guard: Guard) -> Result<u32, Halt> {
        let index = guard.0 as usize;
        if self.numbers.len() <= index {
            self.numbers.resize(index + 1, 0);
        }
        if self.numbers[index] == 0 {
            self.numbers[index] = ids::checked(self.guards.len())? + 1;
            self.guards.push(guard);
        }
        Ok(self.numbers[index] - 1)
    }

    #[inline]
    pub fn find(&self, guard: Guard) -> Option<u32> {
        self.numbers.get(guard.0 as usize)?.checked_sub(1)
    }

    /// Numbers what the edges of `graph` read, unless it is false.
    pub fn add_edges(&mut self, graph: &Graph<Guard>) -> Result<(), Halt> {
        let mut guards = graph.all_edges().iter().map(|edge| edge.letter).filter(|&guard| guard != Guard::FALSE);
        guards.try_for_each(|guard| self.number(guard).map(drop))
    }
}

impl std::ops::Deref for Numbering {
    type Target = [Guard];

    fn deref(&self) -> &[Guard] {
        &self.guards
    }
}

/// `graph` with one edge for each source, target and marks, which reads the union of their guards.
/// `meaning` has the guard of each letter.
pub(super) fn unite<L: Id>(
    graph: &Graph<L>,
    meaning: &[Guard],
    guards: &mut Guards,
    meter: &mut Meter,
) -> Result<Graph<Guard>, Halt> {
    meter.reserve(size_of_val(graph.all_edges()))?;
    let mut united = Graph::new(graph.initial.clone());
    let (mut groups, mut unions) = (<ListSet>::default(), Vec::new());
    let (mut edges, mut members) = (Vec::new(), Vec::new());
    let ends = |edge: &Edge<Guard>| u64::from(edge.target.raw()) << 32 | u64::from(edge.marks.raw());
    for state in graph.states() {
        edges.clear();
        edges.extend(graph.edges(state).iter().map(|edge| edge.reading(meaning[edge.letter.index()])));
        meter.tick(1 + 4 * edges.len())?;
        edges.sort_unstable_by_key(ends);
        for group in edges.chunk_by(|x, y| ends(x) == ends(y)) {
            let mut letter = group[0].letter;
            if group.len() > 1 {
                members.clear();
                members.extend(group.iter().map(|edge| edge.letter.0));
                members.sort_unstable();
                let (id, new) = groups.intern(&members)?;
                if new {
                    unions.push(guards.any(&mut members.iter().map(|&raw| Guard(raw)).collect::<Vec<_>>(), meter)?);
                }
                letter = unions[id as usize];
            }
            united.push_edge(Edge { letter, ..group[0] });
        }
        united.end_state()?;
    }
    Ok(united)
}
