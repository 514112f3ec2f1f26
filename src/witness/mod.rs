//! Lassos: shortened, verified and explained.
//!
//! This stage works on the automata as they were parsed and shares no code with the alphabet, the complement or
//! the probes, so a fault in those cannot confirm its own counterexample.

mod accepts;
mod dot;
mod explain;
mod lasso_automaton;
mod letters;
mod runs;
mod shorten;
#[cfg(test)]
mod tests;
mod truth;

pub use accepts::accepts;
pub use dot::draw;
pub use explain::{Explanation, Rejection, State, States, explain};

use crate::automaton::{Automaton, Colour, Counterexample, Lasso, Letter, Step, Word};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids;
use letters::{Spelling, Total};
use runs::{Move, Runs};

/// The work that shortening may always take, about a tenth of a millisecond.
const SHORTENING_FUEL: u64 = 20_000;

/// Shortens `word`, confirms that `a` accepts it and no automaton of `union` does, and finds the run of `a`.
pub(crate) fn certify(
    a: &Automaton,
    union: &[&Automaton],
    word: Lasso<Letter>,
    meter: &mut Meter,
) -> Result<Counterexample, Halt> {
    let Spelling { letters, word } = Spelling::of(&word, meter)?;
    let mut runs = |automaton| {
        let total = Total::new(automaton, &letters, meter)?;
        Ok(Runs::new(automaton, total.ok_or_else(|| Halt::internal("the letters of a word do not fit an automaton"))?))
    };
    let mut judge = Judge { a: runs(a)?, union: union.iter().copied().map(runs).collect::<Result<_, Halt>>()? };
    let start = meter.spent();
    let mut best = match judge.examine(shorten::normalised(word), meter)? {
        Ruling::Counterexample(witness) => witness,
        Ruling::RejectedByA => return Err(Halt::internal("the left automaton rejects the counterexample")),
        Ruling::AcceptedByB => return Err(Halt::internal("a right automaton accepts the counterexample")),
    };
    // Running out of fuel leaves the shortest witness so far in `best`.
    let fuel = SHORTENING_FUEL + (meter.spent() - start) / 2;
    meter.with_fuel(fuel, |meter| shorten::remove_loops(&mut best, &mut judge, meter))?;

    let mut steps = |moves: &[Move]| {
        let described = moves.iter().map(|step| describe(a, step, &letters));
        let counted = described.map(|step| {
            meter.tick(20 + step.marks.len() + step.name.as_ref().map_or(0, String::len) / 8).map(|()| step)
        });
        counted.collect::<Result<Vec<_>, _>>()
    };
    let (prefix, cycle) = (steps(&best.run.prefix)?, steps(&best.run.cycle)?);
    // `Word::to_automaton` cannot fail, and numbers the literals of the distinct letters.
    let distinct = foldhash::HashSet::from_iter(best.word.prefix.iter().chain(&best.word.cycle)).len();
    ids::checked(distinct.saturating_mul(letters[0].propositions().count()))?;
    let word = Word(best.word.map(|&letter| letters[letter as usize].clone()));
    Ok(Counterexample { word, prefix, cycle })
}

/// A confirmed counterexample over numbered letters, with an accepting run of A.
struct Witness {
    word: Lasso<u32>,
    run: Lasso<Move>,
}

enum Ruling {
    Counterexample(Witness),
    RejectedByA,
    AcceptedByB,
}

/// Both sides of a check, ready to read words over one list of letters.
struct Judge<'a> {
    a: Runs<'a, Total<'a>>,
    union: Vec<Runs<'a, Total<'a>>>,
}

impl Judge<'_> {
    fn examine(&mut self, word: Lasso<u32>, meter: &mut Meter) -> Result<Ruling, Halt> {
        let Some(run) = self.a.accepting_run(&word, meter)? else { return Ok(Ruling::RejectedByA) };
        for b in &mut self.union {
            if b.accepts(&word, meter)? {
                return Ok(Ruling::AcceptedByB);
            }
        }
        Ok(Ruling::Counterexample(Witness { word, run: shorten::normalised(run) }))
    }
}

/// A move in the terms of the input.
fn describe(automaton: &Automaton, step: &Move, letters: &[Letter]) -> Step {
    let edge = automaton.tela.graph.edges(step.state)[step.edge as usize];
    Step {
        state: automaton.names.number(step.state),
        name: automaton.names.name(step.state).map(str::to_owned),
        edge: step.edge as usize,
        letter: letters[step.letter as usize].clone(),
        marks: declared(automaton, automaton.tela.marks.get(edge.marks)),
    }
}

/// Those of `colours` that the input knows.
fn declared(automaton: &Automaton, colours: &[Colour]) -> Vec<Colour> {
    colours.iter().copied().filter(|&colour| colour < automaton.declared_colours).collect()
}
