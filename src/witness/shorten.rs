//! Shortens a counterexample by cutting loops out of its run, and stretches out of its word.

use std::ops::Range;

use super::runs::RunStep;
use super::{Verifier, Witness};
use crate::automaton::Lasso;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::store::PairMap;

/// The shortest way to write the same infinite sequence: a primitive cycle, with the stem rolled into it.
pub(super) fn normalised<T: PartialEq>(Lasso { mut prefix, mut cycle }: Lasso<T>) -> Lasso<T> {
    let repeats =
        |&period: &usize| cycle.len().is_multiple_of(period) && cycle[period..] == cycle[..cycle.len() - period];
    let period = (1..cycle.len()).find(repeats).unwrap_or(cycle.len());
    cycle.truncate(period);
    let rolled = prefix.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(x, y)| x == y).count();
    prefix.truncate(prefix.len() - rolled);
    cycle.rotate_right(rolled % period);
    Lasso { prefix, cycle }
}

/// Replaces `best` by ever shorter counterexamples, until no cut gives one or the meter says stop.
pub(super) fn remove_loops(best: &mut Witness, verifier: &mut Verifier, meter: &mut Meter) -> Result<(), Halt> {
    while let Some(shorter) = improve(best, verifier, meter)? {
        *best = shorter;
    }
    Ok(())
}

/// The first cut of `best` that is shorter and still a counterexample.
fn improve(best: &Witness, verifier: &mut Verifier, meter: &mut Meter) -> Result<Option<Witness>, Halt> {
    let length = |word: &Lasso<u32>, run: &Lasso<RunStep>| (word.len(), run.len());
    // A can still read the word without a loop of its run, or with that loop as the cycle.
    for span in loops(&best.run, meter)? {
        meter.tick(20 + 4 * best.run.len())?;
        for run in [without(&best.run, span.clone()), closed(&best.run, span)].into_iter().flatten().map(normalised) {
            if length(&normalised(run.map(|step| step.letter)), &run) < length(&best.word, &best.run)
                && let Some(witness) = verifier.examine(run, meter)?
            {
                return Ok(Some(witness));
            }
        }
    }
    // Another run may do with fewer letters still.
    for span in pieces(&best.word) {
        meter.tick(10 + best.word.len())?;
        if let Some(word) = without(&best.word, span).map(normalised)
            && let Some(run) = verifier.a.accepting_run(&word, meter)?
            && let Some(witness) = verifier.examine(run, meter)?
        {
            return Ok(Some(witness));
        }
    }
    Ok(None)
}

/// The spans from the first and from the latest visit of a state to each later one, the longest first.
fn loops(run: &Lasso<RunStep>, meter: &mut Meter) -> Result<Vec<Range<usize>>, Halt> {
    let (mut visits, mut spans) = (PairMap::<StateId, u32, (usize, usize)>::default(), Vec::new());
    for (end, step) in run.prefix.iter().chain(&run.cycle).chain(&run.cycle[..1]).enumerate() {
        meter.tick(10)?;
        let ((first, latest), is_new) = visits.entry((step.edge.state, 0));
        if is_new {
            (*first, *latest) = (end, end);
        }
        spans.extend((*first < *latest).then_some(*first..end));
        spans.extend((*latest < end).then_some(*latest..end));
        *latest = end;
    }
    spans.sort_by_key(|span| std::cmp::Reverse(span.len()));
    Ok(spans)
}

/// The stem and the cycle, each whole, in halves, in quarters and so on down to single letters.
fn pieces(word: &Lasso<u32>) -> impl Iterator<Item = Range<usize>> + use<> {
    let parts = [0..word.prefix.len(), word.prefix.len()..word.len()];
    parts.into_iter().filter(|part| !part.is_empty()).flat_map(|Range { start, end }| {
        let sizes = std::iter::successors(Some(end - start), |&size| (size > 1).then(|| size.div_ceil(2)));
        sizes.flat_map(move |size| (start..end).step_by(size).map(move |from| from..end.min(from + size)))
    })
}

/// `word` without the positions in `span`. If that leads from the stem into the cycle, the cycle starts there.
fn without<T: Copy>(word: &Lasso<T>, span: Range<usize>) -> Option<Lasso<T>> {
    let (mut shorter, stem) = (word.clone(), word.prefix.len());
    if span.end <= stem {
        shorter.prefix.drain(span);
    } else if span.start >= stem {
        shorter.cycle.drain(span.start - stem..span.end - stem);
    } else {
        shorter.prefix.truncate(span.start);
        shorter.cycle.rotate_left(span.end - stem);
    }
    (!shorter.cycle.is_empty()).then_some(shorter)
}

/// The word that follows `word` up to `span` and then repeats that for ever.
fn closed<T: Copy>(word: &Lasso<T>, span: Range<usize>) -> Option<Lasso<T>> {
    let letters = |span: Range<usize>| span.map(|position| *word.at(position)).collect();
    (span.end < word.len() || span.start > word.prefix.len())
        .then(|| Lasso { prefix: letters(0..span.start), cycle: letters(span) })
}
