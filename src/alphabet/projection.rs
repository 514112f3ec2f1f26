//! Hides propositions in the labels of an automaton, by existential quantification.

use super::align::{Compiled, join_names};
use super::guards::{Guard, TopTest};
use super::output::with_labels;
use crate::automaton::{Explicit, Tela, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId};

/// The edges of `automaton`, in their order, and its propositions without those that are hidden. Each edge reads the letters
/// that some values of the hidden ones make it read.
pub(crate) fn project(
    automaton: &Explicit,
    is_hidden: &[bool],
    meter: &mut Meter,
) -> Result<(Tela<LabelId>, Vocabulary), Halt> {
    let (names, joint) = join_names([automaton.alphabet()], meter)?;
    let Compiled { names, propositions, mut guards, meanings, .. } =
        Compiled::new(names, &[automaton], &joint, &[], meter)?;
    let mut projected = Guard::constants();
    for &label in &meanings[0] {
        meter.tick(4)?;
        for TopTest { guard, level, branches } in guards.decisions(label, &projected, meter)? {
            let [low, high] = branches.map(|branch| projected[&branch]);
            let result = match is_hidden[propositions[level as usize] as usize] {
                true => guards.or(low, high, meter)?,
                false => guards.test(level, [low, high], meter)?,
            };
            projected.insert(guard, result);
        }
    }
    let (mut visible, mut places) = (Vec::new(), Vec::new());
    for (name, &is_hidden) in names.iter().zip(is_hidden) {
        places.push(ids::checked(visible.len())?);
        visible.extend((!is_hidden).then(|| name.clone()));
    }
    let propositions = Vec::from_iter(propositions.iter().map(|&proposition| places[proposition as usize]));
    let graph = &automaton.tela.graph;
    let graph = graph
        .mapped_in_order(graph.initial.clone(), meter, |edge| Ok(edge.reading(projected[&meanings[0][edge.letter]])))?;
    let (graph, labels) = with_labels(&graph, &propositions, &mut guards, meter)?;
    Ok((automaton.tela.with_graph(graph), Vocabulary::Propositions { names: visible, labels }))
}
