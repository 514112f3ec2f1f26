//! The columns of `--explain` that show the letters: what changes, with the propositions of the right side first.

use std::collections::HashSet;

use incl::{Counterexample, Letter, LetterKind, printable};

use super::Side;

/// Deeper calls are indented no further, and have their depth in front.
const DEEPEST_INDENT: usize = 20;

pub(super) struct Columns<'a> {
    found: &'a Counterexample,
    /// The role and the propositions of the right side, if it has some of those of the letters but not all.
    watched: Option<(&'a str, HashSet<&'a str>)>,
    /// The calls that are open around each step. A call and its return have the same depth.
    depths: Vec<usize>,
}

impl<'a> Columns<'a> {
    pub fn new(found: &'a Counterexample, watching: &'a [Side]) -> Self {
        let names =
            HashSet::from_iter(watching.iter().flat_map(|side| side.automaton.propositions()).map(|name| &name[..]));
        let is_part = !names.is_empty() && propositions(found).any(|name| !names.contains(name));
        let depths = found.prefix.iter().chain(&found.cycle).scan(0usize, |open, step| {
            let depth = open.saturating_sub((step.letter.kind() == LetterKind::Return).into());
            *open = depth + usize::from(step.letter.kind() == LetterKind::Call);
            Some(depth)
        });
        Columns { found, watched: is_part.then(|| (&watching[0].role[..1], names)), depths: depths.collect() }
    }

    pub fn headings(&self) -> Vec<String> {
        match &self.watched {
            Some((role, _)) => vec![format!("{role} reads"), "other propositions".into()],
            None => vec!["reads".into()],
        }
    }

    /// Whether some row shows less than its whole letter.
    pub fn are_abridged(&self) -> bool {
        propositions(self.found).next().is_some() && (self.found.prefix.len() > 1 || self.found.cycle.len() > 1)
    }

    /// The cells of the step at `place`, which counts through the prefix and the cycle.
    pub fn cells(&self, place: usize) -> Vec<String> {
        let Counterexample { prefix, cycle, .. } = self.found;
        let (steps, at) = place.checked_sub(prefix.len()).map_or((prefix, place), |at| (cycle, at));
        let letter = &steps[at].letter;
        if letter.propositions().next().is_none() {
            let depth = self.depths[place];
            let beyond = if depth > DEEPEST_INDENT { format!("({depth}) ") } else { String::new() };
            return vec![format!(
                "{}{beyond}{}",
                "  ".repeat(depth.min(DEEPEST_INDENT)),
                printable(&letter.to_string())
            )];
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

/// Those to which each letter gives a value.
fn propositions(found: &Counterexample) -> impl Iterator<Item = &str> {
    found.prefix.iter().chain(&found.cycle).take(1).flat_map(|step| step.letter.propositions()).map(|(name, _)| name)
}

fn cell(part: &Letter) -> String {
    if part.propositions().next().is_none() { String::new() } else { printable(&part.to_string()) }
}
