//! Merging states and dropping edges by direct simulation.

use smallvec::SmallVec;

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
    let order = MarkOrder::new(automaton, meter)?;
    let dominates = |x: &Edge, y: &Edge| relation.holds(y.target, x.target) && order.covers(x.marks, y.marks);
    let leaders = leaders(&automaton.graph, relation, meter)?;
    let prune = |choices: &mut _, meter: &mut Meter| keep_greatest(choices, dominates, meter);
    Ok(automaton.with_graph(merge(&automaton.graph, &leaders, meter, prune)?))
}

/// Drops `choices` one by one, each for another that dominates it and is still there.
fn keep_greatest(
    choices: &mut Vec<Edge>,
    dominates: impl Fn(&Edge, &Edge) -> bool,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let mut greatest = SmallVec::<[Edge; 8]>::new();
    for edge in choices.drain(..) {
        meter.tick(greatest.len())?;
        if !greatest.iter().any(|kept| dominates(kept, &edge)) {
            greatest.retain(|kept| !dominates(&edge, kept));
            greatest.push(edge);
        }
    }
    choices.extend(greatest);
    Ok(())
}

/// For each state, the least one that is equivalent to it.
fn leaders(graph: &Graph, relation: &Relation, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    // In a preorder, states are equivalent exactly if the same states lie above them.
    let mut first = foldhash::HashMap::default();
    let leader = |state| {
        meter.tick(8 + relation.row(state).len())?;
        Ok(*first.entry(relation.row(state)).or_insert(state))
    };
    graph.states().map(leader).collect()
}

/// The sorted graph of the reachable `leaders`, each with its own edges. `prune` may drop some of several
/// edges of a state on one letter, or of the initial states, which it gets as unmarked edges.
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
