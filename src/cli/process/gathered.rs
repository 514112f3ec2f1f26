//! Output within the budget.
//!
//! A lasso or an automaton can be far longer as text than in memory, so the budget holds while it is written. What
//! cannot be taken back is gathered first, so that `unknown` never follows half an answer.

use std::io::{self, BufWriter, Write};

use incl::Budget;

use super::output::{self, Escaping};
use crate::cli::{Failure, Result};

/// The bytes between two looks at the budget. A shorter text is never given up.
pub const PIECE: usize = 1 << 16;

/// Output that waits to be written. It is in pieces, so that growing copies nothing.
#[derive(Debug, Default)]
pub struct Gathered(Vec<Vec<u8>>);

impl Gathered {
    /// Adds what `write` writes, unless `budget` runs out first.
    pub fn with(mut self, budget: &Budget, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let written = write_within(budget, &mut self, write);
        written.map(|()| self).map_err(|error| Failure::of_write(error, |error| Failure::internal(error.to_string())))
    }

    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.iter().try_for_each(|piece| out.write_all(piece))
    }

    pub fn print(&self) -> Result<()> {
        output::print_with(|out| self.write_to(out))
    }

    /// Like `write_to`, for a file's content, whose format may have no escapes. A terminal gets them all the same.
    pub fn show(&self, out: &mut dyn Write, is_terminal: bool) -> io::Result<()> {
        if is_terminal { Escaping(out).write_all(&self.0.concat()) } else { self.write_to(out) }
    }
}

impl Write for Gathered {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(bytes.to_vec());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lets `write` write to `sink`, through a buffer, until `budget` runs out.
pub fn write_within(
    budget: &Budget,
    sink: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(PIECE, Watched { sink, length: 0, budget });
    write(&mut out).and_then(|()| out.flush())
}

/// Fails as a write within `budget` does, once that has run out.
pub fn look_at(budget: &Budget) -> io::Result<()> {
    budget.exhausted().map_or(Ok(()), |reason| Err(io::Error::other(incl::Error::Stopped(reason))))
}

struct Watched<'a> {
    sink: &'a mut dyn Write,
    length: usize,
    budget: &'a Budget,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE)];
        self.length += piece.len();
        if self.length > PIECE {
            look_at(self.budget)?;
        }
        self.sink.write(piece)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_text_is_given_up() {
        let budget = Budget::new();
        let lines =
            |count| Gathered::default().with(&budget, |out| (0..count).try_for_each(|line| writeln!(out, "{line:9}")));
        let written = lines(50_000).unwrap().0.concat();
        assert!(written.len() == 500_000 && written.ends_with(b"49999\n"));
        budget.cancel();
        assert!(lines(100).is_ok());
        assert_eq!(lines(50_000).unwrap_err().reason(), Some(incl::Reason::Cancelled));
    }
}
