//! Faults in a text. Readers note only a byte offset; lines and columns are counted once there is an error.

use std::io;
use std::sync::Arc;

use crate::base::error::{Error, Halt, InputError, Position, printable};

/// Characters of context on either side of a fault, and the most that a message quotes of a name.
const WINDOW: usize = 60;

/// Why a reader gave up. It is boxed so that results fit in registers.
#[derive(Debug)]
pub(super) struct Fault(Box<Kind>);

#[derive(Debug)]
enum Kind {
    Input { offset: Option<usize>, cause: String, is_ambiguous: bool },
    Unreadable(io::Error),
    Halt(Halt),
}

impl Fault {
    /// Bad input at a byte offset of the text.
    #[cold]
    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Fault(Box::new(Kind::Input { offset: Some(offset), cause: cause.into(), is_ambiguous: false }))
    }

    /// Input that has two readings, at a byte offset or as a whole.
    #[cold]
    pub fn ambiguous(offset: impl Into<Option<usize>>, cause: String) -> Self {
        Fault(Box::new(Kind::Input { offset: offset.into(), cause, is_ambiguous: true }))
    }

    /// Input that is bad as a whole.
    #[cold]
    pub fn whole(cause: impl Into<String>) -> Self {
        Fault(Box::new(Kind::Input { offset: None, cause: cause.into(), is_ambiguous: false }))
    }

    /// Input that cannot be read.
    #[cold]
    pub fn unreadable(error: io::Error) -> Self {
        Fault(Box::new(Kind::Unreadable(error)))
    }

    /// Whether the input is to blame, and not the budget.
    pub fn is_input(&self) -> bool {
        !matches!(*self.0, Kind::Halt(_))
    }

    /// The same fault in a text that has so many more bytes at its start.
    pub fn after(mut self, bytes: usize) -> Self {
        if let Kind::Input { offset: Some(offset), .. } = &mut *self.0 {
            *offset += bytes;
        }
        self
    }

    pub fn into_error(self, origin: &str, text: &str) -> Error {
        self.into_halt(origin, text).into()
    }

    /// The same for a `text` that comes after so many lines, and so many characters of the next.
    pub fn into_error_after(self, origin: &str, text: &str, (lines, columns): (usize, usize)) -> Error {
        let mut error = self.into_error(origin, text);
        if let Error::Input(InputError { position: Some(position), .. }) = &mut error {
            position.column += if position.line == 1 { columns } else { 0 };
            position.line += lines;
        }
        error
    }

    pub fn into_halt(self, origin: &str, text: &str) -> Halt {
        let (offset, cause, is_ambiguous, io) = match *self.0 {
            Kind::Halt(halt) => return halt,
            Kind::Input { offset, cause, is_ambiguous } => (offset, cause, is_ambiguous, None),
            Kind::Unreadable(error) => {
                let cause = match error.kind() {
                    io::ErrorKind::IsADirectory => "this is a directory; name a file in it".to_owned(),
                    io::ErrorKind::NotFound => "no such file".to_owned(),
                    _ => format!("cannot be read: {error}"),
                };
                (None, cause, false, Some(Arc::new(error)))
            }
        };
        let (origin, position) = (Some(origin.to_owned()), offset.map(|offset| position(text, offset)));
        Error::Input(InputError { origin, position, cause: printable(&cause), is_ambiguous, io }).into()
    }
}

impl From<Halt> for Fault {
    #[cold]
    fn from(halt: Halt) -> Self {
        Fault(Box::new(Kind::Halt(halt)))
    }
}

/// As much of `text` as a message should repeat.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(WINDOW) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A count with its noun, such as "1 name" or "2 names".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn position(text: &str, offset: usize) -> Position {
    // The end of the text is shown after its last word, and not on an empty line below that.
    let offset = if offset >= text.len() { text.trim_end().len() } else { offset };
    let (before, after) = text.split_at(offset);
    let line_so_far = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
    let lead = match line_so_far.char_indices().nth_back(WINDOW) {
        Some((end, _)) => format!("…{}", &line_so_far[end..]),
        None => line_so_far.to_owned(),
    };
    let shown = |part: &str| printable(&part.replace('\t', " "));
    let lead = shown(&lead);
    Position {
        line: memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1,
        column: line_so_far.chars().count() + 1,
        offset: lead.chars().count(),
        excerpt: lead + &shown(&shortened(after.split('\n').next().unwrap_or_default())),
    }
}
