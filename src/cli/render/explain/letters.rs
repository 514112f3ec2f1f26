//! The columns of `--explain` that show the letters: what changes, with the propositions of the right side first.

use std::collections::HashSet;

use incl::{Counterexample, Letter, printable};

use super::Side;

pub(super) struct Columns<'a> {
    found: &'a Counterexample,
    /// The role and the propositions of the right side, if it has some of those of the letters but not all.
    watched: Option<(&'a str, HashSet<&'a str>)>,
}

impl<'a> Columns<'a> {
    pub fn new(found: &'a Counterexample, watching: &'a [Side]) -> Self {
        let names =
            HashSet::from_iter(watching.iter().flat_map(|side| side.automaton.propositions()).map(|name| &name[..]));
        let is_part = !names.is_empty() && found.cycle[0].letter.propositions().any(|(name, _)| !names.contains(name));
        Columns { found, watched: is_part.then(|| (&watching[0].role[..1], names)) }
    }

    pub fn headings(&self) -> Vec<String> {
        match &self.watched {
            Some((role, _)) => vec![format!("{role} reads"), "other propositions".into()],
            None => vec!["reads".into()],
        }
    }

    /// Whether some row shows less than its whole letter.
    pub fn are_abridged(&self) -> bool {
        self.found.cycle[0].letter.propositions().next().is_some()
            && (self.found.prefix.len() > 1 || self.found.cycle.len() > 1)
    }

    /// The cells of the step at `place`, which counts through the prefix and the cycle.
    pub fn cells(&self, place: usize) -> Vec<String> {
        let Counterexample { prefix, cycle, .. } = self.found;
        let (steps, at) = place.checked_sub(prefix.len()).map_or((prefix, place), |at| (cycle, at));
        let letter = &steps[at].letter;
        if letter.propositions().next().is_none() {
            return vec![printable(&letter.to_string())];
        }
        let shown = if at == 0 { letter.clone() } else { letter.changes_since(&steps[at - 1].letter) };
        match &self.watched {
            Some((_, names)) => {
                [true, false].map(|watched| cell(&shown.restricted(|name| names.contains(name) == watched))).into()
            }
            None => vec![cell(&shown)],
        }
    }
}

fn cell(part: &Letter) -> String {
    if part.propositions().next().is_none() { String::new() } else { printable(&part.to_string()) }
}
