//! `--explain` as text: a table of the steps, why each automaton on the right rejects, and notes on names.

use incl::{Counterexample, Rejection, States, Step};

use super::{Account, Side};
use crate::cli::output::printable;

/// A set of states stops listing its members at this many characters, and a note on names at that many.
const SET_WIDTH: usize = 50;
const NOTE_WIDTH: usize = 400;

/// A longer cell pushes the rest of its own row aside, and does not widen the column.
const WIDEST_COLUMN: usize = 100;

pub(super) fn explanation(left: &Side, accounts: &[Account], found: Option<&Counterexample>) -> String {
    let mut paragraphs = Vec::new();
    if let Some(found) = found {
        paragraphs.push(table(left, accounts, found));
        let rejections = accounts.iter().filter_map(|account| {
            let why = reason(&account.explanation.as_ref()?.rejection, found);
            Some(format!("{} rejects: {why}.\n", account.side.title()))
        });
        let seen = marks(found.cycle.iter().flat_map(|step| step.marks.iter().copied()).collect());
        let accepts = format!("{} accepts: its cycle sees {seen}, which meets its condition.\n", left.title());
        paragraphs.push(std::iter::once(accepts).chain(rejections).collect());
    }
    let notes = accounts.iter().flat_map(|account| {
        [note(left, account.side, &account.only_left), note(account.side, left, &account.only_right)]
    });
    paragraphs.push(notes.flatten().collect());
    paragraphs.iter().filter(|text| !text.is_empty()).map(|text| format!("\n{text}")).collect()
}

fn table(left: &Side, accounts: &[Account], found: &Counterexample) -> String {
    let mut heading = ["", "step", &format!("{} is in", left.role), "reads", "marks"].map(String::from).to_vec();
    heading.extend(accounts.iter().map(|account| format!("{} can be in", account.side.role)));
    let row = |(place, step): (usize, &Step)| {
        let part = match place {
            _ if place == found.prefix.len() => "cycle",
            0 => "prefix",
            _ => "",
        };
        let marks = if step.marks.is_empty() { String::new() } else { numbers(&step.marks) };
        let (state, letter) = (state(step.state, step.name.as_deref()), printable(&step.letter.to_string()));
        let mut row = vec![part.to_owned(), (place + 1).to_string(), state, letter, marks];
        row.extend(accounts.iter().flat_map(|account| &account.explanation).map(|known| set(&known.states[place])));
        row
    };
    let steps = found.prefix.iter().chain(&found.cycle).enumerate();
    aligned(&std::iter::once(heading).chain(steps.map(row)).collect::<Vec<_>>())
}

fn aligned(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

fn reason(rejection: &Rejection, found: &Counterexample) -> String {
    match rejection {
        Rejection::Dies { step, letter, states, .. } => {
            let (prefix, cycle) = (found.prefix.len(), found.cycle.len());
            let later = (step - 1).checked_sub(prefix).filter(|&into| into >= cycle).map(|into| {
                format!(" (step {} in round {} of the cycle)", prefix + into % cycle + 1, into / cycle + 1)
            });
            let (later, letter) = (later.unwrap_or_default(), printable(&letter.to_string()));
            format!("all runs die, the last at step {step}{later}, where no edge from {} reads {letter}", set(states))
        }
        Rejection::StopsAccepting { states, marks: seen, .. } => {
            let verdict = if seen.is_empty() { "" } else { ", but no cycle there meets its condition" };
            let (states, seen) = (set(states), marks(seen.clone()));
            format!("the runs that survive stop accepting. They end up in {states}, where they see {seen}{verdict}")
        }
        _ => "it has no initial state".into(),
    }
}

fn note(owner: &Side, other: &Side, names: &[&str]) -> Option<String> {
    let listed = list(names.iter().map(|name| format!("{name:?}")), names.len(), NOTE_WIDTH);
    let (role, other, pronoun) = (&owner.role, &other.role, if names.len() == 1 { "it" } else { "them" });
    (!names.is_empty()).then(|| match owner.is_symbolic() {
        true => format!("note: {role} reads {listed}, but {other} has no edge for {pronoun}.\n"),
        false => {
            format!("note: {role} declares {listed}, but {other} does not, and so allows any value for {pronoun}.\n")
        }
    })
}

fn marks(mut marks: Vec<u32>) -> String {
    marks.sort_unstable();
    marks.dedup();
    if marks.is_empty() { "no marks".into() } else { format!("the marks {}", numbers(&marks)) }
}

fn numbers(numbers: &[u32]) -> String {
    format!("{{{}}}", numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(", "))
}

fn state(number: u32, name: Option<&str>) -> String {
    name.map_or_else(|| number.to_string(), printable)
}

fn set(states: &States) -> String {
    let members = states.listed.iter().map(|member| state(member.number, member.name.as_deref()));
    format!("{{{}}}", list(members, states.count, SET_WIDTH))
}

/// As many of `count` items as it takes to fill `width`, and how many are left out.
fn list(items: impl Iterator<Item = String>, count: usize, width: usize) -> String {
    let mut used = 0;
    let fits = |item: &String| {
        let before = used;
        used += item.chars().count() + 2;
        before < width
    };
    let mut shown: Vec<String> = items.take_while(fits).collect();
    shown.extend((count > shown.len()).then(|| format!("and {} more", count - shown.len())));
    shown.join(", ")
}
