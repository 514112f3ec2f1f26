//! The pairs of a state of A and a state of B that one word reaches.

use super::super::problem::{Problem, append, saturated};
use crate::automaton::{ACCEPTING, Edge, Graph};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{EdgeId, StateId};
use crate::store::PairSet;
use crate::{Options, Shortcut, reduce};

/// A game with this many times the edges of both automata is worth a search for twins.
const SWOLLEN: usize = 4;

/// The product of two Büchi automata, with B's marks. It reads the edges of A.
pub(in crate::inclusion) struct Pairs {
    /// A as a trimmed Büchi graph.
    pub(super) left: Graph,
    /// The state of A and the state of B in each state of `graph`.
    pub(super) pairs: PairSet,
    pub(super) graph: Graph<EdgeId>,

    extent: Extent,
}

/// Which pairs and edges are built. A game may leave out replies, since that can only make Duplicator lose.
pub(super) enum Extent {
    All,
    /// A pair gets no edges if B has no reply to one of A's. Spoiler wins there anyway.
    Game,
    /// A `Game` that starts again `WithTwins` if it swells.
    GameUntilSwollen,
    /// Where a reply leads to a *twin* of Spoiler's state, it is the only one, since copying him wins from there. So
    /// the game of an automaton against its like is no larger than that. Twins are bisimilar, and have equal numbers
    /// here: first the states of A, then those of B.
    WithTwins(Vec<StateId>),
}

impl Pairs {
    /// All pairs that are reachable.
    pub fn all(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        Self::new(problem.left_as_buchi(meter)?, problem, Extent::All, meter)
    }

    /// Those that the simulation game needs.
    pub fn for_game(problem: &Problem, options: &Options, meter: &mut Meter) -> Result<Self, Halt> {
        let extent = if options.takes(Shortcut::Twins) { Extent::GameUntilSwollen } else { Extent::Game };
        Self::new(problem.left_as_buchi(meter)?, problem, extent, meter)
    }

    pub(super) fn new(left: Graph, problem: &Problem, extent: Extent, meter: &mut Meter) -> Result<Self, Halt> {
        let (pairs, graph) = Default::default();
        let mut product = Pairs { left, pairs, graph, extent };
        let starts: Vec<_> = problem.right.graph.initial.iter().copied().map(Edge::blank).collect();
        for &state in &product.left.initial {
            meter.tick(10 * starts.len())?;
            let others = product.extent.best(&starts, state, product.left.state_count());
            others.iter().try_for_each(|other| product.pairs.intern((state, other.target)).map(drop))?;
        }
        product.graph.initial.extend(StateId::below(product.pairs.len()));
        Ok(product)
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Explores for about `fuel`, and tells whether the product is complete.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<bool, Halt> {
        let end = meter.spent() + fuel;
        while self.graph.state_count() < self.pairs.len() {
            if meter.spent() >= end {
                return Ok(false);
            }
            self.expand_next(&problem.right.graph, meter)?;
            let size = self.left.edge_count() + problem.right.graph.edge_count();
            if matches!(self.extent, Extent::GameUntilSwollen) && self.graph.edge_count() > SWOLLEN * size {
                self.find_twins(problem, meter)?;
            }
        }
        self.pairs.seal();
        Ok(true)
    }

    fn expand_next(&mut self, right: &Graph, meter: &mut Meter) -> Result<(), Halt> {
        let Pairs { left, pairs, graph, extent } = self;
        let (state, other) = pairs[graph.state_count()];
        meter.tick(4 + 2 * left.edges(state).len())?;
        let is_lost = !matches!(extent, Extent::All)
            && left.edges_by_letter(state).any(|edges| right.edges_on(other, edges[0].letter).is_empty());
        for (edge, index) in left.edges(state).iter().zip(left.edge_ids(state)).take_while(|_| !is_lost) {
            let replies = right.edges_on(other, edge.letter);
            meter.tick(4 + 10 * replies.len())?;
            for reply in extent.best(replies, edge.target, left.state_count()) {
                let (target, _) = pairs.intern((edge.target, reply.target))?;
                graph.push_edge(Edge { letter: index, target, marks: reply.marks });
            }
        }
        graph.end_state_sorted()?;
        Ok(())
    }

    /// Starts again with twins, if A has any in B.
    fn find_twins(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        let mut both = self.left.clone();
        append(&mut both, &problem.right.graph)?;
        let leaders = reduce::bisimilar_leaders(&saturated(&both, meter)?, meter)?;
        let is_left = |state: usize| state < self.left.state_count();
        if leaders.iter().enumerate().any(|(state, &leader)| is_left(state) != is_left(leader.index())) {
            *self = Pairs::new(std::mem::take(&mut self.left), problem, Extent::WithTwins(leaders), meter)?;
        } else {
            self.extent = Extent::Game;
        }
        Ok(())
    }

    /// Whether A accepts on the edge that a letter of `graph` stands for.
    pub(super) fn left_accepts(&self, letter: EdgeId) -> bool {
        self.left.all_edges()[letter].marks == ACCEPTING
    }

    /// Whether each initial state of A is in an initial pair that is `chosen`.
    pub fn covers_initial(&self, chosen: &bitvec::slice::BitSlice) -> bool {
        let chosen = self.graph.initial.iter().filter(|&&pair| chosen[pair]);
        let mut covered: Vec<_> = chosen.map(|&pair| self.pairs[pair].0).collect();
        covered.dedup();
        covered.len() == self.left.initial.len()
    }
}

impl Extent {
    /// Those of `replies` that are worth trying when A, which has `left_states`, goes to `state`.
    #[inline]
    fn best<'a>(&self, replies: &'a [Edge], state: StateId, left_states: usize) -> &'a [Edge] {
        let Extent::WithTwins(leaders) = self else { return replies };
        let is_twin = |reply: &&Edge| leaders[left_states + reply.target.index()] == leaders[state];
        replies.iter().filter(is_twin).max_by_key(|reply| reply.marks).map_or(replies, std::slice::from_ref)
    }
}
