//! Explores the pairs (a, H) of a state of A and the set of states that B reaches on the same word, smallest
//! sets first, and skips a pair if one with a subset of H has been explored.
//!
//! **Soundness.** B rejects uv exactly if it rejects v from the set reached by u, and then it rejects v from
//! every subset too. A pair is also skipped if H holds a `sufficient` state, since no counterexample goes on from
//! there. When the exploration ends, each pair on a counterexample's run has an explored pair below it, by induction
//! on the word. So if there is a counterexample, there is one from an explored pair whose run of A stays in its
//! accepting SCC. That pair descends from one of the `starts`, so the engine needs to look only there, and only
//! inside those SCCs. It may not skip supersets itself, as that would cut cycles.
//!
//! An empty H refutes at once, since A is trimmed. If no explored H is empty, B has runs on all prefixes of a
//! counterexample, and so an infinite run by König's lemma. If all its edges accept, there is no counterexample.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::super::Answer;
use super::super::problem::Problem;
use super::antichain::Antichain;
use super::lassos::lasso_from;
use super::powerset::Powerset;
use crate::automaton::state_set::decode;
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LetterId, SetId, StateId};
use crate::product::Entry;
use crate::store::PairMap;

const NO_PARENT: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
struct Pair {
    state: StateId,
    set: SetId,
    /// The pair and the letter that led here.
    parent: u32,
    letter: LetterId,
}

/// An explored pair.
#[derive(Debug, Clone, Copy)]
pub(in crate::inclusion) struct Start(u32);

pub(in crate::inclusion) struct Subsets {
    sets: Powerset,
    pairs: Vec<Pair>,
    /// By state and set.
    seen: PairMap<StateId, SetId, ()>,
    /// The sizes and indices of the pairs that wait.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    explored: Antichain,
    /// The indices of the explored pairs.
    kept: Vec<u32>,
    starts: Vec<Start>,
}

impl Subsets {
    pub fn new(problem: &Problem) -> Result<Self, Halt> {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let mut subsets = Subsets {
            sets: Powerset::new(right.state_count())?,
            pairs: Vec::new(),
            seen: PairMap::default(),
            queue: BinaryHeap::new(),
            explored: Antichain::new(left.state_count(), right.state_count()),
            kept: Vec::new(),
            starts: Vec::new(),
        };
        let set = subsets.sets.intern(&right.initial)?;
        for &state in &left.initial {
            subsets.push(Pair { state, set, parent: NO_PARENT, letter: LetterId::ZERO })?;
        }
        Ok(subsets)
    }

    pub fn explored(&self) -> usize {
        self.explored.len()
    }

    #[inline(always)]
    fn push(&mut self, pair: Pair) -> Result<(), Halt> {
        if self.seen.insert((pair.state, pair.set), ()) {
            self.queue.push(Reverse((self.sets.size(pair.set), ids::checked(self.pairs.len())?)));
            self.pairs.push(pair);
        }
        Ok(())
    }

    /// Explores until it has an answer, is finished, or has spent `fuel`.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<Option<Answer>, Halt> {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let end = meter.spent() + fuel;
        while meter.spent() < end {
            let Some(Reverse((size, index))) = self.queue.pop() else { break };
            let Pair { state, set, parent, .. } = self.pairs[index as usize];
            if size == 0 {
                let mut lasso = lasso_from(problem, state, meter)?;
                lasso.prefix.splice(..0, self.stem(Start(index)));
                return Ok(Some(Answer::Refuted(lasso)));
            }
            let mut work = 15;
            let is_settled = !problem.sufficient.is_empty() && problem.is_settled(self.sets.members(set));
            if !is_settled && self.explored.insert_if_minimal(state, self.sets.encoding(set), &mut work) {
                self.kept.push(index);
                let came_from = self.pairs.get(parent as usize).map(|parent| problem.left_sccs.of(parent.state));
                if problem.is_in_accepting_scc(state) && came_from != Some(problem.left_sccs.of(state)) {
                    self.starts.push(Start(index));
                }
                for edges in left.edges_by_letter(state) {
                    let letter = edges[0].letter;
                    let set = self.sets.successor(right, set, letter, &mut work)?;
                    for edge in edges {
                        self.push(Pair { state: edge.target, set, parent: index, letter })?;
                    }
                    meter.tick(std::mem::take(&mut work) + 8 * edges.len())?;
                }
            }
            meter.tick(work)?;
        }
        meter.budget().report_states(self.explored());
        let is_proved = self.is_finished() && problem.right_is_safety();
        Ok(is_proved.then_some(Answer::Included))
    }

    pub fn is_finished(&self) -> bool {
        self.queue.is_empty()
    }

    /// The pairs that were explored. Each is reachable, so if the inclusion holds, its set accepts all that its
    /// state does.
    pub fn minimal_pairs(&mut self) -> &mut Antichain {
        &mut self.explored
    }

    /// The explored pairs, each with its state of A.
    pub fn explored_stems(&self) -> impl Iterator<Item = (StateId, Start)> {
        self.kept.iter().map(|&index| (self.pairs[index as usize].state, Start(index)))
    }

    /// The explored pairs by which A enters an accepting SCC.
    pub fn starts(&self) -> &[Start] {
        &self.starts
    }

    pub fn entry(&self, start: Start) -> Entry {
        let pair = self.pairs[start.0 as usize];
        let mut reached = Vec::new();
        decode(self.sets.encoding(pair.set), &mut reached);
        Entry { state: pair.state, reached }
    }

    /// A word that leads A to a state that is `accepting`, and B to none that is `also_accepting`.
    pub fn stem_to(
        &mut self,
        accepting: &[bool],
        also_accepting: &[bool],
        meter: &mut Meter,
    ) -> Result<Option<Vec<LetterId>>, Halt> {
        let mut is_tested = vec![false; self.sets.len()];
        for (pair, index) in self.pairs.iter().zip(0..) {
            meter.tick(1)?;
            if accepting[pair.state] && !std::mem::replace(&mut is_tested[pair.set], true) {
                let members = self.sets.members(pair.set);
                meter.tick(4 + members.len() / 2)?;
                if !members.iter().any(|&state| also_accepting[state]) {
                    return Ok(Some(self.stem(Start(index))));
                }
            }
        }
        Ok(None)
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
