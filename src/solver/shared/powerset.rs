//! The subset construction of a graph, as far as it is asked for.

use crate::alphabet::{LabelSetId, Sampler};
use crate::automaton::Graph;
use crate::automaton::state_set::{Collector, decode, encode};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LetterId, SampleId, SetId, StateId};
use crate::base::store::{ListSet, PairMap};

/// An edge of the subset construction. These order by their targets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SetStep {
    pub target: SetId,
    pub sample: SampleId,
}

/// Numbers sets of states, and remembers their successors. Its methods must always be given the same graph.
#[derive(Default)]
pub(crate) struct Powerset {
    pub encoded: ListSet<SetId>,
    sizes: Vec<u32>,
    successors: PairMap<SetId, SampleId, SetId>,
    sampler: Sampler,
    samples: Vec<SampleId>,
    /// What `expand` has found last.
    pub steps: Vec<SetStep>,
    /// For each class, the last set that was asked about it, and its successor. The labels of one state of A may share many.
    latest: Vec<Option<(SetId, SetId)>>,
    /// The set whose labels were asked for last.
    last_label_set: Option<(SetId, LabelSetId)>,
    collector: Collector,
    /// The set whose states are in `members`.
    decoded: Option<SetId>,
    members: Vec<StateId>,
    states: Vec<StateId>,
    words: Vec<u32>,
}

impl Powerset {
    /// For a graph with so many `states`.
    pub fn new(states: usize, sampler: Sampler) -> Result<Self, Halt> {
        ids::checked(states)?;
        Ok(Powerset { sampler, collector: Collector::new(states), ..Powerset::default() })
    }

    /// The number of the set of `states`, and of all that have been collected.
    pub fn intern(&mut self, states: &[StateId]) -> Result<SetId, Halt> {
        states.iter().for_each(|&state| self.collector.insert(state));
        self.collector.drain_into(&mut self.states);
        self.words.clear();
        encode(&self.states, &mut self.words);
        let (set, is_new) = self.encoded.intern_at(self.states.last().map_or(0, |last| last.raw()), &self.words)?;
        if is_new {
            self.sizes.push(self.states.len() as u32);
        }
        Ok(set)
    }

    /// Takes over the sets of another, with their numbers. It must have none yet.
    pub fn adopt(&mut self, encoded: ListSet<SetId>, meter: &mut Meter) -> Result<(), Halt> {
        self.encoded = encoded;
        for set in SetId::below(self.encoded.len()) {
            let size = self.members(set).len();
            self.sizes.push(size as u32);
            meter.tick(4 + size)?;
        }
        Ok(())
    }

    pub fn size(&self, set: SetId) -> u32 {
        self.sizes[set]
    }

    pub fn encoding(&self, set: SetId) -> &[u32] {
        self.encoded.get(set)
    }

    /// The sorted members of `set`.
    pub fn members(&mut self, set: SetId) -> &[StateId] {
        if self.decoded.replace(set) != Some(set) {
            decode(self.encoded.get(set), &mut self.members);
        }
        &self.members
    }

    /// Replaces `steps` by those from `set` on the samples of A's `label`.
    #[inline]
    pub fn expand(&mut self, graph: &Graph, set: SetId, label: LetterId, meter: &mut Meter) -> Result<(), Halt> {
        if self.sampler.is_local() && self.last_label_set.is_none_or(|(last, _)| last != set) {
            self.members(set);
            self.last_label_set = Some((set, self.sampler.label_set(graph, &self.members, meter)?));
        }
        self.sampler.samples(
            label,
            self.last_label_set.map_or(LabelSetId::ZERO, |(_, label_set)| label_set),
            &mut self.samples,
            meter,
        )?;
        self.steps.clear();
        // The callers sort the steps.
        meter.tick(self.samples.len() * self.samples.len().max(1).ilog2() as usize)?;
        let is_shared = self.samples.len() > 1 && !self.sampler.is_local();
        for index in 0..self.samples.len() {
            let sample = self.samples[index];
            let next = match self.latest.get(sample.index()) {
                Some(&Some((last, next))) if last == set => meter.tick(2).map(|()| next)?,
                _ => self.successor(graph, set, sample, meter)?,
            };
            if is_shared {
                self.latest.resize(self.latest.len().max(sample.index() + 1), None);
                self.latest[sample] = Some((set, next));
            }
            self.steps.push(SetStep { target: next, sample });
        }
        Ok(())
    }

    /// Keeps one of the `steps` for each target.
    #[inline]
    pub fn drop_repeats(&mut self) {
        self.steps.sort_unstable();
        self.steps.dedup_by_key(|step| step.target);
    }

    fn successor(&mut self, graph: &Graph, set: SetId, sample: SampleId, meter: &mut Meter) -> Result<SetId, Halt> {
        meter.tick(6)?;
        if let Some(known) = self.successors.get((set, sample)) {
            return Ok(known);
        }
        self.members(set);
        let mut work = 20;
        for &letter in self.sampler.enabled(sample) {
            for &member in &self.members {
                let edges = graph.edges_on(member, letter);
                edges.iter().for_each(|edge| self.collector.insert(edge.target));
                work += 3 + edges.len();
            }
        }
        let next = self.intern(&[])?;
        self.successors.insert((set, sample), next);
        meter.tick(work + self.size(next) as usize).map(|()| next)
    }
}
