//! Explores the pairs of a state of A and a set of states of B, largest sets first, and skips those below another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{SetId, StateId};
use crate::inclusion::problem::Problem;
use crate::inclusion::shortcuts::Antichain;
use crate::inclusion::shortcuts::powerset::Powerset;
use crate::store::PairMap;

pub(super) struct GreatestStems {
    pub sets: Powerset,
    /// By state and set.
    seen: PairMap<StateId, SetId, ()>,
    queue: BinaryHeap<(u32, StateId, SetId)>,
    explored: Vec<(StateId, SetId)>,
    /// The complements of the explored sets, since an antichain finds subsets.
    missing: Antichain,
}

impl GreatestStems {
    pub fn new(problem: &Problem) -> Result<Self, Halt> {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let mut sets = Powerset::new(right.state_count())?;
        let set = sets.intern(&right.initial)?;
        Ok(GreatestStems {
            queue: left.initial.iter().map(|&state| (sets.size(set), state, set)).collect(),
            missing: Antichain::new(left.state_count(), right.state_count()),
            seen: PairMap::default(),
            explored: Vec::new(),
            sets,
        })
    }

    /// Tells whether there was a pair left to look at.
    pub fn explore_one(&mut self, problem: &Problem, meter: &mut Meter) -> Result<bool, Halt> {
        let Some((_, state, set)) = self.queue.pop() else { return Ok(false) };
        if self.insert_if_maximal(problem, state, set, meter)? {
            self.explored.push((state, set));
            for edges in problem.left.graph.edges_by_letter(state) {
                let mut work = 8 * edges.len();
                let next = self.sets.successor(&problem.right.graph, set, edges[0].letter, &mut work)?;
                let fresh = edges.iter().filter(|edge| self.seen.insert((edge.target, next), ()));
                self.queue.extend(fresh.map(|edge| (self.sets.size(next), edge.target, next)));
                meter.tick(work)?;
            }
        }
        Ok(true)
    }

    fn insert_if_maximal(
        &mut self,
        problem: &Problem,
        state: StateId,
        set: SetId,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let mut members = self.sets.members(set).iter().peekable();
        let others: Vec<_> =
            problem.right.graph.states().filter(|state| members.next_if_eq(&state).is_none()).collect();
        let mut work = 15 + problem.right.graph.state_count();
        let is_maximal = !self.missing.covers(state, &others, &mut work);
        if is_maximal {
            self.missing.insert(state, &others);
        }
        meter.tick(work).map(|()| is_maximal)
    }

    /// The maximal sets at the `wanted` states, by state. A set may have been explored before a larger one was found.
    pub fn maximal_at(
        &mut self,
        problem: &Problem,
        wanted: &[bool],
        meter: &mut Meter,
    ) -> Result<Vec<(StateId, SetId)>, Halt> {
        let mut explored = std::mem::take(&mut self.explored);
        explored.retain(|&(state, _)| wanted[state]);
        explored.sort_unstable_by_key(|&(state, set)| (state, Reverse(self.sets.size(set)), set));
        self.missing = Antichain::new(wanted.len(), problem.right.graph.state_count());
        let mut maximal = Vec::new();
        for (state, set) in explored {
            maximal.extend(self.insert_if_maximal(problem, state, set, meter)?.then_some((state, set)));
        }
        Ok(maximal)
    }
}
