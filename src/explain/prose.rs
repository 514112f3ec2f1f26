//! An explanation in words, for the terminal and for the page. It has no control characters.

use std::fmt;

use super::rejection::{Explanation, Rejection, State, States};
use crate::automaton::Counterexample;
use crate::base::error::printable;

/// A set of states stops listing its members at this many characters.
const SET_WIDTH: usize = 50;

/// Its name if it has one, and else its number.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name.as_deref().map_or_else(|| self.number.to_string(), printable))
    }
}

/// As in `{idle, busy, and 7 more}`. With `{:#}` it has all that are listed.
impl fmt::Display for States {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut members, mut width) = (Vec::new(), 0);
        for member in self.listed.iter().map(State::to_string) {
            if width >= SET_WIDTH && !f.alternate() {
                break;
            }
            width += member.chars().count() + 2;
            members.push(member);
        }
        members.extend((self.count > members.len()).then(|| format!("and {} more", self.count - members.len())));
        write!(f, "{{{}}}", members.join(", "))
    }
}

impl Explanation {
    /// Why the counterexample that was explained is rejected, as what follows "B rejects: ".
    pub fn describe(&self, found: &Counterexample) -> String {
        let why = match &self.rejection {
            Rejection::Dies { step, letter, states } => {
                let (step, letter) = (found.step_name(*step), printable(&letter.to_string()));
                format!("all runs die, the last at {step}, where no edge from {states} reads {letter}")
            }
            Rejection::StopsAccepting { states, marks: seen } => {
                let verdict = if seen.is_empty() { "" } else { ", but no cycle there meets its condition" };
                let seen = marks(seen.clone());
                format!("the runs that survive stop accepting. They end up in {states}, where they see {seen}{verdict}")
            }
            Rejection::Violated { part, step, value } => {
                format!("`{}` is {value} at {}", printable(part), found.step_name(*step))
            }
            Rejection::NotFinal { states } => format!("its runs end in {states}, where no state is final"),
            Rejection::BranchFails => {
                "each of its runs has a branch that dies, or that does not meet its condition".into()
            }
            Rejection::NoInitialState => return "it has no initial state.".into(),
        };
        match self.too_late {
            None => format!("{why}."),
            Some(0) => format!("{why}. It accepts no word at all."),
            Some(step) => format!("{why}. After {} it is too late, whatever follows.", found.step_name(step)),
        }
    }
}

impl Counterexample {
    /// Why its run accepts, as what follows "A accepts".
    pub fn describe(&self) -> String {
        match self.cycle.first() {
            _ if !self.has_run => ".".to_owned(),
            None => ": it ends in a final state.".to_owned(),
            Some(last) if self.stutters => {
                let state = State { number: last.state, name: last.name.clone() };
                format!(": it stops in {state}, which no edge leaves, and then its last letter repeats.")
            }
            Some(_) => {
                let seen = marks(self.cycle.iter().flat_map(|step| step.marks.iter().copied()).collect());
                format!(": its cycle sees {seen}, which meets its condition.")
            }
        }
    }

    /// `step`, with its row in a table of the steps if that has none with its number.
    fn step_name(&self, step: usize) -> String {
        let (prefix, cycle) = (self.prefix.len(), self.cycle.len());
        match step.checked_sub(prefix + 1).filter(|&into| into >= cycle && cycle > 0) {
            Some(into) => {
                format!("step {step} (step {} in round {} of the cycle)", prefix + into % cycle + 1, into / cycle + 1)
            }
            None => format!("step {step}"),
        }
    }
}

pub(super) fn numbers(numbers: &[u32]) -> String {
    format!("{{{}}}", Vec::from_iter(numbers.iter().map(u32::to_string)).join(", "))
}

fn marks(mut marks: Vec<u32>) -> String {
    marks.sort_unstable();
    marks.dedup();
    if marks.is_empty() { "no marks".into() } else { format!("the marks {}", numbers(&marks)) }
}
