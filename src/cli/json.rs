//! The JSON that several subcommands print.

use incl::{Counterexample, Step};
use serde_json::{Value, json};

use super::outcome::{Failure, Status};
use super::output;

/// A JSON object, kept as the text of its fields. As a tree of values, a lasso would take 2 kB a step.
#[derive(Debug, Default)]
pub struct Object(String);

impl Object {
    /// Adds a field that it does not have yet.
    pub fn insert(&mut self, key: &'static str, value: Value) {
        self.begin(key).push_str(&text(&value));
    }

    /// Adds the fields of `other`.
    pub fn extend(&mut self, other: Object) {
        if !self.0.is_empty() && !other.0.is_empty() {
            self.0.push(',');
        }
        self.0 += &other.0;
    }

    /// Adds the field `counterexample`, one step at a time.
    pub fn insert_counterexample(&mut self, found: Option<&Counterexample>) {
        let Some(found) = found else { return self.insert("counterexample", Value::Null) };
        let out = self.begin("counterexample");
        *out += "{\"word\":";
        *out += &text(&found.word.to_string().into());
        for (key, steps) in [("prefix", &found.prefix), ("cycle", &found.cycle)] {
            *out += &format!(",\"{key}\":[");
            for (index, step) in steps.iter().map(step).enumerate() {
                *out += if index == 0 { "" } else { "," };
                *out += &text(&step);
            }
            out.push(']');
        }
        out.push('}');
    }

    /// Writes `key`, a plain word, and gives the text to which its value must be added.
    fn begin(&mut self, key: &'static str) -> &mut String {
        self.extend(Object(format!("\"{key}\":")));
        &mut self.0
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

fn step(step: &Step) -> Value {
    let state = state(step.state, step.name.as_deref(), step.letter.symbol().is_some());
    let letter = step.letter.to_string();
    json!({ "letter": letter, "state": state, "name": step.name, "edge": step.edge, "marks": step.marks })
}

/// A state as its file knows it: by name in `.ba`, whose letters are symbols, and by number in HOA.
pub fn state(number: u32, name: Option<&str>, symbolic: bool) -> Value {
    name.filter(|_| symbolic).map_or(number.into(), Value::from)
}

/// Prints `object` as one line, and flushes it.
pub fn print(object: Object) -> Result<(), Failure> {
    output::print(&["{", &object.0, "}\n"].concat())
}

/// `value` on one line.
pub fn text(value: &Value) -> String {
    let text = value.to_string();
    let mut line = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        // JSON allows these in a string, but terminals obey the former and some readers end a line at the latter.
        if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            line += &format!("\\u{:04x}", u32::from(c));
        } else {
            line.push(c);
        }
    }
    line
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
