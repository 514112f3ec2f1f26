//! Merges states that simulate each other, and drops the edges for which direct simulation shows a better one.

use smallvec::SmallVec;

use super::trim::reachable_part;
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
    let (graph, order) = (&automaton.graph, MarkOrder::new(automaton, meter)?);
    let dominates = |x: &Edge<L>, y: &Edge<L>| relation.holds(y.target, x.target) && order.covers(x.marks, y.marks);
    let leaders = leaders(graph, relation, meter)?;
    let starts = greatest(&Vec::from_iter(graph.initial.iter().copied().map(Edge::blank)), dominates, meter)?;
    let mut pruned = Graph::new(starts.iter().map(|edge| edge.target).collect());
    meter.reserve(size_of_val(graph.all_edges()))?;
    for state in graph.states() {
        for choices in graph.edges_by_letter(state).take_while(|_| leaders[state] == state) {
            greatest(choices, dominates, meter)?.into_iter().for_each(|edge| pruned.push_edge(edge));
        }
        pruned.end_state()?;
    }
    let (graph, origins) = reachable_part(&pruned, |state| Some(leaders[state]), |_, edge| edge.marks, meter)?;
    Ok((automaton.with_graph(graph), origins))
}

/// What is left of `choices` if they are dropped one by one, each for another that dominates it and is still there.
fn greatest<E: Copy>(
    choices: &[E],
    dominates: impl Fn(&E, &E) -> bool,
    meter: &mut Meter,
) -> Result<SmallVec<[E; 8]>, Halt> {
    let mut greatest = SmallVec::new();
    for edge in choices {
        meter.tick(greatest.len())?;
        if !greatest.iter().any(|kept| dominates(kept, edge)) {
            greatest.retain(|kept| !dominates(edge, kept));
            greatest.push(*edge);
        }
    }
    Ok(greatest)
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
