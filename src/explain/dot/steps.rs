//! Draws a long run as a grid of its steps. A graph of its states would stretch into a ribbon.

use foldhash::HashSet;

use super::style;
use super::text::{LONGEST, quoted, shortened, wrapped};
use super::view::Role;
use crate::automaton::{Counterexample, Letter, Operand, Step};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// Of a longer prefix or cycle, only both ends are shown.
const MOST_STEPS: usize = 60;

/// Characters of a line in a box.
const LINE_WIDTH: usize = 22;

/// The statements for the steps of `found`, in rows that turn at their ends. The propositions of those `watching` come first.
pub(super) fn grid(found: &Counterexample, watching: &[Operand], meter: &mut Meter) -> Result<String, Halt> {
    let watched = HashSet::from_iter(watching.iter().flat_map(Operand::propositions).map(String::as_str));
    let mut boxes = Vec::new();
    describe(&found.prefix, 0, found.has_run, &watched, &mut boxes, meter)?;
    let entry = boxes.len();
    describe(&found.cycle, found.prefix.len(), found.has_run, &watched, &mut boxes, meter)?;
    // An arrow back to the start of the cycle would have to cross the rows.
    boxes.push(vec![format!("back to step {}", found.prefix.len() + 1)]);

    let columns = (1..).find(|columns| 4 * columns * columns >= 5 * boxes.len()).unwrap_or(1).max(6);
    let role = |at: usize| if at < entry { Role::Once } else { Role::ForEver };
    let mut dot = String::from("    node [fontsize=11, margin=0.06];\n");
    for (at, lines) in boxes.iter().enumerate() {
        dot += &format!("    step_{at} [label={}, group=row_{}{}];\n", quoted(lines), at / columns, style(role(at)));
    }
    // A rank is a column. Its edges all point down, which keeps the rows in order.
    for column in 0..columns.min(boxes.len()) {
        let place = |row: usize| row * columns + if row.is_multiple_of(2) { column } else { columns - 1 - column };
        let places = Vec::from_iter((0..).map(place).take_while(|&at| at < boxes.len()));
        dot += &format!("    {{ rank=same;{} }}\n", String::from_iter(places.iter().map(|at| format!(" step_{at};"))));
        for pair in places.windows(2).filter(|pair| pair[0] + 1 != pair[1]) {
            dot += &format!("    step_{} -> step_{} [style=invis];\n", pair[0], pair[1]);
        }
    }
    for next in 1..boxes.len() {
        let (at, runs_left) = (next - 1, (next / columns) % 2 == 1 && !next.is_multiple_of(columns));
        let (from, to, direction) = if runs_left { (next, at, "back") } else { (at, next, "forward") };
        dot += &format!("    step_{from} -> step_{to} [dir={direction}{}];\n", style(role(at)));
    }
    Ok(dot)
}

/// Adds the lines of a box for each of `steps`, which are a prefix or a cycle and come after so many others.
fn describe(
    steps: &[Step],
    before: usize,
    has_states: bool,
    watched: &HashSet<&str>,
    boxes: &mut Vec<Vec<String>>,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let gap = if steps.len() > MOST_STEPS { MOST_STEPS / 2..steps.len() - MOST_STEPS / 2 + 1 } else { 0..0 };
    for at in (0..gap.start).chain(gap.end..steps.len()) {
        let (step, is_whole) = (&steps[at], at == 0 || at == gap.end);
        if at > 0 && at == gap.end {
            boxes.push(vec![format!("steps {} to {}", before + gap.start + 1, before + gap.end)]);
        }
        meter.tick(50 + 20 * step.letter.propositions().count())?;
        let mut lines = vec![(before + at + 1).to_string()];
        if has_states {
            let name = step.name.clone().unwrap_or_else(|| step.state.to_string());
            lines = wrapped(&format!("{}: {name}", lines[0]), LINE_WIDTH);
        }
        let letter = if is_whole { step.letter.clone() } else { step.letter.changes_since(&steps[at - 1].letter) };
        lines.extend(letter_lines(&letter, watched));
        if has_states && !step.marks.is_empty() {
            let marks = Vec::from_iter(step.marks.iter().take(LINE_WIDTH).map(u32::to_string));
            lines.push(format!("{{{}}}", shortened(marks.join(" "), LINE_WIDTH)));
        }
        boxes.push(lines);
    }
    Ok(())
}

fn letter_lines(letter: &Letter, watched: &HashSet<&str>) -> Vec<String> {
    if let Some(symbol) = letter.symbol() {
        return wrapped(symbol, LINE_WIDTH);
    }
    let parts = [true, false].map(|is_watched| letter.restricted(|name| watched.contains(name) == is_watched));
    let parts = parts.iter().filter(|part| part.propositions().next().is_some());
    parts.flat_map(|part| wrapped(&shortened(part, LONGEST), LINE_WIDTH)).collect()
}
