//! The minimal contexts of the periods of one anchor, and the test of each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::automaton::{ACCEPTING, Edge, Graph, UNMARKED};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LetterId, SetId, StateId};
use crate::inclusion::problem::Problem;
use crate::inclusion::shortcuts::powerset::Powerset;
use crate::inclusion::shortcuts::{Antichain, Start};
use crate::store::PairMap;

pub(super) fn starts_period(problem: &Problem, state: StateId, edge: &Edge) -> bool {
    edge.marks == ACCEPTING && problem.can_recur(state, edge)
}

pub(super) enum Explored {
    /// B rejects this stem and period.
    Rejected(Start, Vec<LetterId>),
    Fine,
    All,
}

/// A path of A from the anchor.
#[derive(Clone, Copy)]
struct Path {
    end: StateId,
    context: SetId,
    /// The path without its last letter, and that letter. The empty path has none.
    before: Option<(u32, LetterId)>,
}

/// Explores the minimal contexts of one anchor and one set W. A context is a set of states in |W| copies, or *rows*, of
/// the doubled B.
pub(super) struct Contexts {
    anchor: StateId,
    sources: Vec<StateId>,
    /// The minimal stems within W, each with the rows of its states.
    stems: Vec<(Start, Vec<StateId>)>,
    contexts: Powerset,
    paths: Vec<Path>,
    /// By state and set.
    seen: PairMap<StateId, SetId, ()>,
    /// The sizes and indices of the paths that wait.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    explored: Antichain,
}

impl Contexts {
    pub fn new(
        problem: &Problem,
        doubled: &Graph,
        anchor: StateId,
        sources: Vec<StateId>,
        stems: Vec<(Start, Vec<StateId>)>,
    ) -> Result<Self, Halt> {
        let width = doubled.state_count();
        let mut contexts = Powerset::with_rows(sources.len(), width)?;
        let identity: Vec<_> = sources.iter().zip(0..).map(|(state, row)| state.plus(row * width)).collect();
        Ok(Contexts {
            paths: vec![Path { end: anchor, context: contexts.intern(&identity)?, before: None }],
            queue: BinaryHeap::from([Reverse((0, 0))]),
            seen: PairMap::default(),
            explored: Antichain::new(problem.left.graph.state_count(), sources.len() * width),
            anchor,
            sources,
            stems,
            contexts,
        })
    }

    /// Looks at the path with the smallest context. The anchors from `passed` up have passed.
    pub fn explore_one(
        &mut self,
        problem: &Problem,
        doubled: &Graph,
        passed: StateId,
        meter: &mut Meter,
    ) -> Result<Explored, Halt> {
        let Some(Reverse((_, index))) = self.queue.pop() else { return Ok(Explored::All) };
        let (Path { end, context, before }, mut work) = (self.paths[index as usize], 15);
        if before.is_some() {
            if !self.explored.insert_if_minimal(end, self.contexts.encoding(context), &mut work) {
                return meter.tick(work).map(|()| Explored::Fine);
            } else if end == self.anchor
                && let Some(stem) = self.rejected_stem(context, doubled.state_count() as u32, meter)?
            {
                return Ok(Explored::Rejected(stem, self.word(index)));
            }
        }
        let is_allowed = |edge: &&Edge| match before {
            None => starts_period(problem, end, edge),
            Some(_) => problem.can_recur(end, edge) && (end < passed || edge.marks != ACCEPTING),
        };
        for edge in problem.left.graph.edges(end).iter().filter(is_allowed) {
            let context = self.contexts.successor_in_rows(doubled, context, edge.letter, &mut work)?;
            if self.seen.insert((edge.target, context), ()) {
                self.queue.push(Reverse((self.contexts.size(context), ids::checked(self.paths.len())?)));
                self.paths.push(Path { end: edge.target, context, before: Some((index, edge.letter)) });
            }
            meter.tick(8 + std::mem::take(&mut work))?;
        }
        meter.tick(work).map(|()| Explored::Fine)
    }

    /// A stem after which B rejects the periods of `context`, if that stays within W.
    fn rejected_stem(&mut self, context: SetId, width: u32, meter: &mut Meter) -> Result<Option<Start>, Halt> {
        let members = self.contexts.members(context);
        meter.tick(60 + 6 * members.len())?;
        let mut edges = Vec::with_capacity(members.len());
        for member in members.iter().map(|member| member.raw()) {
            let (state, marks) = (member % (width / 2), if member % width < width / 2 { UNMARKED } else { ACCEPTING });
            let Ok(target) = self.sources.binary_search(&StateId::from_raw(state)) else { return Ok(None) };
            edges.push((StateId::from_raw(member / width), Edge { letter: (), target: StateId::new(target), marks }));
        }
        let graph = Graph::from_edges(self.sources.len(), Vec::new(), &edges)?;
        let sccs = graph.sccs(meter)?;
        let mut accepts = sccs.having(&graph, |edge| edge.marks == ACCEPTING);
        sccs.spread_backwards(&graph, &mut accepts);
        meter.tick(4 * self.stems.len())?;
        let is_rejected = |rows: &[StateId]| !rows.iter().any(|&row| accepts[sccs.of(row)]);
        Ok(self.stems.iter().find(|(_, rows)| is_rejected(rows)).map(|&(stem, _)| stem))
    }

    fn word(&self, path: u32) -> Vec<LetterId> {
        let steps =
            std::iter::successors(self.paths[path as usize].before, |&(path, _)| self.paths[path as usize].before);
        let mut word: Vec<_> = steps.map(|(_, letter)| letter).collect();
        word.reverse();
        word
    }
}
