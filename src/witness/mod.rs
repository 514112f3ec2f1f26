//! Confirms the counterexample of a search, and makes it short.
//!
//! A counterexample is confirmed on the operands as they were parsed, by code that shares nothing with the search but those
//! operands and its tables: it evaluates the labels itself, and has a search for cycles to itself. So a fault in the search
//! cannot confirm its own counterexample. [`Membership`] chooses the test for each kind of operand.

mod cycles;
mod evaluation;
mod game;
mod hidden;
mod labels;
mod letters;
mod membership;
mod partial_letters;
mod replay;
mod reroute;
mod runs;
mod shorten;
#[cfg(test)]
mod tests;
mod word_automaton;

use crate::automaton::{Colour, Counterexample, EdgeAt, Explicit, Lasso, Letter, Operand, Step, Word};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;
pub(crate) use evaluation::delay;
pub(crate) use letters::{LetterMatcher, NumberedWord};
pub(crate) use membership::Membership;
pub(crate) use partial_letters::{accepts_some, accepts_written};
pub(crate) use replay::{Replay, all_agree};
use runs::RunStep;
pub(crate) use runs::Runs;

/// The work that shortening may always take, about a tenth of a millisecond.
const SHORTENING_FUEL: u64 = 20_000;

/// The work of looking for other paths, for each edge of A and at most. The first is a few passes over A.
const REROUTING_FUEL_PER_EDGE: u64 = 8;
const MOST_REROUTING_FUEL: u64 = 10_000_000;

/// A run of so many steps is short enough.
const SHORT_RUN: usize = 8;

/// A word that is said to be a counterexample, with the edge of A that reads each of its letters.
pub(crate) struct Candidate {
    pub word: Lasso<Letter>,
    pub edges: Lasso<EdgeAt>,
}

/// How hard a confirmed counterexample is shortened.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shortening {
    None,
    /// By cutting parts out of it, for a run that is short already.
    Cuts,
    /// Also by other paths of A.
    Paths,
}

/// An operand other than A, and what it must do with a counterexample.
pub(crate) struct Expectation<'a> {
    pub operand: &'a Operand,
    pub accepts: bool,
    /// The edges by which it is said to accept, if those are known.
    pub run: Option<&'a Lasso<EdgeAt>>,
}

impl<'a> Expectation<'a> {
    pub fn rejecting(operand: &'a Operand) -> Self {
        Expectation { operand, accepts: false, run: None }
    }
}

/// Confirms that `a` accepts the word by the run of the `candidate` and that the `others` do what they must, and shortens it.
/// For given automata without a run, that takes time in proportion to its length.
pub(crate) fn confirm(
    a: &Explicit,
    others: &[Expectation],
    candidate: &Candidate,
    shortening: Shortening,
    meter: &mut Meter,
) -> Result<Counterexample, Halt> {
    let NumberedWord { letters, word } = NumberedWord::of(&candidate.word, meter)?;
    let moves = |edges: &[EdgeAt], letters: &[u32]| {
        edges.iter().zip(letters).map(|(&edge, &letter)| RunStep { edge, letter }).collect()
    };
    let along = |edges: &Lasso<EdgeAt>| Lasso {
        prefix: moves(&edges.prefix, &word.prefix),
        cycle: moves(&edges.cycle, &word.cycle),
    };
    let run = along(&candidate.edges);
    let mut verifier = Verifier::new(a, others, &letters, meter)?;
    // An operand whose accepting run is known is spared the test of membership, until the word is changed.
    let mut shown_by_run = Vec::new();
    for (mut other, expected) in std::mem::take(&mut verifier.others).into_iter().zip(others) {
        let is_shown = match (&mut other.membership, expected.run.map(along)) {
            (Membership::Graph(runs), Some(its_run)) => {
                expected.accepts
                    && (its_run.prefix.len(), its_run.len()) == (run.prefix.len(), run.len())
                    && runs.is_accepting(&its_run, meter)?
            }
            _ => false,
        };
        if is_shown { &mut shown_by_run } else { &mut verifier.others }.push(other);
    }
    let start = meter.spent();
    let mut best = verifier.examine(run, meter)?.ok_or_else(refuted)?;
    verifier.others.append(&mut shown_by_run);
    // Running out of fuel leaves the shortest witness so far in `best`.
    let fuel = SHORTENING_FUEL + (meter.spent() - start) / 2;
    if shortening >= Shortening::Cuts {
        meter.with_fuel(fuel, |meter| shorten::remove_loops(&mut best, &mut verifier, meter))?;
    }
    if shortening == Shortening::Paths && best.run.len() > SHORT_RUN {
        let fuel = SHORTENING_FUEL + MOST_REROUTING_FUEL.min(REROUTING_FUEL_PER_EDGE * a.edge_count() as u64);
        meter.with_fuel(fuel, |meter| reroute::reroute(&mut best, a, others, &letters, &mut verifier, meter))?;
    }
    counterexample(a, best, &letters, meter)
}

