//! From a run of an intersection back to a word, and to a run of the base and of each factor on it.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::Intersection;
use super::layers::JointMove;
use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::cycles::{Link, accepting_lap};
use crate::automaton::{EdgeAt, Lasso, MarkSets};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, LetterId, SampleId, StateId};
use crate::product::{LeftRun, Trace, Traceable};

/// A step of the intersection, by its parts.
#[derive(Debug, Clone, Copy)]
struct Taken {
    /// The state of the base, and the place of its edge.
    edge: EdgeAt,
    /// The layer and the label of that edge, and the place of the joint move among those for the two.
    reading: (u32, LabelId),
    choice: usize,
    sample: SampleId,
}

impl Traceable for Intersection<'_> {
    /// The run of the base comes first, and then those of the factors.
    fn trace(&self, run: &LeftRun, _: &Alphabet, mut sampler: Sampler, meter: &mut Meter) -> Result<Trace, Halt> {
        let mut moves = HashMap::<(u32, LabelId), Vec<JointMove>>::default();
        let (mut sets, mut known) = (MarkSets::new(), HashMap::default());
        let (mut prefix, mut ring, mut links) = (Vec::new(), Vec::new(), Vec::new());
        ids::checked(run.len())?;
        for position in 0..run.len() {
            let (step, next) = (run.at(position), run.after(position));
            let ((layer, state), goal) =
                (self.states.pair(step.state.raw()), self.states.pair(run.at(next).state.raw()));
            let edges = self.base.tela.graph.edges(StateId::from_raw(state));
            meter.tick(20 + edges.len())?;
            for (edge, place) in edges.iter().zip(0..).filter(|(edge, _)| edge.target.raw() == goal.1) {
                let reading = (layer, edge.letter);
                let choices = match moves.entry(reading) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(vacant) => vacant.insert(self.joint_moves(layer, edge.letter, meter)?),
                };
                meter.tick(10 + choices.len())?;
                for (choice, chosen) in choices.iter().enumerate().filter(|(_, chosen)| chosen.layer == goal.0) {
                    let joint = self.edge(edge, &self.crossing(chosen, meter)?)?;
                    if sampler.admits(joint.letter, step.sample) {
                        let edge = EdgeAt { state: StateId::from_raw(state), place };
                        let tag = Taken { edge, reading, choice, sample: step.sample };
                        let marks = self.interned(joint.marks, (&mut sets, &mut known), meter)?;
                        links.push(Link { source: position as u32, target: next as u32, marks, tag });
                    }
                }
            }
            let first =
                links.first().ok_or_else(|| Halt::internal("a run takes an edge that the intersection lacks"))?.tag;
            if position < run.prefix.len() {
                prefix.push(first);
            } else {
                links.sort_by_key(|link| link.marks);
                links.dedup_by_key(|link| link.marks);
                ring.extend_from_slice(&links);
            }
            links.clear();
        }
        let cycle = accepting_lap(ring, run.cycle.len(), &sets, &self.acceptance, meter)?;
        self.trace_of(&Lasso { prefix, cycle }, &moves, meter)
    }
}

impl Intersection<'_> {
    fn trace_of(
        &self,
        steps: &Lasso<Taken>,
        moves: &HashMap<(u32, LabelId), Vec<JointMove>>,
        meter: &mut Meter,
    ) -> Result<Trace, Halt> {
        let (mut layers, mut labels) = (self.layers(), HashMap::<_, LetterId>::default());
        let readings = steps.try_map(|&Taken { reading, choice, sample, .. }| {
            meter.tick(10 + 10 * layers.factor_count())?;
            if let Entry::Vacant(vacant) = labels.entry((reading, choice)) {
                let label =
                    layers.letters_of(reading.0, &moves[&reading][choice], &mut self.alphabet.guards_mut(), meter)?;
                vacant.insert(self.alphabet.letter_of(label, meter)?);
            }
            Ok((labels[&(reading, choice)], sample))
        })?;
        let of_factor = |factor: usize| {
            steps.map(|step| {
                let place = moves[&step.reading][step.choice].moves[factor].choice;
                EdgeAt { state: layers.states(step.reading.0)[factor], place }
            })
        };
        let runs = [steps.map(|step| step.edge)].into_iter().chain((0..layers.factor_count()).map(of_factor)).collect();
        Ok(Trace { word: self.alphabet.spell(&readings, meter)?, runs })
    }
}
