//! Which states look like copies of which, when colours are ignored.
//!
//! A state *embeds* in another if that one answers each of its edges by one on the same letter, between states that again do
//! so. Edges that stay in their SCC must have different answers, since a copy has each edge once. This is only a guess, and
//! no verdict rests on it.

use crate::automaton::{Edge, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::solver::shared::pairs::{MoveId, Pairs};

/// For each of all reachable `pairs` with the states of `right`, whether one of its states embeds in the other.
pub(crate) fn embeddings(pairs: &Pairs, right: &Graph, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let before = pairs.product.graph.reversed()?;
    let [one, other] = [true, false].map(|is_left_a_copy| embeds(pairs, right, &before, is_left_a_copy, meter));
    Ok(one?.into_iter().zip(other?).map(|(one, other)| one || other).collect())
}

/// For each pair, whether its state of A embeds in that of B, or else the other way round. `before` has the pairs' predecessors.
fn embeds(
    pairs: &Pairs,
    right: &Graph,
    before: &Graph<MoveId>,
    is_left_a_copy: bool,
    meter: &mut Meter,
) -> Result<Vec<bool>, Halt> {
    let copy = if is_left_a_copy { &pairs.left } else { right };
    let (sccs, mut holds) = (copy.sccs(meter)?, vec![true; pairs.len()]);
    let (mut pending, mut is_pending) = (Vec::from_iter(pairs.product.graph.states()), holds.clone());
    let (mut answers, mut distinct) = (Vec::new(), Vec::new());
    while let Some(pair) = pending.pop() {
        meter.tick(10 + 12 * pairs.product.graph.edges(pair).len())?;
        is_pending[pair] = false;
        let state = if is_left_a_copy { pairs.states(pair).0 } else { pairs.states(pair).1 };
        // An edge of the copy, and then the edge that answers it.
        let sides = |edge: &Edge<MoveId>| {
            let of_left = pairs.left_edge(edge.letter);
            let of_right = Edge { target: pairs.states(edge.target).1, ..edge.reading(of_left.letter) };
            if is_left_a_copy { [of_left, of_right] } else { [of_right, of_left] }
        };
        answers.clear();
        answers.extend(pairs.product.graph.edges(pair).iter().filter(|edge| holds[edge.target]).map(sides));
        answers.sort_unstable();
        let mut has_answers = answers.chunk_by(|[x, _], [y, _]| x == y).count() == copy.edges(state).len();
        answers.retain(|[edge, _]| sccs.of(edge.target) == sccs.of(state));
        for on_letter in answers.chunk_by(|[x, _], [y, _]| x.letter == y.letter) {
            distinct.clear();
            distinct.extend(on_letter.iter().map(|&[_, answer]| answer));
            distinct.sort_unstable();
            distinct.dedup();
            has_answers &= distinct.len() >= on_letter.chunk_by(|[x, _], [y, _]| x.target == y.target).count();
        }
        if !has_answers {
            holds[pair] = false;
            meter.tick(before.edges(pair).len())?;
            let sources = before.edges(pair).iter().map(|edge| edge.target);
            pending
                .extend(sources.filter(|&source| holds[source] && !std::mem::replace(&mut is_pending[source], true)));
        }
    }
    Ok(holds)
}
