//! The product of two whole automata, for the postponed strategy and the operations on languages.

use super::letters::Letters;
use crate::automaton::product::{JointMarks, PairGraph};
use crate::automaton::{Edge, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::PairSet;

/// The reachable product of two automata, which accepts what both do, and the pair that each state stands for.
pub(super) fn intersection(
    left: &Tela,
    right: &Tela,
    letters: &mut Letters,
    meter: &mut Meter,
) -> Result<(Tela, PairSet), Halt> {
    let mut product = PairGraph::starting_at(&left.graph.initial, &right.graph.initial, meter)?;
    let mut marks = JointMarks::new(left, &right.acceptance)?;
    while let Some((p, q)) = product.next_pair() {
        meter.tick(4 + left.graph.edges(p).len())?;
        let mut add_edges = |letter, lefts: &[Edge], rights: &[Edge], meter: &mut Meter| {
            lefts.iter().flat_map(|x| rights.iter().map(move |y| (x, y))).try_for_each(|(x, y)| {
                meter.tick(16)?;
                product.push_edge(letter, (x.target, y.target), marks.join(x.marks, y.marks, |id| right.marks.get(id))?)
            })
        };
        for lefts in left.graph.edges_by_letter(p) {
            let letter = lefts[0].letter;
            if letters.labels().is_none() {
                add_edges(letter, lefts, right.graph.edges_on(q, letter), meter)?;
                continue;
            }
            for rights in right.graph.edges_by_letter(q) {
                meter.tick(10)?;
                if let Some(shared) = letters.alphabet.intersection(letter, rights[0].letter, meter)? {
                    add_edges(shared, lefts, rights, meter)?;
                }
            }
        }
        product.graph.end_state_sorted()?;
        meter.budget().report_states(product.pairs.len());
    }
    Ok((Tela { graph: product.graph, marks: marks.sets, acceptance: marks.colours.conjunction() }, product.pairs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;
    use crate::base::ids::StateId;

    #[test]
    fn a_colour_that_the_left_condition_ignores_does_not_count_on_the_right() {
        let one_loop = |acceptance, marks| {
            format!("HOA: v1 Start: 0 Acceptance: {acceptance} --BODY-- State: 0 [t] 0 {marks} --END--")
        };
        let budget = Budget::new();
        let meter = &mut Meter::new(&budget);
        let [(mut letters, left), (_, right)] = [one_loop("2 Inf(0)", "{0 1}"), one_loop("1 Inf(0)", "")]
            .map(|text| Letters::of(&text.parse().unwrap(), false, meter).unwrap());
        let (both, _) = intersection(&left, &right, &mut letters, meter).unwrap();
        assert_eq!(both.marks.get(both.graph.edges(StateId::ZERO)[0].marks), [0]);
    }
}
