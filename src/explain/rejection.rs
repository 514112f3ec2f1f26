//! Tells why an operand rejects a counterexample: where its runs die, that they stop accepting, or which part of it is false.

use super::blame::Blame;
use super::{as_in_word, foreign, runs_on};
use crate::automaton::{Automaton, Counterexample, EdgeAt, Explicit, Lasso, Letter, Operand};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, shielded};
use crate::base::ids::StateId;
use crate::witness::{Membership, NumberedWord, Replay};

/// The most members of a set of states that an explanation lists.
const LISTED: usize = 64;

/// What a right-hand automaton does on a counterexample.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Explanation {
    /// The states that it can be in before each step of the counterexample's run: along the prefix, and then
    /// along the first round of the cycle.
    /// A formula and an alternating automaton have no such sets, and leave this empty.
    pub states: Vec<States>,
    /// Why none of its runs accepts.
    pub rejection: Rejection,
    /// If a safety property is violated, the step after which no continuation is accepted. It counts from 1, and may lie in a later
    /// round of the cycle. It is 0 if no word is accepted at all. A finite or nested word has none.
    #[cfg_attr(feature = "serde", serde(default))]
    pub too_late: Option<usize>,
    /// For each step, the propositions whose values there matter: every word that has those values is rejected. This is empty for
    /// symbols, for a finite word, and for an alternating automaton that is too hard to translate.
    #[cfg_attr(feature = "serde", serde(default))]
    pub matters: Vec<Vec<String>>,
}

/// The way in which all runs on a word fail.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Rejection {
    /// There is no initial state, and so no run.
    NoInitialState,
    /// Every run comes to a letter that it cannot read.
    #[non_exhaustive]
    Dies {
        /// The step at which the last runs die, from 1. It may lie in a later round of the cycle.
        step: usize,
        /// The letter of that step.
        letter: Letter,
        /// The states that those runs are in.
        states: States,
    },
    /// Some runs go on for ever, but none of them meets the acceptance condition.
    #[non_exhaustive]
    StopsAccepting {
        /// The states that some run visits infinitely often. Over nested words, only those at one point of the cycle.
        states: States,
        /// The acceptance sets that some run visits infinitely often.
        marks: Vec<u32>,
    },
    /// It is a formula, and one of its parts makes it false.
    #[non_exhaustive]
    Violated {
        /// That part, as it was written.
        part: String,
        /// The step at which it has the wrong value, from 1. It may lie in a later round of the cycle.
        step: usize,
        /// That value.
        value: bool,
    },
    /// It is alternating, and every run has a branch that dies or does not meet the acceptance condition.
    BranchFails,
    /// The word is finite, and some runs read all of it, but none ends in a final state.
    #[non_exhaustive]
    NotFinal {
        /// The states in which they end.
        states: States,
    },
}

/// A set of states, of which a large one lists only some.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct States {
    /// The size of the set.
    pub count: usize,
    /// Its members by their numbers, up to a few dozen.
    pub listed: Vec<State>,
}

/// A state in the terms of the input.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct State {
    /// The number that the file or the builder gave it.
    pub number: u32,
    /// Its name, if it has one.
    pub name: Option<String>,
}

impl State {
    pub(crate) fn of(automaton: &Explicit, state: StateId) -> Self {
        State { number: automaton.names.number(state), name: automaton.names.name(state).map(Into::into) }
    }
}

impl States {
    fn of(automaton: &Explicit, mut states: Vec<StateId>) -> Self {
        states.sort_unstable_by_key(|&state| automaton.names.number(state));
        states.dedup();
        States {
            count: states.len(),
            listed: states.iter().take(LISTED).map(|&state| State::of(automaton, state)).collect(),
        }
    }
}

/// Follows all runs of `b` on `counterexample`, and tells why none accepts.
///
/// ```
/// use incl::{Automaton, Budget, Rejection, Verdict};
///
/// let a = Automaton::from_path("fixtures/unfair-arbiter.hoa")?;
/// let b = Automaton::from_path("fixtures/response.hoa")?;
/// let Verdict::NotIncluded(found) = incl::check(&a, &b)? else { panic!("the arbiter is unfair") };
/// let why = incl::explain(&b, &found, &Budget::new())?.rejection;
/// let Rejection::StopsAccepting { states, .. } = why else { panic!("`b` can read every word") };
/// assert_eq!(states.listed[0].name.as_deref(), Some("pending"));
/// # Ok::<(), incl::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] if the counterexample is not one for `b`, and [`Error::Stopped`] if `budget` runs out.
pub fn explain(b: &Automaton, counterexample: &Counterexample, budget: &Budget) -> Result<Explanation, Error> {
    shielded(|| {
        budget.report_stage("explain");
        let meter = &mut Meter::new(budget);
        if b.is_nested() || counterexample.word.is_nested() || counterexample.word.is_finite() {
            return replayed(&b.0, counterexample, meter);
        }
        let NumberedWord { letters, word } = NumberedWord::of(&counterexample.word.0, meter)?;
        let operand = &as_in_word(b, &letters, meter)?;
        let (blame, shown) =
            (Blame::new(operand, counterexample, meter)?, counterexample.prefix.len() + counterexample.cycle.len());
        let (states, rejection) = match operand.nondeterministic() {
            Some(b) => with_runs(b, &letters, &word, shown, meter)?,
            None => (Vec::new(), without_runs(operand, &blame, &letters, &word, meter)?),
        };
        let too_late = blame.too_late(meter)?;
        Ok(Explanation { states, rejection, too_late, matters: blame.matters(too_late, meter)? })
    })
}

