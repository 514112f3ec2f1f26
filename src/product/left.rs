//! The left side of a check, as the product sees it: an automaton that gives the edges of a state on demand.

use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::{Acceptance, Colour, Edge, EdgeAt, Lasso, Letter, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, SampleId, StateId};

/// An automaton whose edges read letters of the check's alphabet. Its states may be useless, and are numbered densely.
pub(crate) trait Left: Send + Sync {
    fn initial(&self) -> &[StateId];

    /// The edges of `state`, in the same order every time. `buffer` may hold them. A call that the meter has cut short may be made again.
    fn edges<'e>(&'e self, state: StateId, buffer: &'e mut Vec<Edge>, meter: &mut Meter) -> Result<&'e [Edge], Halt>;

    /// Appends the sorted colours that `marks` stands for.
    fn colours(&self, marks: MarksId, out: &mut Vec<Colour>);

    fn acceptance(&self) -> &Acceptance;

    /// The numbers of its states and its edges, if they are known without building it.
    fn extent(&self) -> Option<Extent>;

    /// All of it as a sorted graph, in which the states keep their numbers.
    fn whole(&self, meter: &mut Meter) -> Result<Tela, Halt>;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub states: usize,
    pub edges: usize,
}

/// A state of the left side, and the letter on which a run leaves it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RunStep {
    pub state: StateId,
    pub sample: SampleId,
}

/// An accepting run of the left side. It does not say which of several parallel edges it takes, and may need different
/// ones in different laps of its cycle.
pub(crate) type LeftRun = Lasso<RunStep>;

/// A word, with a run on it of each automaton that a left side is made of.
pub(crate) struct Trace {
    pub word: Lasso<Letter>,
    /// Each step is a state, and the place of its edge among those of the state.
    pub runs: Vec<Lasso<EdgeAt>>,
}

/// A left side that can tell a run in the terms of the operands.
pub(crate) trait Traceable: Left {
    fn trace(&self, run: &LeftRun, alphabet: &Alphabet, sampler: Sampler, meter: &mut Meter) -> Result<Trace, Halt>;
}

impl Left for Tela {
    fn initial(&self) -> &[StateId] {
        &self.graph.initial
    }

    #[inline]
    fn edges<'e>(&'e self, state: StateId, _: &'e mut Vec<Edge>, _: &mut Meter) -> Result<&'e [Edge], Halt> {
        Ok(self.graph.edges(state))
    }

    fn colours(&self, marks: MarksId, out: &mut Vec<Colour>) {
        out.extend_from_slice(self.marks.get(marks));
    }

    fn acceptance(&self) -> &Acceptance {
        &self.acceptance
    }

    fn extent(&self) -> Option<Extent> {
        Some(Extent { states: self.graph.state_count(), edges: self.graph.edge_count() })
    }

    fn whole(&self, meter: &mut Meter) -> Result<Tela, Halt> {
        meter.tick(self.graph.edge_count()).map(|()| self.clone())
    }
}
