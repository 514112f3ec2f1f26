//! Lassos in the word syntax of Spot: `a & !b; cycle{!a & b; a & b}`.

mod label;
mod parse;

use std::fmt::{self, Write};

use crate::automaton::{Letter, LetterKind, Word};
pub(crate) use parse::{Written, parse_word};

/// The finite word without a letter. A name like it would be in quotes.
const EMPTY_WORD: &str = "ε";

/// Words that Spot's formula parser does not take for propositions.
const KEYWORDS: [&str; 5] = ["true", "false", "xor", "first_match", "cycle"];

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_plain_symbol(symbol: &str) -> bool {
    !symbol.is_empty() && symbol.chars().all(is_word_character)
}

/// A capital at the start would be a temporal operator to Spot, and a digit a constant.
fn is_plain_proposition(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase() || c == '_')
        && is_plain_symbol(name)
        && !KEYWORDS.iter().any(|keyword| name.eq_ignore_ascii_case(keyword))
}

fn write_name(f: &mut fmt::Formatter<'_>, name: &str, plain: bool) -> fmt::Result {
    if plain {
        return f.write_str(name);
    }
    f.write_char('"')?;
    for c in name.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\n' => write!(f, "{}", c.escape_unicode())?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

/// The symbol, or the value of every proposition, as in `a & !b`. Without propositions it is `1`. A call is `c<`, and a return `>r`.
///
/// Names that are not plain words are put in double quotes. Spot has no escape for control characters, so they are
/// written as they are. The exception is a line feed, which Spot cannot read in any form: it becomes `\u{a}`.
impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(symbol) = self.symbol() {
            f.write_str(if self.kind() == LetterKind::Return { ">" } else { "" })?;
            write_name(f, symbol, is_plain_symbol(symbol))?;
            return f.write_str(if self.kind() == LetterKind::Call { "<" } else { "" });
        }
        let mut separator = "";
        for (name, value) in self.propositions() {
            f.write_str(std::mem::replace(&mut separator, " & "))?;
            f.write_str(if value { "" } else { "!" })?;
            write_name(f, name, is_plain_proposition(name))?;
        }
        f.write_str(if separator.is_empty() { "1" } else { "" })
    }
}

/// The syntax that `autfilt --accept-word` takes, as in `a & !b; cycle{!a & b; a & b}`. A finite word is `a; b`, or `ε`.
impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_finite() {
            let Some((first, rest)) = self.prefix().split_first() else { return f.write_str(EMPTY_WORD) };
            return write!(f, "{first}").and_then(|()| rest.iter().try_for_each(|letter| write!(f, "; {letter}")));
        }
        self.prefix().iter().try_for_each(|letter| write!(f, "{letter}; "))?;
        let mut separator = "cycle{";
        for letter in self.cycle() {
            write!(f, "{}{letter}", std::mem::replace(&mut separator, "; "))?;
        }
        f.write_char('}')
    }
}
