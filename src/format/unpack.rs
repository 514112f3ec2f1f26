//! The bytes of an input, unpacked if they are gzipped.

use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use super::fault::Fault;
use super::limits;
use crate::base::budget::Meter;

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

/// Fails if `bytes` are the start of a container.
fn refuse_container(bytes: &[u8]) -> Result<(), Fault> {
    let fits = |(byte, wanted): (&u8, &u8)| if *wanted == b'?' { byte.is_ascii_digit() } else { byte == wanted };
    match CONTAINERS.iter().find(|(magic, ..)| bytes.len() >= magic.len() && bytes.iter().zip(*magic).all(fits)) {
        Some((_, what, command)) => Err(Fault::whole(format!("the file is {what}; unpack it with `{command}` first"))),
        None => Ok(()),
    }
}

pub(super) struct Unpacker<R> {
    state: State<R>,
    unpacked: usize,
}

enum State<R> {
    Unopened(R),
    Plain(R),
    /// Within one member of a gzip file.
    Packed(Box<GzDecoder<BufReader<Counted<R>>>>),
    Ended,
}

/// The packed bytes, of which the first ones have been looked at before.
struct Counted<R> {
    bytes: Chain<Cursor<Vec<u8>>, R>,
    count: usize,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_once(&mut self.bytes, buffer).inspect(|count| self.count += count)
    }
}

impl<R: Read> Unpacker<R> {
    pub fn new(reader: R) -> Self {
        Unpacker { state: State::Unopened(reader), unpacked: 0 }
    }

    /// Puts some bytes into `buffer`, and gives their number, which is 0 only at the end. It waits for no more than
    /// the first of them.
    pub fn read(&mut self, buffer: &mut [u8], meter: &mut Meter) -> Result<usize, Fault> {
        loop {
            meter.tick(1000)?;
            match std::mem::replace(&mut self.state, State::Ended) {
                State::Unopened(mut reader) => {
                    let mut count = read_once(&mut reader, buffer).map_err(Fault::unreadable)?;
                    if count == 1 {
                        count += read_once(&mut reader, &mut buffer[1..]).map_err(Fault::unreadable)?;
                    }
                    if !buffer[..count].starts_with(GZIP_MAGIC) {
                        self.state = State::Plain(reader);
                        return refuse_container(&buffer[..count]).map(|()| count);
                    }
                    let bytes = Cursor::new(buffer[..count].to_vec()).chain(reader);
                    self.state = State::Packed(Box::new(GzDecoder::new(BufReader::new(Counted { bytes, count: 0 }))));
                }
                State::Plain(mut reader) => {
                    let count = read_once(&mut reader, buffer).map_err(Fault::unreadable)?;
                    self.state = State::Plain(reader);
                    return Ok(count);
                }
                State::Packed(mut member) => match member.read(buffer).map_err(|error| damaged(&error))? {
                    0 => self.state = after_member(member.into_inner(), meter)?,
                    count => {
                        refuse_container(if self.unpacked == 0 { &buffer[..count] } else { &[] })?;
                        self.unpacked += count;
                        check_expansion(member.get_ref().get_ref().count, self.unpacked)?;
                        self.state = State::Packed(member);
                        return Ok(count);
                    }
                },
                State::Ended => return Ok(0),
            }
        }
    }
}

fn read_once(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

fn damaged(cause: &dyn std::fmt::Display) -> Fault {
    Fault::whole(format!("the gzip data is cut short or damaged: {cause}"))
}

fn check_expansion(packed: usize, unpacked: usize) -> Result<(), Fault> {
    if unpacked > limits::FREE_EXPANSION && unpacked / limits::EXPANSION_FACTOR > packed {
        return Err(Fault::whole(format!(
            "the gzip data expands beyond the limit of {} times its size; if that is meant, unpack it first",
            limits::EXPANSION_FACTOR
        )));
    }
    Ok(())
}

/// Another member may follow. Tapes and some archivers fill the last block with zeros instead, which gzip passes over.
fn after_member<R: Read>(mut rest: BufReader<Counted<R>>, meter: &mut Meter) -> Result<State<R>, Fault> {
    let mut is_padded = false;
    loop {
        let bytes = rest.fill_buf().map_err(|error| damaged(&error))?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        match (zeros, bytes.len()) {
            (_, 0) => return Ok(State::Ended),
            (0, _) if is_padded => return Err(damaged(&"more follows the zeros at its end")),
            (0, _) => return Ok(State::Packed(Box::new(GzDecoder::new(rest)))),
            _ => rest.consume(zeros),
        }
        is_padded = true;
        meter.tick(zeros)?;
    }
}
