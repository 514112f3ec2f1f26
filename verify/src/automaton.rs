//! Automata with labels and colours on their edges.

use crate::formula::{Condition, Formula, Gates, Op};
use crate::table::Table;

/// States keep the numbers that the file gives them. `colours` is the number of a set of colours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub colours: usize,
    pub label: Formula,
}

#[derive(Default)]
pub struct Automaton {
    pub initial: Table<usize>,
    /// Once it is finished, they are in order, and no two have the same source, target and colours.
    pub edges: Vec<Edge>,
    pub condition: Condition,
}

impl Automaton {
    /// A path of `steps`, each a label and colours, whose last one leads back to the state `cycle`.
    pub fn lasso(steps: &[(Formula, usize)], cycle: usize, condition: Condition) -> Automaton {
        let edge = |((source, target), &(label, colours))| Edge { source, target, colours, label };
        let edges = (0..).zip((1..steps.len()).chain([cycle])).zip(steps).map(edge).collect();
        Automaton { initial: Table::from_iter([0]), edges, condition }
    }

    pub fn finish(mut self, gates: &mut Gates) -> Automaton {
        self.edges.sort_unstable();
        let groups = self.edges.chunk_by(|a, b| Edge { label: b.label, ..*a } == *b);
        let mut union = |group: &[Edge]| gates.add(Op::Union, &Vec::from_iter(group.iter().map(|edge| edge.label)));
        Automaton { edges: groups.map(|group| Edge { label: union(group), ..group[0] }).collect(), ..self }
    }

    pub fn leaving(&self, source: usize) -> &[Edge] {
        let rest = &self.edges[self.edges.partition_point(|edge| edge.source < source)..];
        &rest[..rest.partition_point(|edge| edge.source == source)]
    }
}

/// The position in `edges`, which all leave one state, of the edge with this target and these colours.
pub fn find(edges: &[Edge], target: usize, colours: usize) -> Option<usize> {
    edges.binary_search_by_key(&(target, colours), |edge| (edge.target, edge.colours)).ok()
}
