//! How a proof of inclusion follows runs of the right side. `docs/certificates.md` has the rule.

use super::Colour;
use crate::base::ids::StateId;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Slot {
    /// One run, by the state that it is in.
    Run(StateId),
    /// Some runs, and those of them that have seen `colour` since the slot last flashed. It is empty without `states`.
    Breakpoint { states: Vec<StateId>, good: Vec<StateId>, colour: Colour },
}

impl Slot {
    pub fn first_state(&self) -> Option<StateId> {
        match self {
            Slot::Run(state) => Some(*state),
            Slot::Breakpoint { states, .. } => states.first().copied(),
        }
    }

    /// A breakpoint that waits for nothing: each step flashes the colours that all its runs see there.
    pub fn flashing(states: Vec<StateId>) -> Self {
        Slot::Breakpoint { states, good: Vec::new(), colour: 0 }
    }
}
