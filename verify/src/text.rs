//! From the bytes of a file to its text.

use std::{borrow::Cow, io::Read};

use flate2::bufread::GzDecoder;

use crate::error::{Error, Result, bad};
use crate::meter::Meter;

/// The size in bytes of the largest file that is read, before and after unpacking.
pub const LARGEST_FILE: usize = 1 << 30;

/// Undoes gzip, which may have several members, and zeros at its end.
pub fn unpack<'a>(bytes: &'a [u8], meter: Meter) -> Result<Cow<'a, [u8]>> {
    if bytes.len() > LARGEST_FILE {
        return Err(Error::TooLarge("the file is beyond the limit of 1 GiB".into()));
    } else if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let limit = bytes.len().saturating_mul(250).saturating_add(128 << 20).min(LARGEST_FILE);
    let (mut decoder, mut unpacked) = (GzDecoder::new(bytes), Vec::new());
    while unpacked.len() <= limit {
        meter.tick(1 << 16)?;
        match decoder.by_ref().take(1 << 16).read_to_end(&mut unpacked) {
            Ok(0) if decoder.get_ref().iter().all(|&byte| byte == 0) => return Ok(unpacked.into()),
            Ok(0) => decoder = GzDecoder::new(decoder.into_inner()),
            Ok(_) => {}
            Err(_) => return bad("the gzip data is cut short or damaged"),
        }
    }
    Err(Error::TooLarge(format!("the gzip data expands beyond the limit of {} MiB", limit >> 20)))
}

/// The text with LF at the end of each line, and whether Latin-1 had to be guessed.
pub fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, bool)> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (units, []) = bytes.as_chunks() else { return None };
        let text = String::from_utf16(&units.iter().copied().map(unit).collect::<Vec<_>>()).ok()?;
        let is_plausible = text.starts_with('\u{feff}') || text.is_ascii() || text.contains("->");
        ((is_plausible || text.contains("HOA:")) && !text.contains('\0')).then_some(text)
    };
    let (text, is_guessed): (Cow<str>, _) = match str::from_utf8(bytes) {
        _ if bytes.contains(&0) || matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) => {
            match (utf16(u16::from_le_bytes), utf16(u16::from_be_bytes)) {
                (Some(text), None) | (None, Some(text)) => (text.into(), false),
                _ => return bad("this is binary data, or damaged UTF-16"),
            }
        }
        Ok(text) => (text.into(), false),
        Err(_) if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => return bad("the UTF-8 is damaged"),
        Err(_) if bytes.iter().any(|c| matches!(c, ..b'\t' | 0x0e..0x1a)) => return bad("this is binary data"),
        Err(_) => (bytes.iter().copied().map(char::from).collect(), true),
    };
    let inner = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let is_plain = inner.len() == text.len() && !inner.contains('\r');
    Ok((if is_plain { text } else { inner.replace("\r\n", "\n").replace('\r', "\n").into() }, is_guessed))
}