/// Like `confirm`, for a word that is short already, and that comes without a run.
pub(crate) fn confirm_word(
    a: &Explicit,
    others: &[Expectation],
    word: &Lasso<Letter>,
    meter: &mut Meter,
) -> Result<Counterexample, Halt> {
    let NumberedWord { letters, word } = NumberedWord::of(word, meter)?;
    let mut verifier = Verifier::new(a, others, &letters, meter)?;
    let run = verifier.a.accepting_run(&word, meter)?.ok_or_else(refuted)?;
    counterexample(a, verifier.examine(run, meter)?.ok_or_else(refuted)?, &letters, meter)
}

fn misfit() -> Halt {
    Halt::internal("the letters of a word do not fit an automaton")
}

fn refuted() -> Halt {
    Halt::internal("an operand contradicts the counterexample")
}

/// `best` in the terms of the input.
fn counterexample(a: &Explicit, best: Witness, letters: &[Letter], meter: &mut Meter) -> Result<Counterexample, Halt> {
    let Lasso { prefix, cycle } = best.run.try_map(|&RunStep { edge, letter }| {
        let step = a.step(edge, letters[letter as usize].clone());
        meter.tick(20 + step.marks.len() + step.name.as_ref().map_or(0, String::len) / 8)?;
        Ok(step)
    })?;
    // `Word::to_automaton` cannot fail, and numbers the literals of the distinct letters.
    let distinct = foldhash::HashSet::from_iter(best.word.prefix.iter().chain(&best.word.cycle)).len();
    ids::checked(distinct.saturating_mul(letters[0].propositions().count()))?;
    let word = Word(best.word.map(|&letter| letters[letter as usize].clone()));
    Ok(Counterexample { word, prefix, cycle, has_run: true, stutters: false, is_shortest: false })
}

/// If the nondeterministic `automaton` accepts `word`, the numbers of the states on the stem of an accepting run.
pub(crate) fn accepting_stem(automaton: &Explicit, word: &Word, meter: &mut Meter) -> Result<Option<Vec<u32>>, Halt> {
    let NumberedWord { letters, word } = NumberedWord::of(&word.0, meter)?;
    let mut runs = Runs::new(automaton, LetterMatcher::new(automaton, &letters, meter)?.ok_or_else(misfit)?);
    if !runs.accepts(&word, meter)? {
        return Ok(None);
    }
    let stem = runs.accepting_run(&word, meter)?.map(|run| run.prefix).unwrap_or_default();
    Ok(Some(stem.iter().map(|step| automaton.names.number(step.edge.state)).collect()))
}

/// A confirmed counterexample over numbered letters, with an accepting run of A.
struct Witness {
    word: Lasso<u32>,
    run: Lasso<RunStep>,
}

/// All operands of a question, ready to read words over one list of letters.
struct Verifier<'a> {
    a: Runs<'a>,
    others: Vec<Other<'a>>,
}

struct Other<'a> {
    membership: Membership<'a>,
    must_accept: bool,
}

impl<'a> Verifier<'a> {
    fn new(a: &'a Explicit, others: &[Expectation<'a>], letters: &[Letter], meter: &mut Meter) -> Result<Self, Halt> {
        let a = Runs::new(a, LetterMatcher::new(a, letters, meter)?.ok_or_else(misfit)?);
        let other = |expected: &Expectation<'a>| {
            let membership = Membership::new(expected.operand, letters, meter)?.ok_or_else(misfit)?;
            Ok(Other { membership, must_accept: expected.accepts })
        };
        Ok(Verifier { a, others: others.iter().map(other).collect::<Result<_, Halt>>()? })
    }

    /// The witness, if `run` is an accepting run of A and the other operands do with its word what they must.
    fn examine(&mut self, run: Lasso<RunStep>, meter: &mut Meter) -> Result<Option<Witness>, Halt> {
        if !self.a.is_accepting(&run, meter)? {
            return Ok(None);
        }
        let word = shorten::normalised(run.map(|step| step.letter));
        for other in &mut self.others {
            if other.membership.accepts(&word, meter)? != other.must_accept {
                return Ok(None);
            }
        }
        Ok(Some(Witness { word, run: shorten::normalised(run) }))
    }
}

impl Explicit {
    /// The step along an edge, in the terms of the input.
    pub(crate) fn step(&self, edge @ EdgeAt { state, place }: EdgeAt, letter: Letter) -> Step {
        let marks = self.declared(self.tela.marks.get(self.tela.graph.edge(edge).marks));
        let name = self.names.name(state).map(str::to_owned);
        Step { state: self.names.number(state), name, edge: place as usize, letter, marks }
    }

    /// Those of `colours` that the input knows. The others stand for its negated sets.
    pub(crate) fn declared(&self, colours: &[Colour]) -> Vec<Colour> {
        colours.iter().copied().filter(|&colour| colour < self.declared_colours).collect()
    }
}
