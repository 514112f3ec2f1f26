//! The subset construction beneath all partial algorithms.

use std::ops::Range;

use super::Block;
use super::partial::{Arc, View};
use crate::automaton::state_set::Collector;
use crate::automaton::{Edge, Graph, LetterId, Sccs, StateId};
use crate::budget::Meter;
use crate::error::Halt;
use crate::reduce::Relation;

const NO_BLOCK: u32 = u32::MAX;
/// In place of the marks of an edge that no block follows: it leaves its SCC, or lies in no block.
const UNWATCHED: u32 = u32::MAX;

/// The input, renumbered so that each block is a range of states, and so a slice of any sorted set.
#[derive(Debug)]
pub(super) struct Subsets {
    pub graph: Graph,
    /// The input's number for each state, and the other way round.
    pub original: Vec<StateId>,
    pub renumbered: Vec<StateId>,
    pub ranges: Vec<Range<StateId>>,
    block_of: Vec<u32>,
    /// For each state, those that make it redundant. Empty without a simulation.
    dominators: Graph,
}

/// One step from a set of reached states.
#[derive(Debug)]
pub(super) struct SubsetStep {
    pub from: Vec<StateId>,
    pub to: Vec<StateId>,
    /// The edges that stay in an SCC of a block, by source. Their ends are positions in `from` and `to`.
    arcs: Vec<Arc>,
    position: Vec<u32>,
    collector: Collector,
}

impl Subsets {
    pub fn new(
        input: &Graph,
        sccs: &Sccs,
        blocks: &[Block],
        simulation: Option<&Relation>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut in_block = vec![NO_BLOCK; input.state_count()];
        let (mut ranges, mut end) = (Vec::new(), 0);
        for (block, index) in blocks.iter().zip(0..) {
            block.states.iter().for_each(|&state| in_block[state as usize] = index);
            ranges.push(end..end + block.states.len() as StateId);
            end += block.states.len() as StateId;
        }
        let mut original: Vec<StateId> = input.states().collect();
        original.sort_by_key(|&state| in_block[state as usize]);
        let mut renumbered = vec![0; original.len()];
        original.iter().zip(0..).for_each(|(&state, number)| renumbered[state as usize] = number);

        let mut graph = Graph::new(input.initial.iter().map(|&state| renumbered[state as usize]).collect());
        let mut dominators = Graph::default();
        for &state in &original {
            meter.tick(2 + input.edges(state).len())?;
            for edge in input.edges(state) {
                let is_watched = in_block[state as usize] != NO_BLOCK && sccs.of(edge.target) == sccs.of(state);
                let marks = if is_watched { edge.marks } else { UNWATCHED };
                graph.push_edge(Edge { letter: edge.letter, target: renumbered[edge.target as usize], marks });
            }
            graph.end_state_sorted();
            if let Some(simulation) = simulation {
                // A run that is dropped lives on in a state that accepts at least as much, in an SCC that is
                // later in one fixed topological order. That can happen to it only finitely often, so some
                // accepting run is never dropped. Without the order, two states could drop each other for ever.
                let mut seen = 0;
                for above in simulation.above(state).iter_ones() {
                    seen += 2;
                    if sccs.of(above as StateId) < sccs.of(state) {
                        dominators.push_edge(Edge { target: renumbered[above], ..Edge::default() });
                    }
                }
                dominators.end_state_sorted();
                meter.tick(seen + original.len() / 64)?;
            }
        }
        if dominators.edge_count() == 0 {
            dominators = Graph::default();
        }
        let block_of = original.iter().map(|&state| in_block[state as usize]).collect();
        Ok(Subsets { graph: graph.indexed(), original, renumbered, ranges, block_of, dominators })
    }

    pub fn scratch(&self) -> SubsetStep {
        let states = self.graph.state_count();
        let (from, to, arcs) = Default::default();
        SubsetStep { from, to, arcs, position: vec![0; states], collector: Collector::new(states) }
    }

    /// Sets `step.to` to the pruned set of the input's `states`.
    pub fn enter(&self, step: &mut SubsetStep, states: &[StateId]) {
        states.iter().for_each(|&state| step.collector.insert(self.renumbered[state as usize]));
        step.collector.drain_into(&mut step.to);
        self.prune(&mut step.to);
    }

    /// Moves from `step.from` along the edges that read any of `letters`, and returns the work done.
    pub fn advance(&self, step: &mut SubsetStep, letters: &[LetterId]) -> usize {
        let SubsetStep { from, to, arcs, position, collector } = step;
        let mut work = 2 * from.len();
        arcs.clear();
        for (&state, source) in from.iter().zip(0..) {
            let follow = |edge: &Edge| {
                work += 2;
                collector.insert(edge.target);
                if edge.marks != UNWATCHED {
                    arcs.push(Arc { source, target: edge.target, marks: edge.marks });
                }
            };
            match *letters {
                [letter] => self.graph.edges_on(state, letter).iter().for_each(follow),
                _ => self
                    .graph
                    .edges(state)
                    .iter()
                    .filter(|edge| letters.binary_search(&edge.letter).is_ok())
                    .for_each(follow),
            }
        }
        collector.drain_into(to);
        let reached = to.len();
        work += self.prune(to);
        to.iter().zip(0..).for_each(|(&state, index)| position[state as usize] = index);
        if to.len() < reached {
            arcs.retain(|arc| to.get(position[arc.target as usize] as usize) == Some(&arc.target));
        }
        arcs.iter_mut().for_each(|arc| arc.target = position[arc.target as usize]);
        work + to.len()
    }

    /// Drops the states that another one in `set` dominates, and returns the work done.
    fn prune(&self, set: &mut Vec<StateId>) -> usize {
        if self.dominators.state_count() == 0 || set.len() < 2 {
            return 0;
        }
        // Domination is transitive, so a state that is kept stands in for each that is dropped.
        let (mut work, mut index) = (0, 0);
        while let Some(&state) = set.get(index) {
            let above = self.dominators.edges(state);
            work += 1 + 2 * above.len().min(set.len());
            let is_dominated = if above.len() < set.len() {
                above.iter().any(|edge| set.binary_search(&edge.target).is_ok())
            } else {
                set.iter().any(|other| above.binary_search_by_key(other, |edge| edge.target).is_ok())
            };
            if is_dominated {
                set.remove(index);
            } else {
                index += 1;
            }
        }
        work
    }

    /// The blocks from `first` on that have a state in `set`, in order.
    pub fn blocks_in<'a>(&'a self, set: &'a [StateId], first: usize) -> impl Iterator<Item = usize> + 'a {
        let start = self.ranges.get(first).map_or(set.len(), |range| set.partition_point(|&state| state < range.start));
        let mut rest = &set[start..];
        std::iter::from_fn(move || {
            let block = self.block_of[*rest.first()? as usize] as usize;
            let end = self.ranges.get(block)?.end;
            rest = &rest[rest.partition_point(|&state| state < end)..];
            Some(block)
        })
    }

    /// `set` as `block` sees it.
    pub fn view<'a>(&self, set: &'a [StateId], block: usize) -> View<'a> {
        let Range { start, end } = self.ranges[block];
        let first = set.partition_point(|&state| state < start);
        View { all: set, first, count: set[first..].partition_point(|&state| state < end) }
    }
}

impl SubsetStep {
    /// The arcs whose sources are in `from`, a view of `self.from`.
    pub fn arcs_from(&self, from: View) -> &[Arc] {
        let rest = &self.arcs[self.arcs.partition_point(|arc| (arc.source as usize) < from.first)..];
        &rest[..rest.partition_point(|arc| (arc.source as usize) < from.first + from.count)]
    }
}
