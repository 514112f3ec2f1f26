//! New graphs from frozen ones.

use super::{Edge, Graph, MarksId, StateId, Tela};
use crate::budget::Meter;
use crate::error::Halt;

impl Graph {
    /// The sorted graph in which `change` has replaced each edge.
    pub fn mapped(&self, meter: &mut Meter, change: impl FnMut(StateId, Edge) -> Edge) -> Result<Graph, Halt> {
        self.rebuilt(meter, change, Graph::end_state_sorted)
    }

    /// Like `mapped`, but every edge keeps its place.
    pub fn mapped_in_order(&self, meter: &mut Meter, mut change: impl FnMut(Edge) -> Edge) -> Result<Graph, Halt> {
        self.rebuilt(meter, |_, edge| change(edge), Graph::end_state)
    }

    fn rebuilt(
        &self,
        meter: &mut Meter,
        mut change: impl FnMut(StateId, Edge) -> Edge,
        end_state: impl Fn(&mut Graph),
    ) -> Result<Graph, Halt> {
        meter.reserve(size_of_val(self.all_edges()))?;
        let mut result = Graph::new(self.initial.clone());
        for state in self.states() {
            meter.tick(1)?;
            for &edge in self.edges(state) {
                meter.tick(2)?;
                result.push_edge(change(state, edge));
            }
            end_state(&mut result);
        }
        Ok(result)
    }

    /// The sorted graph in which `marks` has replaced those of each edge.
    pub fn remarked(&self, meter: &mut Meter, mut marks: impl FnMut(StateId, Edge) -> MarksId) -> Result<Graph, Halt> {
        self.mapped(meter, |source, edge| Edge { marks: marks(source, edge), ..edge })
    }

    /// Which states the `roots` reach, themselves included.
    pub fn reached_from(&self, roots: &[StateId], meter: &mut Meter) -> Result<Vec<bool>, Halt> {
        let (mut is_reached, mut pending) = (vec![false; self.state_count()], roots.to_vec());
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_reached[state as usize], true) {
                meter.tick(2 + self.edges(state).len())?;
                pending.extend(self.edges(state).iter().map(|edge| edge.target).filter(|&to| !is_reached[to as usize]));
            }
        }
        Ok(is_reached)
    }

    /// Unlike trimming, this keeps the numbers of the states.
    pub fn without_unreachable_edges(&self, meter: &mut Meter) -> Result<Graph, Halt> {
        let is_reached = self.reached_from(&self.initial, meter)?;
        Ok(self.filtered(|source, _| is_reached[source as usize]))
    }

    pub fn sorted(&self, meter: &mut Meter) -> Result<Graph, Halt> {
        self.mapped(meter, |_, edge| edge)
    }
}

impl Tela {
    /// Another graph with the same marks and condition.
    pub fn with_graph(&self, graph: Graph) -> Tela {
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
