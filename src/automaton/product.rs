//! The product of two automata: the pairs of states that they reach together, and their colours side by side.
//!
//! The caller says which edges go together, since that depends on the alphabet and on the purpose:
//!
//! ```text
//! let mut product = PairGraph::starting_at(&left.initial, &right.initial, meter)?;
//! while let Some((p, q)) = product.next_pair() {
//!     // for each edge x of p, and each edge y of q that reads the same letter:
//!     product.push_edge(x.letter, (x.target, y.target), marks.join(x.marks, y.marks, …)?)?;
//!     product.graph.end_state()?;
//! }
//! ```

use foldhash::HashMap;

use super::cycles::{Link, accepting_component, accepting_cycle};
use super::{Acceptance, Colour, Edge, Graph, Lasso, MarkSets, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, Id, LetterId, MarksId, StateId};
use crate::base::store::PairSet;

/// The graph of a product while it is built breadth first. Its edges read an `L`, and the right automaton has states `R`.
pub(crate) struct PairGraph<L = LetterId, R = StateId> {
    /// The two states behind each state of `graph`, and then the pairs that have no edges yet.
    pub pairs: PairSet<StateId, R>,
    pub graph: Graph<L>,
}

impl<L: Copy, R: Id> PairGraph<L, R> {
    /// The product that starts in the `initial` pairs.
    pub fn new(initial: impl IntoIterator<Item = (StateId, R)>, meter: &mut Meter) -> Result<Self, Halt> {
        let mut pairs = PairSet::default();
        for pair in initial {
            meter.tick(10)?;
            pairs.intern(pair)?;
        }
        Ok(PairGraph { graph: Graph::new(StateId::below(pairs.len()).collect()), pairs })
    }

    /// The product that starts in each of `lefts` beside each of `rights`.
    pub fn starting_at(lefts: &[StateId], rights: &[R], meter: &mut Meter) -> Result<Self, Halt> {
        Self::new(lefts.iter().flat_map(|&left| rights.iter().map(move |&right| (left, right))), meter)
    }

    /// The pair whose edges are due, unless the product is complete. Push them, and then end the state of `graph`.
    #[inline]
    pub fn next_pair(&self) -> Option<(StateId, R)> {
        self.pairs.get(self.graph.state_count()).copied()
    }

    /// Adds an edge from the pair that is due. A new `target` becomes due later.
    #[inline]
    pub fn push_edge(&mut self, letter: L, target: (StateId, R), marks: MarksId) -> Result<(), Halt> {
        let (target, _) = self.pairs.intern(target)?;
        self.graph.push_edge(Edge { letter, target, marks });
        Ok(())
    }

    /// The edges, each tagged with what it reads.
    pub fn links(&self, meter: &Meter) -> Result<Vec<Link<L>>, Halt> {
        meter.reserve(self.graph.edge_count() * size_of::<Link<L>>())?;
        let mut links = Vec::with_capacity(self.graph.edge_count());
        let link = |(source, Edge { letter, target, marks })| Link { source, target, marks, tag: letter };
        self.graph.transitions().for_each(|transition| links.push(link(transition)));
        Ok(links)
    }

    /// An accepting lasso of the complete product, with a shortest way to its cycle.
    pub fn accepting_lasso(
        &self,
        marks: &MarkSets,
        acceptance: &Acceptance,
        meter: &mut Meter,
    ) -> Result<Option<Lasso<Link<L>>>, Halt> {
        let links = self.links(meter)?;
        let Some(component) = accepting_component(&links, marks, acceptance, meter)? else { return Ok(None) };
        let Some(mut pair) = component.iter().map(|link| link.source).min() else { return Ok(None) };
        let cycle = accepting_cycle(&component, pair, marks, acceptance, meter)?;
        meter.tick(links.len())?;
        // The first link to a pair is the one that has discovered it.
        let mut first_links = vec![None; self.pairs.len()];
        links.iter().rev().for_each(|link| first_links[link.target] = Some(link));
        let mut prefix = Vec::new();
        while let Some(link) = first_links[pair].filter(|_| pair.index() >= self.graph.initial.len()) {
            prefix.push(*link);
            pair = link.source;
        }
        prefix.reverse();
        Ok(Some(Lasso { prefix, cycle }))
    }
}

/// Keeps the colours of several automata apart in their product. Each has a range of colours, in the order of their *places*.
pub(crate) struct JointColours {
    /// Where each range starts, and then where the last one ends.
    starts: Vec<Colour>,
    /// The condition of each automaton, on its range.
    pub conditions: Vec<Acceptance>,
}

impl JointColours {
    /// For automata with these `conditions`.
    pub fn of<'a>(conditions: impl IntoIterator<Item = &'a Acceptance>) -> Result<Self, Halt> {
        let mut colours = JointColours { starts: vec![0], conditions: Vec::new() };
        conditions.into_iter().try_for_each(|condition| colours.add(condition, condition.colour_bound()))?;
        Ok(colours)
    }

    /// Adds an automaton whose first `count` colours matter.
    pub fn add(&mut self, condition: &Acceptance, count: Colour) -> Result<(), Halt> {
        let start = self.bound();
        self.starts.push(ids::checked(start as usize + count as usize)?);
        self.conditions.push(condition.recoloured(|colour| start + colour));
        Ok(())
    }

    /// The least number above all ranges.
    pub fn bound(&self) -> Colour {
        self.starts[self.conditions.len()]
    }

    /// The condition that all automata accept.
    pub fn conjunction(&self) -> Acceptance {
        Acceptance::join(Op::And, self.conditions.iter().cloned())
    }

    /// What some `colours` of the automaton at `place` become. One beyond its range is dropped, or it would count for the next.
    pub fn shifted(&self, place: usize, colours: &[Colour]) -> impl Iterator<Item = Colour> {
        let (start, count) = (self.starts[place], self.starts[place + 1] - self.starts[place]);
        colours.iter().filter(move |&&colour| colour < count).map(move |colour| start + colour)
    }
}

/// The table of marks of a product of two automata, which is filled as edges meet.
pub(crate) struct JointMarks<'a> {
    pub colours: JointColours,
    pub sets: MarkSets,
    left: &'a MarkSets,
    known: HashMap<[MarksId; 2], MarksId>,
}

impl<'a> JointMarks<'a> {
    /// For the `left` automaton beside one with the condition `right`.
    pub fn new<L>(left: &'a Tela<L>, right: &Acceptance) -> Result<Self, Halt> {
        let colours = JointColours::of([&left.acceptance, right])?;
        Ok(JointMarks { colours, sets: MarkSets::new(), left: &left.marks, known: HashMap::default() })
    }

    /// The marks of two edges together. `colours` gives the sorted set that `right` stands for.
    #[inline]
    pub fn join<C: AsRef<[Colour]>>(
        &mut self,
        left: MarksId,
        right: MarksId,
        colours: impl FnOnce(MarksId) -> C,
    ) -> Result<MarksId, Halt> {
        if let Some(&known) = self.known.get(&[left, right]) {
            return Ok(known);
        }
        let mut both = Vec::from_iter(self.colours.shifted(0, self.left.get(left)));
        both.extend(self.colours.shifted(1, colours(right).as_ref()));
        Ok(*self.known.entry([left, right]).or_insert(self.sets.intern(&both)?))
    }
}
