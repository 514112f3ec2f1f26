//! Questions, their verdicts and their lassos.

use std::ffi::{CString, c_char, c_int};
use std::ptr;

use incl::{Decision, Letter, LetterKind, Question, Relation};

use crate::automaton::Automaton;
use crate::boundary::{Failure, Status, c_string, given, items_at, made, misuse, status, text_at};
use crate::budget::{Budget, or_unlimited};
use crate::options::{Options, translated};

/// What incl_check is asked about A and the others.
#[repr(C)]
#[expect(dead_code, reason = "it gives the header a name for each place in `Relation::ALL`")]
pub enum RelationNumber {
    /// Does the union of the others accept every word that A accepts? Without any, is A empty?
    InclIncluded = 0,
    /// Do A and the union of the others accept the same words?
    InclEquivalent = 1,
    /// Do A and the union of the others accept no common word?
    InclDisjoint = 2,
    /// Does A accept no word? There are no others.
    InclEmpty = 3,
    /// Does the union of the others accept every word? A is NULL.
    InclUniversal = 4,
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
    steps: Vec<Step>,
    is_reversed: bool,
    stutters: bool,
}

/// A step of a lasso, with its strings as C needs them.
struct Step {
    state: u32,
    name: Option<CString>,
    edge: usize,
    letter: Letter,
    letter_text: CString,
}

impl Step {
    fn of(step: incl::Step, takes_edge: bool) -> Result<Self, Failure> {
        let incl::Step { state, name, edge, letter, .. } = step;
        let letter_text = c_string(letter.symbol().map_or_else(|| letter.to_string(), str::to_owned))?;
        let edge = if takes_edge { edge } else { usize::MAX };
        Ok(Step { state, name: name.map(c_string).transpose()?, edge, letter, letter_text })
    }
}

impl Outcome {
    pub(crate) fn of(decision: Decision) -> Result<Self, Failure> {
        let is_reversed = decision.left_member.is_none() && decision.accepted_by.is_some();
        let bare = |verdict, text: String| {
            Ok(Outcome {
                verdict,
                text: c_string(text)?,
                prefix_length: 0,
                steps: Vec::new(),
                is_reversed,
                stutters: false,
            })
        };
        let incl::Counterexample { word, prefix, cycle, has_run, stutters, .. } = match decision.verdict {
            incl::Verdict::Included => return bare(Verdict::InclYes, String::new()),
            incl::Verdict::Unknown(reason) => return bare(Verdict::InclUnknown, reason.to_string()),
            incl::Verdict::NotIncluded(found) => found,
            _ => return bare(Verdict::InclUnknown, String::new()),
        };
        let prefix_length = prefix.len();
        let prefix = prefix.into_iter().map(|step| Step::of(step, has_run));
        let steps = prefix.chain(cycle.into_iter().map(|step| Step::of(step, has_run && !stutters)));
        let steps = steps.collect::<Result<_, _>>()?;
        Ok(Outcome { prefix_length, steps, stutters, ..bare(Verdict::InclNo, word.to_string())? })
    }

    fn step(&self, index: usize) -> Result<&Step, Failure> {
        self.steps.get(index).ok_or_else(|| misuse("the lasso has no such step"))
    }
}

/// Decides `question`, an incl_question, for `a` and `count` others. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_check_with(
    question: c_int,
    a: Option<&Automaton>,
    others: *const Option<&Automaton>,
    count: usize,
    options: Option<&Options>,
    budget: Option<&Budget>,
    out: Option<&mut *mut Outcome>,
) -> Status {
    made(out, || {
        // SAFETY: the header's contract.
        let (others, options) = unsafe { (items_at(others, count)?, translated(options)?) };
        let others = others.iter().map(|&other| Ok(&given(other)?.0)).collect::<Result<Vec<_>, Failure>>()?;
        let relation = usize::try_from(question).ok().and_then(|place| Relation::ALL.get(place));
        let fits = |relation: &&Relation| relation.has_left() == a.is_some() && (relation.has_right() || count == 0);
        let relation = *relation.filter(fits).ok_or_else(|| misuse("there is no such question for these automata"))?;
        let question = Question::new(relation, a.map(|a| &a.0).as_slice(), &others);
        Outcome::of(question.ask(&options, &or_unlimited(budget))?)
    })
}

/// incl_check_with, with no option but `threads`.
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
    // SAFETY: the header's contract.
    unsafe {
        incl_check_with(question, a, others, count, Some(&Options { threads, ..Options::default() }), budget, out)
    }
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

/// The steps of the lasso that are repeated. It is 0 for a finite word, and unless the verdict is INCL_NO.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_cycle_length(result: Option<&Outcome>) -> usize {
    result.map_or(0, |result| result.steps.len() - result.prefix_length)
}

/// 1 if the steps are a run of another automaton and A rejects the word, as can be after INCL_EQUIVALENT. Otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_is_reversed(result: Option<&Outcome>) -> c_int {
    result.is_some_and(|result| result.is_reversed).into()
}

/// 1 if the run stops in a dead end and repeats its last letter. The cycle is then one step in that state. Otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_stutters(result: Option<&Outcome>) -> c_int {
    result.is_some_and(|result| result.stutters).into()
}

/// A step of A's run, counted through the prefix and then the cycle. Each of the last four arguments may be NULL.
///
/// `state` gets the number that the file or the builder gave the state, `name` its name or NULL, and `edge` the place of the edge
/// among those of the state. `letter` gets the symbol, or the values of all propositions as in "a & !b". A step that stutters
/// takes no edge, and gives SIZE_MAX. So do all steps of a formula or an alternating automaton, where only the letters mean something.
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
        let step = given(result)?.step(index)?;
        state.into_iter().for_each(|out| *out = step.state);
        name.into_iter().for_each(|out| *out = step.name.as_ref().map_or(ptr::null(), |name| name.as_ptr()));
        edge.into_iter().for_each(|out| *out = step.edge);
        letter.into_iter().for_each(|out| *out = step.letter_text.as_ptr());
        Ok(())
    })
}

/// What a step does to the depth of the stack: 1 for a call, -1 for a return, and otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_depth_change(result: Option<&Outcome>, index: usize, out: Option<&mut c_int>) -> Status {
    status(|| {
        let kind = given(result)?.step(index)?.letter.kind();
        *given(out)? = c_int::from(kind == LetterKind::Call) - c_int::from(kind == LetterKind::Return);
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
        let found = given(result)?.step(index)?.letter.propositions().find(|&(name, _)| name == wanted);
        found.map(|(_, value)| *out = value.into()).ok_or_else(|| misuse("the letter has no such proposition"))
    })
}

/// Frees a result, and with it the strings that it gave.
#[unsafe(no_mangle)]
pub extern "C" fn incl_result_free(result: Option<Box<Outcome>>) {
    drop(result);
}
