//! The evidence for a no: a word, and the run that accepts it.

use foldhash::HashMap;

use super::text::Draft;
use crate::automaton::{Counterexample, Lasso, Letter};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;

/// The lines of a counterexample. `accepted_by` names the automaton of its run, if that is not A.
pub(crate) fn write_lasso(found: &Counterexample, accepted_by: Option<&str>, meter: &mut Meter) -> Result<Draft, Halt> {
    let mut draft = Draft::default();
    write_word(&found.word.0, &mut draft, meter)?;
    for (keyword, part) in
        [("run-prefix", &found.prefix), ("run-cycle", &found.cycle)].into_iter().filter(|_| found.has_run)
    {
        let sets = part.iter().map(|step| meter.tick(20 + step.marks.len()).and_then(|()| draft.colours(&step.marks)));
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        let steps = part.iter().zip(sets);
        steps.fold(draft.put(keyword), |line, (step, set)| line.joined(" ", step.state).joined("/", set)).end_line();
    }
    accepted_by.into_iter().for_each(|name| draft.put("accepted-by ").put(name).end_line());
    Ok(draft)
}

pub(crate) fn write_word(word: &Lasso<Letter>, draft: &mut Draft, meter: &mut Meter) -> Result<(), Halt> {
    let mut letters = HashMap::default();
    for (keyword, part) in [("prefix", &word.prefix), ("cycle", &word.cycle)] {
        let numbers = part.iter().map(|letter| number(letter, &mut letters, draft, meter));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        draft.put(keyword).numbers(numbers).end_line();
    }
    Ok(())
}

/// The number of `letter`. `known` has the letters so far, by their true names.
fn number(
    letter: &Letter,
    known: &mut HashMap<Vec<u32>, u32>,
    draft: &mut Draft,
    meter: &mut Meter,
) -> Result<u32, Halt> {
    let names = letter.symbol().into_iter().chain(letter.true_propositions()).map(|name| draft.name(name));
    let names = names.collect::<Result<Vec<_>, _>>()?;
    meter.tick(20 + 20 * names.len())?;
    let fresh = ids::checked(known.len())?;
    Ok(*known.entry(names).or_insert_with_key(|names| {
        draft.joined("letter ", fresh).numbers(names.iter().copied()).end_line();
        fresh
    }))
}
