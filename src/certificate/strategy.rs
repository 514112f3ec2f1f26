//! What a procedure hands over with a proof: a way to answer each edge of the left side.

use std::sync::Arc;

use crate::automaton::{Colour, Edge, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MarksId, SampleId, StateId, id_types};

id_types! {
    /// What a strategy remembers beside a state of the left side. Each strategy numbers its own, fairly densely.
    pub(crate) PositionId;
}

/// The graph of one link, as far as it is asked for. Its nodes are pairs of a state of the left side and a position.
pub(crate) trait Strategy: Send {
    /// The position beside the initial `state`.
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt>;

    /// Appends replies that cover all `edges`, which are those of the state of `node`.
    fn replies(
        &mut self,
        node: (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        meter: &mut Meter,
    ) -> Result<(), Halt>;

    fn config(&mut self, position: PositionId) -> Result<Config, Halt>;
}

/// The letters that a step is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reading {
    /// All that an edge with this letter reads.
    Label(LetterId),
    Sample(SampleId),
}

impl Reading {
    /// In the letters of the alphabet. With a `recoding`, it is in those of a union that has that.
    pub(super) fn recoded(self, recoding: Option<&[LetterId]>) -> Self {
        let own = match self {
            Reading::Label(letter) => letter.index(),
            Reading::Sample(sample) => sample.index(),
        };
        recoding.map_or(self, |classes| Reading::Label(classes[own]))
    }

    /// Over a listed alphabet, a sample is a letter.
    pub(super) fn class(sample: SampleId) -> Self {
        Reading::Label(LetterId::from_raw(sample.raw()))
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Reply {
    /// The edge of the left side that it serves.
    pub edge: Edge,
    pub reading: Reading,
    pub position: PositionId,
    /// If it rests on one edge of the right side alone, the marks of that. Otherwise each run takes the edge that it finds.
    pub marks: Option<MarksId>,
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
