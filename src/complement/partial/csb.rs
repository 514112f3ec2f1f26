//! CSB, a variant of the NCSB construction of Blahoudek et al. (TACAS 2016), for deterministic SCCs.
//!
//! Each run must leave, die, or be guessed *safe*: never to take an accepting edge again. A check puts all
//! unsafe runs into the breakpoint, and finishes when none is left there. The state has one of the constants
//! below for each reached state. Where runs merge the greatest wins, which keeps the breakpoint and the safe
//! set disjoint, as the bound of 4^n needs.

use super::{Algorithm, Choices, Context, Move, Partial, Phase, Schedule, View, set_of};

pub(super) const ALGORITHM: Algorithm =
    Algorithm { name: "CSB", schedule: Schedule::Phased, build: |_, _| Ok(Box::new(Csb)) };

const UNCHECKED: u32 = 0;
const BREAKPOINT: u32 = 1;
const SAFE: u32 = 2;

struct Csb;

impl Partial for Csb {
    fn start(&self, at: View, next: &mut Vec<u32>) {
        next.resize(at.count, UNCHECKED);
    }

    fn lift(&self, state: &mut Vec<u32>, _: View, _: &mut Choices) -> Phase {
        state.iter_mut().for_each(|value| *value = BREAKPOINT.max(*value));
        if state.contains(&BREAKPOINT) { Phase::Active } else { Phase::Passive }
    }

    fn track(&self, state: &[u32], step: &Move, _: &mut Vec<u32>, next: &mut Vec<u32>) -> bool {
        self.start(step.to, next);
        step.edges().all(|edge| {
            next[edge.target] = next[edge.target].max(state[edge.source]);
            !(edge.is_accepting && state[edge.source] == SAFE)
        })
    }

    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        if !self.track(state, step, context.spare, next) {
            return None;
        }
        if !next.contains(&BREAKPOINT) {
            return Some(Phase::Passive);
        }
        let has_accepted = step.edges().any(|edge| edge.is_accepting && state[edge.source] == BREAKPOINT);
        // The guess comes first, since a search closes an accepting cycle sooner behind it.
        if has_accepted || context.choices.choose(2) == 1 {
            return Some(Phase::Active);
        }
        next.iter_mut().filter(|value| **value == BREAKPOINT).for_each(|value| *value = SAFE);
        Some(Phase::Passive)
    }

    fn describe(&self, state: &[u32], names: &[String]) -> String {
        let set = |wanted| set_of(names, state, |value| value == wanted);
        format!("S={} B={}", set(SAFE), set(BREAKPOINT))
    }
}
