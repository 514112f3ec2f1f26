//! The top levels: the partial algorithms of all blocks, run side by side, as a lazy automaton.

use std::ops::Range;

use foldhash::HashMap;

use super::macrostate::{MAX_VALUES, Part};
use super::partial::{Algorithm, Context, Duty, Move, Partial, Phase, Site};
use super::subset::{SubsetStep, Subsets};
use super::{Block, Choices};
use crate::automaton::lazy::Condition;
use crate::automaton::{Acceptance, Colour, LetterId, MarksId, Op, Sccs, StateId, Tela, state_set};
use crate::budget::{Meter, Reason};
use crate::error::Halt;
use crate::options::{Options, Strategy};
use crate::reduce::Relation;
use crate::store::{Interner, Lease};

/// The most sets of colours that a worker remembers.
const KNOWN_MARKS: usize = 1 << 12;

/// A macrostate. The numbers are not dense.
pub(crate) type MacroId = u32;

/// When the phased blocks check their runs. The others always run, on colours of their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TopLevel {
    /// All the time. A block that finishes a check emits its own colour and starts the next.
    Synchronous,
    /// In turn. The block that finishes emits the one colour and hands over.
    RoundRobin,
    /// Together. A block that finishes waits, and the last one emits the one colour and restarts all.
    SharedBreakpoint,
}

impl TopLevel {
    /// Round-robin has one breakpoint already, so sharing it changes nothing.
    pub fn of(options: &Options) -> Self {
        match options.strategy {
            Some(Strategy::RoundRobin) => TopLevel::RoundRobin,
            _ if options.shared_breakpoint => TopLevel::SharedBreakpoint,
            _ => TopLevel::Synchronous,
        }
    }
}

/// The automaton of the words on which no run stays in a block and accepts. With every accepting SCC in a
/// block, that is the complement. It is shared by all workers, and grows as they ask for successors.
pub(crate) struct Modular {
    subsets: Subsets,
    top: TopLevel,
    /// The phased blocks come first, then those that always run, then those that sleep while no run is in them.
    partials: Vec<Box<dyn Partial>>,
    first_colours: Vec<Colour>,
    phased: usize,
    awake: usize,
    condition: Condition,
    colours: Colour,
    macrostates: Interner,
    mark_sets: Interner,
}

/// One worker's buffers.
pub(crate) struct Scratch {
    step: SubsetStep,
    /// The parts of the awake blocks, before and after the step.
    before: Vec<Part>,
    after: Vec<Part>,
    /// The parts of one sleeping block, and the packed results of all.
    single: [Part; 2],
    packed: Vec<u32>,
    sleepers: Vec<usize>,
    colours: Vec<Colour>,
    marks: Vec<Colour>,
    /// A few sets of colours make most edges, and workers would contend for them in the shared table.
    known_marks: HashMap<Vec<Colour>, MarksId>,
    spare: Vec<u32>,
    source: Vec<u32>,
    target: Vec<u32>,
    leases: [Lease; 2],
}

impl Modular {
    /// `input` has a sorted graph with the SCCs `sccs`. Unless its one block is `Algorithm::NEGATION`, it is a
    /// `Tela::buchi`. `simulation` must be transitive and imply language inclusion; it prunes the macrostates.
    pub fn new(
        input: &Tela,
        sccs: &Sccs,
        mut blocks: Vec<Block>,
        top: TopLevel,
        simulation: Option<&Relation>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        if blocks.iter().any(|block| 2 * block.states.len() + 4 > MAX_VALUES) {
            return Err(Reason::Memory.into());
        }
        blocks.sort_by_key(|block| block.algorithm.duty);
        let subsets = Subsets::new(&input.graph, sccs, &blocks, simulation, meter)?;
        let phased = blocks.partition_point(|block| block.algorithm.duty == Duty::Phased);
        let awake = blocks.partition_point(|block| block.algorithm.duty != Duty::WhileReached);

        let mut colours = if top == TopLevel::Synchronous { phased } else { phased.min(1) } as Colour;
        let mut conjuncts: Vec<Acceptance> = (0..colours).map(Acceptance::inf).collect();
        let (mut partials, mut first_colours, mut parities) = (Vec::new(), Vec::new(), Vec::new());
        for (block, states) in blocks.iter().zip(&subsets.ranges) {
            let partial =
                (block.algorithm.build)(&Site { input, graph: &subsets.graph, states: states.clone() }, meter)?;
            let (count, own) = partial.acceptance();
            match own {
                Some(formula) => conjuncts.push(formula.recoloured(|colour| colours + colour)),
                None => parities.push(colours..colours + count),
            }
            first_colours.push(colours);
            colours += count;
            partials.push(partial);
        }
        let condition = Condition { formula: Acceptance::join(Op::And, conjuncts), parities };
        let (macrostates, mark_sets) = Default::default();
        Ok(Modular { subsets, top, partials, first_colours, phased, awake, condition, colours, macrostates, mark_sets })
    }

