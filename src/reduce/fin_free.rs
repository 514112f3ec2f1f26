//! Removes `Fin`: converts any Emerson-Lei condition to a generalized Büchi one, by a copy of each [piece](super::pieces).
//!
//! A run may enter a copy at any time, and stays there. A piece that spans its whole SCC replaces it instead, so a
//! condition without `Fin` seldom adds a state.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::inner_links;
use super::pieces::{self, Clause, Ground, Piece};
use crate::automaton::cycles::Link;
use crate::automaton::{Acceptance, Colour, Edge, Graph, MarkSets, Tela, UNMARKED, are_disjoint};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, MarksId, StateId};

/// A sorted automaton whose condition is `Inf(0) & … & Inf(k - 1)` for some k ≥ 1, and where it came from.
pub(crate) struct FinFree<L> {
    pub tela: Tela<L>,
    /// For each state, the one that it is a copy of. Those of the given automaton come first, in their order.
    pub origins: Vec<StateId>,
    /// For each state, the place in `grounds` of its piece's. The first is for the states outside all pieces.
    pub pieces: Vec<usize>,
    pub grounds: Vec<Ground>,
}

/// An automaton with the language of `tela`. It may have useless states.
pub(crate) fn without_fin<L: Id>(tela: &Tela<L>, meter: &mut Meter) -> Result<FinFree<L>, Halt> {
    let graph = &tela.graph;
    let (mut origins, mut pieces) = (Vec::from_iter(graph.states()), vec![0; graph.state_count()]);
    let mut grounds = vec![Ground::Avoids([].into())];
    if let Some(colours) = tela.acceptance.as_generalized_buchi() {
        // Its colours mean the same in all SCCs, which lets their states simulate each other.
        let clauses: Vec<Clause> = colours.iter().map(|&colour| vec![colour]).collect();
        let mut marks = Marking::new(&tela.marks, clauses.len());
        let graph = graph.mapped(meter, |_, edge| Ok(Edge { marks: marks.of(edge.marks, 0, &clauses)?, ..edge }))?;
        return Ok(FinFree { tela: marks.finish(graph), origins, pieces, grounds });
    }

    let (sccs, mut all) = (graph.sccs(meter)?, Vec::new());
    for scc in sccs.ids() {
        meter.tick(4 * sccs.members(scc).len())?;
        let links: Vec<Link> = inner_links(graph, &sccs, scc).collect();
        let size = links.len();
        if size > 0 {
            let found = pieces::pieces(links, &tela.marks, &tela.acceptance, meter)?.into_iter().enumerate();
            all.extend(found.map(|(index, piece)| (index == 0 && piece.links.len() == size, piece)));
        }
    }
    let mut marks = Marking::new(&tela.marks, all.iter().map(|(_, piece)| piece.clauses.len()).fold(1, usize::max));
    meter.reserve(2 * size_of_val(graph.all_edges()))?;
    let unmarked = |(source, edge): (StateId, Edge<L>)| (source, Edge { marks: UNMARKED, ..edge });
    let mut edges: Vec<_> = graph.transitions().map(unmarked).collect();
    for (is_whole, Piece { links, clauses, ground }) in all {
        let mut copies = HashMap::default();
        for state in links.iter().map(|link| link.source) {
            if is_whole {
                pieces[state] = grounds.len();
            } else if let Entry::Vacant(unknown) = copies.entry(state) {
                unknown.insert(StateId::fresh(origins.len())?);
                origins.push(state);
                pieces.push(grounds.len());
            }
        }
        for link in links {
            meter.tick(30 + clauses.len())?;
            let edge = graph.all_edges()[link.tag];
            let inner = Edge { marks: marks.of(edge.marks, grounds.len(), &clauses)?, ..edge };
            if is_whole {
                edges[link.tag].1 = inner;
                continue;
            }
            edges.push((copies[&link.source], inner.leading_to(copies[&link.target])));
            // A run that the piece accepts meets the first clause again and again, so it can wait for that.
            if marks.sets.contains(inner.marks, 0) {
                edges.push((link.source, Edge { marks: UNMARKED, ..edge.leading_to(copies[&link.target]) }));
            }
        }
        grounds.push(ground);
    }
    meter.reserve(2 * edges.len() * size_of::<Edge>())?;
    let graph = Graph::from_edges(origins.len(), graph.initial.clone(), &edges)?.sorted(meter)?;
    Ok(FinFree { tela: marks.finish(graph), origins, pieces, grounds })
}

/// Gives an edge the colour i if it meets clause i of its piece, or if the piece has no such clause.
struct Marking<'a> {
    given: &'a MarkSets,
    count: usize,
    sets: MarkSets,
    /// For each of the given sets, the last piece that asked for it, and its marks there.
    known: Vec<Option<(usize, MarksId)>>,
}

impl<'a> Marking<'a> {
    fn new(given: &'a MarkSets, count: usize) -> Self {
        Marking { given, count, sets: MarkSets::new(), known: vec![None; given.len()] }
    }

    #[inline]
    fn of(&mut self, given: MarksId, piece: usize, clauses: &[Clause]) -> Result<MarksId, Halt> {
        if let Some((_, marks)) = self.known[given].filter(|&(last, _)| last == piece) {
            return Ok(marks);
        }
        let is_met =
            |index: &usize| clauses.get(*index).is_none_or(|clause| !are_disjoint(clause, self.given.get(given)));
        let marks = self.sets.intern(&Vec::from_iter((0..self.count).filter(is_met).map(|index| index as Colour)))?;
        self.known[given] = Some((piece, marks));
        Ok(marks)
    }

    fn finish<L>(self, graph: Graph<L>) -> Tela<L> {
        Tela { graph, marks: self.sets, acceptance: Acceptance::generalized_buchi(self.count as Colour) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::samples::assert_reduces;

    #[test]
    fn the_language_stays_and_fin_goes() {
        let convert = |automaton: &Tela, meter: &mut Meter| Ok(without_fin(automaton, meter)?.tela);
        assert_reduces(convert, |automaton| usize::from(automaton.acceptance.has_fin()));
    }
}
