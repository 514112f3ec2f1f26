//! Automata with labels and colours on their edges.

use std::rc::Rc;

use foldhash::HashMap;

use crate::error::{Result, bad};
use crate::formula::{Condition, Formula, Gates, Op};
use crate::{nested::Nested, table::Table};

/// The number of the first state that the checker adds to an automaton.
pub const FRESH: usize = 1 << 31;

/// States keep the numbers that the file gives them. `colours` is the number of a set of colours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub colours: usize,
    pub label: Formula,
}

/// What the language of an operand is.
#[derive(Clone, Default)]
pub enum Kind {
    /// That of its edges.
    #[default]
    Plain,
    /// Its edges and those at this position are the two automata of [`plays`](crate::alternating::plays).
    Alternating(usize),
    // These have no edges.
    Formula(Formula),
    Nested(Rc<Nested>),
}

/// An automaton with its edges in the order of its file, and what else the file says.
#[derive(Default)]
pub struct Parsed {
    pub automaton: Automaton,
    pub reads_symbols: bool,
    /// The propositions or symbols that it declares, and the number of its colours.
    pub names: Vec<usize>,
    pub colours: usize,
    /// Whether it has a `&` between states. Then these are its starts, and the targets beside the first by the place of their edge.
    pub is_alternating: bool,
    pub starts: Vec<Vec<usize>>,
    pub further: HashMap<usize, Vec<usize>>,
    /// The states with the colour 0, unless an edge has a colour of its own.
    pub marked: Option<Vec<usize>>,
    /// The states that have a label over propositions, and no edge.
    pub stops: Vec<(usize, Formula)>,
}

#[derive(Clone, Default)]
pub struct Automaton {
    pub kind: Kind,
    pub initial: Table<usize>,
    /// Once it is finished, they are in order, and no two have the same source, target and colours.
    pub edges: Vec<Edge>,
    pub condition: Condition,
}

impl Automaton {
    pub fn new(initial: Table<usize>, edges: Vec<Edge>, condition: Condition) -> Automaton {
        Automaton { kind: Kind::Plain, initial, edges, condition }
    }

    /// The states that it mentions, most of them several times.
    pub fn states(&self) -> impl Iterator<Item = usize> {
        self.initial.iter().copied().chain(self.edges.iter().flat_map(|edge| [edge.source, edge.target]))
    }

    /// Fails unless the states from `FRESH` on are free.
    pub fn require_room(&self) -> Result<()> {
        if self.states().all(|state| state < FRESH) { Ok(()) } else { bad(format!("the states must be below {FRESH}")) }
    }

    /// A path of `steps`, each a label and colours, whose last one leads back to the state `cycle`.
    pub fn lasso(steps: &[(Formula, usize)], cycle: usize, condition: Condition) -> Automaton {
        let edge = |((source, target), &(label, colours))| Edge { source, target, colours, label };
        let edges = (0..).zip((1..steps.len()).chain([cycle])).zip(steps).map(edge).collect();
        Automaton::new(Table::from_iter([0]), edges, condition)
    }

    pub fn finish(mut self, gates: &mut Gates) -> Automaton {
        self.edges.sort_unstable();
        let groups = self.edges.chunk_by(|a, b| Edge { label: b.label, ..*a } == *b);
        let mut union = |group: &[Edge]| gates.add(Op::Union, &Vec::from_iter(group.iter().map(|edge| edge.label)));
        Automaton { edges: groups.map(|group| Edge { label: union(group), ..group[0] }).collect(), ..self }
    }

    pub fn leaving(&self, source: usize) -> &[Edge] {
        let rest = &self.edges[self.edges.partition_point(|edge| edge.source < source)..];
        // Most states have few edges, and those lie close by.
        let near = if rest.get(16).is_some_and(|edge| edge.source != source) { &rest[..16] } else { rest };
        &near[..near.partition_point(|edge| edge.source == source)]
    }
}

/// The position in `edges`, which all leave one state, of the edge with this target and these colours.
pub fn find(edges: &[Edge], target: usize, colours: usize) -> Option<usize> {
    edges.binary_search_by_key(&(target, colours), |edge| (edge.target, edge.colours)).ok()
}
