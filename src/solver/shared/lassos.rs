//! Short accepting lassos of A.

use std::collections::VecDeque;

use crate::automaton::cycles::{Link, accepting_component, accepting_cycle};
use crate::automaton::{Acceptance, Graph, Lasso, MarkSets};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};
use crate::product::{LeftRun, RunStep};
use crate::reduce::inner_links;
use crate::solver::problem::{Problem, Trimmed};

/// A state, and the label of an edge by which a path leaves it.
pub(crate) type Leaving = (StateId, LetterId);

/// Shortest paths from some states to all that they reach.
#[derive(Debug)]
pub(crate) struct Paths {
    /// The reached states, nearest first.
    pub order: Vec<StateId>,
    /// The step before each state. A source is its own predecessor.
    before: Vec<Option<Leaving>>,
}

impl Paths {
    pub fn new(graph: &Graph, sources: &[StateId], meter: &mut Meter) -> Result<Self, Halt> {
        let mut paths = Paths { order: Vec::new(), before: vec![None; graph.state_count()] };
        sources.iter().for_each(|&source| paths.before[source] = Some((source, LetterId::ZERO)));
        let mut queue: VecDeque<StateId> = sources.iter().copied().collect();
        while let Some(state) = queue.pop_front() {
            meter.tick(2 + graph.edges(state).len())?;
            paths.order.push(state);
            for edge in graph.edges(state) {
                if paths.before[edge.target].is_none() {
                    paths.before[edge.target] = Some((state, edge.letter));
                    queue.push_back(edge.target);
                }
            }
        }
        Ok(paths)
    }

    /// The steps on the way to `state`.
    pub fn path_to(&self, mut state: StateId) -> Vec<Leaving> {
        let mut path = Vec::new();
        while let Some(step) = self.before[state].filter(|&(previous, _)| previous != state) {
            path.push(step);
            state = step.0;
        }
        path.reverse();
        path
    }

    /// A lasso along these paths and then round the accepting SCC of `state`, through `state` if it can.
    pub fn lasso_near(&self, left: &Trimmed, state: StateId, meter: &mut Meter) -> Result<Lasso<Leaving>, Halt> {
        let (graph, marks, acceptance) = (&left.tela.graph, &left.tela.marks, &left.tela.acceptance);
        let links: Vec<_> = inner_links(graph, &left.sccs, left.sccs.of(state)).collect();
        let component =
            if acceptance.has_fin() { accepting_component(&links, marks, acceptance, meter)? } else { Some(links) };
        let component = component.ok_or_else(|| Halt::internal("an accepting SCC has no accepting cycle"))?;
        let start = component.iter().find(|link| link.source == state).unwrap_or(&component[0]).source;
        let cycle = accepting_cycle(&component, start, marks, acceptance, meter)?;
        let steps = cycle.iter().map(|link| (link.source, graph.all_edges()[link.tag].letter));
        Ok(Lasso { prefix: self.path_to(start), cycle: steps.collect() })
    }
}

/// Some short accepting run of the trimmed A from `state`.
pub(crate) fn run_from(problem: &Problem, state: StateId, meter: &mut Meter) -> Result<LeftRun, Halt> {
    let (left, mut sampler) = (problem.trimmed()?, problem.sampler());
    let paths = Paths::new(&left.tela.graph, &[state], meter)?;
    let nearest = paths.order.iter().find(|&&state| left.is_in_accepting_scc(state));
    let nearest = *nearest.ok_or_else(|| Halt::internal("a trimmed state accepts nothing"))?;
    paths
        .lasso_near(left, nearest, meter)?
        .try_map(|&(state, label)| Ok(RunStep { state, sample: sampler.any(label, meter)? }))
}

/// An accepting lasso of `links`, which a breadth-first search has listed and numbered from the first `starts` nodes.
pub(crate) fn accepting_lasso<T: Copy>(
    links: &[Link<T>],
    starts: usize,
    (marks, acceptance): (&MarkSets, &Acceptance),
    meter: &mut Meter,
) -> Result<Option<Lasso<Link<T>>>, Halt> {
    let Some(component) = accepting_component(links, marks, acceptance, meter)? else { return Ok(None) };
    let Some(mut node) = component.iter().map(|link| link.source).min() else { return Ok(None) };
    let cycle = accepting_cycle(&component, node, marks, acceptance, meter)?;
    meter.tick(links.len())?;
    let mut discoveries: Vec<&Link<T>> = Vec::new();
    for link in links {
        discoveries.extend((link.target.index() == starts + discoveries.len()).then_some(link));
    }
    let mut prefix = Vec::new();
    while let Some(found) = node.index().checked_sub(starts) {
        prefix.push(*discoveries[found]);
        node = discoveries[found].source;
    }
    prefix.reverse();
    Ok(Some(Lasso { prefix, cycle }))
}
