//! Computes the initial macrostates and the successors of one, under each top level.
//!
//! A step moves the set of reached states, and then each block's part of the macrostate. A block that *sleeps* has a part only
//! while some run is in it, and the others are *awake*. To *lift* a block is to start its check of the runs that are in it.

use std::ops::Range;

use super::{Modular, Scratch, TopLevel};
use crate::automaton::{Colour, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::complement::Choices;
use crate::complement::partial::{Context, Move, Phase};
use crate::complement::subset::SubsetStep;

impl Modular {
    /// Appends the initial macrostates for the input started in `states`, with no marks.
    ///
    /// Like `successors`, it lists one batch from the position `choices`, and leaves that at the next one.
    pub fn initial(
        &self,
        scratch: &mut Scratch,
        states: &[StateId],
        choices: &mut Choices,
        out: &mut Vec<(MacroId, MarksId)>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.subset.enter(&mut scratch.step, states);
        scratch.packed.clear();
        for block in self.subset.blocks_in(&scratch.step.to, self.awake) {
            let part = &mut scratch.single[1];
            part.values.clear();
            self.partials[block].start(self.subset.view(&scratch.step.to, block), &mut part.values);
            part.pack(&mut scratch.packed);
        }
        for _ in 0..choices.batch {
            meter.tick(20 + 4 * states.len() + self.awake)?;
            for (block, part) in scratch.after.iter_mut().enumerate() {
                part.values.clear();
                part.phase = Phase::Passive;
                self.partials[block].start(self.subset.view(&scratch.step.to, block), &mut part.values);
            }
            let checking = if self.top == TopLevel::RoundRobin { self.phased.min(1) } else { self.phased };
            self.lift(scratch, 0..checking, choices);
            out.push((self.intern(scratch)?, UNMARKED));
            if !choices.advance() {
                break;
            }
        }
        Ok(())
    }

    /// Appends the successors of `macrostate` with their marks, for a letter that enables the edges that read
    /// any of the sorted `letters`. The same successor may come more than once.
    ///
    /// It lists one batch from the position `choices`, and leaves that at the next one. If it is left at
    /// the start, there are no more.
    pub fn successors(
        &self,
        scratch: &mut Scratch,
        macrostate: MacroId,
        letters: &[LetterId],
        choices: &mut Choices,
        out: &mut Vec<(MacroId, MarksId)>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let sleeping_parts = self.load(scratch, macrostate);
        let work = 30 + self.subset.advance(&mut scratch.step, letters) + 4 * self.awake;
        self.step_sleepers(scratch, sleeping_parts);
        meter.tick(work)?;
        for _ in 0..choices.batch {
            meter.tick(work)?;
            // Whether a block has a successor at all depends on no choice, so this fails at the start or never.
            if !self.step_awake(scratch, choices) {
                choices.restore(&[]);
                break;
            }
            meter.tick(scratch.marks.len() / 2)?;
            out.push((self.intern(scratch)?, self.intern_marks(scratch)?));
            if !choices.advance() {
                break;
            }
        }
        Ok(())
    }

    /// What the last step of the subset construction has done to `block`.
    fn block_move<'a>(&self, step: &'a SubsetStep, block: usize) -> Move<'a> {
        let (from, to) = (self.subset.view(&step.from, block), self.subset.view(&step.to, block));
        Move { from, to, edges: step.edges_from(from), simulators: step.simulators_in(to), full: self.full }
    }

    /// Steps the sleeping blocks that have a run before or after the step. They make no choices.
    fn step_sleepers(&self, scratch: &mut Scratch, parts_start: usize) {
        let Scratch { step, single: [before, after], packed, sleepers, colours, dropped, spare, source, .. } = scratch;
        packed.clear();
        colours.clear();
        sleepers.clear();
        sleepers
            .extend(self.subset.blocks_in(&step.from, self.awake).chain(self.subset.blocks_in(&step.to, self.awake)));
        sleepers.sort_unstable();
        sleepers.dedup();
        let mut words = &source[parts_start..];
        for &block in &*sleepers {
            let (partial, step) = (&self.partials[block], self.block_move(step, block));
            before.values.clear();
            match step.from.count {
                0 => partial.start(step.from, &mut before.values),
                _ => words = before.unpack(words),
            }
            after.values.clear();
            let choices = &mut Choices::all();
            let context = &mut Context { choices, colours, first_colour: self.first_colours[block], dropped, spare };
            partial.step(&before.values, &step, context, &mut after.values);
            if step.to.count > 0 {
                after.pack(packed);
            }
        }
        // The states of the awake blocks come before these, and so keep their positions.
        if !dropped.is_empty() {
            let (mut positions, mut dropped) = (0.., dropped.drain(..).peekable());
            step.to.retain(|_| positions.next().is_some_and(|position| dropped.next_if_eq(&position).is_none()));
        }
    }

    /// Steps the awake blocks under one outcome of `choices`, and tells whether all have a successor.
    fn step_awake(&self, scratch: &mut Scratch, choices: &mut Choices) -> bool {
        let Scratch { step, before, after, marks, dropped, spare, .. } = scratch;
        marks.clear();
        for (block, (before, after)) in before.iter().zip(after).enumerate() {
            let (partial, step) = (&self.partials[block], self.block_move(step, block));
            after.values.clear();
            let phase = if block < self.phased && before.phase == Phase::Passive {
                partial.track(&before.values, &step, spare, &mut after.values).then_some(Phase::Passive)
            } else {
                let context =
                    &mut Context { choices, colours: marks, first_colour: self.first_colours[block], dropped, spare };
                partial.step(&before.values, &step, context, &mut after.values)
            };
            let Some(phase) = phase else { return false };
            after.phase = phase;
        }
        self.restart_finished(scratch, choices);
        scratch.marks.sort_unstable();
        scratch.marks.extend_from_slice(&scratch.colours);
        true
    }

    /// Emits the colours of the checks that have just finished, and starts the next ones.
    fn restart_finished(&self, scratch: &mut Scratch, choices: &mut Choices) {
        if self.top == TopLevel::Synchronous {
            for block in 0..self.phased {
                if scratch.after[block].phase == Phase::Passive {
                    scratch.marks.push(block as Colour);
                    self.lift(scratch, block..block + 1, choices);
                }
            }
        } else if self.phased > 0 && scratch.after[..self.phased].iter().all(|part| part.phase == Phase::Passive) {
            scratch.marks.push(0);
            let finished = scratch.before.iter().position(|part| part.phase == Phase::Active);
            let next = finished.map_or(0, |block| (block + 1) % self.phased);
            self.lift(scratch, if self.top == TopLevel::RoundRobin { next..next + 1 } else { 0..self.phased }, choices);
        }
    }

    /// Starts a check in each of the phased `blocks`.
    fn lift(&self, scratch: &mut Scratch, blocks: Range<usize>, choices: &mut Choices) {
        for block in blocks {
            let part = &mut scratch.after[block];
            let phase = self.partials[block].lift(&mut part.values, self.subset.view(&scratch.step.to, block), choices);
            part.phase = if self.top == TopLevel::SharedBreakpoint { phase } else { Phase::Active };
        }
    }
}
