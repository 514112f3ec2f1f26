//! The product, with the shortcuts that watch the search through it: probes and subsumption.

use std::sync::Arc;

use super::problem::Problem;
use super::shortcuts::{Antichain, Membership};
use crate::automaton::lazy::{Condition, LazyGraph, NodeId};
use crate::automaton::{Edge, Lasso, StateId};
use crate::budget::Meter;
use crate::error::Halt;
use crate::product::{self, Node, Product};
use crate::store::Interner;
use crate::{Options, Shortcut};

/// A worker spends at most one part in this many on probes.
const PROBE_SHARE: u64 = 16;

/// The most nodes of one finished SCC that subsumption looks at, so that it never holds up the search for long.
const FACTS_PER_SCC: usize = 1 << 12;

pub(super) struct Watched {
    problem: Arc<Problem>,
    pub product: Product,
    probes: bool,
    subsumes: bool,
}

pub(super) struct Worker {
    product: product::Worker,
    reached: Vec<StateId>,
    path: Vec<Edge>,
    /// For each state of A, the length that `path` had when it last ended there.
    last_visit: Vec<u32>,
    membership: Membership,
    /// The work that probes may still do.
    credit: i64,
    pub probed: usize,
    pub found: Option<Lasso<Edge>>,
    /// The pairs that this worker has proved to have no counterexample.
    proved: Antichain,
    pub skipped: usize,
}

impl Watched {
    pub fn new(problem: Arc<Problem>, product: Product, options: &Options) -> Self {
        let takes = |shortcut| problem.is_plain() && options.takes(shortcut);
        Watched { probes: takes(Shortcut::Probe), subsumes: takes(Shortcut::Subsumption), problem, product }
    }

    /// Tests on B the cycle of A that the worker's path has just closed, without waiting for the macrostate to
    /// repeat as well. Sound because it only ever refutes, and with a word.
    fn probe(&self, worker: &mut Worker, state: StateId, meter: &mut Meter) -> Result<(), Halt> {
        let start = std::mem::replace(&mut worker.last_visit[state as usize], worker.path.len() as u32) as usize;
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

    /// Notes what the emptiness of `node` proves.
    ///
    /// A macrostate without guesses accepts every word that its states reject. So if its node is empty, they
    /// accept all that the state accepts in this engine's A, and so does every superset. After a late start those
    /// are only the runs that stay in its SCC, so the fact must not leave this engine. A node with a guess may be
    /// empty only because the guess was wrong, and an open node proves nothing yet.
    fn learn(&self, worker: &mut Worker, node: NodeId) {
        let (complement, Worker { product, proved, reached, .. }) = (self.product.complement(), worker);
        let Node::Pair(state, macrostate) = self.product.node(node) else { return };
        if !proved.has_room(state) || !complement.is_guess_free(&mut product.scratch, macrostate) {
            return;
        }
        complement.reached(&mut product.scratch, macrostate, reached);
        reached.sort_unstable();
        if !proved.covers(state, reached, &mut 0) {
            proved.insert(state, reached);
        }
    }

    /// Whether the node's set of states of B is known to accept all that its state of A does. No macrostate
    /// accepts a word that its states accept, so such a node has no accepting run.
    fn is_known_empty(&self, worker: &mut Worker, node: NodeId, meter: &mut Meter) -> Result<bool, Halt> {
        let Node::Pair(state, macrostate) = self.product.node(node) else { return Ok(false) };
        let may_be_covered = self.subsumes && worker.proved.has_any(state);
        if !may_be_covered && self.problem.sufficient.is_empty() {
            return Ok(false);
        }
        self.product.complement().reached(&mut worker.product.scratch, macrostate, &mut worker.reached);
        let mut work = 5 + worker.reached.len();
        let is_empty = self.problem.is_settled(&worker.reached)
            || may_be_covered && worker.proved.covers(state, &worker.reached, &mut work);
        meter.tick(work)?;
        Ok(is_empty)
    }
}

impl LazyGraph for Watched {
    type Worker = Worker;

    fn worker(&self) -> Worker {
        let (left_states, right_states) =
            (self.problem.left.graph.state_count(), self.problem.right.graph.state_count());
        let proved = Antichain::new(if self.subsumes { left_states } else { 0 }, right_states);
        Worker {
            product: self.product.worker(),
            path: Vec::new(),
            last_visit: vec![0; if self.probes { left_states } else { 0 }],
            membership: Membership::default(),
            credit: 0,
            probed: 0,
            found: None,
            proved,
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

    fn mark_sets(&self) -> &Interner {
        self.product.mark_sets()
    }

    fn successors(
        &self,
        worker: &mut Worker,
        node: NodeId,
        edges: &mut Vec<Edge>,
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

    fn descended(&self, worker: &mut Worker, depth: usize, edge: Edge, meter: &mut Meter) -> Result<bool, Halt> {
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

    /// A `Fin` check that another worker has not finished could still fail, but then the search ends in a lasso
    /// and no verdict rests on what is learned here.
    fn finished(&self, worker: &mut Worker, nodes: &[NodeId]) {
        if self.subsumes {
            nodes.iter().take(FACTS_PER_SCC).for_each(|&node| self.learn(worker, node));
        }
    }
}
