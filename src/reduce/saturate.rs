//! Adds to a generalized Büchi automaton the marks that change no run's verdict, or takes such marks away.
//!
//! With more marks an automaton shows sooner that it accepts, and its states answer more in a simulation. With fewer,
//! they ask for less.

use foldhash::HashMap;

use super::{accepting_sccs, inner_links};
use crate::automaton::{Colour, Edge, Graph, MarkSets, Sccs, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, MarksId};

/// The most colours that fit in a mask. An automaton with more is left as it is.
pub(crate) const MASK_COLOURS: Colour = u64::BITS;

/// The mask of the first `count` colours, for `count` from 1 to `MASK_COLOURS`.
pub(crate) fn full_mask(count: Colour) -> u64 {
    u64::MAX >> (MASK_COLOURS - count)
}

/// For each set of marks, a bit for each of its colours below `count`.
pub(crate) fn masks(marks: &MarkSets, count: Colour) -> Vec<u64> {
    let mask = |id| marks.get(id).iter().take_while(|&&colour| colour < count).map(|colour| 1 << colour).sum();
    marks.ids().map(mask).collect()
}

/// `tela`, which is sorted and has the condition `Inf(0) & … & Inf(k - 1)`, with all marks that two rules allow.
///
/// An edge gets a colour if it lies on no cycle without it, since a run that takes it infinitely often sees the colour
/// anyway. All edges inside an SCC get a colour if each edge there with some other colour has it too.
pub(crate) fn saturated<L: Id>(tela: &Tela<L>, meter: &mut Meter) -> Result<Tela<L>, Halt> {
    let (mut edges, mut result) = (tela.graph.edge_count(), with_more_marks(tela, meter)?);
    // An edge that is dropped for a better one may have closed the last cycle without some colour.
    while std::mem::replace(&mut edges, result.graph.edge_count()) > edges {
        result = with_more_marks(&result, meter)?;
    }
    Ok(result)
}

/// One round of `saturated`.
fn with_more_marks<L: Id>(tela: &Tela<L>, meter: &mut Meter) -> Result<Tela<L>, Halt> {
    let (graph, count) = (&tela.graph, tela.acceptance.colour_bound());
    if count > MASK_COLOURS {
        return Ok(tela.clone());
    }
    meter.reserve(8 * graph.edge_count())?;
    let of_marks = masks(&tela.marks, count);
    let mut of_edges: Vec<u64> = graph.all_edges().iter().map(|edge| of_marks[edge.marks]).collect();
    for colour in 0..count {
        let parts = graph.filtered(|_, edge| of_marks[edge.marks] >> colour & 1 == 0).sccs(meter)?;
        meter.tick(2 * graph.edge_count())?;
        for ((source, edge), mask) in graph.transitions().zip(&mut of_edges) {
            *mask |= u64::from(parts.of(source) != parts.of(edge.target)) << colour;
        }
    }
    if count > 1 {
        add_implied_colours(graph, count, &mut of_edges, meter)?;
    }

    let (mut marks, mut known) = (MarkSets::new(), HashMap::default());
    let mut result = Graph::new(graph.initial.clone());
    for state in graph.states() {
        let (edges, mut rest) = (graph.edges(state), &of_edges[graph.edge_range(state)]);
        meter.tick(1 + 2 * edges.len())?;
        for parallel in edges.chunk_by(|x, y| (x.letter, x.target) == (y.letter, y.target)) {
            let masks = rest.split_off(..parallel.len()).unwrap_or_default();
            meter.tick(masks.len() * masks.len())?;
            // Of parallel edges, one with a part of another's colours is needless.
            for &mask in masks.iter().filter(|&&mask| !masks.iter().any(|&more| more != mask && mask & !more == 0)) {
                let id = match known.get(&mask) {
                    _ if mask <= 1 => MarksId::from_raw(mask as u32),
                    Some(&id) => id,
                    None => {
                        let colours = Vec::from_iter((0..count).filter(|colour| mask >> colour & 1 == 1));
                        *known.entry(mask).or_insert(marks.intern(&colours)?)
                    }
                };
                result.push_edge(Edge { marks: id, ..parallel[0] });
            }
        }
        result.end_state_sorted()?;
    }
    Ok(Tela { graph: result, marks, acceptance: tela.acceptance.clone() })
}

/// Applies the second rule to the masks of all edges. Of two colours that imply each other, the first stays needed.
fn add_implied_colours<L: Id>(
    graph: &Graph<L>,
    count: Colour,
    masks: &mut [u64],
    meter: &mut Meter,
) -> Result<(), Halt> {
    let sccs = &graph.sccs(meter)?;
    for scc in sccs.ids() {
        let inner = Vec::from_iter(inner_links(graph, sccs, scc).map(|link| link.tag));
        meter.tick(4 + count as usize * inner.len())?;
        let mut implied = 0;
        for colour in 0..if inner.is_empty() { 0 } else { count } {
            if implied >> colour & 1 == 0 {
                let with_it = inner.iter().map(|&edge| masks[edge]).filter(|mask| mask >> colour & 1 == 1);
                implied |= with_it.fold(full_mask(count), |common, mask| common & mask) & !(1 << colour);
            }
        }
        inner.iter().for_each(|&edge| masks[edge] |= implied);
    }
    Ok(())
}

/// `tela` without the marks outside those of its `sccs` that have an accepting cycle. No accepting run sees them infinitely often.
pub(crate) fn without_idle_marks(tela: &Tela, sccs: &Sccs, meter: &mut Meter) -> Result<Tela, Halt> {
    let accepting = accepting_sccs(tela, sccs, meter)?;
    // Under a `Fin`, a cycle that has lost its marks could come to accept.
    let keeps_cycles = tela.acceptance.accepts(&[]);
    let marks = |source, edge: Edge| match sccs.of(source) {
        scc if scc == sccs.of(edge.target) && (accepting[scc] || keeps_cycles) => edge.marks,
        _ => UNMARKED,
    };
    Ok(tela.with_graph(tela.graph.remarked(meter, marks)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::samples::assert_reduces;
    use crate::reduce::without_fin;

    #[test]
    fn adding_and_removing_marks_keeps_the_language() {
        let saturate = |automaton: &Tela, meter: &mut Meter| saturated(&without_fin(automaton, meter)?.tela, meter);
        assert_reduces(saturate, |automaton| automaton.graph.edge_count());
        let strip = |tela: &Tela, meter: &mut Meter| without_idle_marks(tela, &tela.graph.sccs(meter)?, meter);
        assert_reduces(strip, |tela| tela.graph.all_edges().iter().filter(|edge| edge.marks != UNMARKED).count());
    }
}
