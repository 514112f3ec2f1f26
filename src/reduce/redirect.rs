//! Shrinks a deterministic automaton by leading its edges to other states with the same language.
//!
//! That is sound if a run is redirected only finitely often. Otherwise it may close cycles that were not there.

use std::cmp::Reverse;

use super::accepting_sccs;
use super::self_product::SelfProduct;
use crate::automaton::{Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

/// The most states that are tried in the place of one.
const MOST_TRIALS: usize = 3;

/// `graph` with each edge led to a state of its target's class in the last SCC that has any. States with one
/// leader must have one language.
///
/// Each redirection takes a run to a later SCC, which can happen only finitely often.
pub(super) fn skip_to_last_sccs(graph: &Graph, leaders: &[StateId], meter: &mut Meter) -> Result<Graph, Halt> {
    let sccs = graph.sccs(meter)?;
    let mut last = vec![None; graph.state_count()];
    let mut substitutes: Vec<StateId> = graph.states().collect();
    for &state in sccs.ids().flat_map(|scc| sccs.members(scc)) {
        let last = *last[leaders[state]].get_or_insert(state);
        if sccs.of(last) != sccs.of(state) {
            substitutes[state] = last;
        }
    }
    redirected(graph, &substitutes, meter)
}

/// The graph of a trimmed deterministic `automaton` in which, state by state and for as long as `fuel` lasts, the
/// edges into a state are led to another of its class if that proves harmless.
///
/// A run of the changed automaton is one of the old until it first gets to the substitute. So the language stays
/// if the substitute keeps its own, and that is checked.
pub(super) fn merge_by_trial(
    automaton: &Tela,
    leaders: &[StateId],
    fuel: u64,
    meter: &mut Meter,
) -> Result<Graph, Halt> {
    let graph = &automaton.graph;
    let is_reached = graph.reached_from(&graph.initial, meter)?;
    let mut states: Vec<StateId> = graph.states().filter(|&state| is_reached[state]).collect();
    states.sort_by_key(|&state| leaders[state]);
    let mut substitutes: Vec<StateId> = graph.states().collect();
    meter.with_fuel(fuel, |meter| {
        for class in states.chunk_by(|&p, &q| leaders[p] == leaders[q]) {
            for &state in class {
                if let Some(found) = find_substitute(automaton, &substitutes, state, class, meter)? {
                    for &member in class {
                        if substitutes[member] == state {
                            substitutes[member] = found;
                        }
                    }
                }
            }
        }
        Ok(())
    })?;
    redirected(graph, &substitutes, meter)
}

/// A state of `class` that can stand in for `state`, after the `substitutes` so far.
fn find_substitute(
    automaton: &Tela,
    substitutes: &[StateId],
    state: StateId,
    class: &[StateId],
    meter: &mut Meter,
) -> Result<Option<StateId>, Halt> {
    let (graph, now) = (&automaton.graph, |state: StateId| substitutes[state]);
    meter.tick(class.len() * (4 + graph.edges(state).len()))?;
    let mut candidates: Vec<StateId> = class.iter().copied().filter(|&q| q != state && now(q) == q).collect();
    // The more edges two states share, the fewer new cycles their merging closes.
    candidates.sort_by_cached_key(|&other| {
        let both = graph.edges(state).iter().zip(graph.edges(other));
        Reverse(both.filter(|(x, y)| now(x.target) == now(y.target)).count())
    });
    for &candidate in candidates.iter().take(MOST_TRIALS) {
        let changed = |target| if now(target) == state { candidate } else { now(target) };
        let mut pairs = SelfProduct::new(automaton, usize::MAX)?;
        pairs.explore([candidate; 2], |[left, right]| Some([changed(left), now(right)]), meter)?;
        let difference = pairs.difference(meter)?;
        if !accepting_sccs(&difference, &difference.graph.sccs(meter)?, meter)?.contains(&true) {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}

/// `graph` with each target and each initial state replaced by its substitute.
fn redirected(graph: &Graph, substitutes: &[StateId], meter: &mut Meter) -> Result<Graph, Halt> {
    let mut result = graph.mapped(meter, |_, edge| Ok(edge.leading_to(substitutes[edge.target])))?;
    result.initial.iter_mut().for_each(|state| *state = substitutes[*state]);
    Ok(result)
}
