//! Explores the pairs (a, H) of a state of A and the set of states that B reaches on the same word, smallest
//! sets first, and skips a pair if one with a subset of H has been explored.
//!
//! **Soundness.** B rejects uv exactly if it rejects v from the set reached by u, and then it rejects v from
//! every subset too. When the exploration ends, every reachable pair has an explored pair below it, by induction
//! on the word. So if there is a counterexample, there is one from an explored pair whose run of A stays in its
//! accepting SCC. That pair descends from a `Start`, so the engine needs to look only there, and only inside
//! those SCCs. It may not skip supersets itself, as that would cut cycles.
//!
//! An empty H refutes at once, since A is trimmed. If no H is empty, B has runs on all prefixes of a word of A,
//! and so an infinite run by König's lemma. If all its edges accept, that proves inclusion.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::super::Answer;
use super::super::problem::Problem;
use super::antichain::Antichain;
use super::lassos::lasso_from;
use crate::automaton::state_set::{Collector, decode, encode};
use crate::automaton::{ACCEPTING, Graph, LetterId, StateId};
use crate::budget::Meter;
use crate::error::Halt;
use crate::product::Entry;
use crate::store::ListSet;

const NO_PARENT: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
struct Pair {
    state: StateId,
    set: SetId,
    /// The pair and the letter that led here.
    parent: u32,
    letter: LetterId,
}

/// An explored pair by which A enters an accepting SCC.
#[derive(Debug, Clone, Copy)]
pub(in crate::inclusion) struct Start(u32);

/// A set's number, and its size, which comes first so that small sets order first.
type SetId = (u32, u32);

pub(in crate::inclusion) struct Subsets {
    sets: SetTable,
    pairs: Vec<Pair>,
    seen: HashSet<(StateId, u32)>,
    /// The sizes and indices of the pairs that wait.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    explored: Antichain,
    starts: Vec<Start>,
}

/// The subset construction of B, as far as it is needed.
struct SetTable {
    encoded: ListSet,
    successors: HashMap<(u32, LetterId), SetId>,
    collector: Collector,
    states: Vec<StateId>,
    words: Vec<u32>,
}

impl SetTable {
    fn intern_collected(&mut self) -> SetId {
        self.collector.drain_into(&mut self.states);
        self.words.clear();
        encode(&self.states, &mut self.words);
        (self.states.len() as u32, self.encoded.intern(&self.words).0)
    }

    /// The successor of the set with the number `set` and the members `states`.
    fn successor(&mut self, graph: &Graph, set: u32, states: &[StateId], letter: LetterId, work: &mut usize) -> SetId {
        *work += 6;
        if let Some(&known) = self.successors.get(&(set, letter)) {
            return known;
        }
        for edge in states.iter().flat_map(|&state| graph.edges_on(state, letter)) {
            self.collector.insert(edge.target);
            *work += 1;
        }
        let next = self.intern_collected();
        self.successors.insert((set, letter), next);
        *work += 20 + 2 * states.len() + next.0 as usize;
        next
    }
}

impl Subsets {
    pub fn new(problem: &Problem) -> Self {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let collector = Collector::new(right.state_count());
        let (encoded, successors, states, words) = Default::default();
        let mut subsets = Subsets {
            sets: SetTable { encoded, successors, collector, states, words },
            pairs: Vec::new(),
            seen: HashSet::default(),
            queue: BinaryHeap::new(),
            explored: Antichain::new(left.state_count(), right.state_count()),
            starts: Vec::new(),
        };
        right.initial.iter().for_each(|&state| subsets.sets.collector.insert(state));
        let set = subsets.sets.intern_collected();
        left.initial.iter().for_each(|&state| subsets.push(Pair { state, set, parent: NO_PARENT, letter: 0 }));
        subsets
    }

    pub fn explored(&self) -> usize {
        self.explored.len()
    }

    fn push(&mut self, pair: Pair) {
        if self.seen.insert((pair.state, pair.set.1)) {
            self.queue.push(Reverse((pair.set.0, self.pairs.len() as u32)));
            self.pairs.push(pair);
        }
    }

    /// Explores until it has an answer, is finished, or has spent `fuel`.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<Option<Answer>, Halt> {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let (end, mut states) = (meter.spent() + fuel, Vec::new());
        while meter.spent() < end {
            let Some(Reverse((size, index))) = self.queue.pop() else { break };
            let Pair { state, set: (_, set), parent, .. } = self.pairs[index as usize];
            if size == 0 {
                let mut lasso = lasso_from(problem, state, meter)?;
                lasso.prefix.splice(..0, self.stem(Start(index)));
                return Ok(Some(Answer::Refuted(lasso)));
            }
            decode(self.sets.encoded.get(set), &mut states);
            let mut work = 15 + states.len() / 2;
            if !self.explored.covers(state, &states, &mut work) {
                self.explored.insert(state, &states);
                let came_from = self.pairs.get(parent as usize).map(|parent| problem.left_sccs.of(parent.state));
                if problem.is_in_accepting_scc(state) && came_from != Some(problem.left_sccs.of(state)) {
                    self.starts.push(Start(index));
                }
                for edges in left.edges_by_letter(state) {
                    let letter = edges[0].letter;
                    let set = self.sets.successor(right, set, &states, letter, &mut work);
                    edges.iter().for_each(|edge| self.push(Pair { state: edge.target, set, parent: index, letter }));
                    meter.tick(std::mem::take(&mut work) + 8 * edges.len())?;
                }
            }
            meter.tick(work)?;
        }
        meter.budget().report_states(self.explored());
        let is_proved = self.is_finished() && right.all_edges().iter().all(|edge| edge.marks == ACCEPTING);
        Ok(is_proved.then_some(Answer::Included))
    }

    pub fn is_finished(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn starts(&self) -> &[Start] {
        &self.starts
    }

    pub fn entry(&self, start: Start) -> Entry {
        let pair = self.pairs[start.0 as usize];
        let mut reached = Vec::new();
        decode(self.sets.encoded.get(pair.set.1), &mut reached);
        Entry { state: pair.state, reached }
    }

    /// The word that leads to `start`.
    pub fn stem(&self, start: Start) -> Vec<LetterId> {
        let ancestors =
            std::iter::successors(self.pairs.get(start.0 as usize), |pair| self.pairs.get(pair.parent as usize));
        let mut stem: Vec<_> = ancestors.filter(|pair| pair.parent != NO_PARENT).map(|pair| pair.letter).collect();
        stem.reverse();
        stem
    }
}
