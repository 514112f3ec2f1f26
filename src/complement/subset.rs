//! Follows the set of reached states, and tells each partial algorithm which edges a letter takes inside its block.

use super::partial::{InnerEdge, View};
use super::{Algorithm, Block};
use crate::automaton::state_set::Collector;
use crate::automaton::{Edge, Graph, Sccs};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Ids, LetterId, MarksId, StateId};
use crate::base::store::Rows;
use crate::complement::union::Pruning;

const NO_BLOCK: u32 = u32::MAX;
/// The marks of an edge that no block follows: it leaves its SCC, or lies in no block. No table has this set.
const UNWATCHED: MarksId = MarksId::MAX;

/// The input, renumbered so that each block is a range of states, and so a slice of any sorted set.
#[derive(Debug)]
pub(super) struct SubsetConstruction {
    pub graph: Graph,
    /// The input's number for each state, and the other way round.
    pub original: Vec<StateId>,
    pub renumbered: Vec<StateId>,
    pub ranges: Vec<Ids<StateId>>,
    block_of: Vec<u32>,
    /// For each state, those that make it redundant. Empty if no state has any.
    dominators: Rows<StateId, StateId>,
    /// For each state of a DET block, those of its SCC that simulate it. Likewise empty.
    simulators: Rows<StateId, StateId>,
}

/// One worker's buffers for a step from a set of reached states, and the result of the last one.
#[derive(Debug, Default)]
pub(super) struct SubsetStep {
    pub from: Vec<StateId>,
    pub to: Vec<StateId>,
    /// The edges that stay in an SCC of a block, by source. Their ends are positions in `from` and `to`.
    edges: Vec<InnerEdge>,
    /// Pairs of positions in `to`, in order: a state and one that simulates it.
    simulators: Vec<[u32; 2]>,
    /// The same edges as `edges` before `to` is known, when they still lead to states.
    followed: Vec<InnerEdge<StateId>>,
    position: Vec<u32>,
    collector: Collector,
}

impl SubsetConstruction {
    /// Renumbers `input` by its `blocks`, and turns the relations of `pruning` into lists for each state.
    pub fn new(
        input: &Graph,
        sccs: &Sccs,
        blocks: &[Block],
        pruning: Option<&Pruning>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut in_block = vec![NO_BLOCK; input.state_count()];
        let (mut ranges, mut end) = (Vec::new(), 0);
        for (block, index) in blocks.iter().zip(0..) {
            block.states.iter().for_each(|&state| in_block[state] = index);
            ranges.push(Ids::new(end..end + block.states.len()));
            end += block.states.len();
        }
        let mut original: Vec<StateId> = input.states().collect();
        original.sort_by_key(|&state| in_block[state]);
        let mut renumbered = vec![StateId::ZERO; original.len()];
        original.iter().zip(StateId::all()).for_each(|(&state, number)| renumbered[state] = number);

        let mut graph = Graph::new(input.initial.iter().map(|&state| renumbered[state]).collect());
        let (mut dominators, mut simulators) = (Rows::default(), Rows::default());
        for &state in &original {
            meter.tick(2 + input.edges(state).len())?;
            for edge in input.edges(state) {
                let is_watched = in_block[state] != NO_BLOCK && sccs.of(edge.target) == sccs.of(state);
                let marks = if is_watched { edge.marks } else { UNWATCHED };
                graph.push_edge(Edge { letter: edge.letter, target: renumbered[edge.target], marks });
            }
            graph.end_state_sorted()?;
            let Some(Pruning { across_sccs, within_sccs }) = pruning else { continue };
            if state.index() < across_sccs.state_count() {
                // A run that is dropped lives on in a state that accepts at least as much, in an SCC that is
                // later in one fixed topological order. That can happen to it only finitely often, so some
                // accepting run is never dropped. Without the order, two states could drop each other for ever.
                let above = across_sccs.above(state);
                meter.tick(4 * above.count_ones() + above.len() / 16)?;
                let later = above.iter_ones().map(StateId::new).filter(|&other| sccs.of(other) < sccs.of(state));
                later.for_each(|other| dominators.push(renumbered[other]));
                let is_det = |block: &Block| block.algorithm.name == Algorithm::DET.name;
                if let Some(direct) =
                    within_sccs.as_ref().filter(|_| blocks.get(in_block[state] as usize).is_some_and(is_det))
                {
                    let above = direct.above(state).iter_ones().map(StateId::new);
                    // Of two states that simulate each other, only the first may replace the other.
                    let may_replace = |&other: &StateId| other < state || !direct.holds(other, state);
                    let in_scc = above.filter(|&other| sccs.of(other) == sccs.of(state));
                    in_scc.filter(may_replace).for_each(|other| simulators.push(renumbered[other]));
                }
            }
            dominators.end_row_sorted()?;
            simulators.end_row_sorted()?;
        }
        let [dominators, simulators] =
            [dominators, simulators].map(|rows| if rows.items().is_empty() { Rows::default() } else { rows });
        let block_of = original.iter().map(|&state| in_block[state]).collect();
        let graph = graph.indexed();
        Ok(SubsetConstruction { graph, original, renumbered, ranges, block_of, dominators, simulators })
    }

