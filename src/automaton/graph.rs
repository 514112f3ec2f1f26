//! Frozen transition graphs.

use super::{Acceptance, Colour, LetterId, MarkSets, MarksId, Sccs, StateId};
use crate::budget::Meter;
use crate::error::Halt;

/// An edge, without its source. Edges order by letter first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub letter: LetterId,
    pub target: StateId,
    pub marks: MarksId,
}

/// States and their edges, in one array. A graph is *sorted* if the edges of each state are in order and
/// distinct, as they are everywhere after the alphabet stage.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Graph {
    pub initial: Vec<StateId>,
    offsets: Vec<u32>,
    edges: Vec<Edge>,
    /// For each state and each of the first `indexed_letters`, where its edges on that letter start. Then one more
    /// entry, for the end. Empty unless the graph is `indexed`.
    by_letter: Vec<u32>,
    indexed_letters: usize,
}

/// An index may have this many entries for each edge. Where letters are more, the edges are searched.
const INDEX_DENSITY: usize = 4;

/// A transition-based Emerson-Lei automaton over numbered letters.
#[derive(Debug, Clone)]
pub(crate) struct Tela {
    pub graph: Graph,
    pub marks: MarkSets,
    pub acceptance: Acceptance,
}

impl Tela {
    /// The Büchi automaton whose edges are `UNMARKED` or `ACCEPTING`.
    pub fn buchi(graph: Graph) -> Self {
        Tela { graph, marks: MarkSets::new(), acceptance: Acceptance::inf(0) }
    }

    /// The least number above all colours on its edges and in its condition.
    pub fn colour_bound(&self) -> Colour {
        let on_edges = self.graph.edges.iter().filter_map(|edge| self.marks.get(edge.marks).last());
        on_edges.map(|colour| colour + 1).fold(self.acceptance.colour_bound(), Colour::max)
    }
}

impl Default for Graph {
    fn default() -> Self {
        Graph::new(Vec::new())
    }
}

impl Graph {
    /// A graph without states. Add them in order, each by `push_edge` and then `end_state`.
    pub fn new(initial: Vec<StateId>) -> Self {
        Graph { initial, offsets: vec![0], edges: Vec::new(), by_letter: Vec::new(), indexed_letters: 0 }
    }

    /// A graph from edges with their sources. The edges of one source keep their order.
    pub fn from_edges(states: usize, initial: Vec<StateId>, list: &[(StateId, Edge)]) -> Self {
        Self::grouped(states, initial, || list.iter().copied())
    }

    fn grouped<I: Iterator<Item = (StateId, Edge)>>(
        states: usize,
        initial: Vec<StateId>,
        list: impl Fn() -> I,
    ) -> Self {
        let mut offsets = vec![0u32; states + 2];
        list().for_each(|(source, _)| offsets[source as usize + 2] += 1);
        for i in 2..offsets.len() {
            offsets[i] += offsets[i - 1];
        }
        let mut edges = vec![Edge::default(); offsets[states + 1] as usize];
        list().for_each(|(source, edge)| {
            let next = &mut offsets[source as usize + 1];
            edges[*next as usize] = edge;
            *next += 1;
        });
        offsets.pop();
        Graph { offsets, edges, ..Graph::new(initial) }
    }

    #[inline]
    pub fn push_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    /// Adds a state with the edges pushed since the last one.
    #[inline]
    pub fn end_state(&mut self) {
        self.offsets.push(u32::try_from(self.edges.len()).expect("a graph has fewer than 2^32 edges"));
    }

    /// Like `end_state`, but sorts the edges and drops repeated ones.
    pub fn end_state_sorted(&mut self) {
        let start = self.offsets[self.state_count()] as usize;
        if !self.edges[start..].is_sorted_by(|x, y| x < y) {
            self.edges[start..].sort_unstable();
            let mut kept = start + 1;
            for i in start + 1..self.edges.len() {
                if self.edges[i] != self.edges[kept - 1] {
                    self.edges[kept] = self.edges[i];
                    kept += 1;
                }
            }
            self.edges.truncate(kept);
        }
        self.end_state();
    }

    /// The finished, sorted graph, with a table that makes `edges_on` one look-up, if that is small enough.
    pub fn indexed(mut self) -> Self {
        let last_letters = self.states().filter_map(|state| self.edges(state).last());
        let letters = last_letters.map(|edge| edge.letter as usize + 1).max().unwrap_or(0);
        if letters * self.state_count() <= INDEX_DENSITY * self.edge_count() {
            let mut starts = vec![0; letters * self.state_count() + 1];
            self.transitions()
                .for_each(|(state, edge)| starts[state as usize * letters + edge.letter as usize + 1] += 1);
            (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
            (self.by_letter, self.indexed_letters) = (starts, letters);
        }
        self
    }

    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The least number above all letters.
    pub fn letter_bound(&self) -> LetterId {
        self.edges.iter().map(|edge| edge.letter + 1).max().unwrap_or(0)
    }

    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.state_count() as StateId
    }

    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[self.edge_range(state)]
    }

    /// Where the edges of `state` lie in `all_edges`.
    #[inline]
    pub fn edge_range(&self, state: StateId) -> std::ops::Range<usize> {
        self.offsets[state as usize] as usize..self.offsets[state as usize + 1] as usize
    }

    pub fn all_edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Every edge with its source.
    pub fn transitions(&self) -> impl Iterator<Item = (StateId, Edge)> + '_ {
        self.states().flat_map(|state| self.edges(state).iter().map(move |&edge| (state, edge)))
    }

    /// The edges of `state` that read `letter`. The graph must be sorted.
    #[inline]
    pub fn edges_on(&self, state: StateId, letter: LetterId) -> &[Edge] {
        if letter as usize >= self.indexed_letters {
            return self.search_edges(state, letter);
        }
        let entry = state as usize * self.indexed_letters + letter as usize;
        &self.edges[self.by_letter[entry] as usize..self.by_letter[entry + 1] as usize]
    }

    fn search_edges(&self, state: StateId, letter: LetterId) -> &[Edge] {
        let edges = self.edges(state);
        let start = if edges.len() <= 8 {
            edges.iter().filter(|edge| edge.letter < letter).count()
        } else {
            edges.partition_point(|edge| edge.letter < letter)
        };
        let rest = &edges[start..];
        &rest[..rest.iter().take_while(|edge| edge.letter == letter).count()]
    }

    /// The edges of `state` in groups of one letter. The graph must be sorted.
    pub fn edges_by_letter(&self, state: StateId) -> impl Iterator<Item = &[Edge]> {
        self.edges(state).chunk_by(|x, y| x.letter == y.letter)
    }

    /// The graph with every edge turned round. It has no initial state and is not sorted.
    pub fn reversed(&self) -> Graph {
        Self::grouped(self.state_count(), Vec::new(), || {
            self.transitions().map(|(source, edge)| (edge.target, Edge { target: source, ..edge }))
        })
    }

    /// The graph with the same states and only the edges that `keep` accepts, given their source.
    pub fn filtered(&self, keep: impl Fn(StateId, &Edge) -> bool) -> Graph {
        let mut graph = Graph::new(self.initial.clone());
        for state in self.states() {
            graph.edges.extend(self.edges(state).iter().filter(|edge| keep(state, edge)));
            graph.end_state();
        }
        graph
    }

    /// The SCCs of all states, reachable or not.
    pub fn sccs(&self, meter: &mut Meter) -> Result<Sccs, Halt> {
        Sccs::new(&self.offsets, |edge| self.edges[edge].target, meter)
    }
}
