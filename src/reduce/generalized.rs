//! From any Emerson-Lei condition to generalized Büchi acceptance.

use super::to_buchi_with_origins;
use crate::automaton::{ACCEPTING, Acceptance, Atom, Colour, Edge, Graph, MarkSets, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LetterId, StateId};
use crate::base::store::ListSet;

ids::id_types! {
    /// A letter together with the kept colours of an edge.
    Reading;
}

/// An automaton for the same language whose condition is `Inf(0) & … & Inf(k - 1)`, for some k ≥ 0. The
/// conjuncts that are an `Inf` already cost no states; the others become one Büchi condition. It comes
/// with the state that each of its own is a copy of.
pub(crate) fn to_generalized_buchi(automaton: &Tela, meter: &mut Meter) -> Result<(Tela, Vec<StateId>), Halt> {
    let (mut kept, mut others) = (Vec::new(), Vec::new());
    for conjunct in automaton.acceptance.operands(Op::And) {
        match conjunct.as_atom() {
            Some(Atom::Inf(colour)) => kept.push(colour),
            _ => others.push(conjunct),
        }
    }
    kept.sort_unstable();
    kept.dedup();
    let acceptance = Acceptance::join(Op::And, others);
    let is_converted = acceptance.as_constant() != Some(true);

    // The colours that are kept travel through the conversion as a part of what an edge reads.
    let (mut readings, mut words) = (ListSet::<Reading>::default(), Vec::new());
    let mut graph = automaton.graph.mapped(meter, |_, edge| {
        words.clear();
        words.push(edge.letter.raw());
        let colours = automaton.marks.get(edge.marks).iter();
        words.extend(colours.filter_map(|colour| kept.binary_search(colour).ok()).map(|index| index as Colour));
        Ok(edge.reading(readings.intern(&words)?.0))
    })?;
    let mut origins = graph.states().collect();
    if is_converted {
        (graph, origins) = to_buchi_with_origins(&Tela { graph, marks: automaton.marks.clone(), acceptance }, meter)?;
    }
    let (mut marks, last) = (MarkSets::new(), kept.len() as Colour);
    let graph: Graph = graph.mapped(meter, |_, edge| {
        readings.get(edge.letter).clone_into(&mut words);
        words.extend((is_converted && edge.marks == ACCEPTING).then_some(last));
        Ok(Edge { letter: LetterId::from_raw(words[0]), target: edge.target, marks: marks.intern(&words[1..])? })
    })?;
    let conjuncts = (0..last + Colour::from(is_converted)).map(Acceptance::inf);
    Ok((Tela { graph, marks, acceptance: Acceptance::join(Op::And, conjuncts) }, origins))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::samples::assert_reduces;

    #[test]
    fn the_language_stays_and_fin_goes() {
        let convert = |automaton: &Tela, meter: &mut Meter| Ok(to_generalized_buchi(automaton, meter)?.0);
        assert_reduces(convert, |automaton| usize::from(automaton.acceptance.has_fin()));
    }
}
