//! The product of A with the complement of B, built on demand by any number of workers.
//!
//! Its accepting cycles are the words that A accepts and B rejects. The complement's colours keep their numbers,
//! and A's come after them.

mod letters;
mod nodes;

use std::sync::Arc;

use foldhash::HashMap;

use crate::alphabet::Alphabet;
use crate::automaton::lazy::{Condition, LazyEdge, LazyGraph, SILENT};
use crate::automaton::{Acceptance, Colour, Lasso, Op, Tela, UNMARKED};
use crate::budget::Meter;
use crate::complement::{Choices, Modular, Scratch};
use crate::error::Halt;
use crate::ids::{self, LetterId, MacroId, MarksId, NodeId, StateId};
use crate::store::{Interner, Lease};
pub(crate) use letters::LocalLetters;
use letters::SuccessorCache;
pub(crate) use nodes::Node;
use nodes::{NodeLease, Nodes};

/// The most successors of one macrostate on one letter that a node lists. A cursor node stands for the rest.
const BATCH: usize = 32;

/// Where the search may start: in a state of A, with B in a set of states.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub state: StateId,
    pub reached: Vec<StateId>,
}

pub(crate) struct Product {
    left: Tela,
    complement: Modular,
    entries: Vec<Entry>,
    /// Present if edges read labels, which must be cut into letters at each macrostate.
    local: Option<LocalLetters>,
    condition: Condition,
    nodes: Nodes,
    cache: SuccessorCache,
    mark_sets: Interner<MarksId>,
}

/// One worker's buffers.
pub(crate) struct Worker {
    pub scratch: Scratch,
    choices: Choices,
    found: Vec<(MacroId, MarksId)>,
    words: Vec<u32>,
    labels: Vec<LetterId>,
    /// From the marks of A and of the complement to those of the product.
    joint_marks: HashMap<(MarksId, MarksId), MarksId>,
    node_lease: NodeLease,
    marks_lease: Lease,
    cache_lease: Lease,
    letter_lease: Lease,
}

/// Some edges of one state of A that read one letter, with the macrostate beside that state.
#[derive(Debug, Clone, Copy)]
struct Reading {
    macrostate: MacroId,
    letter: LetterId,
    /// A range of `Graph::all_edges`.
    edges: [u32; 2],
}

/// The word that a path of the product reads.
pub(crate) fn letters_of(path: &[LazyEdge]) -> Vec<LetterId> {
    path.iter().map(|edge| edge.letter).filter(|&letter| letter != SILENT).collect()
}

impl Product {
    /// `left` is sorted. `labels` is the alphabet if it is local.
    pub fn new(left: Tela, complement: Modular, entries: Vec<Entry>, labels: Option<Arc<Alphabet>>) -> Self {
        let own = left.acceptance.recoloured(|colour| colour + complement.colour_count());
        let Condition { formula, parities } = complement.condition().clone();
        Product {
            condition: Condition { formula: Acceptance::join(Op::And, [own, formula]), parities },
            cache: SuccessorCache::new(&left.graph, labels.is_some()),
            local: labels.map(LocalLetters::new),
            nodes: Nodes::new(),
            mark_sets: Interner::default(),
            left,
            complement,
            entries,
        }
    }

    pub fn complement(&self) -> &Modular {
        &self.complement
    }

    pub fn local_letters(&self) -> Option<&LocalLetters> {
        self.local.as_ref()
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes.get(id)
    }

    /// Appends A's own colours among `marks`.
    pub fn left_colours(&self, marks: MarksId, colours: &mut Vec<Colour>) {
        let (start, offset) = (colours.len(), self.complement.colour_count());
        self.mark_sets.read(marks, colours);
        colours.drain(start..start + colours[start..].partition_point(|&colour| colour < offset));
        colours[start..].iter_mut().for_each(|colour| *colour -= offset);
    }

    /// The index of the entry through which `lasso` leaves the root, and the word that it reads from there.
    pub fn word(&self, lasso: &Lasso<LazyEdge>) -> Result<(usize, Lasso<LetterId>), Halt> {
        let Some(Node::Entry(cursor)) = lasso.prefix.first().map(|edge| self.node(edge.target)) else {
            return Err(Halt::internal("a lasso does not start at the root"));
        };
        let mut words = Vec::new();
        self.nodes.read_cursor(cursor, &mut words);
        Ok((words[0] as usize, Lasso { prefix: letters_of(&lasso.prefix), cycle: letters_of(&lasso.cycle) }))
    }

    /// Adds a silent edge to a cursor node, which holds `head` and the worker's position among the choices.
    fn push_cursor(
        &self,
        worker: &mut Worker,
        kind: fn(u32) -> Node,
        head: &[u32],
        edges: &mut Vec<LazyEdge>,
    ) -> Result<(), Halt> {
        let cursor = self.nodes.intern_cursor(&mut worker.node_lease, &[head, worker.choices.words()].concat())?;
        edges.push(LazyEdge {
            letter: SILENT,
            target: self.nodes.intern(&mut worker.node_lease, kind(cursor))?,
            marks: UNMARKED,
        });
        worker.choices.restore(&[]);
        Ok(())
    }

