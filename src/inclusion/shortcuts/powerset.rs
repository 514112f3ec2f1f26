//! The subset construction of a graph, as far as it is asked for.

use foldhash::HashMap;

use crate::automaton::state_set::{Collector, decode, encode};
use crate::automaton::{Graph, LetterId, StateId};
use crate::store::ListSet;

pub(super) type SetId = u32;

pub(super) struct Powerset {
    encoded: ListSet,
    sizes: Vec<u32>,
    successors: HashMap<(SetId, LetterId), SetId>,
    collector: Collector,
    /// The set whose states are in `members`.
    decoded: Option<SetId>,
    members: Vec<StateId>,
    states: Vec<StateId>,
    words: Vec<u32>,
}

impl Powerset {
    pub fn new(states: usize) -> Self {
        let collector = Collector::new(states);
        let (encoded, sizes, successors, members, states, words) = Default::default();
        Powerset { encoded, sizes, successors, collector, decoded: None, members, states, words }
    }

    pub fn intern(&mut self, states: &[StateId]) -> SetId {
        states.iter().for_each(|&state| self.collector.insert(state));
        self.collector.drain_into(&mut self.states);
        self.words.clear();
        encode(&self.states, &mut self.words);
        let (set, is_new) = self.encoded.intern(&self.words);
        if is_new {
            self.sizes.push(self.states.len() as u32);
        }
        set
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    pub fn size(&self, set: SetId) -> u32 {
        self.sizes[set as usize]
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

    /// The successor of `set` in `graph`. Adds its work to `work`.
    pub fn successor(&mut self, graph: &Graph, set: SetId, letter: LetterId, work: &mut usize) -> SetId {
        *work += 6;
        if let Some(&known) = self.successors.get(&(set, letter)) {
            return known;
        }
        self.members(set);
        for &state in &self.members {
            let edges = graph.edges_on(state, letter);
            edges.iter().for_each(|edge| self.collector.insert(edge.target));
            *work += 3 + edges.len();
        }
        let next = self.intern(&[]);
        self.successors.insert((set, letter), next);
        *work += 20 + self.size(next) as usize;
        next
    }
}
