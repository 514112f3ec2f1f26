//! The product of A with the complement of B, built on demand by any number of workers.
//!
//! Its accepting cycles are the words that A accepts and B rejects. The complement's colours keep their numbers,
//! and A's come after them. An edge of A keeps its label, which is cut into samples at each macrostate.

mod cache;
mod direct;
pub(crate) mod intersection;
mod left;
mod nodes;
pub(crate) mod on_demand;
mod parsed;

use std::ops::Range;
use std::sync::Arc;

use bitvec::vec::BitVec;
use foldhash::HashMap;

use crate::alphabet::{Alphabet, LabelSetId, Sampler};
use crate::automaton::lazy::{Condition, LazyEdge, LazyGraph, SILENT};
use crate::automaton::product::JointColours;
use crate::automaton::{Acceptance, Edge, Lasso, Op, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LetterId, MacroId, MarksId, NodeId, SampleId, StateId};
use crate::base::store::{Interner, Lease};
use crate::complement::union::Union;
use crate::complement::{Choices, Modular, Scratch};
use cache::{CacheLease, RecentEdges, RecentReplies, Reply, SharedCache};
pub(crate) use left::{Extent, Left, LeftRun, RunStep, Trace, Traceable};
use nodes::{NodeLease, Nodes, ProductNode};
pub(crate) use parsed::Parsed;

/// The most successors of one macrostate on one letter that a node lists. A cursor node stands for the rest.
const BATCH: usize = 32;

/// The place of A among the joint colours, after the complement.
const LEFT: usize = 1;

/// Where the search may start: in a state of A, with B in a set of states.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub state: StateId,
    pub reached: Vec<StateId>,
}

/// What a product is made of.
pub(crate) struct Factors<'a> {
    pub left: Arc<dyn Left + 'a>,
    pub right: Arc<Union>,
    /// That of `right`.
    pub complement: Modular,
    pub alphabet: Option<Arc<Alphabet>>,
    pub entries: Vec<Entry>,
    /// The samples that only one state of A reads, as far as that is known. Their successors are not worth keeping.
    pub read_once: BitVec,
    /// The number of classes, if a state of A mostly reads a good part of them.
    pub dense_classes: Option<usize>,
}

/// The graph that the search explores. Its nodes are numbered as workers reach them.
pub(crate) struct Product<'a> {
    pub factors: Factors<'a>,
    colours: JointColours,
    condition: Condition,
    nodes: Nodes,
    cache: SharedCache,
    mark_sets: Interner<MarksId>,
}

/// One worker's buffers.
pub(crate) struct Worker {
    scratch: Scratch,
    sampler: Sampler,
    choices: Choices,
    left_edges: Vec<Edge>,
    samples: Vec<SampleId>,
    reached: Vec<StateId>,
    /// The macrostate whose labels were asked for last.
    last_label_set: Option<(MacroId, LabelSetId)>,
    found: Vec<(MacroId, MarksId)>,
    recent: RecentReplies,
    added: RecentEdges,
    words: Vec<u32>,
    /// From the marks of A and of the complement to those of the product.
    joint_marks: HashMap<(MarksId, MarksId), MarksId>,
    node_lease: NodeLease,
    marks_lease: Lease,
    cache_lease: CacheLease,
}

/// The edges of a state of A that have one label, with the macrostate beside that state.
#[derive(Debug, Clone)]
struct EdgeGroup {
    state: StateId,
    macrostate: MacroId,
    /// Their places among the edges of `state`.
    edges: Range<usize>,
}

impl<'a> Product<'a> {
    pub fn new(factors: Factors<'a>) -> Result<Self, Halt> {
        let (left, complement) = (&factors.left, &factors.complement);
        let (Condition { formula, parities }, mut colours) = (complement.condition().clone(), JointColours::of([])?);
        colours.add(&formula, complement.colour_count())?;
        colours.add(left.acceptance(), left.acceptance().colour_bound())?;
        let formula = Acceptance::join(Op::And, [colours.conditions[LEFT].clone(), formula]);
        let (cache, nodes) = (SharedCache::new(factors.dense_classes), Nodes::new(left.extent()));
        let (condition, mark_sets) = (Condition { formula, parities }, Interner::default());
        Ok(Product { factors, colours, condition, nodes, cache, mark_sets })
    }