    /// The complement of an automaton that is deterministic, with at most one initial state, under any condition.
    pub fn of_deterministic(input: &Tela, meter: &mut Meter) -> Result<Self, Halt> {
        let block = Block { algorithm: Algorithm::NEGATION, states: input.graph.states().collect() };
        Self::new(input, &input.graph.sccs(meter)?, vec![block], TopLevel::Synchronous, None, meter)
    }

    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// All colours are below this number.
    pub fn colour_count(&self) -> Colour {
        self.colours
    }

    /// The sorted sets of colours that successors come with.
    pub fn mark_sets(&self) -> &Interner {
        &self.mark_sets
    }

    /// The number of macrostates built so far.
    pub fn macrostate_count(&self) -> usize {
        self.macrostates.len()
    }

    pub fn scratch(&self) -> Scratch {
        Scratch {
            step: self.subsets.scratch(),
            before: vec![Part::default(); self.awake],
            after: vec![Part::default(); self.awake],
            single: Default::default(),
            packed: Vec::new(),
            sleepers: Vec::new(),
            colours: Vec::new(),
            marks: Vec::new(),
            known_marks: Default::default(),
            spare: Vec::new(),
            source: Vec::new(),
            target: Vec::new(),
            leases: Default::default(),
        }
    }

    /// Appends the initial macrostates for the input started in `states`, with no marks.
    ///
    /// Like `successors`, it lists at most `limit` from the position `choices`, and leaves that at the next one.
    pub fn initial(
        &self,
        scratch: &mut Scratch,
        states: &[StateId],
        (choices, limit): (&mut Choices, usize),
        out: &mut Vec<(MacroId, MarksId)>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.subsets.enter(&mut scratch.step, states);
        scratch.packed.clear();
        for block in self.subsets.blocks_in(&scratch.step.to, self.awake) {
            let part = &mut scratch.single[1];
            part.values.clear();
            self.partials[block].start(self.subsets.view(&scratch.step.to, block), &mut part.values);
            part.pack(&mut scratch.packed);
        }
        for _ in 0..limit {
            meter.tick(20 + 4 * states.len() + self.awake)?;
            for (block, part) in scratch.after.iter_mut().enumerate() {
                part.values.clear();
                part.phase = Phase::Passive;
                self.partials[block].start(self.subsets.view(&scratch.step.to, block), &mut part.values);
            }
            self.lift(
                scratch,
                0..if self.top == TopLevel::RoundRobin { self.phased.min(1) } else { self.phased },
                choices,
            );
            out.push((self.intern(scratch)?, 0));
            if !choices.advance() {
                break;
            }
        }
        Ok(())
    }

    /// Appends the successors of `macrostate` with their marks, for a letter that enables the edges that read
    /// any of the sorted `letters`. The same successor may come more than once.
    ///
    /// It lists at most `limit` from the position `choices`, and leaves that at the next one. If it is left at
    /// the start, there are no more.
    pub fn successors(
        &self,
        scratch: &mut Scratch,
        macrostate: MacroId,
        letters: &[LetterId],
        (choices, limit): (&mut Choices, usize),
        out: &mut Vec<(MacroId, MarksId)>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let sleeping_parts = self.load(scratch, macrostate);
        let work = 30 + self.subsets.advance(&mut scratch.step, letters) + 4 * self.awake;
        self.step_sleepers(scratch, sleeping_parts);
        meter.tick(work)?;
        for _ in 0..limit {
            meter.tick(work)?;
            // Whether a block has a successor at all depends on no choice, so this fails at the start or never.
            if !self.step_awake(scratch, choices) {
                choices.restore(&[]);
                break;
            }
            out.push((self.intern(scratch)?, self.intern_marks(scratch)?));
            if !choices.advance() {
                break;
            }
        }
        Ok(())
    }

    /// Replaces `states` by the states of the input that `macrostate` has reached, in no particular order.
    pub fn reached(&self, scratch: &mut Scratch, macrostate: MacroId, states: &mut Vec<StateId>) {
        scratch.source.clear();
        self.macrostates.read(macrostate, &mut scratch.source);
        state_set::decode(&scratch.source, states);
        states.iter_mut().for_each(|state| *state = self.subsets.original[*state as usize]);
    }

