//! Writing a value as one line of JSON.
//!
//! Values are streamed from what they borrow. As a tree of values, a lasso would take 2 kB a step.

use std::fmt::Display;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

/// An object with these fields. Unlike `json!`, it copies nothing. A field `key if Some: option` is left out if it is `None`.
macro_rules! object {
    (@field Some $option:expr) => { $option };
    (@field $value:expr) => { Some($value) };
    ($($(#[$attribute:meta])* $key:ident $(if $some:ident)?: $value:expr),* $(,)?) => {{
        #[allow(non_camel_case_types)]
        mod fields {
            #[derive(serde::Serialize)]
            pub struct Object<$($key),*> {
                $($(#[$attribute])* #[serde(skip_serializing_if = "Option::is_none")] pub $key: Option<$key>),*
            }
        }
        fields::Object { $($key: object!(@field $($some)? $value)),* }
    }};
}
pub(crate) use object;

pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Harmless))?;
    out.write_all(b"\n")
}

/// The fields with which a line starts, and which tell what it answers.
pub type Heading = serde_json::Map<String, serde_json::Value>;

/// The string that a value shows, which is never held whole.
pub struct Shown<T>(pub T);

impl<T: Display> Serialize for Shown<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// An array whose items are each made as they are written.
pub struct Each<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Each<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Compact JSON that also escapes what JSON allows in a string, but a terminal would obey, or some readers take for a line's end.
struct Harmless;

impl Formatter for Harmless {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        while let Some((at, c)) = text.char_indices().find(|&(_, c)| !incl::is_printable(c)) {
            out.write_all(&text.as_bytes()[..at])?;
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            text = &text[at + c.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_character_is_read_back_and_none_steers_a_terminal() {
        let (text, mut line) = (String::from_iter(('\0'..='\u{2100}').chain(['\u{e0001}', '\u{10ffff}'])), Vec::new());
        super::write_line(&mut line, &super::Shown(&text)).unwrap();
        assert_eq!(serde_json::from_slice::<String>(&line).unwrap(), text);
        assert!(str::from_utf8(&line).unwrap().trim_end().chars().all(incl::is_printable));
    }
}
