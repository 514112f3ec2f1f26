//! The text of an input, of which a reader holds only the part that it has not finished with.

use std::io::Read;

use super::decode::{Decoder, binary};
use super::fault::{Fault, shortened};
use super::limits;
use super::unpack::Unpacker;
use crate::automaton::{AlphabetKind, Automaton};
use crate::base::budget::Meter;
use crate::base::error::Error;

/// The most bytes of one read.
const CHUNK: usize = 1 << 16;
/// The fewest, which is room for what the decoder leaves.
const LEAST_CHUNK: usize = 1 << 10;

/// The text has no byte order mark at its start and no NUL, and its lines end in `\n`.
pub(super) struct Source<R> {
    bytes: Unpacker<R>,
    /// The first `undecoded` of these have been read.
    chunk: Vec<u8>,
    undecoded: usize,
    decoder: Decoder,
    text: String,
    /// The part of `text` that is finished with ends here.
    taken: usize,
    /// The lines that have been dropped before `text`, and the characters after them.
    dropped: (usize, usize),
    has_ended: bool,
}

impl<R: Read> Source<R> {
    /// `size` is the number of bytes to expect, or 0 if that is not known.
    pub fn new(reader: R, size: u64) -> Self {
        let chunk = if size == 0 { CHUNK } else { (size as usize).clamp(LEAST_CHUNK, CHUNK) };
        Source {
            bytes: Unpacker::new(reader),
            chunk: vec![0; chunk],
            undecoded: 0,
            decoder: Decoder::default(),
            text: String::new(),
            taken: 0,
            dropped: (0, 0),
            has_ended: false,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// The text that is not yet taken. While more may come it ends in white space, so that no token is cut.
    pub fn rest(&self) -> &str {
        let rest = &self.text[self.taken..];
        if self.has_ended { rest } else { rest.trim_end_matches(|c: char| !c.is_ascii_whitespace()) }
    }

    /// The number of bytes that are read but not taken.
    pub fn pending(&self) -> usize {
        self.text.len() - self.taken
    }

    /// Finishes with so many bytes of `rest`.
    pub fn take(&mut self, bytes: usize) {
        self.taken += bytes;
    }

    /// Reads to the end, where `size` bytes are to be expected.
    pub fn read_all(&mut self, size: u64, meter: &mut Meter) -> Result<(), Fault> {
        if size > limits::SIZE as u64 {
            return Err(too_large());
        }
        meter.reserve(size as usize)?;
        self.text.reserve_exact(size as usize);
        while !self.has_ended {
            self.read_more(meter)?;
        }
        Ok(())
    }

    /// Reads once, and gives the text that this has added.
    pub fn read_more(&mut self, meter: &mut Meter) -> Result<&str, Fault> {
        self.drop_taken();
        let count = self.bytes.read(&mut self.chunk[self.undecoded..], meter)?;
        meter.tick(count / 8)?;
        if self.text.len() + count > self.text.capacity() {
            meter.reserve(self.text.len())?;
        }
        let (filled, start) = (self.undecoded + count, self.text.len());
        self.has_ended = count == 0;
        let decoded = self.decoder.decode(&self.chunk[..filled], self.has_ended, &mut self.text)?;
        self.chunk.copy_within(decoded..filled, 0);
        self.undecoded = filled - decoded;
        if start == 0 && self.dropped == (0, 0) {
            self.text.drain(..self.text.len() - self.text.trim_start_matches('\u{feff}').len());
        }
        if self.has_ended {
            // DOS tools end a file with Ctrl-Z.
            self.text.truncate(self.text.trim_end_matches('\x1a').len());
        }
        if self.text.len() > limits::SIZE { Err(too_large()) } else { Ok(self.text.get(start..).unwrap_or_default()) }
    }

    fn drop_taken(&mut self) {
        let taken = &self.text[..self.taken];
        let (lines, columns) = self.dropped;
        self.dropped = match taken.rfind('\n') {
            Some(end) => {
                (lines + memchr::memchr_iter(b'\n', taken.as_bytes()).count(), taken[end..].chars().count() - 1)
            }
            None => (lines, columns + taken.chars().count()),
        };
        self.text.drain(..std::mem::take(&mut self.taken));
    }

    /// The error for a fault in `rest`, with its place in the whole input.
    pub fn locate(&self, fault: Fault, origin: &str) -> Error {
        let mut error = fault.after(self.taken).into_error(origin, &self.text);
        if let Error::Input(input) = &mut error
            && let Some(position) = &mut input.position
        {
            position.column += if position.line == 1 { self.dropped.1 } else { 0 };
            position.line += self.dropped.0;
        }
        error
    }

    /// Passes an automaton of `rest` unless a guessed encoding could change a verdict. Comments and the names of states
    /// cannot, but letters are matched by name with those of other files, and a few stray bytes
    /// could pass for the name of a lone state.
    pub fn vouch_for(&self, automaton: Automaton) -> Result<Automaton, Fault> {
        if !self.decoder.has_guessed() {
            return Ok(automaton);
        }
        if automaton.alphabet_kind() == AlphabetKind::Symbols && automaton.edge_count() == 0 {
            return Err(binary());
        }
        match automaton.propositions().iter().chain(automaton.symbols()).find(|name| !name.is_ascii()) {
            None => Ok(automaton),
            Some(name) => Err(Fault::at(
                self.rest().find(name).unwrap_or(0),
                format!(
                    "the name \"{}\" is not in UTF-8 or UTF-16; convert the file, as with `iconv -f latin1 -t utf-8`",
                    shortened(name)
                ),
            )),
        }
    }
}

fn too_large() -> Fault {
    Fault::whole(format!("the input is larger than the limit of {} GiB", limits::SIZE >> 30))
}
