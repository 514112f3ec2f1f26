//! From bytes to text: decompression, encodings and line ends.

use std::io::{self, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use super::fault::{Fault, shortened};
use super::limits;
use crate::automaton::{AlphabetKind, Automaton};
use crate::budget::Meter;
use crate::error::Halt;

/// Bytes that are handled between two looks at the budget.
const CHUNK: usize = 1 << 20;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Containers that are not read: how they start, their names, and the commands that unpack them. A `?` stands for the
/// digit that tells the level of compression.
const CONTAINERS: [(&[u8], &str, &str); 6] = [
    (GZIP_MAGIC, "gzipped twice", "gunzip"),
    (b"\xfd7zXZ\0", "compressed with xz", "unxz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unzstd"),
    (b"BZh?1AY&SY", "compressed with bzip2", "bunzip2"),
    (b"BZh?\x17rE8P\x90", "compressed with bzip2", "bunzip2"),
    (b"PK\x03\x04", "a zip archive", "unzip"),
];

/// The text of an input. It has no byte order mark and no NUL, and its lines end in `\n`.
pub(super) struct Source {
    pub text: String,
    /// The bytes were in some 8-bit encoding, and were read as Latin-1.
    guessed: bool,
}

impl Source {
    pub fn load(reader: &mut dyn Read, size: u64, meter: &mut Meter) -> Result<Source, Fault> {
        let mut bytes = read_all(reader, size, meter)?;
        if bytes.starts_with(GZIP_MAGIC) {
            bytes = gunzip(&bytes, meter)?;
        }
        if let Some((_, what, command)) = CONTAINERS.iter().find(|(magic, ..)| has_magic(&bytes, magic)) {
            return Err(Fault::whole(format!("the file is {what}; unpack it with `{command}` first")));
        }
        let mut source = decode(bytes, meter)?;
        if memchr::memchr(0, source.text.as_bytes()).is_some() {
            return Err(binary());
        }
        // DOS tools end a file with Ctrl-Z.
        source.text.truncate(source.text.trim_end_matches('\x1a').len());
        source.text.drain(..source.text.len() - source.text.trim_start_matches('\u{feff}').len());
        if memchr::memchr(b'\r', source.text.as_bytes()).is_some() {
            source.text = with_plain_line_ends(&source.text, meter)?;
        }
        Ok(source)
    }

    /// Passes the automaton unless a guessed encoding could change a verdict. Comments and the names of states
    /// cannot, but letters are matched by name with those of other files, and a few stray bytes
    /// could pass for the name of a lone state.
    pub fn vouch_for(&self, automaton: Automaton) -> Result<Automaton, Fault> {
        if self.guessed && automaton.alphabet_kind() == AlphabetKind::Symbols && automaton.edge_count() == 0 {
            return Err(binary());
        }
        let mut names = automaton.propositions().iter().chain(automaton.symbols());
        match names.find(|name| self.guessed && !name.is_ascii()) {
            None => Ok(automaton),
            Some(name) => Err(Fault::at(
                self.text.find(name).unwrap_or(0),
                format!(
                    "the name \"{}\" is not in UTF-8 or UTF-16; convert the file, as with `iconv -f latin1 -t utf-8`",
                    shortened(name)
                ),
            )),
        }
    }
}

fn has_magic(bytes: &[u8], magic: &[u8]) -> bool {
    let fits = |(byte, wanted): (&u8, &u8)| if *wanted == b'?' { byte.is_ascii_digit() } else { byte == wanted };
    bytes.len() >= magic.len() && bytes.iter().zip(magic).all(fits)
}

/// The cause to give for a failed read.
pub(super) fn unreadable(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::IsADirectory => "this is a directory; name an HOA or .ba file in it".to_owned(),
        ErrorKind::NotFound => "no such file".to_owned(),
        _ => format!("cannot be read: {error}"),
    }
}

fn binary() -> Fault {
    Fault::whole("this is binary data, not an automaton in HOA or .ba format")
}

fn too_large() -> Fault {
    Fault::whole(format!("the input is larger than the limit of {} GiB", limits::SIZE >> 30))
}

fn read_all(reader: &mut dyn Read, size: u64, meter: &mut Meter) -> Result<Vec<u8>, Fault> {
    if size > limits::SIZE as u64 {
        return Err(too_large());
    }
    meter.reserve(size as usize)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    while read_chunk(reader, &mut bytes, meter, unreadable)? {
        // No text starts so, and a device may go on for ever.
        if bytes.starts_with(&[0; 4]) {
            return Err(binary());
        }
    }
    Ok(bytes)
}

