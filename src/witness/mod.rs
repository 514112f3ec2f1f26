//! Lassos: shortened, verified and explained.
//!
//! A counterexample is confirmed on the automata as they were parsed, by code that shares nothing with the search but those
//! automata and its tables: it evaluates the labels itself, and has its own search for cycles. So a fault in the search
//! cannot confirm its own counterexample.

mod accepts;
mod dot;
mod evaluation;
mod explain;
mod game;
mod guessing;
mod lasso_automaton;
mod letters;
mod reader;
mod recurrence;
mod reroute;
mod runs;
mod shorten;
#[cfg(test)]
mod tests;
mod truth;

pub(crate) use accepts::accepts_written;
pub use dot::draw;
pub use explain::{Explanation, Rejection, State, States, explain};

use crate::automaton::{Colour, Counterexample, Explicit, Lasso, Letter, Operand, Step, Word};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;
use letters::{Spelling, Total};
use reader::Reader;
use runs::{EdgeAt, Move, Runs};

/// The work that shortening may always take, about a tenth of a millisecond.
const SHORTENING_FUEL: u64 = 20_000;

/// The work of looking for other paths, for each edge of A and at most. The first is a few passes over A.
const REROUTING_FUEL_PER_EDGE: u64 = 8;
const MOST_REROUTING_FUEL: u64 = 10_000_000;

/// A run of so many steps is short enough.
const SHORT_RUN: usize = 8;

/// A word that is said to be a counterexample, with the edge of A that reads each of its letters.
pub(crate) struct Claim {
    pub word: Lasso<Letter>,
    pub edges: Lasso<EdgeAt>,
}

/// An operand other than A, and what it must do with a counterexample.
pub(crate) struct Party<'a> {
    pub operand: &'a Operand,
    pub accepts: bool,
    /// The edges by which it is said to accept, if those are known.
    pub run: Option<&'a Lasso<EdgeAt>>,
}

impl<'a> Party<'a> {
    pub fn rejecting(operand: &'a Operand) -> Self {
        Party { operand, accepts: false, run: None }
    }
}

/// Confirms that `a` accepts the word by the run of the `claim` and that the `others` do what they must, and shortens it.
/// For given automata without a run, that takes time in proportion to its length.
pub(crate) fn confirm(
    a: &Explicit,
    others: &[Party],
    claim: &Claim,
    meter: &mut Meter,
) -> Result<Counterexample, Halt> {
    let Spelling { letters, word } = Spelling::of(&claim.word, meter)?;
    let moves = |edges: &[EdgeAt], letters: &[u32]| {
        edges.iter().zip(letters).map(|(&(state, edge), &letter)| Move { state, edge, letter }).collect()
    };
    let along = |edges: &Lasso<EdgeAt>| Lasso {
        prefix: moves(&edges.prefix, &word.prefix),
        cycle: moves(&edges.cycle, &word.cycle),
    };
    let run = along(&claim.edges);
    let mut judge = Judge { a: Runs::new(a, Total::new(a, &letters, meter)?.ok_or_else(misfit)?), others: Vec::new() };
    let mut shown_by_run = Vec::new();
    for party in others {
        let mut reader = Reader::new(party.operand, &letters, meter)?.ok_or_else(misfit)?;
        let is_shown = match (&mut reader, party.run.map(along)) {
            (Reader::Graph(runs), Some(own)) => {
                party.accepts
                    && (own.prefix.len(), own.len()) == (run.prefix.len(), run.len())
                    && runs.is_accepting(&own, meter)?
            }
            _ => false,
        };
        if is_shown { &mut shown_by_run } else { &mut judge.others }.push((reader, party.accepts));
    }
    let start = meter.spent();
    let mut best = judge.insist_on(run, meter)?;
    judge.others.append(&mut shown_by_run);
    // Running out of fuel leaves the shortest witness so far in `best`.
    let fuel = SHORTENING_FUEL + (meter.spent() - start) / 2;
    meter.with_fuel(fuel, |meter| shorten::remove_loops(&mut best, &mut judge, meter))?;
    if best.run.len() > SHORT_RUN {
        let fuel = SHORTENING_FUEL + MOST_REROUTING_FUEL.min(REROUTING_FUEL_PER_EDGE * a.edge_count() as u64);
        meter.with_fuel(fuel, |meter| reroute::reroute(&mut best, (a, others), &letters, &mut judge, meter))?;
    }
    spelled(a, best, &letters, meter)
}

