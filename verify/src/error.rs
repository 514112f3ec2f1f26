//! The ways in which a certificate can fail to be verified.

use std::fmt;

/// Why nothing was verified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The certificate is well formed, but does not prove its claim about these automata.
    Invalid(Flaw),
    /// The certificate cannot be read. The message has the line and the cause.
    BadInput(String),
    /// An automaton cannot be read. The message has the file, the line and the cause.
    BadAutomaton(String),
    /// The input, or something built from it, is beyond one of the checker's limits.
    TooLarge(String),
    /// The caller asked to stop.
    Stopped,
}

/// The first broken rule of an invalid certificate, and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flaw {
    /// `start`, `cover`, `step`, `slots`, `cycle`, `order`, `goal`, `word`, `run`, `claim`, `never`, `tableau`,
    /// `disjoint` or `summaries`.
    pub rule: &'static str,
    /// The line of the certificate, from 1, that has the step, node, link or other item at fault.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn bad<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::BadInput(cause.into()))
}

pub fn invalid<T>(rule: &'static str, line: usize, cause: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(Flaw { rule, line, cause: cause.into() }))
}

/// Complains of `found`, which is shortened and made safe for a terminal.
pub fn expected<T>(what: &str, found: &str) -> Result<T> {
    let found = if found.is_empty() { "nothing follows".into() } else { format!("found {:?}", format!("{found:.60}")) };
    bad(format!("expected {what}, but {found}"))
}

impl Error {
    /// Puts `place` in front of a complaint about the input.
    pub(crate) fn at(self, place: impl fmt::Display) -> Error {
        match self {
            Error::BadInput(cause) => Error::BadInput(format!("{place}: {cause}")),
            Error::TooLarge(cause) => Error::TooLarge(format!("{place}: {cause}")),
            other => other,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Invalid(Flaw { rule, line, cause }) => write!(out, "certificate:{line}: rule `{rule}`: {cause}"),
            Error::BadInput(text) | Error::BadAutomaton(text) | Error::TooLarge(text) => out.write_str(text),
            Error::Stopped => out.write_str("stopped"),
        }
    }
}

impl std::error::Error for Error {}
