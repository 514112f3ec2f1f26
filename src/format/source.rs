//! The text of an input, of which a reader holds only the part that it has not finished with.

use std::io::Read;

use encoding_rs::{Decoder, UTF_8};

use super::fault::{Fault, shortened};
use super::limits;
use super::unpack::Unpacker;
use crate::automaton::{Explicit, Syntax};
use crate::base::budget::Meter;
use crate::base::error::Error;

/// The most bytes of one read.
const CHUNK: usize = 1 << 16;
/// The fewest, since a size may be out of date.
const LEAST_CHUNK: usize = 1 << 10;

/// The text has no byte order mark at its start and no NUL, and its lines end in `\n`.
pub(super) struct Source<R> {
    bytes: Unpacker<R>,
    chunk: Vec<u8>,
    /// UTF-8, unless a byte order mark says UTF-16.
    decoder: Decoder,
    /// Whether it has met bytes that are no text, and put U+FFFD for them.
    is_lossy: bool,
    /// The last character was a carriage return, so a line feed ends no further line.
    after_return: bool,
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
            decoder: UTF_8.new_decoder(),
            is_lossy: false,
            after_return: false,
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
        let count = self.bytes.read(&mut self.chunk, meter)?;
        meter.tick(count / 8)?;
        if self.text.len() + count > self.text.capacity() {
            meter.reserve(self.text.len())?;
        }
        let start = self.text.len();
        self.has_ended = count == 0;
        let mut piece = String::with_capacity(self.decoder.max_utf8_buffer_length(count).unwrap_or_default());
        self.is_lossy |= self.decoder.decode_to_string(&self.chunk[..count], &mut piece, self.has_ended).2;
        if piece.contains('\0') {
            let cause =
                "this is binary data, or text in UTF-32 or in UTF-16 without a byte order mark; save it as UTF-8";
            return Err(Fault::whole(cause));
        }
        self.push_lines(&piece);
        if start == 0 && self.dropped == (0, 0) {
            self.text.drain(..self.text.len() - self.text.trim_start_matches('\u{feff}').len());
        }
        if self.has_ended {
            // DOS tools end a file with Ctrl-Z.
            self.text.truncate(self.text.trim_end_matches('\x1a').len());
        }
        if self.text.len() > limits::SIZE { Err(too_large()) } else { Ok(self.text.get(start..).unwrap_or_default()) }
    }

    /// Appends `piece` with a line feed for each end of a line.
    fn push_lines(&mut self, mut piece: &str) {
        while !piece.is_empty() {
            if std::mem::take(&mut self.after_return) {
                piece = piece.strip_prefix('\n').unwrap_or(piece);
            }
            let end = memchr::memchr(b'\r', piece.as_bytes());
            self.text.push_str(&piece[..end.unwrap_or(piece.len())]);
            let Some(end) = end else { break };
            self.text.push('\n');
            (self.after_return, piece) = (true, &piece[end + 1..]);
        }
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
        fault.after(self.taken).into_error_after(origin, &self.text, self.dropped)
    }

    /// Refuses an automaton of `rest` if bytes that are no text could change a verdict. In a comment they cannot, but two letters
    /// could become one, and so could two states where the format knows them by name.
    pub fn refuse_lost_names(&self, automaton: &Explicit) -> Result<(), Fault> {
        if !self.is_lossy {
            return Ok(());
        }
        let has_named_states = matches!(automaton.heading.syntax, Some(Syntax::Ba | Syntax::Ats));
        let states =
            automaton.tela.graph.states().filter_map(|state| automaton.names.name(state).filter(|_| has_named_states));
        let mut names = automaton.alphabet().iter().map(String::as_str).chain(states);
        let Some(name) = names.find(|name| name.contains(char::REPLACEMENT_CHARACTER)) else { return Ok(()) };
        let (shown, encoding) = (shortened(name), self.decoder.encoding().name());
        let cause = format!(
            "the name \"{shown}\" is not valid {encoding}; convert the file, as with `iconv -f latin1 -t utf-8`"
        );
        Err(Fault::at(self.rest().find(name).unwrap_or(0), cause))
    }
}

fn too_large() -> Fault {
    Fault::whole(format!("the input is larger than the limit of {} GiB", limits::SIZE >> 30))
}
