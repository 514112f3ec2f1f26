//! Merges states that simulate each other, and drops the edges for which direct simulation shows a better one.

use smallvec::SmallVec;

use super::{MarkOrder, Relation, direct_simulation};
use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, StateId};

/// The work that one costly reduction may take: this much for any automaton, and some more for each edge.
const LEAST_FUEL: u64 = 10_000_000;
const FUEL_PER_EDGE: u64 = 50;

/// The work that a costly reduction of `automaton` may take.
pub(crate) fn fuel_for<L: Id>(automaton: &Tela<L>) -> u64 {
    LEAST_FUEL + FUEL_PER_EDGE * automaton.graph.edge_count() as u64
}

/// The quotient by direct simulation, if that is affordable.
pub(super) fn direct_quotient<L: Id>(automaton: &Tela<L>, meter: &mut Meter) -> Result<Option<Tela<L>>, Halt> {
    meter.with_fuel(fuel_for(automaton), |meter| quotient(automaton, &direct_simulation(automaton, meter)?, meter))
}

/// The reachable part of `automaton` with the states merged that simulate each other, and without *little
/// brothers*: edges and initial states for which there is a better choice.
///
/// A state of the result and the states that it stands for simulate each other, since each dropped edge is
/// answered by a greatest one, which is kept. So the language stays.
pub(crate) fn quotient<L: Id>(automaton: &Tela<L>, relation: &Relation, meter: &mut Meter) -> Result<Tela<L>, Halt> {
    Ok(quotient_with_origins(automaton, relation, meter)?.0)
}

/// Like `quotient`, and for each state one of those that it stands for, whose edges it has.
pub(crate) fn quotient_with_origins<L: Id>(
    automaton: &Tela<L>,
    relation: &Relation,
    meter: &mut Meter,
) -> Result<(Tela<L>, Vec<StateId>), Halt> {
    let order = MarkOrder::new(automaton, meter)?;
    let dominates = |x: &Edge<L>, y: &Edge<L>| relation.holds(y.target, x.target) && order.covers(x.marks, y.marks);
    let leaders = leaders(&automaton.graph, relation, meter)?;
    let prune = |choices: &mut _, meter: &mut Meter| keep_greatest(choices, dominates, meter);
    let (graph, origins) = merge(&automaton.graph, &leaders, meter, prune)?;
    Ok((automaton.with_graph(graph), origins))
}

/// Drops `choices` one by one, each for another that dominates it and is still there.
fn keep_greatest<L: Id>(
    choices: &mut Vec<Edge<L>>,
    dominates: impl Fn(&Edge<L>, &Edge<L>) -> bool,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let mut greatest = SmallVec::<[Edge<L>; 8]>::new();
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
fn leaders<L: Id>(graph: &Graph<L>, relation: &Relation, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    // In a preorder, states are equivalent exactly if the same states lie above them.
    let mut first = foldhash::HashMap::default();
    let leader = |state| {
        meter.tick(8 + relation.row(state).len())?;
        Ok(*first.entry(relation.row(state)).or_insert(state))
    };
    graph.states().map(leader).collect()
}

/// The sorted graph of the reachable `leaders`, each with its own edges, and their old numbers. `prune` may drop some of several
/// edges of a state on one letter, or of the initial states, which it gets as unmarked edges.
pub(super) fn merge<L: Id>(
    graph: &Graph<L>,
    leaders: &[StateId],
    meter: &mut Meter,
    mut prune: impl FnMut(&mut Vec<Edge<L>>, &mut Meter) -> Result<(), Halt>,
) -> Result<(Graph<L>, Vec<StateId>), Halt> {
    meter.reserve(12 * graph.edge_count())?;
    let mut numbers = vec![StateId::MAX; graph.state_count()];
    let mut found = Vec::new();
    let mut number = |state: StateId, found: &mut Vec<StateId>| {
        let leader = leaders[state];
        if numbers[leader] == StateId::MAX {
            numbers[leader] = StateId::new(found.len());
            found.push(leader);
        }
        numbers[leader]
    };
    let mut choices: Vec<Edge<L>> = graph.initial.iter().copied().map(Edge::blank).collect();
    prune(&mut choices, meter)?;
    choices.iter().for_each(|edge| _ = number(edge.target, &mut found));
    let mut merged = Graph::new(StateId::below(found.len()).collect());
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
        merged.end_state_sorted()?;
    }
    Ok((merged, found))
}
