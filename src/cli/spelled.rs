//! Output within the budget.
//!
//! A lasso or an automaton can be far longer as text than in memory. So the budget holds while it is spelled. What
//! cannot be taken back is gathered first, so that `unknown` never follows half an answer.

use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;

use incl::Budget;

use super::outcome::Failure;
use super::waiting::POLL_INTERVAL;

/// The bytes between two looks at the budget. A shorter text is never given up.
pub const PIECE: usize = 1 << 16;

/// Output that waits to be written. It is in pieces, so that growing copies nothing.
#[derive(Debug, Default)]
pub struct Spelled(Vec<Vec<u8>>);

impl Spelled {
    /// What `spell` writes, unless `budget` runs out first.
    pub fn gather(budget: &Budget, spell: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self, Failure> {
        let mut text = Spelled::default();
        write_within(budget, &mut text, spell)
            .map_err(|error| Failure::of_write(error, |error| Failure::internal(error.to_string())))?;
        Ok(text)
    }

    pub fn append(&mut self, mut more: Spelled) {
        self.0.append(&mut more.0);
    }

    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.iter().try_for_each(|piece| out.write_all(piece))
    }
}

impl Write for Spelled {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(bytes.to_vec());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lets `spell` write to `sink`, through a buffer, until `budget` runs out.
pub fn write_within(
    budget: &Budget,
    sink: impl Write,
    spell: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(PIECE, Watched { sink, length: 0, budget });
    spell(&mut out)?;
    out.flush()
}

/// Copies what `spell` writes to `out`. It runs on a thread of its own, which is left behind if `budget` runs out. So it may
/// take long before it writes.
pub fn relay(
    budget: &Budget,
    out: &mut dyn Write,
    spell: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> io::Result<()> {
    let (sender, pieces) = mpsc::sync_channel(4);
    let speller = thread::Builder::new().spawn(move || spell(&mut Sending(sender)));
    let speller = speller.map_err(|_| io::Error::other(incl::Error::Stopped(incl::Reason::Memory)))?;
    loop {
        match pieces.recv_timeout(POLL_INTERVAL) {
            Ok(piece) => out.write_all(&piece)?,
            Err(RecvTimeoutError::Timeout) => look_at(budget)?,
            Err(RecvTimeoutError::Disconnected) => {
                return speller.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        }
    }
}

struct Sending(SyncSender<Vec<u8>>);

impl Write for Sending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Fails as a write within `budget` does, once that has run out.
pub fn look_at(budget: &Budget) -> io::Result<()> {
    budget.exhausted().map_or(Ok(()), |reason| Err(io::Error::other(incl::Error::Stopped(reason))))
}

struct Watched<'a, W> {
    sink: W,
    length: usize,
    budget: &'a Budget,
}

impl<W: Write> Write for Watched<'_, W> {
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
    fn a_relay_passes_on_text_and_errors_but_does_not_wait_beyond_the_budget() {
        let (budget, mut text) = (Budget::new(), Vec::new());
        relay(&budget, &mut text, |out| (0..10).try_for_each(|digit| write!(out, "{digit}"))).unwrap();
        assert_eq!(text, b"0123456789");
        assert_eq!(relay(&budget, &mut text, |_| Err(io::Error::other("own"))).unwrap_err().to_string(), "own");
        budget.cancel();
        let (_never, silence) = mpsc::channel::<()>();
        let stopped =
            Spelled::gather(&budget, |out| relay(&budget, out, move |_| silence.recv().map_err(io::Error::other)));
        assert_eq!(stopped.unwrap_err().reason(), Some(incl::Reason::Cancelled));
    }

    #[test]
    fn only_a_long_text_is_given_up() {
        let budget = Budget::new();
        let lines = |count| Spelled::gather(&budget, |out| (0..count).try_for_each(|line| writeln!(out, "{line:9}")));
        let mut written = Vec::new();
        lines(50_000).unwrap().write_to(&mut written).unwrap();
        assert!(written.len() == 500_000 && written.ends_with(b"49999\n"));
        budget.cancel();
        assert!(lines(100).is_ok());
        assert_eq!(lines(50_000).unwrap_err().reason(), Some(incl::Reason::Cancelled));
    }
}
