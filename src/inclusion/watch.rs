//! The product, with the shortcuts that watch the search through it: probes, and the cut-off at sufficient states.

use std::sync::Arc;

use super::problem::Problem;
use super::shortcuts::Membership;
use crate::automaton::Lasso;
use crate::automaton::lazy::{Condition, LazyEdge, LazyGraph};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, MarksId, NodeId, StateId};
use crate::product::{self, Node, Product};
use crate::store::Interner;
use crate::{Options, Shortcut};

/// A worker spends at most one part in this many on probes.
const PROBE_SHARE: u64 = 16;

pub(super) struct Watched {
    problem: Arc<Problem>,
    pub product: Product,
    probes: bool,
}

pub(super) struct Worker {
    product: product::Worker,
    reached: Vec<StateId>,
    path: Vec<LazyEdge>,
    /// For each state of A, the length that `path` had when it last ended there.
    last_visit: Vec<u32>,
    membership: Membership,
    /// The work that probes may still do.
    credit: i64,
    pub probed: usize,
    pub found: Option<Lasso<LazyEdge>>,
    pub skipped: usize,
}

impl Watched {
    pub fn new(problem: Arc<Problem>, product: Product, options: &Options) -> Self {
        Watched { probes: problem.is_plain() && options.takes(Shortcut::Probe), problem, product }
    }

    /// Tests on B the cycle of A that the worker's path has just closed, without waiting for the macrostate to
    /// repeat as well. Sound because it only ever refutes, and with a word.
    fn probe(&self, worker: &mut Worker, state: StateId, meter: &mut Meter) -> Result<(), Halt> {
        let start = std::mem::replace(&mut worker.last_visit[state], ids::checked(worker.path.len())?) as usize;
        if worker.credit < 0 || !(1..worker.path.len()).contains(&start) {
            return Ok(());
        }
        let (prefix, cycle) = worker.path.split_at(start);
        let Node::Pair(earlier, macrostate) = self.product.node(prefix[start - 1].target) else { return Ok(()) };
        if earlier != state {
            return Ok(());
        }
        meter.tick(4 * cycle.len())?;
        let mut colours = Vec::new();
        cycle.iter().for_each(|edge| self.product.left_colours(edge.marks, &mut colours));
        meter.tick(colours.len() + self.problem.left.acceptance.size())?;
        colours.sort_unstable();
        if self.problem.left.acceptance.accepts(&colours) {
            self.product.complement().reached(&mut worker.product.scratch, macrostate, &mut worker.reached);
            worker.probed += 1;
            if !worker.membership.accepts(
                &self.problem.right.graph,
                &worker.reached,
                &product::letters_of(cycle),
                meter,
            )? {
                worker.found = Some(Lasso { prefix: prefix.to_vec(), cycle: cycle.to_vec() });
            }
        }
        Ok(())
    }

    /// Whether the node's set of states of B is known to accept all that its state of A does. No macrostate
    /// accepts a word that its states accept, so such a node has no accepting run.
    fn is_known_empty(&self, worker: &mut Worker, node: NodeId, meter: &mut Meter) -> Result<bool, Halt> {
        if self.problem.sufficient.is_empty() {
            return Ok(false);
        }
        let Node::Pair(_, macrostate) = self.product.node(node) else { return Ok(false) };
        self.product.complement().reached(&mut worker.product.scratch, macrostate, &mut worker.reached);
        meter.tick(5 + worker.reached.len())?;
        Ok(self.problem.is_settled(&worker.reached))
    }
}

impl LazyGraph for Watched {
    type Worker = Worker;

    fn worker(&self) -> Worker {
        let left_states = self.problem.left.graph.state_count();
        Worker {
            product: self.product.worker(),
            path: Vec::new(),
            last_visit: vec![0; if self.probes { left_states } else { 0 }],
            membership: Membership::default(),
            credit: 0,
            probed: 0,
            found: None,
            skipped: 0,
            reached: Vec::new(),
        }
    }

    fn root(&self) -> NodeId {
        self.product.root()
    }

    fn condition(&self) -> &Condition {
        self.product.condition()
    }

    fn mark_sets(&self) -> &Interner<MarksId> {
        self.product.mark_sets()
    }

    fn successors(
        &self,
        worker: &mut Worker,
        node: NodeId,
        edges: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        if self.is_known_empty(worker, node, meter)? {
            worker.skipped += 1;
            return Ok(());
        }
        let before = meter.spent();
        self.product.successors(&mut worker.product, node, edges, meter)?;
        worker.credit += ((meter.spent() - before) / PROBE_SHARE) as i64;
        Ok(())
    }

    fn descended(&self, worker: &mut Worker, depth: usize, edge: LazyEdge, meter: &mut Meter) -> Result<bool, Halt> {
        if self.probes {
            worker.path.truncate(depth - 1);
            worker.path.push(edge);
            if let Node::Pair(state, _) = self.product.node(edge.target) {
                let before = meter.spent();
                self.probe(worker, state, meter)?;
                worker.credit -= (meter.spent() - before) as i64;
            }
        }
        Ok(worker.found.is_some())
    }
}
