//! The top levels: the partial algorithms of all blocks, run side by side, as a lazy automaton.

mod scratch;
mod step;

use super::Block;
use super::macrostate::MAX_VALUES;
use super::partial::{Algorithm, Duty, Partial, Site};
use super::subset::SubsetConstruction;
use crate::automaton::lazy::Condition;
use crate::automaton::{Acceptance, Colour, Op, Sccs, Tela};
use crate::budget::Meter;
use crate::error::{Halt, Reason};
use crate::ids::{self, MacroId, MarksId};
use crate::options::{Options, Strategy};
use crate::reduce::Relation;
use crate::store::Interner;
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
    top: TopLevel,
    /// The phased blocks come first, then those that always run, then those that sleep while no run is in them.
    partials: Vec<Box<dyn Partial>>,
    first_colours: Vec<Colour>,
    phased: usize,
    awake: usize,
    condition: Condition,
    colours: Colour,
    macrostates: Interner<MacroId>,
    mark_sets: Interner<MarksId>,
}

impl Modular {
    /// `input` has a sorted graph with the SCCs `sccs`. Unless its one block is `Algorithm::NEGATION`, it is a
    /// `Tela::buchi`. `preorder` must be transitive and imply language inclusion; it prunes the macrostates.
    pub fn new(
        input: &Tela,
        sccs: &Sccs,
        mut blocks: Vec<Block>,
        top: TopLevel,
        preorder: Option<&Relation>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        if blocks.iter().any(|block| 2 * block.states.len() + 4 > MAX_VALUES) {
            return Err(Reason::Memory.into());
        }
        blocks.sort_by_key(|block| block.algorithm.duty);
        let subset = SubsetConstruction::new(&input.graph, sccs, &blocks, preorder, meter)?;
        let phased = blocks.partition_point(|block| block.algorithm.duty == Duty::Phased);
        let awake = blocks.partition_point(|block| block.algorithm.duty != Duty::WhileReached);

        let mut colours = if top == TopLevel::Synchronous { phased } else { phased.min(1) } as Colour;
        let mut conjuncts: Vec<Acceptance> = (0..colours).map(Acceptance::inf).collect();
        let (mut partials, mut first_colours, mut parities) = (Vec::new(), Vec::new(), Vec::new());
        for (block, states) in blocks.iter().zip(&subset.ranges) {
            let partial =
                (block.algorithm.build)(&Site { input, graph: &subset.graph, states: states.clone() }, meter)?;
            let (count, own) = partial.acceptance();
            ids::checked(colours as usize + count as usize)?;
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
        Ok(Modular { subset, top, partials, first_colours, phased, awake, condition, colours, macrostates, mark_sets })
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
    pub fn mark_sets(&self) -> &Interner<MarksId> {
        &self.mark_sets
    }

    /// The number of macrostates built so far.
    pub fn macrostate_count(&self) -> usize {
        self.macrostates.len()
    }
}