    /// About how many nodes have been seen, whether or not they are expanded.
    pub fn node_count(&self) -> u64 {
        self.nodes.count()
    }

    /// The index of the entry through which `lasso` leaves the root, and the run of A from there.
    pub fn left_run(&self, lasso: &Lasso<LazyEdge>) -> Result<(usize, LeftRun), Halt> {
        let Some(ProductNode::Entry(cursor)) = lasso.prefix.first().map(|edge| self.nodes.get(edge.target)) else {
            return Err(Halt::internal("a lasso does not start at the root"));
        };
        let mut words = Vec::new();
        self.nodes.read_cursor(cursor, &mut words);
        let mut state = self.factors.entries[words[0] as usize].state;
        let mut step = |edge: &LazyEdge| match self.nodes.get(edge.target) {
            ProductNode::Pair(next, _) if edge.letter != SILENT => {
                Some(RunStep { state: std::mem::replace(&mut state, next), sample: edge.letter })
            }
            _ => None,
        };
        let [prefix, cycle] = [&lasso.prefix, &lasso.cycle].map(|path| path.iter().filter_map(&mut step).collect());
        Ok((words[0] as usize, Lasso { prefix, cycle }))
    }

    /// A silent edge to a cursor node, which holds `head` and the worker's position among the choices.
    fn cursor(&self, worker: &mut Worker, kind: fn(u32) -> ProductNode, head: &[u32]) -> Result<LazyEdge, Halt> {
        let cursor = self.nodes.intern_cursor(&mut worker.node_lease, &[head, worker.choices.words()].concat())?;
        worker.choices.restore(&[]);
        Ok(LazyEdge {
            letter: SILENT,
            target: self.nodes.intern(&mut worker.node_lease, kind(cursor))?,
            marks: UNMARKED,
        })
    }

    /// Adds the edges to the next batch of initial macrostates of the entry `index`.
    fn enter(&self, worker: &mut Worker, index: u32, out: &mut Vec<LazyEdge>, meter: &mut Meter) -> Result<(), Halt> {
        let Entry { state, reached } = &self.factors.entries[index as usize];
        let Worker { scratch, choices, found, .. } = worker;
        found.clear();
        self.factors.complement.initial(scratch, reached, choices, found, meter)?;
        for &(macrostate, _) in &worker.found {
            let target = self.nodes.intern(&mut worker.node_lease, ProductNode::Pair(*state, macrostate))?;
            out.push(LazyEdge { letter: SILENT, target, marks: UNMARKED });
        }
        if !worker.choices.is_at_start() {
            out.push(self.cursor(worker, ProductNode::Entry, &[index])?);
        }
        Ok(())
    }

    /// Adds the edges of the node of `state`, which has these `edges` in A, beside `macrostate`.
    fn expand(
        &self,
        worker: &mut Worker,
        state: StateId,
        macrostate: MacroId,
        edges: &[Edge],
        out: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let mut start = 0;
        for on_label in edges.chunk_by(|x, y| x.letter == y.letter) {
            let group = EdgeGroup { state, macrostate, edges: start..start + on_label.len() };
            start = group.edges.end;
            let replies = match worker.recent.get((macrostate, on_label[0].letter)) {
                Some(known) => known,
                None => self.find_replies(worker, &group, on_label[0].letter, out, meter)?,
            };
            self.join(worker, on_label, replies, out, meter)?;
        }
        Ok(())
    }

