//! Frozen transition graphs.

use std::ops::Range;

use super::{Acceptance, Colour, MarkSets, UNMARKED};
use crate::base::error::Halt;
use crate::base::ids::{EdgeId, Id, Ids, LetterId, MarksId, StateId};
use crate::base::store::Rows;

/// An edge that reads an `L` and leads to a `T`, without its source. Edges order by what they read first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Edge<L = LetterId, T = StateId> {
    pub letter: L,
    pub target: T,
    pub marks: MarksId,
}

impl<L, T> Edge<L, T> {
    /// An unmarked edge of which only the target matters.
    pub fn blank(target: T) -> Self
    where
        L: Default,
    {
        Edge { letter: L::default(), target, marks: UNMARKED }
    }

    /// This edge, reading another kind of thing.
    #[inline]
    pub fn reading<M>(self, letter: M) -> Edge<M, T> {
        Edge { letter, target: self.target, marks: self.marks }
    }

    /// This edge, leading to another kind of thing.
    #[inline]
    pub fn leading_to<U>(self, target: U) -> Edge<L, U> {
        Edge { letter: self.letter, target, marks: self.marks }
    }
}

/// Names an edge by its source and its place among the edges of that, as the steps of a run do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeAt {
    pub state: StateId,
    pub place: u32,
}

/// States and their edges, in one array. A graph is *sorted* if the edges of each state are in order and
/// distinct, as they are everywhere after the alphabet stage.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Graph<L = LetterId, T = StateId> {
    pub initial: Vec<T>,
    pub(super) rows: Rows<StateId, Edge<L, T>>,
    /// For each state and each of the first `indexed_letters`, where its edges on that letter start. Then one more
    /// entry, for the end. Empty unless the graph is `indexed`.
    by_letter: Vec<u32>,
    indexed_letters: usize,
}

/// An index may have this many entries for each edge. Where letters are more, the edges are searched.
const INDEX_DENSITY: usize = 4;

/// A transition-based Emerson-Lei automaton whose edges read an `L`.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tela<L = LetterId> {
    pub graph: Graph<L>,
    pub marks: MarkSets,
    pub acceptance: Acceptance,
}

impl<L: Copy> Tela<L> {
    /// The Büchi automaton whose edges are `UNMARKED` or `ACCEPTING`.
    pub fn buchi(graph: Graph<L>) -> Self {
        Tela { graph, marks: MarkSets::new(), acceptance: Acceptance::inf(0) }
    }

    /// Gives one state to an automaton that has none, since not every reader of HOA takes that. Under the condition `t` the state
    /// would be the dead end of a system, so that becomes Büchi.
    pub fn add_idle_state(&mut self) -> Result<(), Halt>
    where
        L: Copy,
    {
        self.graph = Graph::new(vec![StateId::ZERO]);
        if self.acceptance.as_constant() == Some(true) {
            self.acceptance = Acceptance::inf(0);
        }
        self.graph.end_state()
    }

    /// The least number above all colours on its edges and in its condition.
    pub fn colour_bound(&self) -> Colour {
        let on_edges = self.graph.all_edges().iter().filter_map(|edge| self.marks.get(edge.marks).last());
        on_edges.map(|colour| colour + 1).fold(self.acceptance.colour_bound(), Colour::max)
    }
}

impl<L: Copy, T: Copy> Default for Graph<L, T> {
    fn default() -> Self {
        Graph::new(Vec::new())
    }
}

impl<L: Copy, T: Copy> Graph<L, T> {
    /// A graph without states. Add them in order, each by `push_edge` and then `end_state`.
    pub fn new(initial: Vec<T>) -> Self {
        Self::from_rows(initial, Rows::default())
    }

    /// The graph with these edges for each state.
    pub fn from_rows(initial: Vec<T>, rows: Rows<StateId, Edge<L, T>>) -> Self {
        Graph { initial, rows, by_letter: Vec::new(), indexed_letters: 0 }
    }

    #[inline]
    pub fn push_edge(&mut self, edge: Edge<L, T>) {
        self.rows.push(edge);
    }

    /// Adds a state with the edges pushed since the last one, unless the ids of states or edges have run out.
    #[inline]
    pub fn end_state(&mut self) -> Result<(), Halt> {
        self.rows.end_row()
    }