/// Like `confirm`, for a word that is short already, and that comes without a run.
pub(crate) fn confirm_word(
    a: &Explicit,
    others: &[Party],
    word: &Lasso<Letter>,
    meter: &mut Meter,
) -> Result<Counterexample, Halt> {
    let Spelling { letters, word } = Spelling::of(word, meter)?;
    let mut judge = Judge { a: Runs::new(a, Total::new(a, &letters, meter)?.ok_or_else(misfit)?), others: Vec::new() };
    for party in others {
        judge.others.push((Reader::new(party.operand, &letters, meter)?.ok_or_else(misfit)?, party.accepts));
    }
    let run = judge.a.accepting_run(&word, meter)?.ok_or_else(rejected_by_a)?;
    spelled(a, judge.insist_on(run, meter)?, &letters, meter)
}

fn misfit() -> Halt {
    Halt::internal("the letters of a word do not fit an automaton")
}

fn rejected_by_a() -> Halt {
    Halt::internal("the left automaton rejects the counterexample")
}

fn spelled(a: &Explicit, best: Witness, letters: &[Letter], meter: &mut Meter) -> Result<Counterexample, Halt> {
    let mut steps = |moves: &[Move]| {
        let described = moves.iter().map(|step| describe(a, step, letters));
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
    Ok(Counterexample { word, prefix, cycle, has_run: true, stutters: false })
}

/// If the nondeterministic `automaton` accepts `word`, the numbers of the states on the stem of an accepting run.
pub(crate) fn accepting_stem(automaton: &Explicit, word: &Word, meter: &mut Meter) -> Result<Option<Vec<u32>>, Halt> {
    let Spelling { letters, word } = Spelling::of(&word.0, meter)?;
    let mut runs = Runs::new(automaton, Total::new(automaton, &letters, meter)?.ok_or_else(misfit)?);
    if !runs.accepts(&word, meter)? {
        return Ok(None);
    }
    let stem = runs.accepting_run(&word, meter)?.map(|run| run.prefix).unwrap_or_default();
    Ok(Some(stem.iter().map(|step| automaton.names.number(step.state)).collect()))
}

/// A confirmed counterexample over numbered letters, with an accepting run of A.
struct Witness {
    word: Lasso<u32>,
    run: Lasso<Move>,
}

enum Ruling {
    Counterexample(Witness),
    RejectedByA,
    RefusedByOther,
}

/// Both sides of a check, ready to read words over one list of letters.
struct Judge<'a> {
    a: Runs<'a, Total<'a>>,
    /// Each with whether it must accept.
    others: Vec<(Reader<'a>, bool)>,
}

impl Judge<'_> {
    /// Anything but a counterexample is a fault of the search.
    fn insist_on(&mut self, run: Lasso<Move>, meter: &mut Meter) -> Result<Witness, Halt> {
        match self.examine(run, meter)? {
            Ruling::Counterexample(witness) => Ok(witness),
            Ruling::RejectedByA => Err(rejected_by_a()),
            Ruling::RefusedByOther => Err(Halt::internal("another operand contradicts the counterexample")),
        }
    }

    /// Whether the word of `run` is a counterexample, by that run.
    fn examine(&mut self, run: Lasso<Move>, meter: &mut Meter) -> Result<Ruling, Halt> {
        if !self.a.is_accepting(&run, meter)? {
            return Ok(Ruling::RejectedByA);
        }
        let word = shorten::normalised(run.map(|step| step.letter));
        for (other, must_accept) in &mut self.others {
            if other.accepts(&word, meter)? != *must_accept {
                return Ok(Ruling::RefusedByOther);
            }
        }
        Ok(Ruling::Counterexample(Witness { word, run: shorten::normalised(run) }))
    }
}

/// A move in the terms of the input.
fn describe(automaton: &Explicit, step: &Move, letters: &[Letter]) -> Step {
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
fn declared(automaton: &Explicit, colours: &[Colour]) -> Vec<Colour> {
    colours.iter().copied().filter(|&colour| colour < automaton.declared_colours).collect()
}
