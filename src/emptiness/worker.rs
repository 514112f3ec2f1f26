//! One worker's depth-first search, which unites the sets on each cycle that it closes.

use std::sync::atomic::Ordering::Relaxed;

use super::checks::Checker;
use super::nodes::EdgeList;
use super::sets::{Set, Status, Workers};
use super::summary::Summary;
use super::{Counts, End, Shared};
use crate::automaton::UNMARKED;
use crate::automaton::lazy::{LazyEdge, LazyGraph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, MarksId, NodeId};
use crate::base::store::Lease;

/// A worker adds its expansions to the shared count in batches of this size.
const BATCH: u64 = 64;

/// The work that one expansion may always take.
const LEAST_EXPANSION_FUEL: u64 = 1 << 16;

/// A node whose edges are being followed.
struct Frame {
    node: NodeId,
    /// Where its edges start in `pending`.
    pending: u32,
}

/// The start of some frames of the stack that are known to lie in one set, as on the root stack of Couvreur's algorithm.
struct Root {
    /// Where it starts in `frames` and in `entered`.
    frame: u32,
    entered: u32,
    /// A recent leader of the set, which spares most look-ups.
    leader: NodeId,
    /// The marks of the edge into it.
    marks: MarksId,
}

/// One thread's stacks and buffers. It is aligned so that two workers share no cache line.
#[repr(align(128))]
pub(super) struct Worker<'g, G: LazyGraph> {
    graph: &'g G,
    pub local: G::Worker,
    pub counts: Counts,
    bit: Workers,
    /// Permutes the edges, for all workers but the first.
    shuffler: Option<fastrand::Rng>,
    frames: Vec<Frame>,
    roots: Vec<Root>,
    /// The edges that the frames have yet to follow, the next one last.
    pending: Vec<LazyEdge>,
    /// The nodes by which this worker entered the sets on its stack: all members, of a set that it has to itself.
    entered: Vec<NodeId>,
    /// The work that one expansion may take in this call of `run`, and the node whose expansion took more.
    expansion_fuel: u64,
    unopened: Option<NodeId>,
    successors: Vec<LazyEdge>,
    list: EdgeList,
    lease: Lease,
    checker: Checker<'g>,
}

impl<'g, G: LazyGraph> Worker<'g, G> {
    pub fn new(graph: &'g G, shared: &Shared<'g>, index: usize) -> Self {
        Worker {
            graph,
            local: graph.worker(),
            counts: Counts::default(),
            bit: 1 << index,
            shuffler: (index > 0).then(|| fastrand::Rng::with_seed(index as u64)),
            frames: Vec::new(),
            roots: Vec::new(),
            pending: Vec::new(),
            entered: Vec::new(),
            expansion_fuel: 0,
            unopened: None,
            successors: Vec::new(),
            list: EdgeList::default(),
            lease: Lease::default(),
            checker: Checker::new(shared),
        }
    }

    /// Searches until `meter` has reached `limit` or the workers are told to stop.
    pub fn run(&mut self, shared: &Shared<'g>, limit: u64, meter: &mut Meter) -> Result<(), End> {
        self.checker.resume();
        self.expansion_fuel = limit.saturating_sub(meter.spent()).max(LEAST_EXPANSION_FUEL);
        while (meter.spent() < limit || shared.is_checking_all.load(Relaxed)) && !shared.stop.load(Relaxed) {
            meter.tick(4 + self.checker.refiner.summaries.take_work())?;
            if let Some(node) = self.unopened.take() {
                self.open(shared, node, meter)?;
                continue;
            }
            match self.frames.last() {
                None => self.start(shared, meter)?,
                Some(frame) if self.pending.len() == frame.pending as usize => self.leave(shared, meter)?,
                Some(_) => self.follow_next(shared, meter)?,
            }
        }
        Ok(())
    }

