//! Whether B accepts one lasso-shaped word.

use std::sync::Arc;

use super::unrolled::Unrolled;
use crate::alphabet::Sampler;
use crate::automaton::cycles::{accepting_component, components};
use crate::automaton::state_set::Collector;
use crate::automaton::{ACCEPTING, Edge, Graph, Lasso};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LetterId, SampleId, StateId};
use crate::base::store::PairMap;
use crate::complement::union::Union;

const FINISHED: u32 = u32::MAX;

pub(crate) struct Membership {
    right: Arc<Union>,
    pub sampler: Sampler,
    collector: Collector,
    edges: Vec<Edge>,
    search: BuchiSearch,
}

impl Membership {
    pub fn new(right: &Arc<Union>, sampler: Sampler) -> Self {
        let collector = Collector::new(right.graph.state_count());
        Membership { right: Arc::clone(right), sampler, collector, edges: Vec::new(), search: BuchiSearch::default() }
    }

    pub fn accepts(&mut self, word: &Lasso<SampleId>, meter: &mut Meter) -> Result<bool, Halt> {
        let mut reached = self.right.graph.initial.clone();
        word.prefix.iter().try_for_each(|&sample| self.step(&mut reached, sample, meter))?;
        let (right, reads_classes) = (&*self.right, !self.sampler.is_local());
        if right.is_buchi() && reads_classes {
            return self.search.accepts(&right.graph, &reached, &word.cycle, meter);
        }
        let period = Lasso { prefix: Vec::new(), cycle: word.cycle.clone() };
        let runs = Unrolled::new(&right.graph, &reached, &period, (&mut self.sampler, reads_classes), meter)?;
        meter.tick(100)?;
        for component in components(&runs.links, meter)? {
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
            let edges = self.sampler.edges_on(&self.right.graph, (state, sample), &mut self.edges, &mut work);
            edges.iter().for_each(|edge| self.collector.insert(edge.target));
        }
        self.collector.drain_into(reached);
        meter.tick(work)
    }
}

/// The buffers of a search among the pairs of a state and a position in the period. It stops at the first accepting cycle.
#[derive(Debug, Default)]
struct BuchiSearch {
    /// The place of each pair on `open`.
    places: PairMap<StateId, u32, u32>,
    open: Vec<(StateId, u32)>,
    /// The first place of each partial SCC, and whether the edge into it accepts.
    roots: Vec<(u32, bool)>,
    /// The place of each pair on the path, and how many of its edges were followed.
    path: Vec<(u32, u32)>,
}

impl BuchiSearch {
    /// Whether the sorted Büchi `graph` accepts `period^ω` from any of `states`.
    fn accepts(
        &mut self,
        graph: &Graph,
        states: &[StateId],
        period: &[SampleId],
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        ids::checked(period.len())?;
        self.places.clear();
        self.open.clear();
        self.roots.clear();
        self.path.clear();
        for &state in states {
            if self.places.get((state, 0)).is_none() {
                self.enter((state, 0), false)?;
            }
            while let Some((place, followed)) = self.path.last_mut() {
                meter.tick(6)?;
                let (state, position) = self.open[*place as usize];
                let class = LetterId::from_raw(period[position as usize].raw());
                let Some(edge) = graph.edges_on(state, class).get(*followed as usize) else {
                    self.leave();
                    continue;
                };
                *followed += 1;
                let next = (edge.target, if position as usize + 1 == period.len() { 0 } else { position + 1 });
                match self.places.get(next) {
                    None => self.enter(next, edge.marks == ACCEPTING)?,
                    Some(FINISHED) => {}
                    Some(place) => {
                        let mut accepts = edge.marks == ACCEPTING;
                        while let Some((_, entered_accepting)) = self.roots.pop_if(|(first, _)| *first > place) {
                            accepts |= entered_accepting;
                        }
                        if accepts {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    fn enter(&mut self, pair: (StateId, u32), by_accepting_edge: bool) -> Result<(), Halt> {
        let place = ids::checked(self.open.len())?;
        self.places.insert(pair, place);
        self.open.push(pair);
        self.roots.push((place, by_accepting_edge));
        self.path.push((place, 0));
        Ok(())
    }

    fn leave(&mut self) {
        if let Some((place, _)) = self.path.pop()
            && self.roots.pop_if(|(first, _)| *first == place).is_some()
        {
            self.open.drain(place as usize..).for_each(|pair| _ = self.places.insert(pair, FINISHED));
        }
    }
}
