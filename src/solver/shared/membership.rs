//! The runs of an automaton on one lasso-shaped word, and whether B accepts such a word.

use std::sync::Arc;

use super::open_sccs::{FINISHED, OpenSccs};
use crate::alphabet::Sampler;
use crate::automaton::cycles::{accepting_component, components};
use crate::automaton::product::PairGraph;
use crate::automaton::state_set::Collector;
use crate::automaton::{ACCEPTING, Edge, Graph, Lasso};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, Id, LetterId, SampleId, StateId};
use crate::complement::union::Union;

/// The runs of the sorted `graph` on `word` from `states`, as a product with the positions of the word. Without a `sampler`, each
/// edge reads one class.
pub(crate) fn runs_on<L: Id>(
    graph: &Graph<L>,
    states: &[StateId],
    word: &Lasso<SampleId>,
    mut sampler: Option<&mut Sampler>,
    meter: &mut Meter,
) -> Result<PairGraph<SampleId, u32>, Halt> {
    ids::checked(word.len())?;
    let (mut runs, mut admitted) = (PairGraph::starting_at(states, &[0], meter)?, Vec::<Edge<L>>::new());
    while let Some((state, position)) = runs.next_pair() {
        let (sample, next) = (*word.at(position as usize), word.after(position as usize) as u32);
        let edges = if let Some(sampler) = &mut sampler {
            meter.tick(6 * graph.edges(state).len())?;
            let admits = |edge: &&Edge<L>| sampler.admits(LetterId::from_raw(edge.letter.raw()), sample);
            admitted.clear();
            admitted.extend(graph.edges(state).iter().filter(admits));
            &admitted
        } else {
            graph.edges_on(state, L::from_raw(sample.raw()))
        };
        meter.tick(4 + 10 * edges.len())?;
        edges.iter().try_for_each(|edge| runs.push_edge(sample, (edge.target, next), edge.marks))?;
        runs.graph.end_state()?;
    }
    Ok(runs)
}

/// Tests words on B, and keeps its buffers from one to the next.
pub(crate) struct Membership {
    right: Arc<Union>,
    pub sampler: Sampler,
    collector: Collector,
    edges: Vec<Edge>,
    /// Among states and positions in the period. The mark of an SCC tells whether the edge into it accepts.
    search: OpenSccs<u32, bool>,
}

impl Membership {
    pub fn new(right: &Arc<Union>, sampler: Sampler) -> Self {
        let collector = Collector::new(right.graph.state_count());
        Membership { right: Arc::clone(right), sampler, collector, edges: Vec::new(), search: OpenSccs::default() }
    }

    pub fn accepts(&mut self, word: &Lasso<SampleId>, meter: &mut Meter) -> Result<bool, Halt> {
        let mut reached = self.right.graph.initial.clone();
        word.prefix.iter().try_for_each(|&sample| self.step(&mut reached, sample, meter))?;
        let (right, is_local) = (&*self.right, self.sampler.is_local());
        if right.is_buchi() && !is_local {
            return self.accepts_as_buchi(&reached, &word.cycle, meter);
        }
        let period = Lasso { prefix: Vec::new(), cycle: word.cycle.clone() };
        let runs = runs_on(&right.graph, &reached, &period, is_local.then_some(&mut self.sampler), meter)?;
        meter.tick(100)?;
        for component in components(&runs.links(meter)?, meter)? {
            let member = &right.members[right.member_of(runs.pairs[component[0].source].0)];
            if accepting_component(&component, &right.marks, &member.acceptance, meter)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Replaces `reached` by the states that `sample` leads to from them.
    pub fn step(&mut self, reached: &mut Vec<StateId>, sample: SampleId, meter: &mut Meter) -> Result<(), Halt> {
        let mut work = 4 + 5 * reached.len();
        for &state in &*reached {
            let edges = self.sampler.edges_on(&self.right.graph, state, sample, &mut self.edges, &mut work);
            edges.iter().for_each(|edge| self.collector.insert(edge.target));
        }
        self.collector.drain_into(reached);
        meter.tick(work)
    }

    /// Whether a Büchi B accepts `period^ω` from any of `states`. It builds no graph, and stops at the first accepting cycle.
    fn accepts_as_buchi(&mut self, states: &[StateId], period: &[SampleId], meter: &mut Meter) -> Result<bool, Halt> {
        let (graph, search, length) = (&self.right.graph, &mut self.search, ids::checked(period.len())?);
        search.clear();
        for &state in states {
            if search.places.get((state, 0)).is_none() {
                search.enter((state, 0), false, 0)?;
            }
            while let Some(((state, position), followed)) = search.last() {
                meter.tick(6)?;
                let class = LetterId::from_raw(period[position as usize].raw());
                let Some(edge) = graph.edges_on(state, class).get(*followed) else {
                    search.leave(drop);
                    continue;
                };
                *followed += 1;
                let next = (edge.target, if position + 1 == length { 0 } else { position + 1 });
                let mut accepts = edge.marks == ACCEPTING;
                match search.places.get(next) {
                    None => search.enter(next, accepts, 0)?,
                    Some(FINISHED) => {}
                    Some(place) => {
                        search.merge(place, |entered_accepting| accepts |= entered_accepting);
                        if accepts {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }
}
