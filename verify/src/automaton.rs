//! Automata with labels and colours on their edges, and the tables that they share.

use std::ops::Range;

use foldhash::HashMap;

use crate::error::Result;
use crate::formula::{Colour, Condition, Formula, Op};
use crate::letters::Letters;
use crate::meter::{Meter, Table};

pub struct Shared<'a> {
    pub meter: &'a Meter<'a>,
    pub letters: Letters<'a>,
    /// Sorted sets of colours.
    pub colours: Table<Box<[Colour]>>,
}

impl Shared<'_> {
    pub fn colour_set(&mut self, colours: &mut Vec<Colour>) -> Result<u32> {
        self.meter.set(&mut self.colours, colours)
    }
}

/// States keep the numbers that the file gives them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub source: u32,
    pub target: u32,
    pub colours: u32,
    pub label: Formula,
}

/// An automaton while it is read.
pub struct Draft {
    pub initial: Table<u32>,
    pub edges: Vec<Edge>,
    pub condition: Condition,
}

pub struct Automaton {
    pub initial: Table<u32>,
    pub condition: Condition,
    /// In order, and no two with the same source, target and colours.
    edges: Vec<Edge>,
    ranges: HashMap<u32, Range<usize>>,
}

impl Draft {
    pub fn finish(mut self, shared: &mut Shared) -> Result<Automaton> {
        self.edges.sort_unstable();
        let (mut edges, mut ranges, mut labels) = (Vec::new(), HashMap::default(), Vec::new());
        for leaving in self.edges.chunk_by(|a, b| a.source == b.source) {
            shared.meter.store(32 + size_of_val(leaving))?;
            let first = edges.len();
            for parallel in leaving.chunk_by(|a, b| (a.target, a.colours) == (b.target, b.colours)) {
                labels.clear();
                labels.extend(parallel.iter().map(|edge| edge.label));
                edges.push(Edge { label: shared.letters.add(Op::Union, &labels)?, ..parallel[0] });
            }
            ranges.insert(leaving[0].source, first..edges.len());
        }
        Ok(Automaton { initial: self.initial, condition: self.condition, edges, ranges })
    }
}

impl Automaton {
    /// In the order of their targets and colours.
    pub fn edges(&self, source: u32) -> &[Edge] {
        self.ranges.get(&source).map_or(&[], |range| &self.edges[range.clone()])
    }
}

/// The position in `edges`, which all have one source, of the edge with this target and these colours.
pub fn find(edges: &[Edge], target: u32, colours: u32) -> Option<usize> {
    edges.binary_search_by_key(&(target, colours), |edge| (edge.target, edge.colours)).ok()
}
