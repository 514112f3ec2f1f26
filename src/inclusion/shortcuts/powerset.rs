//! The subset construction of a graph, as far as it is asked for.

use crate::automaton::state_set::{Collector, decode, encode};
use crate::automaton::{ACCEPTING, Edge, Graph};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LetterId, SetId, StateId};
use crate::store::{ListSet, PairMap};

pub(super) struct Powerset {
    /// The states of the graph. A set may span several copies of it, or *rows*, that lie side by side.
    width: u32,
    encoded: ListSet<SetId>,
    sizes: Vec<u32>,
    /// By set and letter.
    successors: PairMap<SetId, LetterId, SetId>,
    collector: Collector,
    /// The set whose states are in `members`.
    decoded: Option<SetId>,
    members: Vec<StateId>,
    states: Vec<StateId>,
    words: Vec<u32>,
}

impl Powerset {
    pub fn new(states: usize) -> Result<Self, Halt> {
        Self::with_rows(1, states)
    }

    pub fn with_rows(rows: usize, width: usize) -> Result<Self, Halt> {
        ids::checked(rows * width)?;
        let collector = Collector::new(rows * width);
        let (encoded, sizes, successors, members, states, words) = Default::default();
        Ok(Powerset {
            width: width as u32,
            encoded,
            sizes,
            successors,
            collector,
            decoded: None,
            members,
            states,
            words,
        })
    }

    pub fn intern(&mut self, states: &[StateId]) -> Result<SetId, Halt> {
        states.iter().for_each(|&state| self.collector.insert(state));
        self.collector.drain_into(&mut self.states);
        self.words.clear();
        encode(&self.states, &mut self.words);
        let (set, is_new) = self
            .encoded
            .intern_at(self.states.last().map_or(0, |&greatest| greatest.raw() % self.width), &self.words)?;
        if is_new {
            self.sizes.push(self.states.len() as u32);
        }
        Ok(set)
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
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

    /// The successor of `set` in `graph`. Adds its work to `work`.
    pub fn successor(&mut self, graph: &Graph, set: SetId, letter: LetterId, work: &mut usize) -> Result<SetId, Halt> {
        self.image(set, letter, work, |state| (0, graph.edges_on(state, letter)))
    }

    /// The same in each row.
    pub fn successor_in_rows(
        &mut self,
        graph: &Graph,
        set: SetId,
        letter: LetterId,
        work: &mut usize,
    ) -> Result<SetId, Halt> {
        let width = self.width;
        self.image(set, letter, work, |member| {
            let state = member.raw() % width;
            (member.raw() - state, graph.edges_on(StateId::from_raw(state), letter))
        })
    }

    /// `step` gives the edges of a member on `letter`, and what to add to their targets.
    fn image<'g>(
        &mut self,
        set: SetId,
        letter: LetterId,
        work: &mut usize,
        step: impl Fn(StateId) -> (u32, &'g [Edge]),
    ) -> Result<SetId, Halt> {
        *work += 6;
        if let Some(known) = self.successors.get((set, letter)) {
            return Ok(known);
        }
        self.members(set);
        for &member in &self.members {
            let (offset, edges) = step(member);
            edges.iter().for_each(|edge| self.collector.insert(edge.target.plus(offset as usize)));
            *work += 3 + edges.len();
        }
        let next = self.intern(&[])?;
        self.successors.insert((set, letter), next);
        *work += 20 + self.size(next) as usize;
        Ok(next)
    }
}

/// The Büchi `graph`, and after it a second copy that its accepting edges also lead to. From a set of states of the
/// first, the copy holds those that are reached by way of an accepting edge.
pub(super) fn doubled(graph: &Graph, meter: &mut Meter) -> Result<Graph, Halt> {
    let mut doubled = Graph::default();
    for is_copy in [false, true] {
        for state in graph.states() {
            meter.tick(1 + 2 * graph.edges(state).len())?;
            for &edge in graph.edges(state) {
                if !is_copy {
                    doubled.push_edge(edge);
                }
                // An accepting edge from the copy adds nothing, as its source is reached in the original too.
                if is_copy != (edge.marks == ACCEPTING) {
                    doubled
                        .push_edge(Edge { target: StateId::fresh(edge.target.index() + graph.state_count())?, ..edge });
                }
            }
            doubled.end_state_sorted()?;
        }
    }
    Ok(doubled.indexed())
}