    /// Enters the root of the graph, unless that is finished.
    fn start(&mut self, shared: &Shared<'g>, meter: &mut Meter) -> Result<(), End> {
        let root = self.graph.root();
        let set = shared.nodes.set_of(root);
        if !set.is(Status::Open) {
            return Err(End::Exhausted);
        } else if shared.nodes.try_enter(set, self.bit) {
            self.counts.workers = 1;
            self.push(root, set, UNMARKED)?;
            self.open(shared, root, meter)?;
        }
        Ok(())
    }

    /// Follows the next edge of the top frame: back into a set on the stack, or down into a new one.
    fn follow_next(&mut self, shared: &Shared<'g>, meter: &mut Meter) -> Result<(), End> {
        let edge = self.pending.pop().expect("the top frame has an edge left");
        loop {
            let set = shared.nodes.set_of(edge.target);
            if !set.is(Status::Open) {
                return Ok(());
            } else if set.workers() & self.bit != 0 {
                let marks = self.close_cycle(shared, edge, set, Summary::ACYCLIC)?;
                return self.add_marks(shared, marks, meter);
            } else if shared.nodes.try_enter(set, self.bit) {
                self.push(edge.target, set, edge.marks)?;
                return self.open(shared, edge.target, meter);
            }
        }
    }

    fn push(&mut self, node: NodeId, set: Set, marks: MarksId) -> Result<(), Halt> {
        let (frame, entered) = (self.frames.len() as u32, self.entered.len() as u32);
        self.roots.push(Root { frame, entered, leader: set.leader, marks });
        self.frames.push(Frame { node, pending: ids::checked(self.pending.len())? });
        self.entered.push(node);
        Ok(())
    }

    /// Lists the edges of the top frame. Those that close a cycle are dealt with at once, before the search can
    /// lose itself below another one.
    fn open(&mut self, shared: &Shared<'g>, node: NodeId, meter: &mut Meter) -> Result<(), End> {
        if shared.nodes.is_retired(node) {
            return Ok(());
        } else if !shared.nodes.read(node, &mut self.list) && !self.expand(shared, node, meter)? {
            self.unopened = Some(node);
            return Ok(());
        }
        let list = std::mem::take(&mut self.list);
        meter.tick(8 + 4 * list.iter().len())?;
        // Loads that depend on nothing miss the cache side by side.
        list.iter().for_each(|edge| shared.nodes.prefetch(edge.target));
        let (first, mut marks) = (self.pending.len(), Summary::ACYCLIC);
        for edge in list.iter().rev() {
            let set = shared.nodes.set_of(edge.target);
            if set.is(Status::Open) && set.workers() & self.bit == 0 {
                self.pending.push(edge);
            } else if set.is(Status::Open) {
                marks = self.close_cycle(shared, edge, set, marks)?;
            }
        }
        self.list = list;
        if let Some(shuffler) = &mut self.shuffler {
            shuffler.shuffle(&mut self.pending[first..]);
        }
        if marks == Summary::ACYCLIC { Ok(()) } else { self.add_marks(shared, marks, meter) }
    }

    /// Asks the graph for the edges of `node`, and tells whether the fuel sufficed. One node can cost more than a whole turn,
    /// and must not hold up the others.
    fn expand(&mut self, shared: &Shared<'g>, node: NodeId, meter: &mut Meter) -> Result<bool, End> {
        self.successors.clear();
        let list = |meter: &mut Meter| self.graph.successors(&mut self.local, node, &mut self.successors, meter);
        if meter.with_fuel(self.expansion_fuel, list)?.is_none() {
            return Ok(false);
        }
        self.list.assign(&self.successors);
        if !shared.nodes.publish(node, &mut self.list, &mut self.lease)? {
            self.counts.repeats += 1;
            return Ok(true);
        }
        self.counts.nodes += 1;
        self.counts.edges += self.successors.len() as u64;
        if self.counts.nodes.is_multiple_of(BATCH) {
            let expanded = shared.expanded.fetch_add(BATCH, Relaxed) + BATCH;
            meter.budget().report_states(expanded as usize);
            self.checker.check_all_if_due(shared, expanded, meter)?;
        }
        Ok(true)
    }

