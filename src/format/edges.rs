//! Rewriting the edges of a frozen graph.

use crate::automaton::{Edge, Graph};
use crate::budget::Meter;
use crate::error::Halt;

impl Graph {
    /// The same states, with every edge replaced.
    pub fn map_edges(&self, meter: &mut Meter, mut new: impl FnMut(Edge) -> Edge) -> Result<Graph, Halt> {
        meter.reserve(size_of_val(self.all_edges()))?;
        let mut graph = Graph::new(self.initial.clone());
        for state in self.states() {
            for &edge in self.edges(state) {
                meter.tick(4)?;
                graph.push_edge(new(edge));
            }
            graph.end_state();
        }
        Ok(graph)
    }
}
