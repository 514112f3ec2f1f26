//! Writing a value as one line of JSON.
//!
//! Values are streamed from views that borrow them. As a tree of values, a lasso would take 2 kB a step.

use std::fmt::Display;
use std::io::{self, Write};

use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};

use super::outcome::Failure;
use super::output;

pub fn write_line(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(out, Harmless);
    value.serialize(&mut serializer)?;
    serializer.into_inner().write_all(b"\n")
}

/// Prints `value` as one line, and flushes it.
pub fn print(value: &impl Serialize) -> Result<(), Failure> {
    output::print_with(|out| write_line(out, value))
}

/// Prints the line of a job without a result, which starts with the fields of `heading`.
pub fn print_error(heading: &impl Serialize, failure: &Failure) -> Result<(), Failure> {
    print(&ErrorView { heading, error: Shown(failure) })
}

#[derive(Serialize)]
struct ErrorView<'a, H> {
    #[serde(flatten)]
    heading: H,
    error: Shown<&'a Failure>,
}

/// The string that a value shows, which is never held whole.
pub struct Shown<T>(pub T);

impl<T: Display> Serialize for Shown<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// An array of the views of some items, each made as it is written.
pub struct Each<'a, T, V>(pub &'a [T], pub fn(&'a T) -> V);

impl<T, V: Serialize> Serialize for Each<'_, T, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(self.1))
    }
}

/// A value of the caller's that the output repeats. It keeps the short escapes `\b` and `\f`.
pub struct Echo<T>(pub T);

impl<T: Serialize> Serialize for Echo<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::value::to_raw_value(&self.0).map_err(S::Error::custom)?.serialize(serializer)
    }
}

/// Compact JSON that escapes more than it must.
struct Harmless;

/// JSON allows some of these in a string, but terminals obey control characters, and some readers end a line at the
/// other two.
fn is_harmful(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

impl Formatter for Harmless {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        while let Some((at, c)) = text.char_indices().find(|&(_, c)| is_harmful(c)) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(c))?;
            text = &text[at + c.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }

    fn write_raw_fragment<W: ?Sized + Write>(&mut self, out: &mut W, json: &str) -> io::Result<()> {
        self.write_string_fragment(out, json)
    }

    fn write_char_escape<W: ?Sized + Write>(&mut self, out: &mut W, escape: CharEscape) -> io::Result<()> {
        let escape = match escape {
            CharEscape::Backspace => CharEscape::AsciiControl(0x08),
            CharEscape::FormFeed => CharEscape::AsciiControl(0x0c),
            other => other,
        };
        CompactFormatter.write_char_escape(out, escape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(value: &impl Serialize) -> String {
        let mut bytes = Vec::new();
        write_line(&mut bytes, value).unwrap();
        String::from_utf8(bytes).unwrap().strip_suffix('\n').unwrap().to_owned()
    }

    #[test]
    fn every_character_is_read_back_and_none_steers_a_terminal() {
        let text: String = ('\0'..='\u{2100}').chain(['\u{10ffff}']).collect();
        for written in [line(&text), line(&Shown(&text)), line(&Echo(&text))] {
            assert!(!written.contains(is_harmful));
            assert_eq!(serde_json::from_str::<String>(&written).unwrap(), text);
        }
    }

    #[test]
    fn escapes_keep_their_released_spelling() {
        let text = "\x08\x0c\t\n\r\x1b\x7f\u{85}\u{2028}\"\\/é";
        assert_eq!(line(&Shown(text)), r#""\u0008\u000c\t\n\r\u001b\u007f\u0085\u2028\"\\/é""#);
        assert_eq!(line(&Echo(text)), r#""\b\f\t\n\r\u001b\u007f\u0085\u2028\"\\/é""#);
    }
}
