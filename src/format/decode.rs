//! From bytes to text, a piece at a time: encodings and line ends.

use super::fault::Fault;
use super::unpack::refuse_container;

/// The bytes by which the encoding is told.
const SAMPLE: usize = 256;

#[derive(Clone, Copy)]
enum Encoding {
    /// Only ASCII so far.
    Ascii,
    Utf8,
    /// Some 8-bit encoding, which is read as Latin-1. It showed first on this line.
    Guessed {
        line: usize,
    },
    Utf16(fn([u8; 2]) -> u16),
}

/// What it puts out has no NUL, and its lines end in `\n`.
#[derive(Default)]
pub(super) struct Decoder {
    encoding: Option<Encoding>,
    /// The last character was a carriage return, so a line feed ends no further line.
    after_return: bool,
    /// The line ends that have been put out.
    lines: usize,
}

pub(super) fn binary() -> Fault {
    Fault::whole("this is binary data, not an automaton")
}

impl Decoder {
    pub fn has_guessed(&self) -> bool {
        matches!(self.encoding, Some(Encoding::Guessed { .. }))
    }

    /// Appends the text of `bytes`, and tells how many it took. The others must be given again, with those that follow.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> Result<usize, Fault> {
        if self.encoding.is_none() {
            // A pipe may give one short automaton and then wait for the answer.
            let is_plain = bytes.len() >= 16 && bytes.contains(&b'\n') && !bytes.contains(&0);
            if bytes.len() < SAMPLE && !is_last && !is_plain {
                return Ok(0);
            }
            refuse_container(bytes)?;
            self.encoding = Some(encoding_of(bytes)?);
        }
        match self.encoding {
            Some(Encoding::Utf16(unit)) => self.decode_utf16(bytes, unit, is_last, text),
            _ if memchr::memchr(0, bytes).is_some() => Err(binary()),
            _ => self.decode_bytes(bytes, is_last, text),
        }
    }

    fn decode_utf16(
        &mut self,
        bytes: &[u8],
        unit: fn([u8; 2]) -> u16,
        is_last: bool,
        text: &mut String,
    ) -> Result<usize, Fault> {
        let damaged = || Fault::whole("the file starts as UTF-16 text, but is cut short or damaged");
        let pairs = match bytes.as_chunks() {
            ([whole @ .., half], _) if !is_last && (0xd800..0xdc00).contains(&unit(*half)) => whole,
            (_, [_]) if is_last => return Err(damaged()),
            (pairs, _) => pairs,
        };
        let piece: Result<String, _> = char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).collect();
        let piece = piece.map_err(|_| damaged())?;
        if piece.contains('\0') {
            return Err(binary());
        }
        self.push(&piece, text);
        Ok(2 * pairs.len())
    }

    fn decode_bytes(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> Result<usize, Fault> {
        // One name could be spelled in two ways if a file had both encodings.
        let mixed =
            |line| Fault::whole(format!("line {line} is not valid UTF-8; save the whole file in that encoding"));
        let mut rest = bytes;
        loop {
            let (valid, invalid) = match str::from_utf8(rest) {
                Ok(valid) => (valid, None),
                Err(error) => (str::from_utf8(&rest[..error.valid_up_to()]).unwrap_or_default(), error.error_len()),
            };
            match self.encoding {
                Some(Encoding::Ascii) if !valid.is_ascii() => self.encoding = Some(Encoding::Utf8),
                Some(Encoding::Guessed { line }) if !valid.is_ascii() => return Err(mixed(line)),
                _ => {}
            }
            self.push(valid, text);
            rest = &rest[valid.len()..];
            if rest.is_empty() || invalid.is_none() && !is_last {
                return Ok(bytes.len() - rest.len());
            }
            match self.encoding {
                Some(Encoding::Utf8) => return Err(mixed(self.lines + 1)),
                Some(Encoding::Ascii) => self.encoding = Some(Encoding::Guessed { line: self.lines + 1 }),
                _ => {}
            }
            self.push(char::from(rest[0]).encode_utf8(&mut [0; 4]), text);
            rest = &rest[1..];
        }
    }

    fn push(&mut self, mut piece: &str, text: &mut String) {
        let start = text.len();
        while !piece.is_empty() {
            if std::mem::take(&mut self.after_return) {
                piece = piece.strip_prefix('\n').unwrap_or(piece);
            }
            let end = memchr::memchr(b'\r', piece.as_bytes());
            text.push_str(&piece[..end.unwrap_or(piece.len())]);
            let Some(end) = end else { break };
            text.push('\n');
            (self.after_return, piece) = (true, &piece[end + 1..]);
        }
        self.lines += memchr::memchr_iter(b'\n', &text.as_bytes()[start..]).count();
    }
}

fn encoding_of(bytes: &[u8]) -> Result<Encoding, Fault> {
    // Without a byte order mark, UTF-16 shows in the zero halves of its ASCII characters.
    let zeros = |first: usize| bytes.iter().take(SAMPLE).skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    Ok(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Fault::whole("the file is in UTF-32; convert it with `iconv -f utf-32 -t utf-8`"));
        }
        [0xff, 0xfe, ..] => Encoding::Utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => Encoding::Utf16(u16::from_be_bytes),
        _ if zeros(1) > 4 * zeros(0) + 1 => Encoding::Utf16(u16::from_le_bytes),
        _ if zeros(0) > 4 * zeros(1) + 1 => Encoding::Utf16(u16::from_be_bytes),
        _ => Encoding::Ascii,
    })
}
