//! CoB, for deterministic SCCs that only finitely many runs enter.
//!
//! Among finitely many runs, one accepts exactly if all together take infinitely many accepting edges. So there
//! is no state, and one colour that must stop. Unlike the paper's form, this one may start with no run inside.

use super::{Algorithm, Colours, Context, Move, Partial, Phase, Schedule, View};
use crate::automaton::Acceptance;

pub(super) const ALGORITHM: Algorithm =
    Algorithm { name: "CoB", schedule: Schedule::WhileReached, build: |_, _| Ok(Box::new(Cob)) };

struct Cob;

impl Partial for Cob {
    fn start(&self, _: View, _: &mut Vec<u32>) {}

    fn step(&self, _: &[u32], step: &Move, context: &mut Context, _: &mut Vec<u32>) -> Option<Phase> {
        if step.edges().any(|edge| edge.is_accepting) {
            context.emit(0);
        }
        Some(Phase::Active)
    }

    fn colours(&self) -> Colours {
        Colours { count: 1, condition: Some(Acceptance::fin(0)) }
    }

    fn describe(&self, _: &[u32], _: &[String]) -> String {
        String::new()
    }
}
