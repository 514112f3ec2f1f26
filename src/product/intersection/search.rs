//! The emptiness check of an intersection. With nothing on the right, the search needs no product around it.

use foldhash::HashMap;

use super::Intersection;
use crate::automaton::lazy::{Condition, LazyEdge, LazyGraph, SILENT};
use crate::automaton::{Colour, Edge, Lasso, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, NodeId, SampleId, StateId};
use crate::base::store::{Interner, Lease};
use crate::emptiness::{Counts, Outcome, Search};
use crate::product::{Left, LeftRun, RunStep};

/// A worker finds marks with a lower number in an array.
const FEW_MARKS: usize = 1 << 16;

/// Node 0 leads to the initial states, and each other node is the state before its number.
struct Rooted<'r, 'a> {
    left: &'r Intersection<'a>,
    condition: Condition,
    mark_sets: Interner<MarksId>,
}

#[derive(Default)]
struct Worker {
    edges: Vec<Edge>,
    colours: Vec<Colour>,
    /// From the marks of the intersection to those of the search.
    first_marks: Vec<Option<MarksId>>,
    other_marks: HashMap<MarksId, Option<MarksId>>,
    lease: Lease,
}

/// An accepting run of `left`, which has no letters, if there is one.
pub(crate) fn accepting_run(
    left: &Intersection,
    threads: &dyn Fn() -> usize,
    meter: &mut Meter,
) -> (Result<Option<LeftRun>, Halt>, Counts) {
    let condition = Condition { formula: left.acceptance().clone(), parities: Vec::new() };
    let graph = Rooted { left, condition, mark_sets: Interner::default() };
    let mut search = Search::new(&graph);
    let found = search.run(u64::MAX >> 1, threads, meter).and_then(|outcome| match outcome {
        Outcome::Empty => Ok(None),
        Outcome::Lasso(lasso) => Ok(Some(run_of(&lasso))),
        _ => Err(Halt::internal("a search without a limit came to no end")),
    });
    (found, search.counts())
}

fn run_of(lasso: &Lasso<LazyEdge>) -> LeftRun {
    let mut node = NodeId::ZERO;
    let mut step = |edge: &LazyEdge| {
        let state = std::mem::replace(&mut node, edge.target).raw().checked_sub(1)?;
        Some(RunStep { state: StateId::from_raw(state), sample: edge.letter })
    };
    let [prefix, cycle] = [&lasso.prefix, &lasso.cycle].map(|path| path.iter().filter_map(&mut step).collect());
    Lasso { prefix, cycle }
}

impl LazyGraph for Rooted<'_, '_> {
    type Worker = Worker;

    fn worker(&self) -> Worker {
        Worker::default()
    }

    fn root(&self) -> NodeId {
        NodeId::ZERO
    }

    fn condition(&self) -> &Condition {
        &self.condition
    }

    fn mark_sets(&self) -> &Interner<MarksId> {
        &self.mark_sets
    }

    fn successors(
        &self,
        worker: &mut Worker,
        node: NodeId,
        out: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let node_of = |state: StateId| NodeId::from_raw(state.raw() + 1);
        let Some(state) = node.raw().checked_sub(1) else {
            out.extend(self.left.initial().iter().map(|&state| LazyEdge {
                letter: SILENT,
                target: node_of(state),
                marks: UNMARKED,
            }));
            return meter.tick(out.len());
        };
        let Worker { edges, colours, first_marks, other_marks, lease } = worker;
        for edge in self.left.edges(StateId::from_raw(state), edges, meter)? {
            if (first_marks.len()..FEW_MARKS).contains(&edge.marks.index()) {
                first_marks.resize(edge.marks.index() + 1, None);
            }
            let known =
                first_marks.get_mut(edge.marks.index()).unwrap_or_else(|| other_marks.entry(edge.marks).or_default());
            let marks = match *known {
                Some(marks) => marks,
                None => {
                    colours.clear();
                    self.left.colours(edge.marks, colours);
                    meter.tick(30 + colours.len())?;
                    *known.insert(self.mark_sets.intern(lease, colours)?)
                }
            };
            out.push(LazyEdge { letter: SampleId::ZERO, target: node_of(edge.target), marks });
        }
        Ok(())
    }
}
