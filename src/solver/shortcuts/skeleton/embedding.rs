//! Which states look like copies of which, when colours are ignored.
//!
//! A state *shadows* another if that one answers each of its edges by one on the same letter, between states that again do
//! so. Edges that stay in their SCC must have different answers, since a copy has each edge once. This is only a guess, and
//! no verdict rests on it.

use crate::automaton::{Edge, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};
use crate::solver::shared::pairs::{MoveId, Pairs};

/// An edge of either side: its letter, its target, and its marks as a number.
type Key = (LetterId, StateId, u32);

/// For each of all reachable `pairs` with the states of `right`, whether one of its states shadows the other.
pub(crate) fn shadowing(pairs: &Pairs, right: &Graph, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let before = pairs.graph.reversed()?;
    let [one, other] = [true, false].map(|is_left_a_copy| shadows(pairs, (right, &before), is_left_a_copy, meter));
    Ok(one?.into_iter().zip(other?).map(|(one, other)| one || other).collect())
}

/// For each pair, whether its state of A shadows that of B, or else the other way round. `before` has the pairs' predecessors.
fn shadows(
    pairs: &Pairs,
    (right, before): (&Graph, &Graph<MoveId>),
    is_left_a_copy: bool,
    meter: &mut Meter,
) -> Result<Vec<bool>, Halt> {
    let copy = if is_left_a_copy { &pairs.left } else { right };
    let (sccs, mut stands) = (copy.sccs(meter)?, vec![true; pairs.len()]);
    let (mut pending, mut is_pending) = (Vec::from_iter(pairs.graph.states()), stands.clone());
    let (mut answers, mut distinct) = (Vec::<(Key, Key)>::new(), Vec::new());
    while let Some(pair) = pending.pop() {
        meter.tick(10 + 12 * pairs.graph.edges(pair).len())?;
        is_pending[pair] = false;
        let state = if is_left_a_copy { pairs.pairs[pair].0 } else { pairs.pairs[pair].1 };
        let keys = |edge: &Edge<MoveId>| {
            let own = pairs.left.all_edges()[pairs.parts_of(edge.letter).0];
            let keys =
                ((own.letter, own.target, own.marks.raw()), (own.letter, pairs.pairs[edge.target].1, edge.marks.raw()));
            if is_left_a_copy { keys } else { (keys.1, keys.0) }
        };
        answers.clear();
        answers.extend(pairs.graph.edges(pair).iter().filter(|edge| stands[edge.target]).map(keys));
        answers.sort_unstable();
        let mut has_answers = answers.chunk_by(|x, y| x.0 == y.0).count() == copy.edges(state).len();
        answers.retain(|((_, target, _), _)| sccs.of(*target) == sccs.of(state));
        for on_letter in answers.chunk_by(|x, y| x.0.0 == y.0.0) {
            distinct.clear();
            distinct.extend(on_letter.iter().map(|&(_, answer)| answer));
            distinct.sort_unstable();
            distinct.dedup();
            has_answers &= distinct.len() >= on_letter.chunk_by(|x, y| x.0.1 == y.0.1).count();
        }
        if !has_answers {
            stands[pair] = false;
            meter.tick(before.edges(pair).len())?;
            let sources = before.edges(pair).iter().map(|edge| edge.target);
            pending
                .extend(sources.filter(|&source| stands[source] && !std::mem::replace(&mut is_pending[source], true)));
        }
    }
    Ok(stands)
}
