//! MH, the breakpoint construction of Miyano and Hayashi, for SCCs in which every cycle accepts.
//!
//! No run may stay. A check puts all runs into the breakpoint, and finishes when they have left or died.
//! The state is 1 for each reached state in the breakpoint, and 0 for the others.

use super::{Algorithm, Choices, Context, Move, Partial, Phase, Schedule, View, set_of};
use crate::automaton::Slot;
use crate::base::ids::StateId;

pub(super) const ALGORITHM: Algorithm =
    Algorithm { name: "MH", schedule: Schedule::Phased, build: |_, _| Ok(Box::new(Mh)) };

struct Mh;

impl Partial for Mh {
    fn start(&self, at: View, next: &mut Vec<u32>) {
        next.resize(at.count, 0);
    }

    fn lift(&self, state: &mut Vec<u32>, _: View, _: &mut Choices) -> Phase {
        state.fill(1);
        phase_of(state)
    }

    fn track(&self, _: &[u32], step: &Move, _: &mut Vec<u32>, next: &mut Vec<u32>) -> bool {
        self.start(step.to, next);
        true
    }

    fn step(&self, state: &[u32], step: &Move, _: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        self.start(step.to, next);
        step.edges().for_each(|edge| next[edge.target] |= state[edge.source]);
        Some(phase_of(next))
    }

    /// Every edge of a saturated weak SCC has all colours, so a breakpoint that never empties flashes at each step.
    fn slots(&self, state: &[u32], reached: &[StateId], out: &mut Vec<Slot>) -> bool {
        let checked = reached.iter().zip(state).filter(|(_, value)| **value == 1).map(|(&state, _)| state);
        out.push(Slot::flashing(checked.collect()));
        true
    }

    fn describe(&self, state: &[u32], names: &[String]) -> String {
        format!("B={}", set_of(names, state, |value| value == 1))
    }
}

fn phase_of(state: &[u32]) -> Phase {
    if state.contains(&1) { Phase::Active } else { Phase::Passive }
}
