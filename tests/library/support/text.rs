//! Writes models as HOA and `.ba`.

use super::model::{LETTERS, Letters, PROPOSITIONS, SYMBOLS, letters_where};
use super::{Model, Vocabulary, rewrite};

impl Model {
    /// HOA for a model over propositions, and `.ba` for one over symbols.
    pub fn text(&self) -> String {
        let lines = match &self.vocabulary {
            Vocabulary::Propositions(declared) => hoa(self, declared),
            Vocabulary::Symbols(_) if self.has_marks_on_states() => ba(self),
            Vocabulary::Symbols(_) => ba(&rewrite::delay_colour(self, 0)),
        };
        lines.join("\n") + "\n"
    }
}

fn hoa(model: &Model, declared: &[usize]) -> Vec<String> {
    let names: String = declared.iter().map(|&proposition| format!(" \"{}\"", PROPOSITIONS[proposition])).collect();
    let highest_mark = model.edges.iter().map(|edge| u32::BITS - edge.marks.leading_zeros()).max().unwrap_or(0);
    let mut lines = vec!["HOA: v1".to_owned(), format!("States: {}", model.states)];
    lines.extend(model.initial.iter().map(|state| format!("Start: {state}")));
    lines.push(format!("AP: {}{names}", declared.len()));
    lines.push(format!("Acceptance: {} {}", highest_mark.max(model.condition.colours()), model.condition));
    lines.push("--BODY--".to_owned());
    for state in 0..model.states {
        let shared = model.marks_of_state(state).unwrap_or(0);
        lines.push(format!("State: {state}{}", marks(shared)));
        lines.extend(model.edges_from(state).map(|edge| {
            format!(
                "[{}] {}{}",
                label(edge.letters, Letters::MAX, declared, 0),
                edge.target,
                marks(edge.marks & !shared)
            )
        }));
    }
    lines.push("--END--".to_owned());
    lines
}

fn marks(mask: u32) -> String {
    let colours: Vec<String> = (0..u32::BITS).filter(|colour| mask >> colour & 1 == 1).map(|c| c.to_string()).collect();
    if colours.is_empty() { String::new() } else { format!(" {{{}}}", colours.join(" ")) }
}

/// A formula that agrees with `letters` inside the cube `within`, by Shannon expansion from `declared[index]` on.
pub fn label(letters: Letters, within: Letters, declared: &[usize], index: usize) -> String {
    if letters & within == within {
        return "t".to_owned();
    }
    if letters & within == 0 {
        return "f".to_owned();
    }
    let holding = letters_where(declared[index]);
    let [high, low] = [holding, !holding].map(|half| label(letters, within & half, declared, index + 1));
    let guarded = |sign: &str, rest: &str| match rest {
        "t" => format!("{sign}{index}"),
        _ => format!("{sign}{index} & {rest}"),
    };
    match (high.as_str(), low.as_str()) {
        _ if high == low => high,
        (_, "f") => guarded("", &high),
        ("f", _) => guarded("!", &low),
        _ => format!("({} | {})", guarded("", &high), guarded("!", &low)),
    }
}

/// The format has defaults for files without initial or accepting states, which an isolated state switches off.
fn ba(model: &Model) -> Vec<String> {
    let listed = |states: Vec<usize>| {
        let states = if states.is_empty() { vec![model.states] } else { states };
        states.into_iter().map(|state| format!("[{state}]"))
    };
    let mut lines: Vec<String> = listed(model.initial.clone()).collect();
    for edge in &model.edges {
        let letters = (0..LETTERS).filter(|&letter| edge.reads(letter));
        lines.extend(letters.map(|letter| format!("{},[{}]->[{}]", SYMBOLS[letter], edge.source, edge.target)));
    }
    lines.extend(listed((0..model.states).filter(|&state| model.marks_of_state(state) == Some(1)).collect()));
    lines
}