    pub fn scratch(&self) -> SubsetStep {
        let states = self.graph.state_count();
        SubsetStep { position: vec![0; states], collector: Collector::new(states), ..SubsetStep::default() }
    }

    /// Sets `step.to` to the pruned set of the input's `states`.
    pub fn enter(&self, step: &mut SubsetStep, states: &[StateId]) {
        states.iter().for_each(|&state| step.collector.insert(self.renumbered[state]));
        step.collector.drain_into(&mut step.to);
        self.prune(&mut step.to);
    }

    /// Moves from `step.from` along the edges that read any of `letters`, and returns the work done.
    pub fn advance(&self, step: &mut SubsetStep, letters: &[LetterId]) -> usize {
        let SubsetStep { from, to, edges, simulators, followed, position, collector } = step;
        let mut work = 2 * from.len();
        followed.clear();
        for (&state, source) in from.iter().zip(0..) {
            let follow = |edge: &Edge| {
                work += 2;
                collector.insert(edge.target);
                if edge.marks != UNWATCHED {
                    followed.push(InnerEdge { source, target: edge.target, marks: edge.marks });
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
        to.iter().zip(0..).for_each(|(&state, index)| position[state] = index);
        if to.len() < reached {
            followed.retain(|edge| to.get(position[edge.target] as usize) == Some(&edge.target));
        }
        edges.clear();
        edges.extend(followed.iter().map(|edge| InnerEdge {
            source: edge.source,
            target: position[edge.target],
            marks: edge.marks,
        }));
        simulators.clear();
        for (&state, worse) in to.iter().zip(0..).take_while(|_| self.simulators.len() > 0) {
            work += self.simulators[state].len();
            let reached =
                self.simulators[state].iter().filter(|&&other| to.get(position[other] as usize) == Some(&other));
            simulators.extend(reached.map(|&other| [worse, position[other]]));
        }
        work + to.len()
    }

    /// Drops the states that another one in `set` dominates, and returns the work done.
    fn prune(&self, set: &mut Vec<StateId>) -> usize {
        if self.dominators.len() == 0 || set.len() < 2 {
            return 0;
        }
        // Each state gives way to one that is still there, so in the end one that is kept accepts all that it does.
        let (mut work, mut index) = (0, 0);
        while let Some(&state) = set.get(index) {
            let above = &self.dominators[state];
            work += 1 + 2 * above.len().min(set.len());
            let is_dominated = if above.len() < set.len() {
                above.iter().any(|other| set.binary_search(other).is_ok())
            } else {
                set.iter().any(|other| above.binary_search(other).is_ok())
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
            let block = self.block_of[*rest.first()?] as usize;
            let end = self.ranges.get(block)?.end;
            rest = &rest[rest.partition_point(|&state| state < end)..];
            Some(block)
        })
    }

    /// `set` as `block` sees it.
    pub fn view<'a>(&self, set: &'a [StateId], block: usize) -> View<'a> {
        let Ids { start, end } = self.ranges[block];
        let first = set.partition_point(|&state| state < start);
        View { all: set, first, count: set[first..].partition_point(|&state| state < end) }
    }
}

impl SubsetStep {
    /// The simulators within `to`, a view of `self.to`.
    pub fn simulators_in(&self, to: View) -> &[[u32; 2]] {
        let rest = &self.simulators[self.simulators.partition_point(|pair| (pair[0] as usize) < to.first)..];
        &rest[..rest.partition_point(|pair| (pair[0] as usize) < to.first + to.count)]
    }

    /// The edges whose sources are in `from`, a view of `self.from`.
    pub fn edges_from(&self, from: View) -> &[InnerEdge] {
        let rest = &self.edges[self.edges.partition_point(|edge| (edge.source as usize) < from.first)..];
        &rest[..rest.partition_point(|edge| (edge.source as usize) < from.first + from.count)]
    }
}
