//! A, with the edges that a counterexample may still take for ever.
//!
//! A *region* is the set of live edges inside one SCC of the live edges. A run that ends in live edges ends in one.

use std::sync::Arc;

use bitvec::prelude::{BitVec, bitvec};
use foldhash::HashSet;

use crate::automaton::{Acceptance, Edge, Explicit, Graph, MarkSets, Op, Step, Tela, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId, StateId};

/// A set of edges of A as it was parsed, by their places in `Graph::all_edges`.
pub(super) type Edges = BitVec;

pub(super) fn meet(x: &Edges, y: &Edges) -> bool {
    (x.clone() & y).any()
}

#[derive(Debug, Clone)]
pub(super) struct Remainder {
    a: Arc<Explicit>,
    pub live: Edges,
}

impl Remainder {
    pub fn new(a: Arc<Explicit>) -> Self {
        Remainder { live: bitvec![1; a.edge_count()], a }
    }

    pub fn a(&self) -> &Explicit {
        &self.a
    }

    /// Makes A declare `propositions` too, which leaves them unconstrained. A counterexample then gives them a
    /// value even if their module has no part in the check.
    pub fn declare(&mut self, propositions: &[String]) {
        let known = HashSet::from_iter(self.a.propositions());
        let new = Vec::from_iter(propositions.iter().filter(|name| !known.contains(name)).cloned());
        if !new.is_empty()
            && let Vocabulary::Propositions { names, .. } = &mut Arc::make_mut(&mut self.a).vocabulary
        {
            names.extend(new);
        }
    }

    /// The regions that hold any of `edges`.
    pub fn regions_of(&self, edges: &Edges, meter: &mut Meter) -> Result<Edges, Halt> {
        let graph = &self.a.tela.graph;
        let sccs = self.subgraph(&self.live, meter)?.sccs(meter)?;
        let inner = || {
            let live = graph.transitions().enumerate().filter(|&(index, _)| self.live[index]);
            live.filter(|(_, (source, edge))| sccs.of(*source) == sccs.of(edge.target))
                .map(|(index, (source, _))| (index, sccs.of(source).index()))
        };
        let mut is_wanted = vec![false; sccs.count()];
        inner().for_each(|(index, scc)| is_wanted[scc] |= edges[index]);
        meter.tick(2 * graph.edge_count())?;
        let mut regions = bitvec![0; graph.edge_count()];
        inner().for_each(|(index, scc)| regions.set(index, is_wanted[scc]));
        Ok(regions)
    }

    /// The region that holds the edge of `step`.
    pub fn region_of(&self, step: &Step, meter: &mut Meter) -> Result<Edges, Halt> {
        let graph = &self.a.tela.graph;
        let state = self.a.names.state(step.state);
        let state = state.ok_or_else(|| Halt::internal("a counterexample has a state that A lacks"))?;
        let mut edge = bitvec![0; graph.edge_count()];
        edge.set(graph.edge_range(state).start + step.edge, true);
        self.regions_of(&edge, meter)
    }

    /// The automaton of the words that have an accepting run of A that ends in `edges`.
    ///
    /// Every edge stays, since a stem may need it, but loses its marks unless it is one of `edges`. Where an SCC has
    /// both kinds, a run must also be kept from mixing them: it moves to a copy that has `edges` alone.
    ///
    /// The copies come after the states of A, in the same order. With the automaton comes, for each of its edges, the place
    /// of the original among the edges of its state.
    pub fn ending_in(&self, edges: &Edges, meter: &mut Meter) -> Result<(Explicit, Vec<u32>), Halt> {
        let graph = &self.a.tela.graph;
        let sccs = graph.sccs(meter)?;
        let stays = |source: StateId, edge: &Edge<LabelId>| sccs.of(source) == sccs.of(edge.target);
        let mut is_mixed = vec![false; sccs.count()];
        for (index, (source, edge)) in graph.transitions().enumerate() {
            is_mixed[sccs.of(source)] |= stays(source, &edge) && !edges[index];
        }
        let (marks, renamed, acceptance) = self.rejecting_unmarked_runs()?;
        let copy = |state: StateId| StateId::fresh(graph.state_count() + state.index());
        meter.reserve(3 * size_of_val(graph.all_edges()))?;
        let (mut result, mut places) = (Graph::new(graph.initial.clone()), Vec::new());
        for is_copy in [false, true] {
            for state in graph.states() {
                meter.tick(2 + 2 * graph.edges(state).len())?;
                let is_mixed = is_mixed[sccs.of(state)];
                for ((index, edge), place) in graph.edge_range(state).zip(graph.edges(state)).zip(0..) {
                    let marks = renamed[edge.marks];
                    if !is_copy {
                        result.push_edge(Edge { marks: if is_mixed { UNMARKED } else { marks }, ..*edge });
                        places.push(place);
                    }
                    if is_mixed && edges[index] && stays(state, edge) {
                        result.push_edge(Edge { letter: edge.letter, target: copy(edge.target)?, marks });
                        places.push(place);
                    }
                }
                result.end_state()?;
            }
        }
        Ok((self.over_same_letters(Tela { graph: result, marks, acceptance }), places))
    }

    /// Marks and a condition that accept as A's do, but no run that ends without marks; with the new number of each
    /// set of marks. Where A's condition would accept such a run, every set gains a colour that must recur.
    fn rejecting_unmarked_runs(&self) -> Result<(MarkSets, Vec<MarksId>, Acceptance), Halt> {
        let Tela { marks, acceptance, .. } = &self.a.tela;
        let sets = marks.ids();
        if !acceptance.accepts(&[]) {
            return Ok((marks.clone(), sets.collect(), acceptance.clone()));
        }
        let mut shifted = MarkSets::new();
        let with_zero = |set| Vec::from_iter([0].into_iter().chain(marks.get(set).iter().map(|colour| colour + 1)));
        let renamed = sets.map(|set| shifted.intern(&with_zero(set))).collect::<Result<_, _>>()?;
        Ok((
            shifted,
            renamed,
            Acceptance::join(Op::And, [Acceptance::inf(0), acceptance.recoloured(|colour| colour + 1)]),
        ))
    }

    fn subgraph(&self, edges: &Edges, meter: &mut Meter) -> Result<Graph<LabelId>, Halt> {
        let (graph, mut result) = (&self.a.tela.graph, Graph::default());
        for state in graph.states() {
            meter.tick(1 + graph.edges(state).len())?;
            let kept = graph.edge_range(state).filter(|&index| edges[index]);
            kept.for_each(|index| result.push_edge(graph.all_edges()[index]));
            result.end_state()?;
        }
        Ok(result)
    }

    fn over_same_letters(&self, tela: Tela<LabelId>) -> Explicit {
        let (origin, vocabulary) = (self.a.origin.clone(), self.a.vocabulary.clone());
        Explicit { declared_colours: 0, ..Explicit::new(origin, vocabulary, tela) }
    }
}
