//! Forms of A whose states are copies of its own, so that each of their runs is one of A.

use std::sync::Arc;

use crate::alphabet::Alphabet;
use crate::automaton::{Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};
use crate::product::{LeftRun, RunStep};
use crate::reduce;
use crate::solver::problem::{Problem, WayBack};

/// For each state, the one that it is a copy of.
pub(crate) struct Copies(pub Arc<[StateId]>);

impl WayBack for Copies {
    fn follow(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        meter.tick(run.len())?;
        Ok(Some(run.map(|&step| RunStep { state: self.0[step.state], ..step })))
    }
}

/// `graph` with an edge for each class of each label, over a listed `alphabet`.
pub(crate) fn over_classes(graph: &Graph, alphabet: &Alphabet, meter: &mut Meter) -> Result<Graph, Halt> {
    let mut expanded = Graph::new(graph.initial.clone());
    for state in graph.states() {
        for edge in graph.edges(state) {
            let classes = alphabet.classes_of(&edge.letter);
            meter.tick(3 * classes.len())?;
            classes.iter().for_each(|&class| expanded.push_edge(edge.reading(class)));
        }
        expanded.end_state_sorted()?;
    }
    Ok(expanded)
}

/// The graph of the trimmed A over classes, for a listed alphabet.
pub(crate) fn left_over_classes(problem: &Problem, meter: &mut Meter) -> Result<Graph, Halt> {
    let left = problem.trimmed()?;
    match problem.alphabet.as_deref() {
        Some(alphabet) if !left.reads_classes => over_classes(&left.tela.graph, alphabet, meter),
        _ => Ok(left.tela.graph.clone()),
    }
}

/// A as a trimmed Büchi graph. Its edges read classes, unless the alphabet is local.
pub(crate) fn left_as_buchi(problem: &Problem, meter: &mut Meter) -> Result<(Graph, Copies), Halt> {
    let left = problem.trimmed()?;
    let (buchi, origins) = reduce::to_buchi_with_origins(&left.tela, meter)?;
    let (Tela { mut graph, .. }, kept) = reduce::trim_with_origins(&Tela::buchi(buchi), meter)?;
    if let Some(alphabet) = problem.alphabet.as_deref().filter(|_| !left.reads_classes && problem.labels().is_none()) {
        graph = over_classes(&graph, alphabet, meter)?;
    }
    Ok((graph, Copies(kept.into_iter().map(|state| origins[state]).collect())))
}

/// `graph` with each edge reading its own number.
pub(crate) fn by_edges(graph: &Graph) -> Result<Graph, Halt> {
    let mut numbered = Graph::new(graph.initial.clone());
    for state in graph.states() {
        let edges = graph.edges(state).iter().zip(graph.edge_range(state));
        edges.for_each(|(edge, index)| numbered.push_edge(edge.reading(LetterId::new(index))));
        numbered.end_state()?;
    }
    Ok(numbered)
}
