//! Output that is gathered before any of it is written.
//!
//! A lasso or an automaton can be far longer as text than in memory. So the budget holds while it is spelled, and
//! `unknown` never follows half an answer.

use std::io::{self, BufWriter, Write};

use incl::{Budget, Reason};

use super::outcome::Failure;

/// The bytes between two looks at the budget. A shorter text is never given up.
pub const PIECE: usize = 1 << 16;

/// In pieces, so that growing and joining copy nothing.
#[derive(Debug, Default)]
pub struct Text(Vec<Vec<u8>>);

impl Text {
    /// What `spell` writes, unless `budget` runs out first.
    pub fn gather(budget: &Budget, spell: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self, Failure> {
        let mut out = BufWriter::with_capacity(PIECE, Gatherer { text: Text::default(), length: 0, budget });
        spell(&mut out).and_then(|()| out.flush()).map_err(|error| match error.downcast::<incl::Error>() {
            Ok(error) => error.into(),
            Err(error) => Failure::internal(error.to_string()),
        })?;
        Ok(out.into_parts().0.text)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    pub fn push(&mut self, more: impl Into<Text>) {
        self.0.extend(more.into().0);
    }

    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.iter().try_for_each(|piece| out.write_all(piece))
    }
}

impl<T: Into<String>> From<T> for Text {
    fn from(text: T) -> Self {
        Text(vec![text.into().into_bytes()])
    }
}

/// Fails as a write in `Text::gather` does once `budget` has run out. It is for work that writes nothing yet.
pub fn look_at(budget: &Budget) -> io::Result<()> {
    budget.exhausted().map_or(Ok(()), |reason: Reason| Err(io::Error::other(incl::Error::Stopped(reason))))
}

struct Gatherer<'a> {
    text: Text,
    length: usize,
    budget: &'a Budget,
}

impl Write for Gatherer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE)];
        self.length += piece.len();
        if self.length > PIECE {
            look_at(self.budget)?;
        }
        self.text.0.push(piece.to_vec());
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_text_is_given_up() {
        let budget = Budget::new();
        let lines = |count| Text::gather(&budget, |out| (0..count).try_for_each(|line| writeln!(out, "{line:9}")));
        let mut written = Vec::new();
        lines(50_000).unwrap().write_to(&mut written).unwrap();
        assert!(written.len() == 500_000 && written.ends_with(b"49999\n"));
        budget.cancel();
        assert!(lines(100).is_ok());
        assert_eq!(lines(50_000).unwrap_err().reason(), Some(Reason::Cancelled));
    }
}
