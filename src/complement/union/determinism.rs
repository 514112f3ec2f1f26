//! Tells whether a run has a choice. `labels` is the alphabet if it is local, so that different letters may overlap.

use crate::alphabet::Alphabet;
use crate::automaton::Graph;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

/// Whether every word has at most one run.
pub(crate) fn is_deterministic(graph: &Graph, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<bool, Halt> {
    Ok(graph.initial.len() <= 1 && !has_choice(graph, graph.states(), labels, meter)?)
}

/// Whether one of `states` has two edges on one letter.
pub(crate) fn has_choice(
    graph: &Graph,
    states: impl Iterator<Item = StateId>,
    labels: Option<&Alphabet>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let (mut letters, mut are_disjoint) = (Vec::new(), foldhash::HashSet::default());
    for state in states {
        meter.tick(1 + graph.edges(state).len())?;
        letters.clear();
        letters.extend(graph.edges(state).iter().map(|edge| edge.letter));
        if !letters.is_sorted_by(|x, y| x < y) {
            return Ok(true);
        }
        // Most states of a large automaton have the labels of some other.
        if let Some(labels) = labels.filter(|_| !are_disjoint.contains(&letters)) {
            if labels.any_overlap(&letters, meter)? {
                return Ok(true);
            }
            are_disjoint.insert(letters.clone());
        }
    }
    Ok(false)
}
