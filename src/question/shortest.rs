//! Goes on from a counterexample to one with the fewest letters.

use super::decision::Refutation;
use crate::automaton::{Counterexample, Operand};
use crate::base::budget::{Budget, Meter, release_memory};
use crate::base::error::{Error, Halt, Reason};
use crate::base::options::LassoChoice;
use crate::certificate::Draft;
use crate::solver::{Check, Wanted};

/// Between operands with at most so many edges and operators, the search for the fewest letters gets this fuel unasked.
const TINY: usize = 256;
const FUEL: u64 = 1 << 17;

/// Looks in all `cases` of a question about `operands` for a word with fewer letters than the `best` so far. Unless the shortest is asked for, that gets
/// little fuel, and only for a tiny question with a formula, whose tableau may have longer runs than its words need.
pub(super) fn shortest<C>(
    operands: &[Operand],
    cases: impl Iterator<Item = C>,
    refute: impl Fn(&C, &mut Check) -> Result<Option<Refutation>, Halt>,
    mut best: Refutation,
    check: &mut Check,
) -> Result<Refutation, Halt> {
    let size = |operand: &Operand| match operand {
        Operand::Formula(formula) => formula.parsed.parts.len(),
        _ => operand.graph().map_or(0, |graph| graph.edge_count()),
    };
    // A finite word is sought with its end marker.
    let letters = |found: &Counterexample| found.word.prefix().len() + found.word.cycle().len().max(1);
    let is_asked = check.options.lasso == LassoChoice::Shortest;
    best.counterexample.is_shortest = letters(&best.counterexample) == 1;
    let is_due =
        is_asked || operands.iter().any(Operand::is_formula) && operands.iter().map(size).sum::<usize>() <= TINY;
    if check.wanted != Wanted::Canonical || !is_due || best.counterexample.is_shortest || has_calls(operands) {
        return Ok(best);
    }
    // Some time must be left to give the answer.
    let budget = check.meter.budget();
    let left = budget.time_left().map(|left| left.mul_f64(0.9));
    let (earlier, draft) = (&left.into_iter().fold(budget.clone(), Budget::with_timeout), &mut check.draft);
    let search = |aside: &mut Check| {
        for case in cases {
            aside.draft = draft.is_some().then(Draft::default);
            aside.wanted = Wanted::ShorterThan(letters(&best.counterexample));
            if let Some(shorter) = refute(&case, aside)? {
                (best, *draft) = (shorter, aside.draft.take());
            }
        }
        Ok(())
    };
    let (mut aside, fuel) = (Check::new(check.options, Meter::new(earlier)), if is_asked { u64::MAX } else { FUEL });
    match check.stats.timed("shortest", budget, || aside.with_fuel(fuel, search)).map_err(Error::from) {
        Ok(ended) => best.counterexample.is_shortest = ended.is_some(),
        Err(Error::Stopped(Reason::Timeout | Reason::Memory)) => release_memory(),
        Err(error) => return Err(error.into()),
    }
    Ok(best)
}

/// Whether the words may be nested. The search knows nothing of their letters.
pub(super) fn has_calls(operands: &[Operand]) -> bool {
    let declares_calls =
        |operand: &Operand| operand.graph().is_some_and(|graph| !graph.heading.nested_letters.is_empty());
    operands.iter().any(|operand| operand.is_nested() || declares_calls(operand))
}
