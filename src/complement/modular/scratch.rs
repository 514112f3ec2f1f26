//! Moves macrostates between the shared table and a worker's buffers, and reads off what others ask about one.

use foldhash::HashMap;

use super::{Modular, TopLevel};
use crate::automaton::{Colour, Slot, state_set};
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::base::store::Lease;
use crate::complement::macrostate::BlockState;
use crate::complement::partial::Phase;
use crate::complement::subset::SubsetStep;

/// The most sets of colours that a worker remembers.
const KNOWN_MARKS: usize = 1 << 12;

/// A slot, after its block and its place there.
type PlacedSlot = ([usize; 2], Slot);

/// One worker's buffers.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) step: SubsetStep,
    /// The parts of the awake blocks, before and after the step.
    pub(super) before: Vec<BlockState>,
    pub(super) after: Vec<BlockState>,
    /// The part of one sleeping block before and after its step, and the packed results of all.
    pub(super) single: [BlockState; 2],
    pub(super) packed: Vec<u32>,
    pub(super) sleepers: Vec<usize>,
    pub(super) colours: Vec<Colour>,
    pub(super) marks: Vec<Colour>,
    /// A few sets of colours make most edges, and workers would contend for them in the shared table.
    known_marks: HashMap<Vec<Colour>, MarksId>,
    pub(super) dropped: Vec<u32>,
    pub(super) spare: Vec<u32>,
    pub(super) source: Vec<u32>,
    target: Vec<u32>,
    leases: [Lease; 2],
}

impl Modular {
    pub fn scratch(&self) -> Scratch {
        let parts = vec![BlockState::default(); self.awake];
        Scratch { step: self.subset.scratch(), before: parts.clone(), after: parts, ..Scratch::default() }
    }

    /// Replaces `states` by the states of the input that `macrostate` has reached, in no particular order.
    pub fn reached(&self, scratch: &mut Scratch, macrostate: MacroId, states: &mut Vec<StateId>) {
        scratch.source.clear();
        self.macrostates.read(macrostate, &mut scratch.source);
        state_set::decode(&scratch.source, states);
        states.iter_mut().for_each(|state| *state = self.subset.original[*state]);
    }

    /// Replaces `letters` by the sorted letters of the edges that leave the states of `macrostate`.
    pub fn letters_leaving(&self, scratch: &mut Scratch, macrostate: MacroId, letters: &mut Vec<LetterId>) {
        self.load(scratch, macrostate);
        letters.clear();
        letters
            .extend(scratch.step.from.iter().flat_map(|&state| self.subset.graph.edges(state)).map(|edge| edge.letter));
        letters.sort_unstable();
        letters.dedup();
    }

    /// The macrostate as text, with the input's states called by `names`.
    pub fn describe(&self, scratch: &mut Scratch, macrostate: MacroId, names: &[String]) -> String {
        let named = |states: &[StateId]| Vec::from_iter(states.iter().map(|&state| names[state].clone()));
        let mut parts = String::new();
        let reached = self.for_each_part(scratch, macrostate, |block, part, states| {
            let state = self.partials[block].describe(&part.values, &named(states));
            if !state.is_empty() {
                let waits = block < self.phased && part.phase == Phase::Passive;
                parts += &format!(" | {state}{}", if waits { " passive" } else { "" });
            }
        });
        format!("{{{}}}{parts}", named(&reached).join(","))
    }

    /// The macrostate as a certificate has it: the reached states, and each slot with its block and its place there.
    pub fn slots(&self, scratch: &mut Scratch, macrostate: MacroId) -> Result<(Vec<StateId>, Vec<PlacedSlot>), Halt> {
        let (mut all, mut slots, mut is_provable) = (Vec::new(), Vec::new(), self.top == TopLevel::Synchronous);
        let reached = self.for_each_part(scratch, macrostate, |block, part, states| {
            is_provable &= self.partials[block].slots(&part.values, states, &mut slots);
            all.extend(slots.drain(..).enumerate().map(|(place, slot)| ([block, place], slot)));
        });
        if is_provable { Ok((reached, all)) } else { Err(Halt::internal("a block has no proof")) }
    }

    /// Calls `visit` with each block that runs, its part and its reached states. Gives all reached states. Those are in the
    /// numbering of the input.
    fn for_each_part(
        &self,
        scratch: &mut Scratch,
        macrostate: MacroId,
        mut visit: impl FnMut(usize, &BlockState, &[StateId]),
    ) -> Vec<StateId> {
        let sleeping_parts = self.load(scratch, macrostate);
        let reached = &scratch.step.from;
        let states: Vec<StateId> = reached.iter().map(|&state| self.subset.original[state]).collect();
        let mut words = &scratch.source[sleeping_parts..];
        for block in (0..self.awake).chain(self.subset.blocks_in(reached, self.awake)) {
            if block >= self.awake {
                words = scratch.single[0].unpack(words);
            }
            let view = self.subset.view(reached, block);
            visit(block, scratch.before.get(block).unwrap_or(&scratch.single[0]), &states[view.first..][..view.count]);
        }
        states
    }

    /// Unpacks the reached states and the awake parts, and returns where in `scratch.source` the others begin.
    pub(super) fn load(&self, scratch: &mut Scratch, macrostate: MacroId) -> usize {
        scratch.source.clear();
        self.macrostates.read(macrostate, &mut scratch.source);
        let parts = state_set::decode(&scratch.source, &mut scratch.step.from);
        scratch.source.len() - scratch.before.iter_mut().fold(parts, |words, part| part.unpack(words)).len()
    }

    /// The macrostate that the last step has led to.
    pub(super) fn intern(&self, scratch: &mut Scratch) -> Result<MacroId, Halt> {
        scratch.target.clear();
        state_set::encode(&scratch.step.to, &mut scratch.target);
        scratch.after.iter().for_each(|part| part.pack(&mut scratch.target));
        scratch.target.extend_from_slice(&scratch.packed);
        self.macrostates.intern(&mut scratch.leases[0], &scratch.target)
    }

    /// The number of the colours that the last step has emitted.
    pub(super) fn intern_marks(&self, scratch: &mut Scratch) -> Result<MarksId, Halt> {
        if let Some(&known) = scratch.known_marks.get(&scratch.marks) {
            return Ok(known);
        }
        let marks = self.mark_sets.intern(&mut scratch.leases[1], &scratch.marks)?;
        if scratch.known_marks.len() < KNOWN_MARKS {
            scratch.known_marks.insert(scratch.marks.clone(), marks);
        }
        Ok(marks)
    }
}