    /// Replaces `letters` by the sorted letters of the edges that leave the states of `macrostate`.
    pub fn letters_leaving(&self, scratch: &mut Scratch, macrostate: MacroId, letters: &mut Vec<LetterId>) {
        self.load(scratch, macrostate);
        letters.clear();
        letters.extend(
            scratch.step.from.iter().flat_map(|&state| self.subsets.graph.edges(state)).map(|edge| edge.letter),
        );
        letters.sort_unstable();
        letters.dedup();
    }

    /// The macrostate as text, with the input's states called by `names`.
    pub fn describe(&self, scratch: &mut Scratch, macrostate: MacroId, names: &[String]) -> String {
        let sleeping_parts = self.load(scratch, macrostate);
        let reached = &scratch.step.from;
        let name = |&state: &StateId| names[self.subsets.original[state as usize] as usize].clone();
        let names: Vec<String> = reached.iter().map(name).collect();
        let mut text = format!("{{{}}}", names.join(","));
        let mut words = &scratch.source[sleeping_parts..];
        for block in (0..self.awake).chain(self.subsets.blocks_in(reached, self.awake)) {
            if block >= self.awake {
                words = scratch.single[0].unpack(words);
            }
            let (part, view) =
                (scratch.before.get(block).unwrap_or(&scratch.single[0]), self.subsets.view(reached, block));
            let state = self.partials[block].describe(&part.values, &names[view.first..][..view.count]);
            if !state.is_empty() {
                let waits = block < self.phased && part.phase == Phase::Passive;
                text += &format!(" | {state}{}", if waits { " passive" } else { "" });
            }
        }
        text
    }

    /// Unpacks the reached states and the awake parts, and returns where in `scratch.source` the others begin.
    fn load(&self, scratch: &mut Scratch, macrostate: MacroId) -> usize {
        scratch.source.clear();
        self.macrostates.read(macrostate, &mut scratch.source);
        let parts = state_set::decode(&scratch.source, &mut scratch.step.from);
        scratch.source.len() - scratch.before.iter_mut().fold(parts, |words, part| part.unpack(words)).len()
    }

    fn block_move<'a>(&self, step: &'a SubsetStep, block: usize) -> Move<'a> {
        let from = self.subsets.view(&step.from, block);
        Move { from, to: self.subsets.view(&step.to, block), arcs: step.arcs_from(from) }
    }

    /// Steps the sleeping blocks that have a run before or after the step. They make no choices.
    fn step_sleepers(&self, scratch: &mut Scratch, parts_start: usize) {
        let Scratch { step, single: [before, after], packed, sleepers, colours, spare, source, .. } = scratch;
        packed.clear();
        colours.clear();
        sleepers.clear();
        sleepers
            .extend(self.subsets.blocks_in(&step.from, self.awake).chain(self.subsets.blocks_in(&step.to, self.awake)));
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
            let choices = &mut Choices::default();
            let context = &mut Context { choices, colours, first_colour: self.first_colours[block], spare };
            partial.step(&before.values, &step, context, &mut after.values);
            if step.to.count > 0 {
                after.pack(packed);
            }
        }
    }

    /// Steps the awake blocks under one outcome of `choices`, and tells whether all have a successor.
    fn step_awake(&self, scratch: &mut Scratch, choices: &mut Choices) -> bool {
        let Scratch { step, before, after, marks, spare, .. } = scratch;
        marks.clear();
        for (block, (before, after)) in before.iter().zip(after).enumerate() {
            let (partial, step) = (&self.partials[block], self.block_move(step, block));
            after.values.clear();
            let phase = if block < self.phased && before.phase == Phase::Passive {
                partial.track(&before.values, &step, spare, &mut after.values).then_some(Phase::Passive)
            } else {
                let context = &mut Context { choices, colours: marks, first_colour: self.first_colours[block], spare };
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

    fn lift(&self, scratch: &mut Scratch, blocks: Range<usize>, choices: &mut Choices) {
        for block in blocks {
            let part = &mut scratch.after[block];
            let phase =
                self.partials[block].lift(&mut part.values, self.subsets.view(&scratch.step.to, block), choices);
            part.phase = if self.top == TopLevel::SharedBreakpoint { phase } else { Phase::Active };
        }
    }

    fn intern(&self, scratch: &mut Scratch) -> Result<MacroId, Halt> {
        scratch.target.clear();
        state_set::encode(&scratch.step.to, &mut scratch.target);
        scratch.after.iter().for_each(|part| part.pack(&mut scratch.target));
        scratch.target.extend_from_slice(&scratch.packed);
        self.macrostates.intern(&mut scratch.leases[0], &scratch.target)
    }

    fn intern_marks(&self, scratch: &mut Scratch) -> Result<MarksId, Halt> {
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
