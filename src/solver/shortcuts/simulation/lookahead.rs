//! Simulation with lookahead (Clemente and Mayr, LMCS 2019), as the plain game against an A that shows its hand.
//!
//! A state of the new A is an edge of the old one: the edge that it takes next. So Spoiler names each edge one step
//! before Duplicator must answer it, and doing this k times gives her k steps of lookahead.
//!
//! **Soundness.** The runs of both automata are the same sequences of edges, with the same letters and marks, so A
//! keeps its language. Only the initial pairs of the game are used, so it does not matter that simulation with
//! lookahead is not transitive.

use crate::automaton::{Edge, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::solver::problem::Problem;
use crate::solver::shared::pairs::{Coverage, Pairs};

/// Each step multiplies the game by the degree of A. It is not played where A alone would have more edges than this,
/// or where the last game, so multiplied, would.
const MOST_EDGES: usize = 1 << 24;

/// A game like `last`, with one more step of lookahead. `None` if that would be too large, or would show nothing new.
pub(crate) fn foreseeing(last: &Pairs, problem: &Problem, meter: &mut Meter) -> Result<Option<Pairs>, Halt> {
    let left = &last.left;
    meter.tick(left.edge_count())?;
    let size: usize = left.all_edges().iter().map(|edge| left.edges(edge.target).len()).sum();
    let game_size = size.div_ceil(left.edge_count()).saturating_mul(last.graph.edge_count());
    if size == left.edge_count() && left.edge_count() == left.state_count() || size.max(game_size) > MOST_EDGES {
        return Ok(None);
    }
    meter.tick(size)?;
    let next_edges = |state| left.edge_range(state).map(StateId::new);
    let mut ahead = Graph::new(left.initial.iter().flat_map(|&state| next_edges(state)).collect());
    for edge in left.all_edges() {
        next_edges(edge.target).for_each(|target| ahead.push_edge(Edge { target, ..*edge }));
        ahead.end_state()?;
    }
    Pairs::new(ahead, problem, Coverage::Game, meter).map(Some)
}
