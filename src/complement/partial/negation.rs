//! The complement of a block that never holds more than one run: that run ends, or violates the condition.
//!
//! Such a block is a member that is deterministic as a whole, or one state with at most one loop on each letter. This is
//! wrong for any other deterministic part, where the marks of several runs would mix.

use foldhash::HashMap;

use super::{Algorithm, BlockInput, Colours, Context, Move, Partial, Phase, Schedule, View};
use crate::automaton::{Acceptance, Colour, Op, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, StateId};

pub(super) const ALGORITHM: Algorithm = Algorithm { name: "negation", schedule: Schedule::Always, build };

/// A generalized Büchi condition is violated where no colour comes, so such a block may sleep while it has no run.
pub(super) const OF_ONE_STATE: Algorithm = Algorithm { schedule: Schedule::WhileReached, ..ALGORITHM };

struct Negation {
    /// The sets on the block's edges, as far as the condition mentions them.
    colours: HashMap<MarksId, Vec<Colour>>,
    acceptance: Acceptance,
    /// The colour of the steps on which no run stays in its SCC. The condition mentions none from here on.
    ended: Colour,
}

fn build(block: &BlockInput, meter: &mut Meter) -> Result<Box<dyn Partial>, Halt> {
    let (ended, mut colours) = (block.acceptance.colour_bound(), HashMap::default());
    for marks in block.inner_marks() {
        let all = block.marks.get(marks);
        meter.tick(3 + if colours.contains_key(&marks) { 0 } else { all.len() })?;
        colours.entry(marks).or_insert_with(|| all[..all.partition_point(|&colour| colour < ended)].to_vec());
    }
    Ok(Box::new(Negation { colours, acceptance: block.acceptance.clone(), ended }))
}

impl Partial for Negation {
    fn start(&self, _: View, _: &mut Vec<u32>) {}

    fn step(&self, _: &[u32], step: &Move, context: &mut Context, _: &mut Vec<u32>) -> Option<Phase> {
        match step.edges.first() {
            Some(edge) => self.colours[&edge.marks].iter().for_each(|&colour| context.emit(colour)),
            None => context.emit(self.ended),
        }
        Some(Phase::Active)
    }

    fn colours(&self) -> Colours {
        let condition = Acceptance::join(Op::Or, [self.acceptance.negated(), Acceptance::inf(self.ended)]);
        Colours { count: self.ended + 1, condition: Some(condition) }
    }

    fn slots(&self, _: &[u32], reached: &[StateId], out: &mut Vec<Slot>) -> bool {
        out.extend(reached.first().copied().map(Slot::Run));
        true
    }

    fn describe(&self, _: &[u32], _: &[String]) -> String {
        String::new()
    }
}
