//! Names and labels as a picture shows them: short, and never taken for markup.

use std::fmt::{self, Display, Write};

use crate::automaton::{LabelNode, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::{Halt, printable};
use crate::base::ids::LabelId;

/// Characters of a name or a label.
pub(super) const NAME_WIDTH: usize = 48;

/// The start of `text`. The rest is never spelled.
pub(super) fn shortened(text: impl Display, width: usize) -> String {
    let mut start = Start { kept: String::new(), room: width };
    let ellipsis = if write!(start, "{text}").is_ok() { "" } else { "…" };
    start.kept + ellipsis
}

/// Keeps characters while it has room for them, and then fails.
struct Start {
    kept: String,
    room: usize,
}

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.kept.push(character);
        }
        Ok(())
    }
}

/// A string of DOT that shows `lines` as they are. Graphviz would expand `\N` and `&lt;`.
pub(super) fn quoted<T: AsRef<str>>(lines: &[T]) -> String {
    let escaped = |line: &T| printable(line.as_ref()).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}

/// A label in lines of about `width` characters, which end after operators.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in text.split_inclusive(" & ").flat_map(|piece| piece.split_inclusive(" | ")) {
        match lines.last_mut().filter(|line| line.chars().count() + piece.trim_end().chars().count() <= width) {
            Some(line) => *line += piece,
            None => lines.push(piece.to_owned()),
        }
    }
    lines
}

/// How strongly the surroundings of a formula bind.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Within {
    Or,
    And,
    Not,
}

enum Piece {
    Text(&'static str),
    Formula(LabelId, Within),
}

/// The start of a label, with propositions by name. Aliases can make the whole of it exponentially long.
pub(super) fn label(vocabulary: &Vocabulary, label: LabelId, meter: &mut Meter) -> Result<String, Halt> {
    let (names, labels) = match vocabulary {
        Vocabulary::Symbols(symbols) => return Ok(shortened(&symbols[label], NAME_WIDTH)),
        Vocabulary::Propositions { names, labels } => (names, labels),
    };
    let literal = |literal: &Literal| {
        let name = shortened(&names[literal.proposition() as usize], NAME_WIDTH);
        if literal.is_positive() { name } else { format!("!{name}") }
    };
    let (mut text, mut pending) = (String::new(), vec![Piece::Formula(label, Within::Or)]);
    while let Some(piece) = pending.pop().filter(|_| text.len() <= NAME_WIDTH * size_of::<char>()) {
        meter.tick(4)?;
        let (node, within) = match piece {
            Piece::Formula(node, within) => (labels.nodes()[node], within),
            Piece::Text(sign) => {
                text += sign;
                continue;
            }
        };
        let own = match node {
            LabelNode::Or(..) => Within::Or,
            LabelNode::And(..) => Within::And,
            LabelNode::Cube { start, end } if end - start > 1 => Within::And,
            _ => Within::Not,
        };
        if own < within {
            text += "(";
            pending.push(Piece::Text(")"));
        }
        match node {
            LabelNode::False => text += "false",
            LabelNode::Cube { start, end } if start == end => text += "true",
            LabelNode::Cube { start, end } => {
                let literals = labels.literals(start, end).iter().take(NAME_WIDTH);
                text += &literals.map(literal).collect::<Vec<_>>().join(" & ");
            }
            LabelNode::Not(operand) => pending.extend([Piece::Formula(operand, own), Piece::Text("!")]),
            LabelNode::And(left, right) | LabelNode::Or(left, right) => {
                let sign = Piece::Text(if own == Within::And { " & " } else { " | " });
                pending.extend([Piece::Formula(right, own), sign, Piece::Formula(left, own)]);
            }
        }
    }
    Ok(shortened(&text, NAME_WIDTH))
}
