//! What a nondeterministic automaton needs of a word to reject it: how many letters, and which values in them.

use std::ops::Range;

use foldhash::HashMap;

use crate::alphabet::{self, Listing};
use crate::automaton::{Explicit, LabelNode, Labels, Lasso, Literal};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::reduce;
use crate::witness::{LetterMatcher, Runs, accepts_some};

/// The fewest letters of `word` after which `b` accepts no continuation, if there is such a number. `runs` are those of `b`.
pub(super) fn too_late(
    b: &Explicit,
    runs: &mut Runs,
    word: &Lasso<u32>,
    meter: &mut Meter,
) -> Result<Option<usize>, Halt> {
    // This drops the edges that no letter can take.
    let tela = &alphabet::align(None, &[b], Listing::Never, meter)?.right[0];
    let sccs = tela.graph.sccs(meter)?;
    let mut has_words = reduce::accepting_sccs(tela, &sccs, meter)?;
    sccs.spread_backwards(&tela.graph, &mut has_words);
    // By König's lemma, either one run has hope for ever, or all have lost it by some step.
    if runs.all_runs(word, meter)?.recurring.iter().any(|edge| has_words[sccs.of(edge.state)]) {
        return Ok(None);
    }
    let (mut states, mut read) = (runs.initial(), 0);
    while states.iter().any(|&state| has_words[sccs.of(state)]) {
        states = runs.after(&states, *word.at(word.position(read)), meter)?;
        read += 1;
    }
    Ok(Some(read))
}

/// Takes from `kept`, which has the places of the propositions of `b` at each step of `word`, the values without which `b` still
/// rejects every word that has the others. It tries many at once, and late ones first. If it comes to its end, no more can go.
pub(super) fn free_values(
    b: &Explicit,
    word: &Lasso<u32>,
    letters: &LetterMatcher,
    kept: &mut [Vec<u32>],
    meter: &mut Meter,
) -> Result<(), Halt> {
    let halves = |Range { start, end }: Range<usize>| [start..start.midpoint(end), start.midpoint(end)..end];
    let mut pending = vec![(0..b.propositions().len(), 0..word.len())];
    while let Some((propositions, steps)) = pending.pop() {
        let stays = |step: usize, index: u32| !steps.contains(&step) || !propositions.contains(&(index as usize));
        let (mut labels, mut known, mut step) = (Labels::default(), HashMap::default(), 0);
        let partial = word.try_map(|&letter| {
            meter.tick(20 + 4 * kept[step].len())?;
            let indices = kept[step].iter().filter(|&&index| stays(step, index));
            let values = Vec::from_iter(indices.map(|&index| (index, letters.holds(index, letter))));
            step += 1;
            if let Some(&label) = known.get(&values) {
                return Ok(label);
            }
            let label = values.iter().try_fold(labels.push_cube([])?, |rest, &(index, value)| {
                labels.push_cube([Literal::new(index, value)]).and_then(|cube| labels.push(LabelNode::And(rest, cube)))
            })?;
            Ok(*known.entry(values).or_insert(label))
        })?;
        if !accepts_some(b, &labels, b.propositions().len(), &partial, meter)? {
            steps.clone().for_each(|step| kept[step].retain(|&index| stays(step, index)));
        } else if propositions.len() > 1 {
            pending.extend(halves(propositions).map(|half| (half, steps.clone())));
        } else if steps.len() > 1 {
            pending.extend(halves(steps).map(|half| (propositions.clone(), half)));
        }
    }
    Ok(())
}
