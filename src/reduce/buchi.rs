//! Converts any Emerson-Lei condition to Büchi acceptance: first to a generalized Büchi one, and then a counter in each
//! state waits for one colour after another. Each SCC counts only the colours that it needs.

use super::{inner_links, saturated, without_fin};
use crate::automaton::{ACCEPTING, Colour, Edge, Graph, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, Id, StateId};

/// A sorted Büchi graph with the language of `tela`. A Büchi automaton keeps its states and their numbers;
/// other results may have useless states.
pub(crate) fn to_buchi<L: Id>(tela: &Tela<L>, meter: &mut Meter) -> Result<Graph<L>, Halt> {
    Ok(to_buchi_with_origins(tela, meter)?.0)
}

/// Like `to_buchi`, and with the state of `tela` that each state is a copy of.
pub(crate) fn to_buchi_with_origins<L: Id>(
    tela: &Tela<L>,
    meter: &mut Meter,
) -> Result<(Graph<L>, Vec<StateId>), Halt> {
    let generalized = without_fin(tela, meter)?;
    let (graph, origins) = degeneralized(generalized.tela, meter)?;
    Ok((graph, origins.into_iter().map(|state| generalized.origins[state]).collect()))
}

/// The Büchi graph of a sorted automaton with the condition `Inf(0) & … & Inf(k - 1)`, and the state of that which each
/// state is a copy of.
pub(crate) fn degeneralized<L: Id>(tela: Tela<L>, meter: &mut Meter) -> Result<(Graph<L>, Vec<StateId>), Halt> {
    let count = tela.acceptance.colour_bound();
    if count == 1 {
        let origins = tela.graph.states().collect();
        return Ok((tela.graph, origins));
    }
    let Tela { graph, marks, .. } = &saturated(&tela, meter)?;
    let sccs = graph.sccs(meter)?;
    // For each SCC that can accept, the colours that some edge inside it lacks.
    let mut awaited: Vec<Option<Vec<Colour>>> = Vec::new();
    for scc in sccs.ids() {
        let mut sets = Vec::from_iter(inner_links(graph, &sccs, scc).map(|link| link.marks));
        meter.tick(4 + 4 * sets.len())?;
        sets.sort_unstable();
        sets.dedup();
        meter.tick(sets.len() * count as usize)?;
        let is_lacked = |&colour: &Colour| sets.iter().any(|&set| !marks.contains(set, colour));
        let accepts = marks.union(sets.iter().copied()).len() == count as usize;
        awaited.push(accepts.then(|| (0..count).filter(is_lacked).collect()));
    }

    let (mut first, mut origins) = (Vec::new(), Vec::new());
    for state in graph.states() {
        let levels = awaited[sccs.of(state)].as_ref().map_or(1, |colours| colours.len().max(1));
        meter.tick(levels)?;
        first.push(StateId::fresh(origins.len())?);
        origins.resize(ids::checked(origins.len() + levels)? as usize, state);
    }
    let mut buchi = Graph::new(graph.initial.iter().map(|&state| first[state]).collect());
    for (copy, &state) in origins.iter().enumerate() {
        let level = copy - first[state].index();
        for edge in graph.edges(state) {
            let (mut next, mut mark) = (0, UNMARKED);
            if let Some(colours) = awaited[sccs.of(state)].as_ref().filter(|_| sccs.of(edge.target) == sccs.of(state)) {
                next =
                    level + colours[level..].iter().take_while(|&&colour| marks.contains(edge.marks, colour)).count();
                meter.tick(next - level)?;
                if next == colours.len() {
                    (next, mark) = (0, ACCEPTING);
                }
            }
            meter.tick(4)?;
            buchi.push_edge(Edge { letter: edge.letter, target: first[edge.target].plus(next), marks: mark });
        }
        buchi.end_state_sorted()?;
    }
    Ok((buchi, origins))
}
