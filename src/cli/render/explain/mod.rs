//! What `--explain` finds out about the automata of a question, and how that reads in JSON.

mod letters;
pub mod prose;

use std::collections::HashSet;

use incl::{AlphabetKind, Automaton, Budget, Counterexample, Explanation, Reason, Rejection, States, printable};
use serde::Serialize;
use serde_json::json;

use super::json::{Each, object};
use super::run;
use crate::cli::Result;

/// The names that are compared between two looks at the budget.
const NAMES_AT_ONCE: usize = 1 << 12;

/// An automaton, with what the usage calls it: A, B, or B1, B2 and so on.
#[derive(Clone)]
pub struct Side {
    pub role: String,
    pub automaton: Automaton,
}

impl Side {
    /// The `automaton` at `place` among the `count` members of the side called `letter`.
    pub fn new(letter: char, place: usize, count: usize, automaton: &Automaton) -> Self {
        let role = if count == 1 { letter.to_string() } else { format!("{letter}{}", place + 1) };
        Side { role, automaton: automaton.clone() }
    }

    pub fn named(&self) -> (&str, &Automaton) {
        (&self.role, &self.automaton)
    }

    /// The role and the file, as in `A (system.hoa)`.
    pub fn title(&self) -> String {
        format!("{} ({})", self.role, printable(self.automaton.origin()))
    }

    /// The propositions or symbols that this side has and `other` lacks.
    fn names_beyond(&self, other: &Side, budget: &Budget) -> Result<Vec<String>, Reason> {
        let (mut known, mut beyond) = (HashSet::with_capacity(other.names().len()), Vec::new());
        for names in other.names().chunks(NAMES_AT_ONCE) {
            budget.exhausted().map_or(Ok(()), Err)?;
            known.extend(names);
        }
        for names in self.names().chunks(NAMES_AT_ONCE) {
            budget.exhausted().map_or(Ok(()), Err)?;
            beyond.extend(names.iter().filter(|name| !known.contains(name)).cloned());
        }
        Ok(beyond)
    }

    fn names(&self) -> &[String] {
        if self.is_symbolic() { self.automaton.symbols() } else { self.automaton.propositions() }
    }

    fn is_symbolic(&self) -> bool {
        self.automaton.alphabet_kind() == AlphabetKind::Symbols
    }
}

/// What `--explain` knows about a question. If there is a counterexample, `left` accepts it and all on the `right` reject it.
pub struct Accounts {
    pub left: Option<Side>,
    pub right: Vec<Account>,
    /// The table puts the propositions of these first.
    pub watching: Vec<Side>,
}

/// What `--explain` knows about one automaton on the right.
pub struct Account {
    side: Side,
    only_left: Vec<String>,
    only_right: Vec<String>,
    /// There is one if there is a counterexample.
    explanation: Option<Explanation>,
}

impl Account {
    pub fn new(left: Option<&Side>, side: &Side, found: Option<&Counterexample>, budget: &Budget) -> Result<Self> {
        let (only_left, only_right) = match left {
            Some(left) => (left.names_beyond(side, budget)?, side.names_beyond(left, budget)?),
            None => Default::default(),
        };
        let explanation = found.map(|found| incl::explain(&side.automaton, found, budget)).transpose()?;
        Ok(Account { side: side.clone(), only_left, only_right, explanation })
    }

    pub fn in_json(&self) -> impl Serialize {
        let is_symbolic = self.side.is_symbolic();
        let explanation = self.explanation.as_ref();
        object! {
            automaton: &self.side.role,
            missing_names: &self.only_left,
            extra_names: &self.only_right,
            states: explanation.map(|known| Each(known.states.iter().map(move |states| set(states, is_symbolic)))),
            rejection: explanation.map(|known| match &known.rejection {
                Rejection::Dies { step, states, .. } => json!({"kind": "dies", "step": step, "states": set(states, is_symbolic)}),
                Rejection::StopsAccepting { states, marks, .. } => {
                    json!({"kind": "stops accepting", "states": set(states, is_symbolic), "marks": marks})
                }
                Rejection::Violated { part, step, value, .. } => json!({"kind": "violated", "part": part, "step": step, "value": value}),
                Rejection::NotFinal { states, .. } => json!({"kind": "not final", "states": set(states, is_symbolic)}),
                Rejection::BranchFails => json!({"kind": "branch fails"}),
                _ => json!({"kind": "no initial state"}),
            }),
            too_late if Some: explanation.and_then(|known| known.too_late),
            matters if Some: explanation.map(|known| &known.matters).filter(|matters| !matters.is_empty()),
        }
    }
}

fn set(states: &States, is_symbolic: bool) -> impl Serialize {
    object! { count: states.count, listed: run::states(&states.listed, is_symbolic) }
}
