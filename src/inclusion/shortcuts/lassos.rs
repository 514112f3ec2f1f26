//! Short accepting lassos of A.

use std::collections::VecDeque;

use super::super::problem::Problem;
use crate::automaton::cycles::{accepting_component, accepting_cycle};
use crate::automaton::{Graph, Lasso};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{LetterId, StateId};
use crate::reduce::inner_links;

/// Shortest paths from some states to all that they reach.
#[derive(Debug)]
pub(super) struct Paths {
    /// The reached states, nearest first.
    pub order: Vec<StateId>,
    /// The state and the letter before each state. A source is its own predecessor.
    before: Vec<Option<(StateId, LetterId)>>,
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

    /// The letters on the way to `state`.
    pub fn word_to(&self, mut state: StateId) -> Vec<LetterId> {
        let mut word = Vec::new();
        while let Some((previous, letter)) = self.before[state].filter(|&(previous, _)| previous != state) {
            word.push(letter);
            state = previous;
        }
        word.reverse();
        word
    }

    /// A lasso along these paths and then round the accepting SCC of `state`, through `state` if it can.
    pub fn lasso_near(&self, problem: &Problem, state: StateId, meter: &mut Meter) -> Result<Lasso<LetterId>, Halt> {
        let left = &problem.left;
        let links: Vec<_> = inner_links(&left.graph, &problem.left_sccs, problem.left_sccs.of(state)).collect();
        let component = if left.acceptance.has_fin() {
            accepting_component(&links, &left.marks, &left.acceptance, meter)?
        } else {
            Some(links)
        };
        let component = component.ok_or_else(|| Halt::internal("an accepting SCC has no accepting cycle"))?;
        let start = component.iter().find(|link| link.source == state).unwrap_or(&component[0]).source;
        let cycle = accepting_cycle(&component, start, &left.marks, &left.acceptance, meter)?;
        let letters = cycle.iter().map(|link| left.graph.all_edges()[link.tag].letter);
        Ok(Lasso { prefix: self.word_to(start), cycle: letters.collect() })
    }
}

/// Some short word that the trimmed A accepts from `state`.
pub(super) fn lasso_from(problem: &Problem, state: StateId, meter: &mut Meter) -> Result<Lasso<LetterId>, Halt> {
    let paths = Paths::new(&problem.left.graph, &[state], meter)?;
    let nearest = paths.order.iter().find(|&&state| problem.is_in_accepting_scc(state));
    paths.lasso_near(problem, *nearest.ok_or_else(|| Halt::internal("a trimmed state accepts nothing"))?, meter)
}