    /// Unites the sets of the roots down to the one in `set`, to which `edge` leads from the top frame. Gives `marks`
    /// joined with those of `edge`, which the caller must add.
    #[inline]
    fn close_cycle(&mut self, shared: &Shared<'g>, edge: LazyEdge, set: Set, marks: Summary) -> Result<Summary, Halt> {
        while self.top().leader != set.leader {
            match shared.nodes.common_set(self.top().leader, set.leader) {
                Some(common) => {
                    self.top().leader = common.leader;
                    break;
                }
                None => self.merge_top(shared)?,
            }
        }
        let summaries = &mut self.checker.refiner.summaries;
        let of_edge = summaries.of_edge(edge.marks)?;
        summaries.join(marks, of_edge)
    }

    /// Unites the sets of the top two roots, with the marks of the tree edge between them.
    fn merge_top(&mut self, shared: &Shared<'g>) -> Result<(), Halt> {
        let upper = self.roots.pop().expect("a set that this worker has entered is on its stack");
        // Cutting the rings behind these two nodes keeps them in the order of the stack, so that nodes retire
        // from the end.
        let (below, last) = (self.frames[upper.frame as usize - 1].node, self.frames[self.frames.len() - 1].node);
        let summaries = &mut self.checker.refiner.summaries;
        let marks = summaries.of_edge(upper.marks)?;
        self.top().leader = shared.nodes.unite(below, last, marks, |x, y| summaries.join(x, y))?.leader;
        Ok(())
    }

    #[inline]
    fn add_marks(&mut self, shared: &Shared<'g>, marks: Summary, meter: &mut Meter) -> Result<(), End> {
        let Root { leader, entered, .. } = *self.top();
        let summaries = &mut self.checker.refiner.summaries;
        let set = shared.nodes.add_marks(leader, marks, |x, y| summaries.join(x, y))?;
        let members = (set.workers() == self.bit).then(|| &self.entered[entered as usize..]);
        self.checker.marks_changed(shared, set, members, meter)
    }

    /// Retires the node of the top frame. The frame of a root stays until its set is finished, and takes
    /// on the nodes that other workers have not yet retired.
    fn leave(&mut self, shared: &Shared<'g>, meter: &mut Meter) -> Result<(), End> {
        let depth = self.frames.len() - 1;
        let node = self.frames[depth].node;
        shared.nodes.retire(node);
        if self.top().frame as usize == depth {
            let Some(other) = shared.nodes.unretired_from(node) else { return self.finish(shared, node, meter) };
            if depth > 0 && shared.nodes.common_set(node, self.frames[depth - 1].node).is_some() {
                self.merge_top(shared)?;
            } else {
                // Rings are spliced just before their sets are united, and this waits for that.
                self.top().leader = shared.nodes.common_set(node, other).expect("a ring lies in one set").leader;
                self.frames[depth].node = other;
                return self.open(shared, other, meter);
            }
        }
        self.pop_frame(shared);
        Ok(())
    }

    /// Finishes and checks the set of the top root, whose nodes are all retired, and takes it off the stack.
    fn finish(&mut self, shared: &Shared<'g>, node: NodeId, meter: &mut Meter) -> Result<(), End> {
        let entered = self.top().entered as usize;
        let set = shared.nodes.set_of(node);
        let members = (set.workers() == self.bit).then(|| &self.entered[entered..]);
        if set.is(Status::Open) {
            // If the set has changed meanwhile, the next step comes here again.
            if !self.checker.settle(shared, set, members, meter)? {
                return Ok(());
            }
            self.counts.sccs += 1;
        }
        self.roots.pop();
        self.entered.truncate(entered);
        self.pop_frame(shared);
        Ok(())
    }

    fn pop_frame(&mut self, shared: &Shared<'g>) {
        self.frames.pop();
        if let Some(frame) = self.frames.last().filter(|frame| shared.nodes.is_retired(frame.node)) {
            self.pending.truncate(frame.pending as usize);
        }
    }

    fn top(&mut self) -> &mut Root {
        self.roots.last_mut().expect("every frame has a root")
    }
}
