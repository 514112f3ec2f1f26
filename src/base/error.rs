//! What can go wrong. None of it is a verdict.

use std::any::Any;
use std::panic::{AssertUnwindSafe, RefUnwindSafe, UnwindSafe, catch_unwind};
use std::sync::Arc;
use std::{fmt, io};

/// Why a call has no result.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed, unsupported or unreadable, or the inputs do not fit together.
    Input(InputError),
    /// The [`Budget`](crate::Budget) ran out. Checks report this as an unknown verdict instead.
    Stopped(Reason),
    /// A fault in `incl` itself, such as a lasso that failed its own verification.
    Internal(String),
    /// An automaton on demand has failed with this error, or has panicked.
    Callback(Arc<dyn std::error::Error + Send + Sync>),
}

/// What an automaton on demand fails with. It comes back as [`Error::Callback`].
pub type CallbackError = Box<dyn std::error::Error + Send + Sync>;

/// The kinds of [`Error`], for a caller who reacts to each in its own way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed or unsupported, or the inputs do not fit together.
    Invalid,
    /// The input could not be read. The error's [`source`](std::error::Error::source) is the [`io::Error`].
    Io,
    /// The budget ran out.
    Stopped,
    /// A fault in `incl` itself.
    Internal,
    /// An automaton on demand has failed. The error's [`source`](std::error::Error::source) is the caller's own.
    Callback,
}

// The errors inside are never changed.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}
impl UnwindSafe for InputError {}
impl RefUnwindSafe for InputError {}

/// Why work was given up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Reason {
    /// The time limit passed.
    Timeout,
    /// The memory limit was reached, or the 32-bit state numbers ran out.
    Memory,
    /// [`Budget::cancel`](crate::Budget::cancel) was called.
    Cancelled,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::Timeout => "out of time",
            Reason::Memory => "out of memory",
            Reason::Cancelled => "interrupted",
        })
    }
}

/// Bad input: where it is and what is wrong with it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct InputError {
    /// The file, or whatever else the input was called. `None` where no single input is at fault.
    pub origin: Option<String>,
    /// The place in that input.
    pub position: Option<Position>,
    /// The cause, as one sentence without control characters.
    pub cause: String,
    /// Whether the input has two readings. The cause then names both, with the options of the command that choose each. In the
    /// library those are the fields of [`Reading`](crate::Reading).
    pub is_ambiguous: bool,
    pub(crate) io: Option<Arc<io::Error>>,
}

/// A place in a text.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The text around the place, without control characters.
    pub excerpt: String,
    /// How many characters of `excerpt` precede the place.
    pub offset: usize,
}

impl Error {
    /// What kind of error it is.
    ///
    /// ```
    /// use std::{error::Error, io};
    ///
    /// let error = incl::Automaton::from_path("no such file").unwrap_err();
    /// assert_eq!(error.kind(), incl::ErrorKind::Io);
    /// assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::NotFound);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Error::Input(InputError { io: None, .. }) => ErrorKind::Invalid,
            Error::Input(_) => ErrorKind::Io,
            Error::Stopped(_) => ErrorKind::Stopped,
            Error::Internal(_) => ErrorKind::Internal,
            Error::Callback(_) => ErrorKind::Callback,
        }
    }

    /// Bad input that has no place in a text.
    pub(crate) fn input(origin: Option<&str>, cause: impl Into<String>) -> Self {
        let (origin, cause) = (origin.map(str::to_owned), cause.into());
        Error::Input(InputError { origin, position: None, cause, is_ambiguous: false, io: None })
    }

    /// A question with two readings. `cause` may quote the user's text as it is.
    pub(crate) fn ambiguous(cause: &str) -> Self {
        Error::Input(InputError { origin: None, position: None, cause: printable(cause), is_ambiguous: true, io: None })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Input(error) => error.fmt(f),
            Error::Stopped(reason) => reason.fmt(f),
            Error::Internal(what) => write!(f, "internal error: {}", printable(what)),
            Error::Callback(error) => write!(f, "a callback failed: {}", printable(&error.to_string())),
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(origin) = &self.origin {
            write!(f, "{}:", printable(origin))?;
            if let Some(at) = &self.position {
                write!(f, "{}:{}:", at.line, at.column)?;
            }
            f.write_str(" ")?;
        }
        f.write_str(&Vec::from_iter(self.cause.split('\n').map(printable)).join("\n"))?;
        match &self.position {
            Some(at) if !at.excerpt.trim().is_empty() => {
                write!(f, "\n  | {}\n  | {}^", at.excerpt, " ".repeat(at.offset))
            }
            _ => Ok(()),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Error::Input(error) => error.source(),
            Error::Callback(error) => Some(&**error),
            Error::Stopped(_) | Error::Internal(_) => None,
        }
    }
}