    /// Finds the complement's replies to `label`, and gives their place among the worker's `recent` ones. Adds cursors to `out` for any that are left over.
    fn find_replies(
        &self,
        worker: &mut Worker,
        group: &EdgeGroup,
        label: LetterId,
        out: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<Range<usize>, Halt> {
        let label_set = self.label_set(worker, group.macrostate, meter)?;
        worker.sampler.samples(label, label_set, &mut worker.samples, meter)?;
        let (start, cursors) = (worker.recent.begin(), out.len());
        if let [sample] = worker.samples[..] {
            self.read(worker, group, sample, out, meter)?;
        } else {
            meter.tick(3 * worker.samples.len())?;
            for index in 0..worker.samples.len() {
                let (sample, before) = (worker.samples[index], (worker.recent.replies.len() + 1, out.len()));
                if !worker.recent.add_single(group.macrostate, sample) {
                    self.read(worker, group, sample, out, meter)?;
                    if before == (worker.recent.replies.len(), out.len()) {
                        worker.recent.keep_single(group.macrostate);
                    }
                }
            }
            worker.recent.drop_repeats(start);
        }
        if out.len() == cursors {
            worker.recent.keep((group.macrostate, label), start);
        }
        Ok(start..worker.recent.replies.len())
    }

    fn label_set(&self, worker: &mut Worker, macrostate: MacroId, meter: &mut Meter) -> Result<LabelSetId, Halt> {
        if worker.sampler.is_local() && worker.last_label_set.is_none_or(|(last, _)| last != macrostate) {
            self.factors.complement.reached(&mut worker.scratch, macrostate, &mut worker.reached);
            worker.last_label_set =
                Some((macrostate, worker.sampler.label_set(&self.factors.right.graph, &worker.reached, meter)?));
        }
        Ok(worker.last_label_set.map_or(LabelSetId::ZERO, |(_, label_set)| label_set))
    }

    /// Adds the next batch of replies on `sample`, from the worker's position among the choices.
    fn read(
        &self,
        worker: &mut Worker,
        EdgeGroup { state, macrostate, edges }: &EdgeGroup,
        sample: SampleId,
        out: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let Worker { scratch, sampler, choices, found, cache_lease, .. } = worker;
        found.clear();
        meter.tick(if self.factors.dense_classes.is_some() { 6 } else { 15 })?;
        let is_kept = choices.is_at_start() && self.factors.read_once.get(sample.index()).is_none_or(|once| !*once);
        let cell = is_kept.then(|| self.cache.cell(cache_lease, *macrostate, sample)).transpose()?;
        if !cell.is_some_and(|cell| self.cache.get(cache_lease, cell, found)) {
            self.factors.complement.successors(scratch, *macrostate, sampler.enabled(sample), choices, found, meter)?;
            if let Some(cell) = cell.filter(|_| choices.is_at_start()) {
                self.cache.set(cache_lease, cell, found)?;
            }
        }
        worker.recent.replies.extend(found.iter().map(|&(target, marks)| Reply {
            target,
            marks,
            sample,
            array: self.nodes.direct.array_of(target),
        }));
        if !worker.choices.is_at_start() {
            let head = [state.raw(), macrostate.raw(), sample.raw(), edges.start as u32, ids::checked(edges.end)?];
            out.push(self.cursor(worker, ProductNode::Rest, &head)?);
        }
        Ok(())
    }

    /// Adds an edge for each of A's `edges` with each of the worker's `recent` replies in the range `replies`.
    #[inline]
    fn join(
        &self,
        worker: &mut Worker,
        edges: &[Edge],
        replies: Range<usize>,
        out: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let before = out.len();
        meter.tick(3 + 3 * replies.len() * edges.len())?;
        for index in replies {
            let reply = worker.recent.replies[index];
            for edge in edges {
                if worker.added.insert(edge, &reply) {
                    let target =
                        self.nodes.intern_pair(&mut worker.node_lease, edge.target, reply.target, reply.array)?;
                    let marks = self.joint_marks(worker, edge.marks, reply.marks, meter)?;
                    out.push(LazyEdge { letter: reply.sample, target, marks });
                }
            }
        }
        meter.tick(20 * (out.len() - before))
    }

    /// The marks of an edge of A together with one of the complement.
    #[inline]
    fn joint_marks(
        &self,
        worker: &mut Worker,
        left: MarksId,
        right: MarksId,
        meter: &mut Meter,
    ) -> Result<MarksId, Halt> {
        if let Some(&known) = worker.joint_marks.get(&(left, right)) {
            return Ok(known);
        }
        let (colours, mut of_left) = (&mut worker.words, Vec::new());
        colours.clear();
        self.factors.complement.mark_sets().read(right, colours);
        self.factors.left.colours(left, &mut of_left);
        colours.extend(self.colours.shifted(LEFT, &of_left));
        meter.tick(colours.len())?;
        let marks = self.mark_sets.intern(&mut worker.marks_lease, colours)?;
        worker.joint_marks.insert((left, right), marks);
        Ok(marks)
    }

    /// Calls `task` with the edges of A from `state`.
    #[inline]
    fn with_left_edges(
        &self,
        worker: &mut Worker,
        state: StateId,
        meter: &mut Meter,
        task: impl FnOnce(&mut Worker, &[Edge], &mut Meter) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut buffer = std::mem::take(&mut worker.left_edges);
        task(worker, self.factors.left.edges(state, &mut buffer, meter)?, meter)?;
        worker.left_edges = buffer;
        Ok(())
    }
}

impl LazyGraph for Product<'_> {
    type Worker = Worker;

