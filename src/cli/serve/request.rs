//! One line of the protocol.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Map, Value};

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

impl Request {
    pub fn parse(line: &[u8]) -> Self {
        match serde_json::from_slice(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)) {
            Ok(Value::Object(mut fields)) => Request { id: fields.remove("id"), operation: operation(fields) },
            Ok(_) => Request::bad(r#"a request is a JSON object, such as {"op":"check"}"#.into()),
            Err(error) => Request::bad(format!("the request is not one line of JSON: {error}")),
        }
    }

    pub fn bad(cause: String) -> Self {
        Request { id: None, operation: Err(cause) }
    }
}

fn operation(mut fields: Map<String, Value>) -> Result<Operation, String> {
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

fn source(fields: &mut Map<String, Value>) -> Result<Source, String> {
    match (string(fields, "path")?, string(fields, "text")?) {
        (Some(path), None) if path == "-" || path == "/dev/stdin" => {
            Err(r#"standard input carries the requests; send the automaton as "text""#.into())
        }
        (Some(path), None) => Ok(Source::Path(path.into())),
        (None, Some(text)) => Ok(Source::Text(text)),
        _ => Err(r#"give the automaton as either "path" or "text""#.into()),
    }
}

fn check(fields: &mut Map<String, Value>) -> Result<Check, String> {
    let certify = match fields.remove("certify") {
        None | Some(Value::Null) => None,
        Some(Value::Bool(certify)) => Some(certify),
        Some(_) => return Err(r#""certify" must be true or false"#.into()),
    };
    let (timeout, certificate) = (timeout(fields.remove("timeout"))?, string(fields, "certificate")?);
    Ok(Check { timeout, certificate: certificate.map(PathBuf::from), certify })
}

/// Many JSON writers put `null` for a field that is not set, so that counts as absent in every field.
fn string(fields: &mut Map<String, Value>, key: &str) -> Result<Option<String>, String> {
    match fields.remove(key) {
        None | Some(Value::Null) => Ok(None),
        Some(Value::String(text)) => Ok(Some(text)),
        Some(_) => Err(format!(r#""{key}" must be a string"#)),
    }
}

fn timeout(field: Option<Value>) -> Result<Option<Duration>, String> {
    let Some(field) = field.filter(|field| !field.is_null()) else { return Ok(None) };
    match field.as_f64() {
        Some(seconds) if seconds >= 0.0 => Ok(Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))),
        _ => Err(r#""timeout" must be a number of seconds, such as 10 or 0.5"#.into()),
    }
}
