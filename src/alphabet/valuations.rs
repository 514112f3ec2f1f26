//! Lists single letters that some labels read, such as those that a run may repeat in a dead end.

use super::align::Compiled;
use super::guards::Guard;
use crate::automaton::{Edge, Explicit, Graph, Tela, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, StateId};

/// For each of `labels`, which are those of a `vocabulary` over propositions, one of its valuations for each way to give values
/// to the propositions `told_apart`, and at most `most`. A valuation is the list of its true propositions.
pub(crate) fn valuations(
    vocabulary: &Vocabulary,
    labels: &[LabelId],
    told_apart: &[u32],
    most: usize,
    meter: &mut Meter,
) -> Result<Vec<Vec<Vec<u32>>>, Halt> {
    let loops = labels.iter().map(|&letter| (StateId::ZERO, Edge { letter, target: StateId::ZERO, marks: UNMARKED }));
    let graph = Graph::from_edges(1, Vec::new(), &Vec::from_iter(loops))?;
    let automaton = Explicit::new(String::new(), vocabulary.clone(), Tela::buchi(graph));
    let places = Vec::from_iter(0..ids::checked(automaton.alphabet().len())?);
    let Compiled { propositions, levels, mut guards, meanings, .. } =
        Compiled::new(automaton.alphabet().into(), &[&automaton], &[places], &[], meter)?;
    let mut of_label = |&label: &LabelId| {
        // Each part of the label, with how many of `told_apart` have their value in it.
        let (mut found, mut pending) = (Vec::new(), vec![(meanings[0][label], 0)]);
        while let Some((part, settled)) = pending.pop().filter(|_| found.len() < most) {
            meter.tick(20)?;
            if let Some(&next) = told_apart.get(settled).filter(|_| part != Guard::FALSE) {
                for branches in [[Guard::FALSE, Guard::TRUE], [Guard::TRUE, Guard::FALSE]] {
                    let literal = guards.test(levels[next as usize], branches, meter)?;
                    pending.push((guards.and(part, literal, meter)?, settled + 1));
                }
            } else if let Some(holding) = guards.common(part, Guard::TRUE, meter)? {
                found.push(holding.into_iter().map(|level| propositions[level as usize]).collect());
            }
        }
        Ok(found)
    };
    labels.iter().map(&mut of_label).collect()
}
