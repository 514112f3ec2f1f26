//! New graphs from frozen ones.

use super::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, MarksId, StateId};

impl<L: Copy, T: Copy> Graph<L, T> {
    /// The graph in which `change` has replaced each edge. Every edge keeps its place, and the initial states are
    /// `initial`.
    pub fn mapped_in_order<M: Copy, U: Copy>(
        &self,
        initial: Vec<U>,
        meter: &mut Meter,
        mut change: impl FnMut(Edge<L, T>) -> Result<Edge<M, U>, Halt>,
    ) -> Result<Graph<M, U>, Halt> {
        self.rebuilt(initial, meter, |_, edge| change(edge), Graph::end_state)
    }

    fn rebuilt<M: Copy, U: Copy>(
        &self,
        initial: Vec<U>,
        meter: &mut Meter,
        mut change: impl FnMut(StateId, Edge<L, T>) -> Result<Edge<M, U>, Halt>,
        end_state: impl Fn(&mut Graph<M, U>) -> Result<(), Halt>,
    ) -> Result<Graph<M, U>, Halt> {
        meter.reserve(size_of_val(self.all_edges()))?;
        let mut result = Graph::new(initial);
        for state in self.states() {
            meter.tick(1)?;
            for &edge in self.edges(state) {
                meter.tick(2)?;
                result.push_edge(change(state, edge)?);
            }
            end_state(&mut result)?;
        }
        Ok(result)
    }
}

impl<L: Id> Graph<L> {
    /// The sorted graph in which `change` has replaced each edge.
    pub fn mapped<M: Id>(
        &self,
        meter: &mut Meter,
        change: impl FnMut(StateId, Edge<L>) -> Result<Edge<M>, Halt>,
    ) -> Result<Graph<M>, Halt> {
        self.rebuilt(self.initial.clone(), meter, change, Graph::end_state_sorted)
    }

    /// The sorted graph in which `marks` has replaced those of each edge.
    pub fn remarked(
        &self,
        meter: &mut Meter,
        mut marks: impl FnMut(StateId, Edge<L>) -> MarksId,
    ) -> Result<Self, Halt> {
        self.mapped(meter, |source, edge| Ok(Edge { marks: marks(source, edge), ..edge }))
    }

    /// Which states the `roots` reach, themselves included.
    pub fn reached_from(&self, roots: &[StateId], meter: &mut Meter) -> Result<Vec<bool>, Halt> {
        let (mut is_reached, mut pending) = (vec![false; self.state_count()], roots.to_vec());
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_reached[state], true) {
                meter.tick(2 + self.edges(state).len())?;
                pending.extend(self.edges(state).iter().map(|edge| edge.target).filter(|&to| !is_reached[to]));
            }
        }
        Ok(is_reached)
    }

    /// Unlike trimming, this keeps the numbers of the states.
    pub fn without_unreachable_edges(&self, meter: &mut Meter) -> Result<Self, Halt> {
        let is_reached = self.reached_from(&self.initial, meter)?;
        Ok(self.filtered(|source, _| is_reached[source]))
    }

    pub fn sorted(&self, meter: &mut Meter) -> Result<Self, Halt> {
        self.mapped(meter, |_, edge| Ok(edge))
    }
}

impl<L: Id> Tela<L> {
    /// Another graph with the same marks and condition.
    pub fn with_graph<M>(&self, graph: Graph<M>) -> Tela<M> {
        Tela { graph, marks: self.marks.clone(), acceptance: self.acceptance.clone() }
    }

    /// What makes one automaton smaller than another: states, then the condition, then edges.
    pub fn size(&self) -> (usize, usize, usize) {
        (self.graph.state_count(), self.acceptance.size(), self.graph.edge_count())
    }

    /// Whether a sequence of letters has at most one run. The graph must be sorted.
    pub fn has_unique_runs(&self) -> bool {
        let has_no_choice = |state| self.graph.edges(state).is_sorted_by(|x, y| x.letter < y.letter);
        self.graph.initial.len() <= 1 && self.graph.states().all(has_no_choice)
    }
}
