//! Removes the states that no accepting run visits.

use crate::automaton::cycles::{Link, accepting_component};
use crate::automaton::{Edge, Graph, Sccs, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, MarksId, SccId, StateId};

/// The edges inside `scc`, each tagged with its id.
pub(crate) fn inner_links<'a, L: Copy>(
    graph: &'a Graph<L>,
    sccs: &'a Sccs,
    scc: SccId,
) -> impl Iterator<Item = Link> + 'a {
    sccs.members(scc).iter().flat_map(move |&source| {
        let edges = graph.edges(source).iter().zip(graph.edge_ids(source));
        edges.filter(move |(edge, _)| sccs.of(edge.target) == scc).map(move |(edge, tag)| Link {
            source,
            target: edge.target,
            marks: edge.marks,
            tag,
        })
    })
}

/// For each SCC, whether it has an accepting cycle.
pub(crate) fn accepting_sccs(tela: &Tela, sccs: &Sccs, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let Tela { graph, marks, acceptance } = tela;
    let has_fin = acceptance.has_fin();
    let mut accepting = Vec::with_capacity(sccs.count());
    for scc in sccs.ids() {
        meter.tick(sccs.members(scc).iter().map(|&state| 1 + graph.edges(state).len()).sum())?;
        let mut links = inner_links(graph, sccs, scc).peekable();
        accepting.push(if links.peek().is_none() {
            false
        } else if has_fin {
            accepting_component(&links.collect::<Vec<_>>(), marks, acceptance, meter)?.is_some()
        } else {
            let colours = marks.union(links.map(|link| link.marks));
            meter.tick(acceptance.size() + colours.len())?;
            acceptance.accepts(&colours)
        });
    }
    Ok(accepting)
}

/// For each SCC, whether it reaches an accepting cycle.
fn useful_sccs(tela: &Tela, sccs: &Sccs, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let mut useful = accepting_sccs(tela, sccs, meter)?;
    sccs.spread_backwards(&tela.graph, &mut useful);
    Ok(useful)
}

/// The states that are reachable and reach an accepting cycle, in breadth-first order. Edges between SCCs
/// lose their marks, since no run takes one twice.
pub(crate) fn trim(tela: &Tela, meter: &mut Meter) -> Result<Tela, Halt> {
    let sccs = tela.graph.sccs(meter)?;
    let useful = useful_sccs(tela, &sccs, meter)?;
    let marks = |source, edge: &Edge| if sccs.of(source) == sccs.of(edge.target) { edge.marks } else { UNMARKED };
    Ok(tela.with_graph(reachable_part(&tela.graph, |state| useful[sccs.of(state)].then_some(state), marks, meter)?.0))
}

/// Like `trim`, but every edge keeps its marks. It comes with the number that each state had.
pub(crate) fn trim_with_origins(tela: &Tela, meter: &mut Meter) -> Result<(Tela, Vec<StateId>), Halt> {
    let sccs = tela.graph.sccs(meter)?;
    let useful = useful_sccs(tela, &sccs, meter)?;
    let kept = |state| useful[sccs.of(state)].then_some(state);
    let (graph, origins) = reachable_part(&tela.graph, kept, |_, edge| edge.marks, meter)?;
    Ok((tela.with_graph(graph), origins))
}

/// Rebuilds `graph` from its initial states, for trimming and for quotients. Each state gives way to its `leader`, or is
/// dropped if it has none. Gives the sorted graph, in breadth-first order, and the old number of each state.
pub(super) fn reachable_part<L: Id>(
    graph: &Graph<L>,
    leader: impl Fn(StateId) -> Option<StateId>,
    marks: impl Fn(StateId, &Edge<L>) -> MarksId,
    meter: &mut Meter,
) -> Result<(Graph<L>, Vec<StateId>), Halt> {
    meter.reserve(size_of_val(graph.all_edges()))?;
    let mut numbers = vec![StateId::MAX; graph.state_count()];
    let mut number = |state: StateId, kept: &mut Vec<StateId>| {
        if numbers[state] == StateId::MAX {
            let leader = leader(state)?;
            if numbers[leader] == StateId::MAX {
                numbers[leader] = StateId::new(kept.len());
                kept.push(leader);
            }
            numbers[state] = numbers[leader];
        }
        Some(numbers[state])
    };
    let mut kept = Vec::new();
    graph.initial.iter().for_each(|&state| _ = number(state, &mut kept));
    let mut part = Graph::new(StateId::below(kept.len()).collect());
    while let Some(&state) = kept.get(part.state_count()) {
        meter.tick(2 + 2 * graph.edges(state).len())?;
        for edge in graph.edges(state) {
            if let Some(target) = number(edge.target, &mut kept) {
                part.push_edge(Edge { letter: edge.letter, target, marks: marks(state, edge) });
            }
        }
        part.end_state_sorted()?;
    }
    Ok((part, kept))
}
