//! How a command ends.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::Write;
use std::path::Path;
use std::{fmt, io, panic};

use incl::{Error, Reason, printable};

/// The exit status.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    /// The answer is yes, or a command that asks no question is done.
    #[default]
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
    Internal = 4,
}

impl Status {
    /// The status of two answers together.
    pub fn or_worse(self, other: Status) -> Status {
        let worst_first = [Status::Internal, Status::BadInput, Status::No, Status::Unknown];
        worst_first.into_iter().find(|status| [self, other].contains(status)).unwrap_or(Status::Yes)
    }
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a command, or one request to it, has no result.
#[derive(Debug, Clone)]
pub enum Failure {
    Error(Error),
    /// Nobody reads standard output any more.
    ClosedPipe,
}

impl Failure {
    /// Bad usage, or a file that cannot be read or written.
    pub fn usage(message: impl fmt::Display) -> Self {
        Error::input(None, printable(&message.to_string())).into()
    }

    pub fn internal(what: impl Into<String>) -> Self {
        Error::Internal(what.into()).into()
    }

    /// `action` is what could not be done to the file, such as "read".
    pub fn of_file(path: &Path, action: &str, error: &io::Error) -> Self {
        Failure::usage(format_args!("{}: cannot {action}: {error}", path.display()))
    }

    /// The library's error, such as an exhausted budget, if that ended the write. Otherwise what `other` says.
    pub fn of_write(error: io::Error, other: impl FnOnce(io::Error) -> Self) -> Self {
        error.downcast::<Error>().map_or_else(other, Failure::from)
    }

    pub fn of_standard_output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::of_file(Path::new("standard output"), "write", &error),
        }
    }

    /// The limit that was reached, if that is what happened.
    pub fn reason(&self) -> Option<Reason> {
        if let Failure::Error(Error::Stopped(reason)) = self { Some(*reason) } else { None }
    }

    pub fn status(&self) -> Status {
        match self {
            Failure::ClosedPipe => Status::Yes,
            Failure::Error(Error::Input(_)) => Status::BadInput,
            Failure::Error(Error::Stopped(_)) => Status::Unknown,
            Failure::Error(_) => Status::Internal,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Error(error) => error.fmt(f),
            Failure::ClosedPipe => f.write_str("standard output is closed"),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Error(error)
    }
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Self {
        Error::Stopped(reason).into()
    }
}

/// Makes a panic tell only where it happened. Whoever catches it reports its message.
pub fn report_panics_briefly() {
    panic::set_hook(Box::new(|panic| {
        // Not through `output`, whose lock this thread may hold.
        let place = panic.location().map(|place| format!(" at {place}")).unwrap_or_default();
        let trace = Some(Backtrace::capture()).filter(|trace| trace.status() == BacktraceStatus::Captured);
        let _ =
            write!(io::stderr(), "incl: panic{place}\n{}", trace.map(|trace| trace.to_string()).unwrap_or_default());
    }));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::shielded;

    #[test]
    fn a_panic_is_an_internal_error_with_its_message() {
        let failure = shielded::<(), Failure>(|| panic!("block {} is missing", std::hint::black_box(7))).unwrap_err();
        assert_eq!(failure.to_string(), "internal error: a panic: block 7 is missing");
        assert_eq!(failure.status() as u8, 4);
    }
}
