//! The shape that `.ba` needs: Büchi acceptance on states, and one initial state, since RABIT, BAIT and FORKLIFT
//! read no more than that.

use crate::automaton::{ACCEPTING, Atom, Edge, Explicit, Graph, StateNames, Tela, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::reduce::to_buchi;

/// The language of `tela`, which has the states of `original` and reads the symbols of `vocabulary`.
pub(super) fn in_ba_shape(
    original: &Explicit,
    tela: &Tela<LabelId>,
    vocabulary: Vocabulary,
    meter: &mut Meter,
) -> Result<Explicit, Halt> {
    let graph = state_based(&to_buchi(tela, meter)?, meter)?;
    let keeps_states = matches!(tela.acceptance.as_atom(), Some(Atom::Inf(_)));
    Ok(Explicit {
        origin: original.origin.clone(),
        heading: original.heading.clone(),
        vocabulary,
        tela: Tela::buchi(graph),
        declared_colours: 1,
        negated_sets: Vec::new(),
        names: if keeps_states { original.names.clone() } else { StateNames::default() },
        stop_labels: Vec::new(),
        marked_states: None,
    })
}

/// The states keep their numbers, and accept if all their edges do. Any other accepting edge is led to an
/// accepting copy of its target, so a run meets accepting states infinitely often just if it met such edges so.
fn state_based(buchi: &Graph<LabelId>, meter: &mut Meter) -> Result<Graph<LabelId>, Halt> {
    let accepts: Vec<bool> =
        buchi.states().map(|state| buchi.edges(state).iter().all(|edge| edge.marks == ACCEPTING)).collect();
    let needs_copy =
        |source: StateId, edge: Edge<LabelId>| edge.marks == ACCEPTING && !accepts[source] && !accepts[edge.target];

    let (mut copies, mut copied) = (vec![None; buchi.state_count()], Vec::new());
    for (_, Edge { target, .. }) in buchi.transitions().filter(|&(source, edge)| needs_copy(source, edge)) {
        if copies[target].is_none() {
            copies[target] = Some(StateId::fresh(buchi.state_count() + copied.len())?);
            copied.push(target);
        }
    }

    let mut graph = Graph::new(buchi.initial.clone());
    let mut add_state = |sources: &[StateId], accepting: bool| {
        for &source in sources {
            meter.tick(1 + 4 * buchi.edges(source).len())?;
            for &edge in buchi.edges(source) {
                let target = copies[edge.target].filter(|_| needs_copy(source, edge)).unwrap_or(edge.target);
                graph.push_edge(Edge { target, marks: if accepting { ACCEPTING } else { UNMARKED }, ..edge });
            }
        }
        graph.end_state_sorted()
    };
    buchi.states().try_for_each(|state| add_state(&[state], accepts[state]))?;
    copied.iter().try_for_each(|&state| add_state(&[state], true))?;
    if buchi.initial.len() != 1 {
        add_state(&buchi.initial, false)?;
        graph.initial = vec![StateId::new(graph.state_count() - 1)];
    }
    Ok(graph)
}
