//! Records how a union was made from another that accepts all that it does. A certificate has a link for each such step.

use std::sync::Arc;

use crate::base::ids::StateId;
use crate::reduce::{Ground, Relation};

#[derive(Debug)]
pub(crate) enum Lineage<U> {
    /// Its members are the user's automata, with their own states and colours.
    Given,
    /// Each state is a copy of one of `base`, and each edge of an edge between those.
    Copies { base: Arc<U>, origins: Vec<Origin> },
    /// Each state has some of the edges of its origin in `base`, led to states that are as good by `relation`. That is a
    /// direct simulation on the first member; the other members are unchanged.
    Merged { base: Arc<U>, origins: Vec<StateId>, relation: Relation },
}

/// The state that another is a copy of.
#[derive(Debug, Clone)]
pub(crate) struct Origin {
    pub state: StateId,
    /// Why the original accepts what the copy does. Without one, the copy has the same marks and condition.
    pub ground: Option<Ground>,
}

impl Origin {
    pub fn exact(state: StateId) -> Self {
        Origin { state, ground: None }
    }
}

impl<U> Lineage<U> {
    /// The lineage of copies of the union `owner`, which has this one.
    ///
    /// A copy of a copy needs no link of its own. The first ground on the way settles which edges it keeps, and later
    /// steps only count or add colours where that changes no verdict.
    pub(super) fn of_copies(&self, owner: &Arc<U>, copies: impl Iterator<Item = Origin>) -> Self {
        let Lineage::Copies { base, origins } = self else {
            return Lineage::Copies { base: Arc::clone(owner), origins: copies.collect() };
        };
        let through = |Origin { state, ground }| {
            let earlier: &Origin = &origins[state];
            Origin { state: earlier.state, ground: earlier.ground.clone().or(ground) }
        };
        Lineage::Copies { base: Arc::clone(base), origins: copies.map(through).collect() }
    }
}
