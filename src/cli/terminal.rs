//! What a terminal gets and a pipe does not.

use std::io::IsTerminal;

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_screen(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn takes_colour(stream: &impl IsTerminal) -> bool {
    is_screen(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The terminal's code for each colour.
#[derive(Debug, Clone, Copy)]
pub enum Colour {
    Red = 31,
    Green = 32,
    Yellow = 33,
}

/// `text` in bold and in `colour`, if `stream` takes colours.
pub fn painted(text: &str, colour: Colour, stream: &impl IsTerminal) -> String {
    if takes_colour(stream) { format!("\x1b[1;{}m{text}\x1b[0m", colour as u8) } else { text.to_owned() }
}
