//! Merges states and drops edges by backward simulation, which compares states by the paths that lead to them.

use super::{direct_simulation, quotient};
use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;

/// The forward quotient of the reversed automaton, turned round again. It may have useless states.
///
/// For every path from an initial state in either automaton, the other has one on the same word with marks
/// that are at least as good. By König's lemma the same holds of runs, so the language stays.
pub(crate) fn backward_quotient(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    let graph = &automaton.graph;
    meter.tick(8 * graph.edge_count())?;
    meter.reserve(4 * size_of_val(graph.all_edges()))?;
    // Initial states get a loop on a letter of their own, so that only initial states simulate them.
    let start = LetterId::fresh(graph.letter_bound())?;
    let mut turned: Vec<_> = graph.transitions().map(|(target, edge)| (edge.target, Edge { target, ..edge })).collect();
    turned.extend(graph.initial.iter().map(|&target| (target, Edge { letter: start, target, ..Edge::default() })));
    let reversed = Graph::from_edges(graph.state_count(), graph.states().collect(), &turned)?;
    let reversed = automaton.with_graph(reversed.sorted(meter)?);
    let reduced = quotient(&reversed, &direct_simulation(&reversed, meter)?, meter)?.graph;

    let mut initial = Vec::new();
    turned.clear();
    for (target, edge) in reduced.transitions() {
        if edge.letter == start {
            initial.push(target);
        } else {
            turned.push((edge.target, Edge { target, ..edge }));
        }
    }
    let forward = Graph::from_edges(reduced.state_count(), initial, &turned)?;
    Ok(automaton.with_graph(forward.sorted(meter)?))
}
