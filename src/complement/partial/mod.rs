//! The partial algorithms. Each checks that no run stays in one block and accepts.
//!
//! Only edges that stay in their SCC count. A run that changes SCC ends there, and comes back as a new run
//! through the set of reached states. The state of an algorithm is a list of small numbers, mostly one for each
//! reached state of its block, in the order of those states.

mod cob;
mod csb;
mod det;
mod mh;
mod negation;
mod rank;
mod tuple;

use super::{Choices, SccClass};
use crate::automaton::{Acceptance, Colour, Graph, MarkSets, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Ids, MarksId, StateId};
use crate::base::options::Nac;

/// A partial algorithm, before it is set up for a block.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Algorithm {
    pub name: &'static str,
    pub(super) schedule: Schedule,
    pub(super) build: Build,
}

type Build = fn(&BlockInput, &mut Meter) -> Result<Box<dyn Partial>, Halt>;

impl Algorithm {
    pub(super) const NEGATION: Algorithm = negation::ALGORITHM;
    pub(super) const ONE_RUN: Algorithm = negation::OF_ONE_STATE;
    pub(super) const DET: Algorithm = det::ALGORITHM;

    /// The algorithm for the SCCs of `class`, if they need one.
    pub fn for_class(class: SccClass, nac: Nac) -> Option<Algorithm> {
        Some(match (class, nac) {
            (SccClass::NonAccepting, _) => return None,
            (SccClass::Weak, _) => mh::ALGORITHM,
            (SccClass::InitialDeterministic, _) => cob::ALGORITHM,
            (SccClass::Deterministic, _) => csb::ALGORITHM,
            (SccClass::Nondeterministic, Nac::Det) => det::ALGORITHM,
            (SccClass::Nondeterministic, Nac::Rank) => rank::ALGORITHM,
            (SccClass::Nondeterministic, Nac::Tuple) => tuple::ALGORITHM,
        })
    }
}

/// When an algorithm runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Schedule {
    /// It makes one check after another and waits in between. The top level says when, and owns the colours.
    Phased,
    /// At every step, with one successor and colours of its own.
    Always,
    /// Like `Always`, but it has nothing to remember or emit while no run is in its block. Such steps are
    /// skipped, so that thousands of blocks cost only where they are reached.
    WhileReached,
}

/// Whether a phased algorithm is in the middle of a check.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Phase {
    Active,
    #[default]
    Passive,
}

/// The block that an algorithm is set up for.
pub(super) struct BlockInput<'a> {
    /// The condition of the block's member, and the table of marks.
    pub acceptance: &'a Acceptance,
    pub marks: &'a MarkSets,
    /// The input's graph in the numbering of `states` and of every `View`. An edge that leaves its SCC has marks that
    /// are not in the table.
    pub graph: &'a Graph,
    pub states: Ids<StateId>,
}

impl BlockInput<'_> {
    /// The marks of each edge of the block that stays in its SCC.
    fn inner_marks(&self) -> impl Iterator<Item = MarksId> {
        let edges = self.states.clone().flat_map(|state| self.graph.edges(state));
        edges.map(|edge| edge.marks).filter(|marks| marks.index() < self.marks.len())
    }
}

/// The reached states, of which `count` from the position `first` are in the block.
#[derive(Debug, Clone, Copy)]
pub(super) struct View<'a> {
    pub all: &'a [StateId],
    pub first: usize,
    pub count: usize,
}

/// An edge inside an SCC, between positions in the sets of reached states before and after a step.
#[derive(Debug, Clone, Copy)]
pub(super) struct InnerEdge<T = u32> {
    pub source: u32,
    pub target: T,
    pub marks: MarksId,
}

/// What one letter does to a block.
pub(super) struct Move<'a> {
    pub from: View<'a>,
    pub to: View<'a>,
    pub edges: &'a [InnerEdge],
    /// Positions in `to.all` of two states of one SCC, of which the second simulates the first.
    pub simulators: &'a [[u32; 2]],
    /// The marks of an edge that has all colours.
    pub full: MarksId,
}

/// An `InnerEdge` as an algorithm sees it. Its ends count the reached states of the block alone.
#[derive(Clone, Copy)]
struct BlockEdge {
    source: usize,
    target: usize,
    marks: MarksId,
    /// Whether it has all colours.
    is_accepting: bool,
}

impl Move<'_> {
    fn edges(&self) -> impl Iterator<Item = BlockEdge> {
        self.edges.iter().map(|&InnerEdge { source, target, marks }| BlockEdge {
            source: source as usize - self.from.first,
            target: target as usize - self.to.first,
            marks,
            is_accepting: marks == self.full,
        })
    }
}

/// What a step may use besides its input.
pub(super) struct Context<'a> {
    pub choices: &'a mut Choices,
    pub colours: &'a mut Vec<Colour>,
    pub first_colour: Colour,
    /// The positions in `Move::to` of states that the algorithm has no need for, in order. They leave the macrostate.
    pub dropped: &'a mut Vec<u32>,
    /// A buffer with any content.
    pub spare: &'a mut Vec<u32>,
}

impl Context<'_> {
    fn emit(&mut self, colour: Colour) {
        self.colours.push(self.first_colour + colour);
    }
}

/// The colours that an algorithm emits, counted from 0, and what it asks of them.
pub(super) struct Colours {
    pub count: Colour,
    /// `None` stands for the parity condition that the least recurring colour, if any, is even.
    pub condition: Option<Acceptance>,
}

/// A partial algorithm at work on one block. Every `next` is empty when it is passed in.
pub(super) trait Partial: Send + Sync {
    /// The first state, which is passive.
    fn start(&self, at: View, next: &mut Vec<u32>);

    /// Reads a letter in an active state. `None` if there is no successor, which must not depend on a choice;
    /// `Passive` if a check has finished.
    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase>;

    /// The state as text, given the names of the reached states of the block.
    fn describe(&self, state: &[u32], names: &[String]) -> String;

    /// Phased algorithms: starts a check in a passive state. `Passive` if there is nothing to check, and then
    /// the state is valid in both phases.
    fn lift(&self, _state: &mut Vec<u32>, _at: View, _choices: &mut Choices) -> Phase {
        Phase::Active
    }

    /// Phased algorithms: reads a letter in a passive state, and tells whether there is a successor.
    fn track(&self, _state: &[u32], _step: &Move, _spare: &mut Vec<u32>, _next: &mut Vec<u32>) -> bool {
        unreachable!("only phased algorithms are ever passive")
    }

    /// Appends what a certificate says of `state`, whose block has the `reached` states. `false` if the algorithm has no
    /// proof of that form.
    fn slots(&self, _state: &[u32], _reached: &[StateId], _out: &mut Vec<Slot>) -> bool {
        false
    }

    /// The other algorithms: their colours.
    fn colours(&self) -> Colours {
        Colours { count: 0, condition: Some(Acceptance::constant(true)) }
    }
}

/// `{a,b}`, with the names whose values are `wanted`.
fn set_of(names: &[String], values: &[u32], wanted: impl Fn(u32) -> bool) -> String {
    let members: Vec<&str> =
        names.iter().zip(values).filter(|(_, value)| wanted(**value)).map(|(name, _)| &name[..]).collect();
    format!("{{{}}}", members.join(","))
}
