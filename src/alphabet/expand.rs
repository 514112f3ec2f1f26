//! Replaces each edge by one for each of the letters that it reads.

use crate::automaton::Graph;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The sorted graph in which each edge of `graph` appears once for each of the `letters` of what it reads.
pub(super) fn expand<L: Copy, M: Copy + Ord, I: IntoIterator<Item = M>>(
    graph: &Graph<L>,
    mut letters: impl FnMut(L) -> I,
    meter: &mut Meter,
) -> Result<Graph<M>, Halt> {
    let mut expanded = Graph::new(graph.initial.clone());
    for state in graph.states() {
        let before = expanded.edge_count();
        for &edge in graph.edges(state) {
            letters(edge.letter).into_iter().for_each(|letter| expanded.push_edge(edge.reading(letter)));
        }
        meter.tick(1 + graph.edges(state).len() + 4 * (expanded.edge_count() - before))?;
        expanded.end_state_sorted()?;
    }
    Ok(expanded)
}
