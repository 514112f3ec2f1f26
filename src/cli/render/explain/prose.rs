//! `--explain` as text: a table of the steps, why each automaton on the right rejects, and notes on names.

use std::io::{self, Write};

use incl::{Budget, Counterexample, Step};

use super::letters::Columns;
use super::{Account, Accounts, Side};
use crate::cli::process::gathered::{PIECE, look_at};
use crate::cli::render::run::{self, state_name};

/// A note stops listing names at this many characters.
const NOTE_WIDTH: usize = 400;

/// A longer cell pushes the rest of its own row aside, and does not widen the column.
const WIDEST_COLUMN: usize = 100;

const ABRIDGED: &str = "(The prefix and the cycle each start with a whole letter. The other steps show what changes.)";
const ABRIDGED_FINITE: &str = "(The first step has a whole letter. The others show what changes.)";

/// Each paragraph comes after an empty line.
pub fn write(out: &mut dyn Write, all: &Accounts, found: Option<&Counterexample>, budget: &Budget) -> io::Result<()> {
    let (left, accounts) = (all.left.as_ref(), &all.right);
    if let Some(found) = found {
        writeln!(out)?;
        write_table(out, all, found, budget)?;
        writeln!(out)?;
        left.iter().try_for_each(|left| writeln!(out, "{} accepts{}", left.title(), found.describe()))?;
        for Account { side, explanation, .. } in accounts {
            let Some(explanation) = explanation else { continue };
            writeln!(out, "{} rejects: {}", side.title(), explanation.describe(found))?;
        }
    }
    let notes = accounts.iter().zip(left.into_iter().cycle()).flat_map(|(account, left)| {
        [note(left, &account.side, &account.only_left), note(&account.side, left, &account.only_right)]
    });
    let notes: String = notes.flatten().collect();
    if notes.is_empty() { Ok(()) } else { write!(out, "\n{notes}") }
}

fn write_table(out: &mut dyn Write, all: &Accounts, found: &Counterexample, budget: &Budget) -> io::Result<()> {
    let letters = Columns::new(found, all);
    let runner = all.left.as_ref().filter(|_| found.has_run).map(|left| format!("{} is in", left.role));
    let cells = |[part, step, state, marks]: [String; 4], letter: Vec<String>| match runner {
        Some(_) => [vec![part, step, state], letter, vec![marks]].concat(),
        None => [vec![part, step], letter].concat(),
    };
    let mut heading =
        cells(["", "step", runner.as_deref().unwrap_or_default(), "marks"].map(String::from), letters.headings());
    let accounts = Vec::from_iter(
        all.right
            .iter()
            .filter(|account| account.side.automaton.is_nondeterministic() || account.side.automaton.is_nested()),
    );
    heading.extend(accounts.iter().map(|account| format!("{} can be in", account.side.role)));
    heading.push(String::new());
    let row = |(place, step): (usize, &Step)| {
        let part = match place {
            _ if place == found.prefix.len() && found.stutters => "stopped",
            _ if place == found.prefix.len() => "cycle",
            0 if !found.word.is_finite() => "prefix",
            _ => "",
        };
        let marks = if step.marks.is_empty() { String::new() } else { numbers(&step.marks) };
        let state = state_name(step.state, step.name.as_deref());
        let mut row = cells([part.to_owned(), (place + 1).to_string(), state, marks], letters.cells(place));
        row.extend(
            accounts.iter().flat_map(|account| &account.explanation).map(|known| known.states[place].to_string()),
        );
        let is_late =
            |account: &&Account| account.explanation.as_ref().is_some_and(|known| known.too_late == Some(place + 1));
        let late = Vec::from_iter(all.right.iter().filter(is_late).map(|account| &*account.side.role));
        row.push(if late.is_empty() { String::new() } else { format!("<- too late for {}", late.join(", ")) });
        row
    };
    // The rows are made twice, since all of them together may not fit in memory.
    let steps = found.prefix.iter().chain(&found.cycle).enumerate();
    let rows = std::iter::once(heading.clone()).chain(steps.map(row));
    let (mut widths, mut unwatched) = (vec![0; heading.len()], 0);
    for row in rows.clone() {
        for (cell, width) in row.iter().zip(&mut widths) {
            *width = visible(cell).min(WIDEST_COLUMN).max(*width);
            unwatched += cell.len();
        }
        if unwatched > PIECE {
            look_at(budget)?;
            unwatched = 0;
        }
    }
    for row in rows {
        let cells: String = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell}{}  ", " ".repeat(width.saturating_sub(visible(cell)))))
            .collect();
        writeln!(out, "{}", cells.trim_end())?;
    }
    let legend = if found.word.is_finite() { ABRIDGED_FINITE } else { ABRIDGED };
    if letters.are_abridged() { writeln!(out, "{legend}") } else { Ok(()) }
}

/// The characters of `cell` outside the escape sequences that dim it.
fn visible(cell: &str) -> usize {
    let mut pieces = cell.split('\x1b');
    let plain = pieces.next().into_iter().chain(pieces.filter_map(|piece| Some(piece.split_once('m')?.1)));
    plain.map(|text| text.chars().count()).sum()
}

fn note(owner: &Side, other: &Side, names: &[String]) -> Option<String> {
    let listed = list(names.iter().map(|name| format!("{name:?}")), names.len(), NOTE_WIDTH);
    let (role, other, pronoun) = (&owner.role, &other.role, if names.len() == 1 { "it" } else { "them" });
    (!names.is_empty()).then(|| match owner.is_symbolic() {
        true => format!("note: {role} reads {listed}, but {other} has no edge for {pronoun}.\n"),
        false => {
            format!("note: {role} declares {listed}, but {other} does not, and so allows any value for {pronoun}.\n")
        }
    })
}

fn numbers(numbers: &[u32]) -> String {
    format!("{{{}}}", numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(", "))
}

/// As many of `count` items as it takes to fill `width`, and how many are left out.
fn list(items: impl Iterator<Item = String>, count: usize, width: usize) -> String {
    let mut used = 0;
    let fits = |item: &String| {
        let before = used;
        used += item.chars().count() + 2;
        before < width
    };
    run::list(items.take_while(fits), count)
}
