//! Asks the stronger question whether B accepts every word over the letters of A.
//!
//! Sound because A accepts only such words; a counterexample to it says nothing. It can be far easier, since a
//! set of states of B is then explored once, and not once for each state of A.

use super::super::problem::Problem;
use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::StateId;

pub(in crate::inclusion) fn universality(problem: &Problem, meter: &mut Meter) -> Result<Problem, Halt> {
    meter.tick(4 * problem.edge_count())?;
    let mut everything = Graph::new(vec![StateId::ZERO]);
    for edge in problem.left.graph.all_edges() {
        everything.push_edge(Edge { letter: edge.letter, target: StateId::ZERO, marks: ACCEPTING });
    }
    everything.end_state_sorted()?;
    Problem::new(Tela::buchi(everything), &problem.right.graph, meter)
}
