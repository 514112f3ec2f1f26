//! The JSON that several subcommands print.

use std::fmt::{self, Display};
use std::io::{self, Write};

use incl::{Counterexample, Step};
use serde_json::Value;

use super::outcome::{Failure, Status};
use super::output::{self, Escaped};
use super::text::Text;

/// A JSON object, kept as the text of its fields. As a tree of values, a lasso would take 2 kB a step.
#[derive(Debug, Default)]
pub struct Object(Text);

impl Object {
    /// Adds a field that it does not have yet. `key` is a plain word.
    pub fn insert(&mut self, key: &'static str, value: Value) {
        self.insert_text(key, line(&value).to_string().into());
    }

    /// The same for a value that is JSON already.
    pub fn insert_text(&mut self, key: &'static str, value: Text) {
        self.extend(Object(format!("\"{key}\":").into()));
        self.0.push(value);
    }

    /// Adds the fields of `other`.
    pub fn extend(&mut self, other: Object) {
        if !self.0.is_empty() && !other.0.is_empty() {
            self.0.push(",");
        }
        self.0.push(other.0);
    }
}

/// An object with these fields, in this order.
pub fn object(fields: impl IntoIterator<Item = (&'static str, Value)>) -> Object {
    let mut object = Object::default();
    fields.into_iter().for_each(|(key, value)| object.insert(key, value));
    object
}

/// The object that stands for a job without a result.
pub fn error(failure: &Failure) -> Object {
    object([("error", failure.to_string().into())])
}

pub fn write_counterexample(out: &mut dyn Write, found: &Counterexample) -> io::Result<()> {
    write!(out, r#"{{"word":{},"prefix":"#, Quoted(&found.word))?;
    write_list(out, &found.prefix, write_step)?;
    write!(out, r#","cycle":"#)?;
    write_list(out, &found.cycle, write_step)?;
    write!(out, "}}")
}

fn write_step(out: &mut dyn Write, step: &Step) -> io::Result<()> {
    write!(out, r#"{{"letter":{},"state":"#, Quoted(&step.letter))?;
    write_state(out, step.state, step.name.as_deref(), step.letter.symbol().is_some())?;
    match &step.name {
        Some(name) => write!(out, r#","name":{}"#, Quoted(name))?,
        None => write!(out, r#","name":null"#)?,
    }
    write!(out, r#","edge":{},"marks":"#, step.edge)?;
    write_numbers(out, &step.marks)?;
    write!(out, "}}")
}

/// A state as its file knows it: by name in `.ba`, whose letters are symbols, and by number in HOA.
pub fn write_state(out: &mut dyn Write, number: u32, name: Option<&str>, symbolic: bool) -> io::Result<()> {
    match name.filter(|_| symbolic) {
        Some(name) => write!(out, "{}", Quoted(name)),
        None => write!(out, "{number}"),
    }
}

pub fn write_numbers(out: &mut dyn Write, numbers: &[impl Display]) -> io::Result<()> {
    write_list(out, numbers, |out, number| write!(out, "{number}"))
}

pub fn write_list<T>(
    out: &mut dyn Write,
    items: &[T],
    write_item: impl Fn(&mut dyn Write, &T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.iter().enumerate() {
        out.write_all(if index == 0 { b"" } else { b"," })?;
        write_item(out, item)?;
    }
    out.write_all(b"]")
}

/// Prints `object` as one line, and flushes it.
pub fn print(object: Object) -> Result<(), Failure> {
    output::print_with(|out| {
        out.write_all(b"{")?;
        object.0.write_to(out)?;
        out.write_all(b"}\n")
    })
}

/// `value` on one line.
fn line(value: &Value) -> impl Display {
    Escaped(value, |c| is_unsafe(c).then_some(Escape(c)))
}

/// Shows a value as a JSON string.
pub struct Quoted<T>(pub T);

impl<T: Display> Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", Escaped(&self.0, |c| (matches!(c, '"' | '\\') || is_unsafe(c)).then_some(Escape(c))))
    }
}

/// JSON allows some of these in a string, but terminals obey control characters, and some readers end a line at the
/// other two.
fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

struct Escape(char);

impl Display for Escape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            c @ ('"' | '\\' | '\n' | '\r' | '\t') => c.escape_default().fmt(f),
            c => write!(f, "\\u{:04x}", u32::from(c)),
        }
    }
}

/// Ends a command whose standard output holds nothing but JSON lines, and so does not get the word `unknown`.
pub fn only_lines(outcome: Result<Status, Failure>) -> Result<Status, Failure> {
    match outcome {
        Err(failure) if failure.reason().is_some() => {
            output::complain(&failure);
            Ok(Status::Unknown)
        }
        outcome => outcome,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_read_back_and_none_steers_a_terminal() {
        let text: String = ('\0'..='\u{2100}').chain(['\u{10ffff}']).collect();
        for written in [Quoted(&text).to_string(), line(&text.as_str().into()).to_string()] {
            assert!(!written.contains(is_unsafe));
            assert_eq!(serde_json::from_str::<String>(&written).unwrap(), text);
        }
    }
}
