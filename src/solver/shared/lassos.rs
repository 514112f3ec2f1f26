//! Short accepting lassos of A.

use crate::automaton::cycles::{accepting_component, accepting_cycle};
use crate::automaton::{Graph, Lasso};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};
use crate::product::{LeftRun, RunStep};
use crate::reduce::inner_links;
use crate::solver::problem::{Problem, Trimmed};

/// A state, and the label of an edge by which a path leaves it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PathStep {
    pub state: StateId,
    pub label: LetterId,
}

/// Shortest paths from some states to all that they reach.
#[derive(Debug)]
pub(crate) struct Paths {
    /// The reached states, nearest first.
    pub order: Vec<StateId>,
    /// The step before each state. That before a source leaves the source itself.
    before: Vec<Option<PathStep>>,
}

impl Paths {
    pub fn new(graph: &Graph, sources: &[StateId], meter: &mut Meter) -> Result<Self, Halt> {
        let (mut order, mut before, mut done) = (sources.to_vec(), vec![None; graph.state_count()], 0);
        sources.iter().for_each(|&state| before[state] = Some(PathStep { state, label: LetterId::ZERO }));
        while let Some(&state) = order.get(done) {
            meter.tick(2 + graph.edges(state).len())?;
            for edge in graph.edges(state) {
                if before[edge.target].is_none() {
                    before[edge.target] = Some(PathStep { state, label: edge.letter });
                    order.push(edge.target);
                }
            }
            done += 1;
        }
        Ok(Paths { order, before })
    }

    /// The steps on the way to `state`.
    pub fn path_to(&self, state: StateId) -> Vec<PathStep> {
        let before = |state: StateId| self.before[state].filter(|step| step.state != state);
        let mut path = Vec::from_iter(std::iter::successors(before(state), |step| before(step.state)));
        path.reverse();
        path
    }

    /// A lasso along these paths and then round the accepting SCC of `state`, through `state` if it can.
    pub fn lasso_near(&self, left: &Trimmed, state: StateId, meter: &mut Meter) -> Result<Lasso<PathStep>, Halt> {
        let (graph, marks, acceptance) = (&left.tela.graph, &left.tela.marks, &left.tela.acceptance);
        let links: Vec<_> = inner_links(graph, &left.sccs, left.sccs.of(state)).collect();
        let component =
            if acceptance.has_fin() { accepting_component(&links, marks, acceptance, meter)? } else { Some(links) };
        let component = component.ok_or_else(|| Halt::internal("an accepting SCC has no accepting cycle"))?;
        let start = component.iter().find(|link| link.source == state).unwrap_or(&component[0]).source;
        let cycle = accepting_cycle(&component, start, marks, acceptance, meter)?;
        let steps = cycle.iter().map(|link| PathStep { state: link.source, label: graph.all_edges()[link.tag].letter });
        Ok(Lasso { prefix: self.path_to(start), cycle: steps.collect() })
    }
}

/// Some short accepting run of the trimmed A from `state`.
pub(crate) fn run_from(problem: &Problem, state: StateId, meter: &mut Meter) -> Result<LeftRun, Halt> {
    let (left, mut sampler) = (problem.trimmed()?, problem.sampler());
    let paths = Paths::new(&left.tela.graph, &[state], meter)?;
    let nearest = paths.order.iter().find(|&&state| left.is_in_accepting_scc(state));
    let nearest = *nearest.ok_or_else(|| Halt::internal("a trimmed state accepts nothing"))?;
    let lasso = paths.lasso_near(left, nearest, meter)?;
    lasso.try_map(|step| Ok(RunStep { state: step.state, sample: sampler.any(step.label, meter)? }))
}
