//! The *stems* of a problem: words that lead A to a state a and B to a set H, found smallest sets first.

use super::antichain::Antichain;
use crate::automaton::state_set::decode;
use crate::base::ids::{SampleId, SetId, StateId, id_types};
use crate::base::store::ListSet;
use crate::product::{Entry, RunStep};

id_types! {
    pub(crate) StemId;
}

/// Where a stem ends, and how it got there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stem {
    pub state: StateId,
    pub set: SetId,
    /// The stem that is one letter shorter, and that letter. An empty stem has `StemId::MAX`.
    pub parent: StemId,
    pub sample: SampleId,
}

/// What the subset construction has found, for the procedures that build on it.
pub(crate) struct Stems {
    /// The sets of states of B, encoded.
    pub sets: ListSet<SetId>,
    pub all: Vec<Stem>,
    /// The ends of those that were followed further. Each is reachable, so if the inclusion holds, its set accepts all
    /// that its state does.
    pub explored: Antichain,
    /// The explored stems whose last step enters an accepting SCC of A.
    pub starts: Vec<StemId>,
    /// Whether each stem of a counterexample ends above one that is explored.
    pub is_complete: bool,
}

impl Stems {
    /// The end of the stem `id`, as a place for the search to start.
    pub fn entry(&self, id: StemId) -> Entry {
        let mut reached = Vec::new();
        decode(self.sets.get(self.all[id].set), &mut reached);
        Entry { state: self.all[id].state, reached }
    }
}

/// The run of A along the stem `id` of `all`.
pub(crate) fn run_along(all: &[Stem], id: StemId) -> Vec<RunStep> {
    let (mut steps, mut stem) = (Vec::new(), &all[id]);
    while let Some(parent) = all.get(stem.parent.index()) {
        steps.push(RunStep { state: parent.state, sample: stem.sample });
        stem = parent;
    }
    steps.reverse();
    steps
}