    fn worker(&self) -> Worker {
        Worker {
            scratch: self.factors.complement.scratch(),
            sampler: Sampler::new(self.factors.alphabet.as_ref()),
            recent: RecentReplies::new(self.factors.left.extent().map(|extent| extent.edges)),
            choices: Choices::in_batches_of(BATCH),
            left_edges: Vec::new(),
            samples: Vec::new(),
            reached: Vec::new(),
            last_label_set: None,
            found: Vec::new(),
            words: Vec::new(),
            joint_marks: HashMap::default(),
            node_lease: NodeLease::default(),
            marks_lease: Lease::default(),
            cache_lease: CacheLease::default(),
            added: RecentEdges::new(),
        }
    }

    fn root(&self) -> NodeId {
        Nodes::ROOT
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
        worker.choices.restore(&[]);
        worker.words.clear();
        worker.added.next_node();
        match self.nodes.get(node) {
            ProductNode::Root => (0..ids::checked(self.factors.entries.len())?).try_for_each(|index| {
                meter.tick(40)?;
                self.cursor(worker, ProductNode::Entry, &[index]).map(|edge| out.push(edge))
            }),
            ProductNode::Pair(state, macrostate) => {
                self.with_left_edges(worker, state, meter, |worker, edges, meter| {
                    self.expand(worker, state, macrostate, edges, out, meter)
                })
            }
            ProductNode::Entry(cursor) => {
                self.nodes.read_cursor(cursor, &mut worker.words);
                worker.choices.restore(&worker.words[1..]);
                self.enter(worker, worker.words[0], out, meter)
            }
            ProductNode::Rest(cursor) => {
                self.nodes.read_cursor(cursor, &mut worker.words);
                let (head, position) = worker.words.split_at(5);
                worker.choices.restore(position);
                let (state, macrostate) = (StateId::from_raw(head[0]), MacroId::from_raw(head[1]));
                let group = EdgeGroup { state, macrostate, edges: head[3] as usize..head[4] as usize };
                let (sample, start) = (SampleId::from_raw(head[2]), worker.recent.begin());
                self.read(worker, &group, sample, out, meter)?;
                self.with_left_edges(worker, state, meter, |worker, edges, meter| {
                    self.join(worker, &edges[group.edges], start..worker.recent.replies.len(), out, meter)
                })
            }
        }
    }
}