    /// Like `end_state`, but sorts the edges and drops repeated ones.
    pub fn end_state_sorted(&mut self) -> Result<(), Halt>
    where
        Edge<L, T>: Ord,
    {
        self.rows.end_row_sorted()
    }

    pub fn state_count(&self) -> usize {
        self.rows.len()
    }

    pub fn edge_count(&self) -> usize {
        self.all_edges().len()
    }

    pub fn states(&self) -> Ids<StateId> {
        self.rows.keys()
    }

    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge<L, T>] {
        &self.rows[state]
    }

    pub fn edge(&self, at: EdgeAt) -> &Edge<L, T> {
        &self.edges(at.state)[at.place as usize]
    }

    /// Where the edges of `state` lie in `all_edges`.
    #[inline]
    pub fn edge_range(&self, state: StateId) -> Range<usize> {
        self.rows.range(state)
    }

    /// The same places, as ids.
    #[inline]
    pub fn edge_ids(&self, state: StateId) -> Ids<EdgeId> {
        Ids::new(self.edge_range(state))
    }

    pub fn all_edges(&self) -> &[Edge<L, T>] {
        self.rows.items()
    }

    /// Every edge with its source.
    pub fn transitions(&self) -> impl Iterator<Item = (StateId, Edge<L, T>)> + Clone {
        self.rows.entries()
    }

    /// The graph with the same states and only the edges that `keep` accepts, given their source.
    pub fn filtered(&self, keep: impl Fn(StateId, &Edge<L, T>) -> bool) -> Self {
        Self::from_rows(self.initial.clone(), self.rows.filtered(keep))
    }

    /// The graph in which `change` has replaced the initial states and the targets, in place.
    pub fn retargeted<U: Copy>(self, change: impl Fn(T) -> U) -> Graph<L, U> {
        let rows = self.rows.map(|edge| edge.leading_to(change(edge.target)));
        Graph::from_rows(self.initial.into_iter().map(change).collect(), rows)
    }
}

impl<L: Copy + Default> Graph<L> {
    /// A graph from edges with their sources. The edges of one source keep their order.
    pub fn from_edges(states: usize, initial: Vec<StateId>, list: &[(StateId, Edge<L>)]) -> Result<Self, Halt> {
        Ok(Self::from_rows(initial, Rows::grouped(states, list.iter().copied())?))
    }

    /// The graph with every edge turned round. It has no initial state and is not sorted.
    pub fn reversed(&self) -> Result<Self, Halt> {
        let turned = self.transitions().map(|(source, edge)| (edge.target, edge.leading_to(source)));
        Ok(Self::from_rows(Vec::new(), Rows::grouped(self.state_count(), turned)?))
    }
}

impl<L: Id> Graph<L> {
    /// The finished, sorted graph, with a table that makes `edges_on` one look-up, if that is small enough.
    pub fn indexed(mut self) -> Self {
        let last_letters = self.states().filter_map(|state| self.edges(state).last());
        let letters = last_letters.map(|edge| edge.letter.index() + 1).max().unwrap_or(0);
        if letters * self.state_count() <= INDEX_DENSITY * self.edge_count() {
            let mut starts = vec![0; letters * self.state_count() + 1];
            self.transitions().for_each(|(state, edge)| starts[state.index() * letters + edge.letter.index() + 1] += 1);
            (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
            (self.by_letter, self.indexed_letters) = (starts, letters);
        }
        self
    }

    /// The least number above all letters.
    pub fn letter_bound(&self) -> usize {
        self.all_edges().iter().map(|edge| edge.letter.raw() + 1).max().unwrap_or(0) as usize
    }

    /// The edges of `state` that read `letter`. The graph must be sorted.
    #[inline(always)]
    pub fn edges_on(&self, state: StateId, letter: L) -> &[Edge<L>] {
        if letter.index() >= self.indexed_letters {
            return self.search_edges(state, letter);
        }
        let entry = state.index() * self.indexed_letters + letter.index();
        &self.all_edges()[self.by_letter[entry] as usize..self.by_letter[entry + 1] as usize]
    }

    /// Kept apart, so that the look-up in the index stays small enough for the loops that call it.
    #[inline(never)]
    fn search_edges(&self, state: StateId, letter: L) -> &[Edge<L>] {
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
    pub fn edges_by_letter(&self, state: StateId) -> impl Iterator<Item = &[Edge<L>]> {
        self.edges(state).chunk_by(|x, y| x.letter == y.letter)
    }
}
