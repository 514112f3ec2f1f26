//! Writing to standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use super::outcome::Failure;
use super::terminal::{Colour, painted};
use super::{progress, system};

const BUFFER_SIZE: usize = 1 << 16;

/// Writes `text` to standard output and flushes it.
pub fn print(text: &str) -> Result<(), Failure> {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// Lets `write` write to standard output, which is buffered and then flushed.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    system::check_standard_output().map_err(Failure::of_standard_output)?;
    progress::aside(|| buffered(io::stdout().lock(), write)).map_err(Failure::of_standard_output)
}

/// Writes `text` to standard error. If that fails, there is nobody left to tell.
pub fn remark(text: &str) {
    let _ = progress::aside(|| io::stderr().write_all(text.as_bytes()));
}

/// Says on standard error what went wrong.
pub fn complain(message: impl Display) {
    remark(&format!("{} {message}\n", painted("incl:", Colour::Red, &io::stderr())));
}

/// Whether notes are shown. Some callers take any text on standard error for a failure, so only a terminal gets them.
pub fn shows_notes() -> bool {
    io::stderr().is_terminal()
}

/// Tells of a likely mistake.
pub fn note(message: impl Display) {
    if shows_notes() {
        remark(&format!("{} {message}\n", painted("note:", Colour::Yellow, &io::stderr())));
    }
}

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(BUFFER_SIZE, sink);
    write(&mut sink)?;
    sink.flush()
}
