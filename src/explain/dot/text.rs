//! Prepares names and labels for a picture: in lines, and never taken for markup.

use std::fmt::{self, Display, Write};

use crate::automaton::Vocabulary;
use crate::automaton::typed::Label;
use crate::base::budget::Meter;
use crate::base::error::{Halt, printable};
use crate::base::ids::LabelId;

/// Characters of a line of a name.
pub(super) const NAME_WIDTH: usize = 48;

/// Characters of a name or a label. Graphviz reads no string of more than 16,384 bytes.
pub(super) const LONGEST: usize = 1000;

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

/// A name or a label in lines of about `width` characters. They end after operators, and only a very long name is split.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let text = shortened(text, LONGEST);
    let pieces = text.split_inclusive(" & ").flat_map(|piece| piece.split_inclusive(" | "));
    let parts =
        |piece: &str| Vec::from_iter(Vec::from_iter(piece.chars()).chunks(2 * NAME_WIDTH).map(String::from_iter));
    for piece in pieces.flat_map(parts) {
        match lines.last_mut().filter(|line| line.chars().count() + piece.trim_end().chars().count() <= width) {
            Some(line) => *line += &piece,
            None => lines.push(piece),
        }
    }
    lines
}

/// The start of a label, with propositions by name. Aliases can make the whole of it exponentially long.
pub(super) fn label(vocabulary: &Vocabulary, label: LabelId, meter: &mut Meter) -> Result<String, Halt> {
    match vocabulary {
        Vocabulary::Symbols(symbols) => Ok(shortened(&symbols[label], LONGEST)),
        Vocabulary::Propositions { names, labels } => {
            meter.tick(labels.nodes().len())?;
            Ok(shortened(Label::of_formula(names, labels, label), LONGEST))
        }
    }
}
