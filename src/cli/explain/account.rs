//! The automata of a question, and what `--explain` finds out about each on the right.

use std::collections::HashSet;

use incl::{AlphabetKind, Automaton, Budget, Counterexample, Explanation, Reason};

use crate::cli::escape::printable;
use crate::cli::outcome::Failure;

/// The names that are compared between two looks at the budget.
const NAMES_AT_ONCE: usize = 1 << 12;

/// An automaton, with what the usage calls it: A, B, or B1, B2 and so on.
#[derive(Clone)]
pub struct Side {
    pub role: String,
    pub automaton: &'static Automaton,
}

impl Side {
    /// The role and the file, as in `A (system.hoa)`.
    pub fn title(&self) -> String {
        format!("{} ({})", self.role, printable(self.automaton.origin()))
    }

    /// The propositions or symbols that this side has and `other` lacks.
    fn names_beyond(&self, other: &Side, budget: &Budget) -> Result<Vec<&'static str>, Reason> {
        let (mut known, mut beyond) = (HashSet::with_capacity(other.names().len()), Vec::new());
        for names in other.names().chunks(NAMES_AT_ONCE) {
            budget.exhausted().map_or(Ok(()), Err)?;
            known.extend(names);
        }
        for names in self.names().chunks(NAMES_AT_ONCE) {
            budget.exhausted().map_or(Ok(()), Err)?;
            beyond.extend(names.iter().filter(|name| !known.contains(name)).map(String::as_str));
        }
        Ok(beyond)
    }

    fn names(&self) -> &'static [String] {
        if self.is_symbolic() { self.automaton.symbols() } else { self.automaton.propositions() }
    }

    pub(super) fn is_symbolic(&self) -> bool {
        self.automaton.alphabet_kind() == AlphabetKind::Symbols
    }
}

/// What `--explain` knows about one automaton on the right.
pub(super) struct Account {
    pub side: Side,
    pub only_left: Vec<&'static str>,
    pub only_right: Vec<&'static str>,
    /// There is one if there is a counterexample.
    pub explanation: Option<Explanation>,
}

impl Account {
    pub fn new(
        left: Option<&Side>,
        side: &Side,
        found: Option<&Counterexample>,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let (only_left, only_right) = match left {
            Some(left) => (left.names_beyond(side, budget)?, side.names_beyond(left, budget)?),
            None => Default::default(),
        };
        let explanation = found.map(|found| incl::explain(side.automaton, found, budget)).transpose()?;
        Ok(Account { side: side.clone(), only_left, only_right, explanation })
    }
}
