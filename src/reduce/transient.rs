//! Reductions that use that a run changes SCC only finitely often.
//!
//! They are sound for any relation that implies language inclusion, by induction over the SCCs from the last:
//! each replaces a step by one into a later SCC, whose states have kept their languages.

use super::MarkOrder;
use super::quotient::{keep_greatest, merge};
use super::simulation::simulation;
use crate::automaton::{Edge, Graph, StateId, Tela};
use crate::budget::Meter;
use crate::error::Halt;

/// `automaton` with each state replaced by an equivalent one of a later SCC, and without the edges for which
/// one into a later SCC is as good.
///
/// Languages are compared by a simulation in which the marks between SCCs are neither owed nor missed: from
/// some step on, neither run has such an edge.
pub(super) fn skip_to_later_sccs(automaton: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    let graph = &automaton.graph;
    let sccs = graph.sccs(meter)?;
    let (order, free) = MarkOrder::new(automaton, meter)?.with_wildcard();
    let leaves = |source, edge: &Edge| sccs.of(source) != sccs.of(edge.target);
    let lenient = graph.remarked(meter, |source, edge| if leaves(source, &edge) { free } else { edge.marks })?;
    let relation = simulation(&lenient, &order, meter)?;

    let mut leaders: Vec<StateId> = graph.states().collect();
    for &state in sccs.ids().flat_map(|scc| sccs.members(scc)) {
        let above = relation.above(state);
        meter.tick(above.len() / 64 + 2 * above.count_ones())?;
        let equivalent = above.iter_ones().map(|other| other as StateId).filter(|&other| relation.holds(other, state));
        if let Some(later) =
            equivalent.min_by_key(|&other| sccs.of(other)).filter(|&other| sccs.of(other) < sccs.of(state))
        {
            leaders[state as usize] = leaders[later as usize];
        }
    }
    let graph = merge(graph, &leaders, meter, |source, choices, meter| {
        let is_final = |edge: &Edge| source.is_none_or(|source| leaves(source, edge));
        keep_greatest(choices, |x, y| is_final(x) && relation.holds(y.target, x.target), meter)
    })?;
    Ok(automaton.with_graph(graph))
}

/// `graph` with each edge led to a state of its target's class in the last SCC that has any. States of one
/// class must have one language.
pub(super) fn skip_within_classes(graph: &Graph, classes: &[StateId], meter: &mut Meter) -> Result<Graph, Halt> {
    let sccs = graph.sccs(meter)?;
    let mut last = vec![None; graph.state_count()];
    let mut leaders: Vec<StateId> = graph.states().collect();
    for &state in sccs.ids().flat_map(|scc| sccs.members(scc)) {
        let last = *last[classes[state as usize] as usize].get_or_insert(state);
        if sccs.of(last) != sccs.of(state) {
            leaders[state as usize] = last;
        }
    }
    let mut skipped = graph.mapped(meter, |_, edge| Edge { target: leaders[edge.target as usize], ..edge })?;
    skipped.initial.iter_mut().for_each(|state| *state = leaders[*state as usize]);
    Ok(skipped)
}