impl std::error::Error for InputError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.io.as_deref()?)
    }
}

/// Runs `task`, and turns its panic into an internal error. Each public function that computes something goes through this.
pub(crate) fn shielded<T, E: From<Error>>(task: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|panic| Err(Error::Internal(panicked(&*panic)).into()))
}

/// Runs the caller's `callback`, unless the budget is `exhausted`. One call may take long, so no meter can stand in for that look.
pub(crate) fn called_back<T>(
    exhausted: Option<Reason>,
    callback: impl FnOnce() -> Result<T, CallbackError>,
) -> Result<T, Halt> {
    exhausted.map_or(Ok(()), Err)?;
    let answer = catch_unwind(AssertUnwindSafe(callback)).unwrap_or_else(|panic| Err(panicked(&*panic).into()));
    answer.map_err(|error| Error::Callback(error.into()).into())
}

fn panicked(panic: &(dyn Any + Send)) -> String {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("a panic: {}", message.unwrap_or("no message"))
}

/// Whether `c` is shown as itself. A control character can steer a terminal, a format control such as U+202E reorders or
/// hides text, and a noncharacter such as U+FFFF makes XML ill-formed.
pub fn is_printable(c: char) -> bool {
    // The standard library tells this only by what it escapes. It spares combining marks unless they come first.
    c == ' ' || c.is_ascii_graphic() || !c.is_ascii() && format!(" {c}").escape_debug().nth(1) == Some(c)
}

/// `text` with an escape such as `\n` or `\u{202e}` for each character that is not [printable](is_printable), as messages
/// and pictures show the names from a file.
///
/// ```
/// assert_eq!(incl::printable("e\u{301}\t\u{202e}\u{ffff}語"), "e\u{301}\\t\\u{202e}\\u{ffff}語");
/// ```
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|c| if is_printable(c) { shown.push(c) } else { shown.extend(c.escape_default()) });
    shown
}

/// Why a stage returned early.
#[derive(Debug, Clone)]
pub(crate) enum Halt {
    /// The stage used up the work it was granted. Whoever granted it catches this.
    OutOfFuel,
    /// The whole call ends.
    Failed(Box<Error>),
}

impl Halt {
    pub(crate) fn internal(what: impl Into<String>) -> Self {
        Error::Internal(what.into()).into()
    }

    pub(crate) fn is_internal(&self) -> bool {
        matches!(self, Halt::Failed(error) if matches!(**error, Error::Internal(_)))
    }

    pub(crate) fn is_ambiguous(&self) -> bool {
        matches!(self, Halt::Failed(error) if matches!(**error, Error::Input(InputError { is_ambiguous: true, .. })))
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        matches!(self, Halt::Failed(error) if matches!(**error, Error::Stopped(Reason::Memory)))
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Halt::Failed(Box::new(error))
    }
}

impl From<Reason> for Halt {
    fn from(reason: Reason) -> Self {
        Error::Stopped(reason).into()
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::OutOfFuel => Error::Internal("a stage ran out of fuel that nobody had limited".into()),
            Halt::Failed(error) => *error,
        }
    }
}
