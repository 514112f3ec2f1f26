//! The complement of a block that never holds more than one run: that run ends, or violates the condition.
//!
//! Such a block is a member that is deterministic as a whole, or one state with at most one loop on each letter. This is
//! wrong for any other deterministic part, where the marks of several runs would mix.

use super::{Algorithm, Context, Move, Partial, Phase, Schedule, Site, View};
use crate::automaton::{Acceptance, Colour, MarkSets, Op, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, StateId};

pub(super) const ALGORITHM: Algorithm = Algorithm { name: "negation", schedule: Schedule::Always, build };

/// A generalized Büchi condition is violated where no colour comes, so such a block may sleep while it has no run.
pub(super) const OF_ONE_STATE: Algorithm = Algorithm { schedule: Schedule::WhileReached, ..ALGORITHM };

struct Negation {
    /// The sets on the block's edges, as far as the condition mentions them, and the place there of each of the input's.
    marks: MarkSets,
    places: foldhash::HashMap<MarksId, MarksId>,
    acceptance: Acceptance,
    /// The colour of the steps on which no run stays in its SCC. The condition mentions none from here on.
    ended: Colour,
}

fn build(site: &Site, meter: &mut Meter) -> Result<Box<dyn Partial>, Halt> {
    let (ended, mut marks, mut places) =
        (site.acceptance.colour_bound(), MarkSets::new(), foldhash::HashMap::default());
    for edge in site.states.clone().flat_map(|state| site.graph.edges(state)) {
        meter.tick(3)?;
        if edge.marks.index() < site.marks.len() && !places.contains_key(&edge.marks) {
            let colours = site.marks.get(edge.marks);
            meter.tick(colours.len())?;
            places.insert(edge.marks, marks.intern(&colours[..colours.partition_point(|&colour| colour < ended)])?);
        }
    }
    Ok(Box::new(Negation { marks, places, acceptance: site.acceptance.clone(), ended }))
}

impl Partial for Negation {
    fn start(&self, _: View, _: &mut Vec<u32>) {}

    fn step(&self, _: &[u32], step: &Move, context: &mut Context, _: &mut Vec<u32>) -> Option<Phase> {
        match step.edges.first() {
            Some(edge) => self.marks.get(self.places[&edge.marks]).iter().for_each(|&colour| context.emit(colour)),
            None => context.emit(self.ended),
        }
        Some(Phase::Active)
    }

    fn acceptance(&self) -> (Colour, Option<Acceptance>) {
        (self.ended + 1, Some(Acceptance::join(Op::Or, [self.acceptance.negated(), Acceptance::inf(self.ended)])))
    }

    fn slots(&self, _: &[u32], reached: &[StateId], out: &mut Vec<Slot>) -> bool {
        out.extend(reached.first().copied().map(Slot::Run));
        true
    }

    fn describe(&self, _: &[u32], _: &[String]) -> String {
        String::new()
    }
}
