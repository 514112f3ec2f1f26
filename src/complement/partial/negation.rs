//! The complement of an automaton that is deterministic as a whole: its one run dies, or violates the condition.
//!
//! This is wrong for a deterministic *part*, where the marks of several runs would mix.

use super::{Algorithm, Context, Duty, Move, Partial, Phase, View};
use crate::automaton::{Acceptance, Colour, MarkSets, Op};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "negation",
    duty: Duty::Always,
    build: |site, _| {
        let dead = site.input.acceptance.colour_bound();
        Ok(Box::new(Negation { marks: site.input.marks.clone(), acceptance: site.input.acceptance.clone(), dead }))
    },
};

struct Negation {
    marks: MarkSets,
    acceptance: Acceptance,
    /// The colour of the steps after the run has died. The condition mentions none from here on.
    dead: Colour,
}

impl Partial for Negation {
    fn start(&self, _: View, _: &mut Vec<u32>) {}

    fn step(&self, _: &[u32], step: &Move, context: &mut Context, _: &mut Vec<u32>) -> Option<Phase> {
        if step.to.count == 0 {
            context.emit(self.dead);
        } else if let Some(arc) = step.arcs.first() {
            self.marks
                .get(arc.marks)
                .iter()
                .filter(|&&colour| colour < self.dead)
                .for_each(|&colour| context.emit(colour));
        }
        Some(Phase::Active)
    }

    fn acceptance(&self) -> (Colour, Option<Acceptance>) {
        (self.dead + 1, Some(Acceptance::join(Op::Or, [self.acceptance.negated(), Acceptance::inf(self.dead)])))
    }

    fn describe(&self, _: &[u32], _: &[String]) -> String {
        String::new()
    }
}
