//! Writing to standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use anstyle::AnsiColor;

use super::{progress, system};
use crate::cli::{Failure, Result};

const BUFFER_SIZE: usize = 1 << 16;

/// Writes `text` to standard output and flushes it.
pub fn print(text: &str) -> Result<()> {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// Lets `write` write to standard output, which is buffered and then flushed.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let print = || {
        let mut out = BufWriter::with_capacity(BUFFER_SIZE, io::stdout().lock());
        write(&mut out).and_then(|()| out.flush())
    };
    system::check_standard_output().and_then(|()| progress::aside(print)).map_err(Failure::of_standard_output)
}

/// Writes `text` to standard error. If that fails, there is nobody left to tell.
pub fn remark(text: &str) {
    let _ = progress::aside(|| io::stderr().write_all(text.as_bytes()));
}

/// Says on standard error what went wrong.
pub fn complain(message: impl Display) {
    remark(&format!("{} {message}\n", painted("incl:", AnsiColor::Red, &io::stderr())));
}

/// Tells of a likely mistake. Some callers take any text on standard error for a failure, so only a terminal gets it.
pub fn note(message: impl Display) {
    if io::stderr().is_terminal() {
        remark(&format!("{} {message}\n", painted("note:", AnsiColor::Yellow, &io::stderr())));
    }
}

pub fn takes_colour(stream: &impl RawStream) -> bool {
    stream.is_terminal() && AutoStream::choice(stream) != ColorChoice::Never
}

/// `text` in bold and in `colour`, if `stream` is a terminal that takes colours.
pub fn painted(text: &str, colour: AnsiColor, stream: &impl RawStream) -> String {
    let style = colour.on_default().bold();
    if takes_colour(stream) { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// Passes on lines of text, with escapes such as `\u{1b}` for what is not printable. Each write must be of whole characters.
pub struct Escaping<W>(pub W);

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_escaped = |c| c != '\n' && !incl::is_printable(c);
        for piece in String::from_utf8_lossy(bytes).split_inclusive(is_escaped) {
            let plain = piece.trim_end_matches(is_escaped);
            write!(self.0, "{plain}{}", piece[plain.len()..].escape_unicode())?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
