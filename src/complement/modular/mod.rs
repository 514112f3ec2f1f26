//! The lazy complement: a top level that runs the partial algorithms of all blocks side by side.

mod scratch;
mod step;

use super::Block;
use super::macrostate::MAX_VALUES;
use super::partial::{BlockInput, Colours, Partial, Schedule};
use super::subset::SubsetConstruction;
use crate::automaton::lazy::Condition;
use crate::automaton::{Acceptance, Colour, Op, Sccs};
use crate::base::budget::Meter;
use crate::base::error::{Halt, Reason};
use crate::base::ids::{self, MacroId, MarksId};
use crate::base::options::{Options, Strategy};
use crate::base::store::Interner;
use crate::complement::union::{Pruning, Union};
pub(crate) use scratch::Scratch;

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
    subset: SubsetConstruction,
    /// The marks of an edge that has all colours of the first member.
    full: MarksId,
    top: TopLevel,
    /// The phased blocks come first, then those that always run, then those that sleep while no run is in them.
    partials: Vec<Box<dyn Partial>>,
    first_colours: Vec<Colour>,
    /// The number of phased blocks, which check their runs when the top level lets them.
    phased: usize,
    /// The number of blocks that never sleep: the phased ones, and those that always run.
    awake: usize,
    condition: Condition,
    colours: Colour,
    macrostates: Interner<MacroId>,
    mark_sets: Interner<MarksId>,
}

impl Modular {
    /// Sets up the algorithm of each block, and gives out the colours. `input` is in normal form, and has the SCCs `sccs`.
    pub fn new(
        input: &Union,
        sccs: &Sccs,
        mut blocks: Vec<Block>,
        top: TopLevel,
        pruning: Option<&Pruning>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let full = input.normal.ok_or_else(|| Halt::internal("only a normal form has a complement"))?.full;
        if blocks.iter().any(|block| 3 * block.states.len() + 4 > MAX_VALUES) {
            return Err(Reason::Memory.into());
        }
        blocks.sort_by_key(|block| block.algorithm.schedule);
        let subset = SubsetConstruction::new(&input.graph, sccs, &blocks, pruning, meter)?;
        let phased = blocks.partition_point(|block| block.algorithm.schedule == Schedule::Phased);
        let awake = blocks.partition_point(|block| block.algorithm.schedule != Schedule::WhileReached);

        let mut colours = if top == TopLevel::Synchronous { phased } else { phased.min(1) } as Colour;
        let mut conjuncts: Vec<Acceptance> = (0..colours).map(Acceptance::inf).collect();
        let (mut partials, mut first_colours, mut parities) = (Vec::new(), Vec::new(), Vec::new());
        for (block, states) in blocks.iter().zip(&subset.ranges) {
            let member =
                &input.members[block.states.first().map_or(input.members.len() - 1, |&state| input.member_of(state))];
            let (acceptance, states) = (&member.acceptance, states.clone());
            let described = BlockInput { acceptance, marks: &input.marks, graph: &subset.graph, states };
            let partial = (block.algorithm.build)(&described, meter)?;
            let Colours { count, condition } = partial.colours();
            ids::checked(colours as usize + count as usize)?;
            match condition {
                Some(formula) => conjuncts.push(formula.recoloured(|colour| colours + colour)),
                None => parities.push(colours..colours + count),
            }
            first_colours.push(colours);
            colours += count;
            partials.push(partial);
        }
        let condition = Condition { formula: Acceptance::join(Op::And, conjuncts), parities };
        let (macrostates, mark_sets) = Default::default();
        Ok(Modular {
            subset,
            full,
            top,
            partials,
            first_colours,
            phased,
            awake,
            condition,
            colours,
            macrostates,
            mark_sets,
        })
    }

    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// All colours are below this number.
    pub fn colour_count(&self) -> Colour {
        self.colours
    }

    /// The sorted sets of colours that successors come with.
    pub fn mark_sets(&self) -> &Interner<MarksId> {
        &self.mark_sets
    }

    /// The number of macrostates built so far.
    pub fn macrostate_count(&self) -> usize {
        self.macrostates.len()
    }
}
