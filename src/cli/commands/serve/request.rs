//! The requests of the protocol, one a line.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Map, Value};

type Fields = Map<String, Value>;

/// The most characters of a request that a message repeats.
const MOST_QUOTED: usize = 60;

#[derive(Debug)]
pub struct Request {
    /// What the reply echoes, even if the rest is bad.
    pub id: Option<Value>,
    /// What is asked, or what is wrong with the request.
    pub operation: Result<Operation, String>,
}

#[derive(Debug)]
pub enum Operation {
    Load(Source),
    Subtract(Source),
    Check(Check),
    Push,
    Pop,
    /// To this file, or else into the reply.
    Export(Option<PathBuf>),
}

/// What a check has in place of the server's options.
#[derive(Debug)]
pub struct Check {
    pub timeout: Option<Duration>,
    pub certificate: Option<PathBuf>,
    pub certify: Option<bool>,
}

#[derive(Debug)]
pub enum Source {
    Path(PathBuf),
    Text(String),
}

impl Source {
    pub fn path(self) -> Option<PathBuf> {
        if let Source::Path(path) = self { Some(path) } else { None }
    }
}

impl Request {
    /// The next request of `input`, or `None` at its end. A line of more than `longest` bytes is a bad one.
    pub fn read(input: &mut impl BufRead, longest: u64) -> io::Result<Option<Self>> {
        let mut line = Vec::new();
        while line.trim_ascii().is_empty() {
            line.clear();
            let length = input.take(longest + 1).read_until(b'\n', &mut line)? as u64;
            if length == 0 {
                return Ok(None);
            }
            if length > longest && !line.ends_with(b"\n") {
                drop(line);
                let cause =
                    format!(r#"the request is longer than the limit of {longest} bytes; send a "path" instead"#);
                return input.skip_until(b'\n').map(|_| Some(Request::bad(cause)));
            }
        }
        Ok(Some(Request::parse(&line)))
    }

    pub fn parse(line: &[u8]) -> Self {
        match serde_json::from_slice(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)) {
            Ok(Value::Object(mut fields)) => Request { id: fields.remove("id"), operation: operation(fields) },
            Ok(_) => Request::bad(r#"a request is a JSON object, such as {"op":"check"}"#.into()),
            Err(error) => Request::bad(format!("the request is not one line of JSON: {error}")),
        }
    }

    fn bad(cause: String) -> Self {
        Request { id: None, operation: Err(cause) }
    }
}

fn operation(mut fields: Fields) -> Result<Operation, String> {
    let name = string(&mut fields, "op")?.unwrap_or_default();
    let operation = match &*name {
        "load" => source(&mut fields).map(Operation::Load),
        "subtract" => source(&mut fields).map(Operation::Subtract),
        "check" => check(&mut fields).map(Operation::Check),
        "push" => Ok(Operation::Push),
        "pop" => Ok(Operation::Pop),
        "export" => string(&mut fields, "path").map(|path| Operation::Export(path.map(PathBuf::from))),
        _ => return Err(r#""op" must be "load", "subtract", "check", "push", "pop" or "export""#.into()),
    }?;
    // A misspelt "timeout" must not pass for no limit.
    match fields.keys().min() {
        Some(key) => Err(format!(r#""{name}" takes no "{}""#, String::from_iter(key.chars().take(MOST_QUOTED)))),
        None => Ok(operation),
    }
}

fn source(fields: &mut Fields) -> Result<Source, String> {
    match (string(fields, "path")?, string(fields, "text")?) {
        (Some(path), None) if path == "-" || path == "/dev/stdin" => {
            Err(r#"standard input carries the requests; send the automaton as "text""#.into())
        }
        (Some(path), None) => Ok(Source::Path(path.into())),
        (None, Some(text)) => Ok(Source::Text(text)),
        _ => Err(r#"give the automaton as either "path" or "text""#.into()),
    }
}

fn check(fields: &mut Fields) -> Result<Check, String> {
    let duration = |seconds: f64| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
    let seconds = |value: Value| value.as_f64().filter(|&seconds| seconds >= 0.0).map(duration);
    Ok(Check {
        certify: take(fields, "certify", "true or false", |value| value.as_bool())?,
        timeout: take(fields, "timeout", "a number of seconds, such as 10 or 0.5", seconds)?,
        certificate: string(fields, "certificate")?.map(PathBuf::from),
    })
}

fn string(fields: &mut Fields, key: &str) -> Result<Option<String>, String> {
    take(fields, key, "a string", |value| serde_json::from_value(value).ok())
}

/// Removes a field, which must be of this `kind`. Many JSON writers put `null` for one that is not set, so that counts as absent.
fn take<T>(fields: &mut Fields, key: &str, kind: &str, read: impl Fn(Value) -> Option<T>) -> Result<Option<T>, String> {
    let value = fields.remove(key).filter(|value| !value.is_null());
    value.map(|value| read(value).ok_or_else(|| format!(r#""{key}" must be {kind}"#))).transpose()
}