/// The states that `b` can be in before each of the steps that are `shown`, and why it rejects `word`.
fn with_runs(
    b: &Explicit,
    letters: &[Letter],
    word: &Lasso<u32>,
    shown: usize,
    meter: &mut Meter,
) -> Result<(Vec<States>, Rejection), Error> {
    let mut runs = runs_on(b, letters, meter)?;
    let all = runs.all_runs(word, meter)?;
    if all.accepted {
        return Err(foreign(&b.origin));
    }
    let (mut states, mut now, mut position) = (Vec::new(), runs.initial(), 0);
    let mut rejection = match &all.recurring[..] {
        [] => now.is_empty().then_some(Rejection::NoInitialState),
        recurring => Some(stops_accepting(b, recurring)),
    };
    for step in 1.. {
        if step <= shown {
            meter.tick(10 * now.len())?;
            states.push(States::of(b, now.clone()));
        } else if rejection.is_some() {
            break;
        }
        let letter = *word.at(position);
        let next = runs.after(&now, letter, meter)?;
        if next.is_empty() && rejection.is_none() {
            let letter = letters[letter as usize].clone();
            rejection = Some(Rejection::Dies { step, letter, states: States::of(b, now) });
        }
        (now, position) = (next, word.after(position));
    }
    Ok((states, rejection.expect("the walk ends only once it knows why")))
}

/// The explanation for a finite or a nested word.
fn replayed(b: &Operand, counterexample: &Counterexample, meter: &mut Meter) -> Result<Explanation, Error> {
    let (word, shown) = (&counterexample.word, counterexample.prefix.len() + counterexample.cycle.len());
    let mut replay = Replay::new(b, word, meter)?;
    let (fate, graph, mut walk) = (replay.fate(meter)?, replay.graph, replay.start());
    if fate.is_accepted || word.is_finite() && shown != word.prefix().len() {
        return Err(foreign(b.origin()));
    }
    let mut rejection = match States::of(graph, fate.survivors) {
        states if states.count == 0 => walk.states().is_empty().then_some(Rejection::NoInitialState),
        states if word.is_finite() => Some(Rejection::NotFinal { states }),
        states => Some(Rejection::StopsAccepting { states, marks: Vec::new() }),
    };
    let mut states = Vec::new();
    for (letter, step) in word.prefix().iter().chain(word.cycle().iter().cycle()).zip(1..) {
        if step > shown && rejection.is_some() {
            break;
        }
        let before = States::of(graph, walk.states());
        replay.advance(&mut walk, meter)?;
        if rejection.is_none() && walk.states().is_empty() {
            rejection = Some(Rejection::Dies { step, letter: letter.clone(), states: before.clone() });
        }
        states.extend((step <= shown).then_some(before));
    }
    Ok(Explanation {
        states,
        rejection: rejection.expect("runs that do not survive die"),
        too_late: None,
        matters: Vec::new(),
    })
}

/// Why a formula or an alternating automaton rejects `word`.
fn without_runs(
    b: &Operand,
    blame: &Blame,
    letters: &[Letter],
    word: &Lasso<u32>,
    meter: &mut Meter,
) -> Result<Rejection, Error> {
    let mut membership = Membership::new(b, letters, meter)?.ok_or_else(|| foreign(b.origin()))?;
    if membership.accepts(word, meter)? {
        return Err(foreign(b.origin()));
    }
    let Some(values) = blame.values(meter)? else { return Ok(Rejection::BranchFails) };
    let (part, step) = values.culprit(meter)?;
    Ok(Rejection::Violated { part: values.text(part).to_owned(), step: step + 1, value: values.holds(part, step) })
}

fn stops_accepting(b: &Explicit, recurring: &[EdgeAt]) -> Rejection {
    let marks = recurring.iter().map(|&at| b.tela.graph.edge(at).marks);
    let states = States::of(b, recurring.iter().map(|at| at.state).collect());
    Rejection::StopsAccepting { states, marks: b.declared(&b.tela.marks.union(marks)) }
}
