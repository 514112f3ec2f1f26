//! What a procedure hands over with a proof: a way to answer each edge of the left side.

use std::sync::Arc;

use crate::automaton::{Colour, Edge, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MarksId, SampleId, StateId, id_types};

id_types! {
    /// What a strategy remembers beside a state of the left side. Each strategy has a fairly dense numbering for that.
    pub(crate) PositionId;
}

/// The graph of one link, as far as it is asked for.
pub(crate) trait Strategy: Send {
    /// The position beside the initial `state`.
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt>;

    /// Appends replies that cover all edges of `node`.
    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt>;

    /// What the right side has reached at `position`, in the terms of the checker.
    fn config(&mut self, position: PositionId) -> Result<Config, Halt>;
}

/// A node of a link: a state of the left side, with its edges, beside a position of the strategy.
#[derive(Clone, Copy)]
pub(crate) struct LinkNode<'a> {
    pub state: StateId,
    pub edges: &'a [Edge],
    pub position: PositionId,
}

/// The letters that a step is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum StepLetters {
    /// All that an edge with this letter reads.
    Label(LetterId),
    Sample(SampleId),
}

impl StepLetters {
    /// Translates the letters of a union that has this `recoding` into those of the alphabet.
    pub(super) fn recoded(self, recoding: Option<&[LetterId]>) -> Self {
        let index = match self {
            StepLetters::Label(letter) => letter.index(),
            StepLetters::Sample(sample) => sample.index(),
        };
        recoding.map_or(self, |classes| StepLetters::Label(classes[index]))
    }

    /// Over a listed alphabet, a sample is a letter.
    pub(super) fn class(sample: SampleId) -> Self {
        StepLetters::Label(LetterId::from_raw(sample.raw()))
    }
}

/// A step of a link, from the node that was asked about.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reply {
    /// The edge of the left side that it serves.
    pub edge: Edge,
    pub letters: StepLetters,
    pub position: PositionId,
    /// If it rests on one edge of the right side alone, the marks of that. Otherwise each run takes the edge that it finds.
    pub marks: Option<MarksId>,
}

impl Reply {
    /// The reply to `edge` on one of its samples.
    pub fn on_sample(edge: Edge, sample: SampleId, position: PositionId, marks: Option<MarksId>) -> Self {
        Reply { edge, letters: StepLetters::Sample(sample), position, marks }
    }

    /// The reply to `edge` on all of its label.
    pub fn on_label(edge: Edge, position: PositionId, marks: Option<MarksId>) -> Self {
        Reply { edge, letters: StepLetters::Label(edge.letter), position, marks }
    }
}

/// Some states that the right side has reached, and the slots that follow runs through them.
#[derive(Debug, Clone)]
pub(crate) struct Config {
    pub reached: Vec<StateId>,
    pub slots: Vec<(SlotKey, Slot)>,
}

/// Slots of one member and kind are the same slot if they have the same key.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct SlotKey {
    pub place: [usize; 2],
    /// The sorted colours that a breakpoint bans, if any.
    pub banned: Option<Arc<[Colour]>>,
}

impl Config {
    /// One run, which is in `state`.
    pub fn of_run(state: StateId) -> Self {
        Config { reached: vec![state], slots: vec![(SlotKey::default(), Slot::Run(state))] }
    }
}