fn gunzip(packed: &[u8], meter: &mut Meter) -> Result<Vec<u8>, Fault> {
    let (mut member, mut bytes) = (GzDecoder::new(packed), Vec::new());
    loop {
        let damaged = |error: &io::Error| format!("the gzip data is cut short or damaged: {error}");
        let goes_on = read_chunk(&mut member, &mut bytes, meter, damaged)?;
        let rest = *member.get_ref();
        let consumed = packed.len() - rest.len();
        if bytes.len() > limits::FREE_EXPANSION && bytes.len() / limits::EXPANSION_FACTOR > consumed {
            return Err(Fault::whole(format!(
                "the gzip data expands beyond the limit of {} times its size; if that is meant, unpack it first",
                limits::EXPANSION_FACTOR
            )));
        }
        if !goes_on {
            // Tapes and some archivers fill the last block with zeros, which gzip passes over.
            if rest.iter().all(|&byte| byte == 0) {
                return Ok(bytes);
            }
            meter.tick(1000)?;
            member = GzDecoder::new(rest);
        }
    }
}

/// Appends a chunk, and tells whether more may follow.
fn read_chunk(
    reader: &mut dyn Read,
    bytes: &mut Vec<u8>,
    meter: &mut Meter,
    cause: fn(&io::Error) -> String,
) -> Result<bool, Fault> {
    if bytes.len() == bytes.capacity() {
        meter.reserve(bytes.len())?;
    }
    let count = reader.take(CHUNK as u64).read_to_end(bytes).map_err(|error| Fault::whole(cause(&error)))?;
    meter.tick(count / 8)?;
    if bytes.len() > limits::SIZE { Err(too_large()) } else { Ok(count == CHUNK) }
}

fn decode(bytes: Vec<u8>, meter: &mut Meter) -> Result<Source, Fault> {
    // Without a byte order mark, UTF-16 shows in the zero halves of its ASCII characters.
    let zeros = |first: usize| bytes.iter().take(256).skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Fault::whole("the file is in UTF-32; convert it with `iconv -f utf-32 -t utf-8`"));
        }
        [0xff, 0xfe, ..] => from_utf16(&bytes, u16::from_le_bytes, meter)?,
        [0xfe, 0xff, ..] => from_utf16(&bytes, u16::from_be_bytes, meter)?,
        _ if zeros(1) > 4 * zeros(0) + 1 => from_utf16(&bytes, u16::from_le_bytes, meter)?,
        _ if zeros(0) > 4 * zeros(1) + 1 => from_utf16(&bytes, u16::from_be_bytes, meter)?,
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => return Ok(Source { text: from_latin1(error.as_bytes(), meter)?, guessed: true }),
        },
    };
    Ok(Source { text, guessed: false })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, meter: &mut Meter) -> Result<String, Fault> {
    let damaged = || Fault::whole("the file starts as UTF-16 text, but is cut short or damaged");
    let (pairs, []) = bytes.as_chunks() else { return Err(damaged()) };
    let mut text = text_buffer(pairs.len(), meter)?;
    for decoded in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        meter.tick(1)?;
        text.push(decoded.map_err(|_| damaged())?);
    }
    Ok(text)
}

fn from_latin1(bytes: &[u8], meter: &mut Meter) -> Result<String, Fault> {
    let mut text = text_buffer(bytes.len(), meter)?;
    for chunk in bytes.utf8_chunks() {
        meter.tick(1)?;
        if chunk.valid().contains('\0') {
            return Err(binary());
        }
        text.push_str(chunk.valid());
        // One name could then be spelled in two ways.
        if !chunk.valid().is_ascii() {
            let valid = str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
            let line = memchr::memchr_iter(b'\n', &bytes[..valid]).count() + 1;
            return Err(Fault::whole(format!("line {line} is not valid UTF-8; save the whole file in that encoding")));
        }
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    Ok(text)
}

fn with_plain_line_ends(text: &str, meter: &mut Meter) -> Result<String, Halt> {
    let mut plain = text_buffer(text.len(), meter)?;
    for (index, piece) in text.split('\r').enumerate() {
        meter.tick(4)?;
        if index > 0 && !piece.starts_with('\n') {
            plain.push('\n');
        }
        plain.push_str(piece);
    }
    Ok(plain)
}

fn text_buffer(capacity: usize, meter: &Meter) -> Result<String, Halt> {
    meter.reserve(capacity)?;
    Ok(String::with_capacity(capacity))
}