    fn enter(&self, worker: &mut Worker, index: u32, edges: &mut Vec<LazyEdge>, meter: &mut Meter) -> Result<(), Halt> {
        let Entry { state, reached } = &self.entries[index as usize];
        worker.found.clear();
        self.complement.initial(
            &mut worker.scratch,
            reached,
            (&mut worker.choices, BATCH),
            &mut worker.found,
            meter,
        )?;
        for &(macrostate, _) in &worker.found {
            let target = self.nodes.intern(&mut worker.node_lease, Node::Pair(*state, macrostate))?;
            edges.push(LazyEdge { letter: SILENT, target, marks: UNMARKED });
        }
        if worker.choices.is_at_start() { Ok(()) } else { self.push_cursor(worker, Node::Entry, &[index], edges) }
    }

    fn expand(
        &self,
        worker: &mut Worker,
        state: StateId,
        macrostate: MacroId,
        edges: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let mut leaving = Vec::new();
        if self.local.is_some() {
            self.complement.letters_leaving(&mut worker.scratch, macrostate, &mut leaving);
        }
        let mut start = self.left.graph.edge_range(state).start as u32;
        for group in self.left.graph.edges_by_letter(state) {
            let reading = Reading { macrostate, letter: group[0].letter, edges: [start, start + group.len() as u32] };
            start = reading.edges[1];
            let Some(local) = &self.local else {
                self.read(worker, reading, edges, meter)?;
                continue;
            };
            for letter in local.within(&mut worker.letter_lease, reading.letter, &leaving, meter)? {
                self.read(worker, Reading { letter, ..reading }, edges, meter)?;
            }
        }
        Ok(())
    }

    /// Adds the next batch of edges for `reading`, from the worker's position among the choices.
    fn read(
        &self,
        worker: &mut Worker,
        reading: Reading,
        edges: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let Reading { macrostate, letter, edges: [start, end] } = reading;
        let Worker { scratch, choices, found, words, labels, cache_lease, .. } = worker;
        found.clear();
        let is_cacheable = choices.is_at_start() && self.cache.is_worthwhile(letter);
        if !(is_cacheable && self.cache.get(macrostate, letter, words, found)) {
            let enabled = match &self.local {
                Some(local) => local.enabled(letter, words, labels),
                None => std::slice::from_ref(&letter),
            };
            self.complement.successors(scratch, macrostate, enabled, (choices, BATCH), found, meter)?;
            if is_cacheable && choices.is_at_start() {
                self.cache.insert(cache_lease, macrostate, letter, found)?;
            }
        }
        meter.tick(15 + 20 * found.len() * (end - start) as usize)?;
        for index in 0..worker.found.len() {
            let (next, marks) = worker.found[index];
            for edge in &self.left.graph.all_edges()[start as usize..end as usize] {
                let target = self.nodes.intern(&mut worker.node_lease, Node::Pair(edge.target, next))?;
                edges.push(LazyEdge { letter, target, marks: self.joint_marks(worker, edge.marks, marks, meter)? });
            }
        }
        if worker.choices.is_at_start() {
            Ok(())
        } else {
            self.push_cursor(worker, Node::Rest, &[macrostate.raw(), letter.raw(), start, end], edges)
        }
    }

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
        worker.words.clear();
        self.complement.mark_sets().read(right, &mut worker.words);
        worker.words.extend(self.left.marks.get(left).iter().map(|colour| colour + self.complement.colour_count()));
        meter.tick(worker.words.len())?;
        let marks = self.mark_sets.intern(&mut worker.marks_lease, &worker.words)?;
        worker.joint_marks.insert((left, right), marks);
        Ok(marks)
    }
}

impl LazyGraph for Product {
    type Worker = Worker;

    fn worker(&self) -> Worker {
        Worker {
            scratch: self.complement.scratch(),
            choices: Choices::default(),
            found: Vec::new(),
            words: Vec::new(),
            labels: Vec::new(),
            joint_marks: HashMap::default(),
            node_lease: NodeLease::default(),
            marks_lease: Lease::default(),
            cache_lease: Lease::default(),
            letter_lease: Lease::default(),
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
        edges: &mut Vec<LazyEdge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        worker.choices.restore(&[]);
        worker.words.clear();
        match self.node(node) {
            Node::Root => (0..ids::checked(self.entries.len())?).try_for_each(|index| {
                meter.tick(40)?;
                self.push_cursor(worker, Node::Entry, &[index], edges)
            }),
            Node::Pair(state, macrostate) => self.expand(worker, state, macrostate, edges, meter),
            Node::Entry(cursor) => {
                self.nodes.read_cursor(cursor, &mut worker.words);
                worker.choices.restore(&worker.words[1..]);
                self.enter(worker, worker.words[0], edges, meter)
            }
            Node::Rest(cursor) => {
                self.nodes.read_cursor(cursor, &mut worker.words);
                let (head, position) = worker.words.split_at(4);
                let (macrostate, letter) = (MacroId::from_raw(head[0]), LetterId::from_raw(head[1]));
                let reading = Reading { macrostate, letter, edges: [head[2], head[3]] };
                worker.choices.restore(position);
                self.read(worker, reading, edges, meter)
            }
        }
    }
}
