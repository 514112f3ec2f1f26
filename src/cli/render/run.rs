//! Counterexamples and states, in JSON and as text.

use incl::{Counterexample, State, Step, printable};
use serde::Serialize;

use super::json::{Each, Shown, object};

/// What `--shortest` says if it has not come to its end.
pub const PERHAPS_LONGER: &str = "perhaps not the shortest: the budget ran out first";

pub fn counterexample(found: &Counterexample) -> impl Serialize {
    object! {
        word: Shown(&found.word),
        prefix: Each(found.prefix.iter().map(|one| step(one, found.has_run, true))),
        cycle: Each(found.cycle.iter().map(|one| step(one, found.has_run, !found.stutters))),
        stutters if Some: found.stutters.then_some(true),
    }
}

fn step(step: &Step, has_run: bool, takes_edge: bool) -> impl Serialize {
    let run = has_run.then_some(step);
    object! {
        letter: Shown(&step.letter),
        state: run.map(|step| state(step.state, step.name.as_deref(), step.letter.symbol().is_some())),
        name: run.and_then(|step| step.name.as_deref()),
        edge: run.filter(|_| takes_edge).map(|step| step.edge),
        marks: run.map_or(&[][..], |step| &step.marks),
    }
}

/// The state in which the run of `found` stops, if it does.
pub fn dead_end(found: &Counterexample) -> Option<String> {
    found.stutters.then(|| state_name(found.cycle[0].state, found.cycle[0].name.as_deref()))
}

/// A state as its file knows it: by name in `.ba`, whose letters are symbols, and by number in HOA.
fn state(number: u32, name: Option<&str>, is_symbolic: bool) -> serde_json::Value {
    name.filter(|_| is_symbolic).map_or(number.into(), Into::into)
}

pub fn states(states: &[State], is_symbolic: bool) -> impl Serialize {
    Each(states.iter().map(move |one| state(one.number, one.name.as_deref(), is_symbolic)))
}

/// A state for a reader: by name if it has one.
pub fn state_name(number: u32, name: Option<&str>) -> String {
    name.map_or_else(|| number.to_string(), printable)
}

/// Some of `count` items, and how many are left out.
pub fn list(shown: impl Iterator<Item = String>, count: usize) -> String {
    let mut items = Vec::from_iter(shown);
    items.extend((count > items.len()).then(|| format!("and {} more", count - items.len())));
    items.join(", ")
}
