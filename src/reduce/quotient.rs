//! Merging states and dropping edges by direct simulation.

use super::{MarkOrder, Relation};
use crate::automaton::{Edge, Graph, StateId, Tela};
use crate::budget::Meter;
use crate::error::Halt;

/// The reachable part of `automaton` with the states merged that simulate each other, and without *little
/// brothers*: edges and initial states for which there is a better choice.
///
/// A state of the result and the states that it stands for simulate each other, since each dropped edge is
/// answered by a greatest one, which is kept. So the language stays.
pub(crate) fn quotient(automaton: &Tela, relation: &Relation, meter: &mut Meter) -> Result<Tela, Halt> {
    let graph = pruned_quotient(&automaton.graph, relation, &MarkOrder::new(automaton, meter)?, meter)?;
    Ok(Tela { graph, marks: automaton.marks.clone(), acceptance: automaton.acceptance.clone() })
}

pub(super) fn pruned_quotient(
    graph: &Graph,
    relation: &Relation,
    order: &MarkOrder,
    meter: &mut Meter,
) -> Result<Graph, Halt> {
    let leaders = leaders(graph, relation, meter)?;
    let dominates = |x: &Edge, y: &Edge| relation.holds(y.target, x.target) && order.covers(x.marks, y.marks);
    let mut greatest: Vec<Edge> = Vec::new();
    merge(graph, &leaders, meter, |choices, meter| {
        greatest.clear();
        for edge in choices.iter() {
            meter.tick(greatest.len())?;
            if !greatest.iter().any(|kept| dominates(kept, edge)) {
                greatest.retain(|kept| !dominates(edge, kept));
                greatest.push(*edge);
            }
        }
        choices.clone_from(&greatest);
        Ok(())
    })
}

/// For each state, the least one that is equivalent to it.
pub(super) fn leaders(graph: &Graph, relation: &Relation, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    // In a preorder, states are equivalent exactly if the same states lie above them.
    let mut first = foldhash::HashMap::default();
    let leader = |state| {
        meter.tick(8 + relation.row(state).len())?;
        Ok(*first.entry(relation.row(state)).or_insert(state))
    };
    graph.states().map(leader).collect()
}

/// The sorted graph of the reachable `leaders`, each with its own edges. `prune` may drop some of several
/// edges on one letter, or of several initial states, which it gets as unmarked edges.
pub(super) fn merge(
    graph: &Graph,
    leaders: &[StateId],
    meter: &mut Meter,
    mut prune: impl FnMut(&mut Vec<Edge>, &mut Meter) -> Result<(), Halt>,
) -> Result<Graph, Halt> {
    meter.reserve(12 * graph.edge_count())?;
    let mut numbers = vec![StateId::MAX; graph.state_count()];
    let mut found = Vec::new();
    let mut number = |state: StateId, found: &mut Vec<StateId>| {
        let leader = leaders[state as usize];
        if numbers[leader as usize] == StateId::MAX {
            numbers[leader as usize] = found.len() as StateId;
            found.push(leader);
        }
        numbers[leader as usize]
    };
    let mut choices: Vec<Edge> = graph.initial.iter().map(|&target| Edge { target, ..Edge::default() }).collect();
    prune(&mut choices, meter)?;
    choices.iter().for_each(|edge| _ = number(edge.target, &mut found));
    let mut merged = Graph::new((0..found.len() as StateId).collect());
    while let Some(&state) = found.get(merged.state_count()) {
        meter.tick(4 + 2 * graph.edges(state).len())?;
        for mut edges in graph.edges_by_letter(state) {
            if edges.len() > 1 {
                edges.clone_into(&mut choices);
                prune(&mut choices, meter)?;
                edges = &choices;
            }
            edges.iter().for_each(|&edge| merged.push_edge(Edge { target: number(edge.target, &mut found), ..edge }));
        }
        merged.end_state_sorted();
    }
    Ok(merged)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::samples::assert_reduces;
    use crate::reduce::{bisimulation_quotient, direct_simulation};

    #[test]
    fn quotients_keep_the_language() {
        let by_simulation = |a: &Tela, meter: &mut Meter| quotient(a, &direct_simulation(a, meter)?, meter);
        assert_reduces(|a, meter| by_simulation(a, meter).unwrap(), |a| a.graph.edge_count());
        assert_reduces(|a, meter| bisimulation_quotient(a, meter).unwrap(), |a| a.graph.state_count());
    }
}
