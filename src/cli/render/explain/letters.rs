//! The columns of `--explain` that show the letters: what changes, with the propositions of the right side first, and what matters.

use std::collections::HashSet;

use incl::{Counterexample, Letter, LetterKind, printable};

use super::Accounts;
use crate::cli::process::output;

/// Deeper calls are indented no further, and have their depth in front.
const DEEPEST_INDENT: usize = 20;

pub(super) struct Columns<'a> {
    found: &'a Counterexample,
    /// The role and the propositions of the right side, if it has some of those of the letters but not all.
    watched: Option<(&'a str, HashSet<&'a str>)>,
    /// The calls that are open around each step. A call and its return have the same depth.
    depths: Vec<usize>,
    /// For each operand that rejects, the propositions that matter at each step, if that is known of all.
    matters: Vec<&'a [Vec<String>]>,
    dims: bool,
}

impl<'a> Columns<'a> {
    pub fn new(found: &'a Counterexample, Accounts { watching, right, .. }: &'a Accounts) -> Self {
        let names =
            HashSet::from_iter(watching.iter().flat_map(|side| side.automaton.propositions()).map(|name| &name[..]));
        let is_part = !names.is_empty() && propositions(found).any(|name| !names.contains(name));
        let depths = found.prefix.iter().chain(&found.cycle).scan(0usize, |open, step| {
            let depth = open.saturating_sub((step.letter.kind() == LetterKind::Return).into());
            *open = depth + usize::from(step.letter.kind() == LetterKind::Call);
            Some(depth)
        });
        let matters =
            right.iter().map(|account| Some(&account.explanation.as_ref()?.matters[..]).filter(|it| !it.is_empty()));
        let matters =
            matters.collect::<Option<Vec<_>>>().filter(|_| propositions(found).next().is_some()).unwrap_or_default();
        let dims = !matters.is_empty() && output::takes_colour(&std::io::stdout());
        Columns {
            found,
            watched: is_part.then(|| (&watching[0].role[..1], names)),
            depths: depths.collect(),
            matters,
            dims,
        }
    }

    pub fn headings(&self) -> Vec<String> {
        let letter = match &self.watched {
            Some((role, _)) => vec![format!("{role} reads"), "other propositions".into()],
            None => vec!["reads".into()],
        };
        letter.into_iter().chain((!self.matters.is_empty()).then(|| "what matters".into())).collect()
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
        let causes: HashSet<&str> = self.matters.iter().flat_map(|steps| &steps[place]).map(String::as_str).collect();
        let dimmed = |part: &Letter| {
            if !self.dims {
                return cell(part);
            }
            let [bright, dim] =
                [true, false].map(|matters| cell(&part.restricted(|name| causes.contains(name) == matters)));
            let (style, and) = (anstyle::Style::new().dimmed(), if bright.is_empty() { "" } else { " & " });
            if dim.is_empty() { bright } else { format!("{bright}{style}{and}{dim}{style:#}") }
        };
        let mut cells: Vec<String> = match &self.watched {
            Some((_, names)) => {
                [true, false].map(|watched| dimmed(&shown.restricted(|name| names.contains(name) == watched))).into()
            }
            None => vec![dimmed(&shown)],
        };
        cells.extend((!self.matters.is_empty()).then(|| cell(&letter.restricted(|name| causes.contains(name)))));
        cells
    }
}

/// Those to which each letter gives a value.
fn propositions(found: &Counterexample) -> impl Iterator<Item = &str> {
    found.prefix.iter().chain(&found.cycle).take(1).flat_map(|step| step.letter.propositions()).map(|(name, _)| name)
}

fn cell(part: &Letter) -> String {
    if part.propositions().next().is_none() { String::new() } else { printable(&part.to_string()) }
}
