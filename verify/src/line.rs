//! The words of one line of a certificate.

use crate::error::{Result, expected};
use crate::formula::{Colour, LACKING};
use crate::text::number;

pub struct Line<'a> {
    pub number: usize,
    pub rest: &'a str,
}

impl<'a> Line<'a> {
    /// The next word, or the empty one at the end.
    pub fn word(&mut self) -> &'a str {
        let text = self.rest.trim_ascii_start();
        let word;
        (word, self.rest) = text.split_at(text.bytes().take_while(|c| !c.is_ascii_whitespace()).count());
        word
    }

    /// Reads each of the remaining words.
    pub fn all<T>(&mut self, read: impl FnMut(&'a str) -> Result<T>) -> Result<Vec<T>> {
        std::mem::take(&mut self.rest).split_ascii_whitespace().map(read).collect()
    }

    /// Reads the number of the item that this line adds to `table`.
    pub fn next_of<T>(&mut self, table: &[T]) -> Result<()> {
        match self.word() {
            word if number(word, u64::MAX, "").is_ok_and(|number| number as usize == table.len()) => Ok(()),
            word => expected(&format!("the next number, {}", table.len()), word),
        }
    }

    /// The string that is the rest of the line.
    pub fn string(&mut self) -> Result<String> {
        let quoted = std::mem::take(&mut self.rest).trim_ascii();
        unquote(quoted).map_or_else(|| expected("a string", quoted), Ok)
    }
}

fn unquote(quoted: &str) -> Option<String> {
    let (mut chars, mut text) = (quoted.strip_prefix('"')?.chars(), String::new());
    loop {
        text.push(match chars.next()? {
            '"' => return chars.next().is_none().then_some(text),
            '\\' if chars.as_str().starts_with(['"', '\\']) => chars.next()?,
            '\\' => {
                let (hex, rest) = chars.as_str().strip_prefix("u{")?.split_once('}')?;
                chars = rest.chars();
                char::from_u32(u32::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?)?
            }
            other => other,
        });
    }
}

/// The number `word` of an item of `table`.
pub fn index<T>(table: &[T], word: &str) -> Result<usize> {
    Ok(number(word, table.len() as u64, "the number of an earlier item, so one")? as usize)
}

pub fn item<T: Copy>(table: &[T], word: &str) -> Result<T> {
    Ok(table[index(table, word)?])
}

/// A colour of a slot: `c` or `!c`.
pub fn slot_colour(word: &str) -> Result<Colour> {
    let (digits, offset) = word.strip_prefix('!').map_or((word, 0), |digits| (digits, LACKING));
    Ok(offset + number(digits, LACKING.into(), "a colour")?)
}

pub fn split(word: &str, separator: u8) -> Result<(&str, &str)> {
    match word.bytes().position(|c| c == separator) {
        Some(at) => Ok((&word[..at], &word[at + 1..])),
        None => expected(&format!("a word with `{}`", char::from(separator)), word),
    }
}
