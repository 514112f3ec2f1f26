//! The interface between a graph that is built on demand and the search through it.

use std::ops::Range;

use super::{Acceptance, Atom, Colour, Edge, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, NodeId, SampleId};
use crate::base::store::Interner;

/// An edge of a lazy graph.
pub(crate) type LazyEdge = Edge<SampleId, NodeId>;

/// The letter of an edge that reads nothing. It has no marks, and no cycle consists of such edges alone.
///
/// A node with too many successors to list lists some, and a silent edge to a node that stands for the rest.
/// That node is the resumable cursor: any worker can take it up.
pub(crate) const SILENT: SampleId = SampleId::MAX;

/// A marked graph that several workers unfold together.
pub(crate) trait LazyGraph: Sync {
    /// What one worker keeps to itself: buffers, caches and counts.
    type Worker: Send;

    fn worker(&self) -> Self::Worker;

    /// The node at which the search starts.
    fn root(&self) -> NodeId;

    fn condition(&self) -> &Condition;

    /// The sorted sets of colours that the `marks` of edges refer to. `UNMARKED` is the empty one.
    fn mark_sets(&self) -> &Interner<MarksId>;

    /// Appends the edges of `node`, the most promising first. After an error it may be asked again.
    fn successors(
        &self,
        worker: &mut Self::Worker,
        node: NodeId,
        edges: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt>;
}

/// The conjunction of an Emerson-Lei formula and parity conditions.
///
/// A parity condition over a block of 18,000 states would be a formula of 72,000 nodes, so it is kept as its
/// range of colours: the least colour of the range that is seen infinitely often, if any, must lie an even
/// distance from its start.
#[derive(Debug, Clone)]
pub(crate) struct Condition {
    pub formula: Acceptance,
    /// In order, disjoint, and not mentioned in `formula`.
    pub parities: Vec<Range<Colour>>,
}

impl Condition {
    /// The parity condition that `colour` belongs to.
    pub fn parity_of(&self, colour: Colour) -> Option<&Range<Colour>> {
        self.parities
            .get(self.parities.partition_point(|range| range.end <= colour))
            .filter(|range| range.start <= colour)
    }

    /// The sorted `colours` of each parity condition that has any, with the start of its range.
    fn by_parity<'a>(&'a self, colours: &'a [Colour]) -> impl Iterator<Item = (Colour, &'a [Colour])> {
        let groups = colours.chunk_by(|&x, &y| self.parity_of(x).is_some_and(|range| range.contains(&y)));
        groups.filter_map(|group| Some((self.parity_of(group[0])?.start, group)))
    }

    /// Whether a run that sees exactly the sorted `colours` infinitely often is accepted.
    pub fn accepts(&self, colours: &[Colour]) -> bool {
        self.formula.accepts(colours)
            && self.by_parity(colours).all(|(start, seen)| (seen[0] - start).is_multiple_of(2))
    }

    /// The condition as one formula, for runs that see no colour outside the sorted `colours`.
    pub fn within(&self, colours: &[Colour]) -> Acceptance {
        let parities = self.by_parity(colours).map(|(start, seen)| {
            Acceptance::parity(
                seen.iter().map(|&colour| Atom::inf_if((colour - start).is_multiple_of(2), colour)),
                true,
            )
        });
        Acceptance::join(Op::And, std::iter::once(self.formula.within(colours)).chain(parities))
    }
}
