//! Questions, their verdicts and their lassos.

use std::ffi::{CString, c_char, c_int};
use std::num::NonZeroUsize;
use std::ptr;

use incl::{Counterexample, Options, Step};

use crate::automaton::Automaton;
use crate::boundary::{Failure, Status, c_string, given, items_at, made, misuse, status, text_at};
use crate::budget::{Budget, or_unlimited};

/// What incl_check is asked about A and the others.
#[repr(C)]
pub enum Question {
    /// Does the union of the others accept every word that A accepts? Without any, is A empty?
    InclIncluded = 0,
    /// Do A and the one other accept the same words?
    InclEquivalent = 1,
    /// Do A and the union of the others accept no common word?
    InclDisjoint = 2,
}

/// The answer to a question.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum Verdict {
    /// The budget ran out first.
    InclUnknown = 0,
    /// It holds.
    InclYes = 1,
    /// It does not hold, and there is a lasso.
    InclNo = 2,
}

/// A verdict, with its lasso. It owns the strings that it gives.
pub struct Outcome {
    verdict: Verdict,
    /// The word, or the reason.
    text: CString,
    prefix_length: usize,
    /// Each with its state's name and its letter.
    steps: Vec<(Step, Option<CString>, CString)>,
    is_of_other: bool,
}

impl Outcome {
    pub(crate) fn of(verdict: incl::Verdict) -> Result<Self, Failure> {
        let bare = |verdict, text: String| {
            Ok(Outcome { verdict, text: c_string(text)?, prefix_length: 0, steps: Vec::new(), is_of_other: false })
        };
        let Counterexample { word, prefix, cycle, .. } = match verdict {
            incl::Verdict::Included => return bare(Verdict::InclYes, String::new()),
            incl::Verdict::Unknown(reason) => return bare(Verdict::InclUnknown, reason.to_string()),
            incl::Verdict::NotIncluded(found) => found,
            _ => return bare(Verdict::InclUnknown, String::new()),
        };
        let spelled = |step: Step| {
            let letter = c_string(step.letter.symbol().map_or_else(|| step.letter.to_string(), str::to_owned))?;
            let name = step.name.as_deref().map(c_string).transpose()?;
            Ok((step, name, letter))
        };
        let prefix_length = prefix.len();
        let steps = prefix.into_iter().chain(cycle).map(spelled).collect::<Result<_, Failure>>()?;
        Ok(Outcome { prefix_length, steps, ..bare(Verdict::InclNo, word.to_string())? })
    }

    fn step(&self, index: usize) -> Result<&(Step, Option<CString>, CString), Failure> {
        self.steps.get(index).ok_or_else(|| misuse("the lasso has no such step"))
    }
}

pub fn options(threads: usize) -> Options {
    let mut options = Options::default();
    options.threads = NonZeroUsize::new(threads);
    options
}

/// Decides `question`, an incl_question, for `a` and `count` others, with at most so many `threads`, or one for each core if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_check(
    question: c_int,
    a: Option<&Automaton>,
    others: *const Option<&Automaton>,
    count: usize,
    threads: usize,
    budget: Option<&Budget>,
    out: Option<&mut *mut Outcome>,
) -> Status {
    made(out, || {
        // SAFETY: the header's contract.
        let others = unsafe { items_at(others, count) }?.iter().map(|&other| Ok(&given(other)?.0));
        let (a, others) = (&given(a)?.0, others.collect::<Result<Vec<_>, Failure>>()?);
        let is_equivalence = question == Question::InclEquivalent as c_int;
        let question = match others[..] {
            _ if question == Question::InclIncluded as c_int => incl::Question::included(a, &others),
            _ if question == Question::InclDisjoint as c_int => incl::Question::disjoint(a, &others),
            [b] if is_equivalence => incl::Question::equivalent(a, b),
            _ => return Err(misuse("there is no such question for so many automata")),
        };
        let decision = question.ask(&options(threads), &or_unlimited(budget))?;
        Ok(Outcome { is_of_other: is_equivalence && decision.accepted_by.is_some(), ..Outcome::of(decision.verdict)? })
    })
}

/// The verdict. That of NULL is INCL_UNKNOWN.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_verdict(result: Option<&Outcome>) -> Verdict {
    result.map_or(Verdict::InclUnknown, |result| result.verdict)
}

/// After INCL_NO the word in Spot's syntax, and after INCL_UNKNOWN the reason. Otherwise it is empty.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_text(result: Option<&Outcome>) -> *const c_char {
    result.map_or(c"", |result| &result.text).as_ptr()
}

/// The steps of the lasso that are taken once.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_prefix_length(result: Option<&Outcome>) -> usize {
    result.map_or(0, |result| result.prefix_length)
}

/// The steps of the lasso that are repeated. It is 0 unless the verdict is INCL_NO.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_cycle_length(result: Option<&Outcome>) -> usize {
    result.map_or(0, |result| result.steps.len() - result.prefix_length)
}

/// 1 if the steps are a run of the other automaton and A rejects the word, as can be after INCL_EQUIVALENT. Otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_is_reversed(result: Option<&Outcome>) -> c_int {
    result.is_some_and(|result| result.is_of_other).into()
}

/// A step of A's run, counted through the prefix and then the cycle. Each of the last four arguments may be NULL.
///
/// `state` gets the number that the file or the builder gave the state, `name` its name or NULL, and `edge` the place of the edge
/// among those of the state. `letter` gets the symbol, or the values of all propositions as in "a & !b". A formula and an
/// alternating automaton have no such run, so only the letters mean something there.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_step(
    result: Option<&Outcome>,
    index: usize,
    state: Option<&mut u32>,
    name: Option<&mut *const c_char>,
    edge: Option<&mut usize>,
    letter: Option<&mut *const c_char>,
) -> Status {
    status(|| {
        let (step, own_name, own_letter) = given(result)?.step(index)?;
        state.into_iter().for_each(|out| *out = step.state);
        name.into_iter().for_each(|out| *out = own_name.as_ref().map_or(ptr::null(), |name| name.as_ptr()));
        edge.into_iter().for_each(|out| *out = step.edge);
        letter.into_iter().for_each(|out| *out = own_letter.as_ptr());
        Ok(())
    })
}

/// The value, 0 or 1, that the letter of a step gives to `proposition`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_result_value(
    result: Option<&Outcome>,
    index: usize,
    proposition: *const c_char,
    out: Option<&mut c_int>,
) -> Status {
    status(|| {
        // SAFETY: the header's contract.
        let (wanted, out) = (unsafe { text_at(proposition) }?, given(out)?);
        let found = given(result)?.step(index)?.0.letter.propositions().find(|&(name, _)| name == wanted);
        found.map(|(_, value)| *out = value.into()).ok_or_else(|| misuse("the letter has no such proposition"))
    })
}

/// Frees a result, and with it the strings that it gave.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_free(result: Option<Box<Outcome>>) {
    drop(result);
}
