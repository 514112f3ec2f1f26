//! Explores the pairs (a, H) of a state of A and the set of states that B reaches on the same word, smallest
//! sets first, and skips a pair if one with a subset of H has been explored.
//!
//! **Soundness.** B rejects uv exactly if it rejects v from the set reached by u, and then it rejects v from
//! every subset too. When the exploration ends, each pair on a counterexample's run has an explored pair below it, by
//! induction on the word. So if there is a counterexample, there is one from an explored pair whose run of A stays in its
//! accepting SCC. That pair descends from one of the `starts`, so the engine needs to look only there, and only
//! inside those SCCs. It may not skip supersets itself, as that would cut cycles.
//!
//! An empty H refutes at once, since A is trimmed. If no explored H is empty, B has runs on all prefixes of a
//! counterexample, and so an infinite run by König's lemma. If all its runs accept, there is no counterexample.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;
use std::sync::Arc;

use crate::automaton::state_set::Collector;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SampleId, SetId, StateId};
use crate::base::store::PairMap;
use crate::solver::engine::proof::BySets;
use crate::solver::problem::Problem;
use crate::solver::procedure::{Facts, Outcome, Procedure, Started, Turn};
use crate::solver::shared::antichain::Antichain;
use crate::solver::shared::lassos::run_from;
use crate::solver::shared::powerset::{Powerset, SetStep};
use crate::solver::shared::stems::{Stem, StemId, Stems, run_along};

#[derive(Default)]
struct Subsets {
    sets: Powerset,
    stems: Vec<Stem>,
    seen: PairMap<StateId, SetId, ()>,
    /// The stems that wait, each after the size of its set.
    queue: BinaryHeap<Reverse<(u32, StemId)>>,
    explored: Antichain,
    asked: Collector,
    starts: Vec<StemId>,
    turns: usize,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    let (left, right) = (&turn.problem.trimmed()?.tela.graph, &turn.problem.right.graph);
    let sets = Powerset::new(right.state_count(), turn.problem.sampler())?;
    let (explored, asked) = (Antichain::new(left.state_count()), Collector::new(right.state_count()));
    let mut subsets = Subsets { sets, explored, asked, ..Subsets::default() };
    let set = subsets.sets.intern(&right.initial)?;
    for &state in &left.initial {
        subsets.push(Stem { state, set, parent: StemId::MAX, sample: SampleId::ZERO })?;
    }
    Ok(Box::new(subsets))
}

impl<'a> Procedure<'a> for Subsets {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        if self.queue.is_empty() {
            return Ok(Outcome::GaveUp);
        }
        let (problem, end) = (turn.problem, meter.spent() + turn.fuel);
        let explored = self.explore(problem, end, meter);
        turn.count("subsets", self.explored.len());
        meter.budget().report_states(self.explored.len());
        (self.turns, turn.backlog) = (self.turns + 1, Some(self.queue.len() as u64));
        Ok(match explored? {
            Some(rejected) => {
                let mut run = run_from(problem, self.stems[rejected].state, meter)?;
                run.prefix.splice(..0, run_along(&self.stems, rejected));
                Outcome::Refuted(Arc::clone(problem), run)
            }
            None if self.queue.is_empty() && problem.is_safety => {
                let strategy = || BySets::new(Arc::clone(problem), Some(Arc::new(self.publish(meter)?)), None, meter);
                Outcome::Proved(problem.proof(&problem.right, strategy)?)
            }
            // A copy of the stems so far is of use only to procedures that start later, and never for a safety property.
            None if !self.queue.is_empty() && (self.turns == 1 || problem.is_safety) => Outcome::Paused,
            None => Outcome::Learned(Facts { stems: Some(Arc::new(self.publish(meter)?)), pruning: None }),
        })
    }
}

impl Subsets {
    /// Queues `stem`, unless another has had the same end.
    fn push(&mut self, stem: Stem) -> Result<(), Halt> {
        if self.seen.insert((stem.state, stem.set), ()) {
            self.queue.push(Reverse((self.sets.size(stem.set), StemId::fresh(self.stems.len())?)));
            self.stems.push(stem);
        }
        Ok(())
    }

    /// Explores until the meter is at `end` or no stem waits. It stops at a stem on which B has no run, and gives that.
    fn explore(&mut self, problem: &Problem, end: u64, meter: &mut Meter) -> Result<Option<StemId>, Halt> {
        let left = problem.trimmed()?;
        while meter.spent() < end {
            let Some(Reverse((size, id))) = self.queue.pop() else { break };
            let Stem { state, set, parent, .. } = self.stems[id];
            if size == 0 {
                return Ok(Some(id));
            }
            let mut work = 15;
            let is_new = self.explored.insert_if_minimal(state, self.sets.encoding(set), &mut self.asked, &mut work);
            meter.tick(work)?;
            if !is_new {
                continue;
            }
            let came_from = self.stems.get(parent.index()).map(|parent| left.sccs.of(parent.state));
            if left.is_in_accepting_scc(state) && came_from != Some(left.sccs.of(state)) {
                self.starts.push(id);
            }
            for edges in left.tela.graph.edges_by_letter(state) {
                self.sets.expand(&problem.right.graph, set, edges[0].letter, meter)?;
                self.sets.drop_repeats();
                meter.tick(8 * edges.len() * self.sets.steps.len())?;
                for index in 0..self.sets.steps.len() {
                    let SetStep { target: set, sample } = self.sets.steps[index];
                    edges.iter().try_for_each(|x| self.push(Stem { state: x.target, set, parent: id, sample }))?;
                }
            }
        }
        Ok(None)
    }

    /// The stems so far. Once they are complete they are handed over, and not copied.
    fn publish(&mut self, meter: &Meter) -> Result<Stems, Halt> {
        let Subsets { sets: Powerset { encoded: sets, .. }, stems: all, explored, starts, .. } = self;
        if self.queue.is_empty() {
            let (sets, all, explored, starts) = (take(sets), take(all), take(explored), take(starts));
            return Ok(Stems { sets, all, explored, starts, is_complete: true });
        }
        // The copy is no part of the exploration, so it takes none of its fuel.
        let explored = explored.copy(&mut Meter::new(meter.budget()))?;
        meter.reserve(sets.bytes() + size_of_val(&**all))?;
        Ok(Stems { sets: sets.clone(), all: all.clone(), explored, starts: Vec::new(), is_complete: false })
    }
}
