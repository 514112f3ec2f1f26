//! The JSON that several subcommands print.

use incl::{Counterexample, Step};
use serde_json::{Map, Value, json};

use super::outcome::{Failure, Status};
use super::output;

pub type Object = Map<String, Value>;

/// An object with these fields, in this order.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Object {
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The object that stands for a job without a result.
pub fn error(failure: &Failure) -> Object {
    object([("error", failure.to_string().into())])
}

pub fn counterexample(found: &Counterexample) -> Value {
    let steps = |steps: &[Step]| steps.iter().map(step).collect::<Value>();
    let word = found.word.to_string().into();
    object([("word", word), ("prefix", steps(&found.prefix)), ("cycle", steps(&found.cycle))]).into()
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
    output::print(&(text(&object.into()) + "\n"))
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
