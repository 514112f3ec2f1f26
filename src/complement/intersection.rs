//! The product of two whole automata, for the postponed strategy.

use foldhash::HashMap;

use super::letters::Letters;
use crate::automaton::{Acceptance, Colour, Edge, Graph, MarkSets, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MarksId, StateId};
use crate::base::store::PairSet;

/// The reachable product of two automata, which accepts what both do, and the pair that each state stands for.
pub(super) fn intersection(
    left: &Tela,
    right: &Tela,
    letters: &mut Letters,
    meter: &mut Meter,
) -> Result<(Tela, PairSet), Halt> {
    let offset = left.acceptance.colour_bound();
    let (pairs, joined) = Default::default();
    let mut both = Intersection { sides: [left, right], offset, pairs, marks: MarkSets::new(), joined };
    for &p in &left.graph.initial {
        for &q in &right.graph.initial {
            meter.tick(16)?;
            both.pairs.intern((p, q))?;
        }
    }
    let mut graph = Graph::new(StateId::below(both.pairs.len()).collect());
    while let Some(&(p, q)) = both.pairs.get(graph.state_count()) {
        meter.tick(4 + left.graph.edges(p).len())?;
        for lefts in left.graph.edges_by_letter(p) {
            let letter = lefts[0].letter;
            if letters.labels().is_none() {
                both.add_edges(&mut graph, letter, lefts, right.graph.edges_on(q, letter), meter)?;
                continue;
            }
            for rights in right.graph.edges_by_letter(q) {
                meter.tick(10)?;
                if let Some(shared) = letters.alphabet.intersection(letter, rights[0].letter, meter)? {
                    both.add_edges(&mut graph, shared, lefts, rights, meter)?;
                }
            }
        }
        graph.end_state_sorted()?;
        meter.budget().report_states(both.pairs.len());
    }
    let conjuncts = [left.acceptance.clone(), right.acceptance.recoloured(|colour| offset + colour)];
    Ok((Tela { graph, marks: both.marks, acceptance: Acceptance::join(Op::And, conjuncts) }, both.pairs))
}

struct Intersection<'a> {
    sides: [&'a Tela; 2],
    /// The colours of the right side start here. The condition of the left side mentions none of them.
    offset: Colour,
    pairs: PairSet,
    marks: MarkSets,
    joined: HashMap<[MarksId; 2], MarksId>,
}

impl Intersection<'_> {
    fn add_edges(
        &mut self,
        graph: &mut Graph,
        letter: LetterId,
        lefts: &[Edge],
        rights: &[Edge],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            meter.tick(16)?;
            let (target, _) = self.pairs.intern((left.target, right.target))?;
            graph.push_edge(Edge { letter, target, marks: self.join(left.marks, right.marks)? });
        }
        Ok(())
    }

    fn join(&mut self, left: MarksId, right: MarksId) -> Result<MarksId, Halt> {
        if let Some(&known) = self.joined.get(&[left, right]) {
            return Ok(known);
        }
        let low = self.sides[0].marks.get(left).iter().copied().filter(|&colour| colour < self.offset);
        let high = self.sides[1].marks.get(right).iter().map(|colour| self.offset + colour);
        let marks = self.marks.intern(&low.chain(high).collect::<Vec<_>>())?;
        Ok(*self.joined.entry([left, right]).or_insert(marks))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;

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
