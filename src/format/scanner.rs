//! The tokens of the formats that have any. The parsers ask for the one they expect, so none is ever stored.

use std::borrow::Cow;

use crate::base::budget::Meter;
use crate::format::fault::{Fault, shortened};

/// What `peek` gives at the end of the text.
pub const END: u8 = 0;

/// The comments that may stand between tokens.
#[derive(Clone, Copy, PartialEq)]
pub enum Comments {
    /// As in HOA: `/* … */`, which nest.
    Nested,
    /// As in C: `/* … */`, which do not nest, and `//` to the end of the line.
    Flat,
}

pub struct Scanner<'a, 'b> {
    text: &'a str,
    offset: usize,
    comments: Comments,
    has_run_out: bool,
    pub meter: &'a mut Meter<'b>,
}

/// The letters, digits and joining signs that `text` starts with.
fn word(text: &str) -> &str {
    let belongs = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
    &text[..text.bytes().take_while(belongs).count()]
}

impl<'a, 'b> Scanner<'a, 'b> {
    pub fn new(text: &'a str, meter: &'a mut Meter<'b>) -> Self {
        Scanner { text, offset: 0, comments: Comments::Nested, has_run_out: false, meter }
    }

    /// Starts afresh at `offset`.
    pub fn restart(&mut self, offset: usize, comments: Comments) {
        (self.offset, self.comments, self.has_run_out) = (offset, comments, false);
    }

    /// Whether a token was looked for beyond the end of the text. A fault may then go away with more text.
    pub fn has_run_out(&self) -> bool {
        self.has_run_out
    }

    /// The fault of something that starts at `offset`, and that the text ends in.
    #[cold]
    pub fn run_out(&mut self, offset: usize, cause: &str) -> Fault {
        self.has_run_out = true;
        Fault::at(offset, cause)
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// The text from an earlier offset to the end.
    pub fn since(&self, offset: usize) -> &'a str {
        &self.text[offset..]
    }

    #[inline]
    pub fn rest_bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.offset += bytes;
    }

    pub fn seek(&mut self, offset: usize) {
        self.offset = offset;
    }

    /// Goes on at `offset`, up to which another scanner has read. That one may have run out of text.
    pub fn resume(&mut self, offset: usize, has_run_out: bool) {
        (self.offset, self.has_run_out) = (offset, self.has_run_out || has_run_out);
    }

    /// Moves to the token that ends this HOA automaton or starts the next, whatever those before it mean.
    pub fn skip_automaton(&mut self) -> Result<(), Fault> {
        while self.peek()? != END && !["--ABORT--", "--END--", "HOA:"].iter().any(|end| self.rest().starts_with(end)) {
            self.meter.tick(4)?;
            match self.rest().chars().next().unwrap_or_default() {
                '"' => _ = self.string()?,
                'a'..='z' | 'A'..='Z' | '_' | '@' => self.offset += 1 + word(&self.rest()[1..]).len(),
                sign => self.offset += sign.len_utf8(),
            }
        }
        Ok(())
    }

    /// Moves to the next token, and gives its first byte.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<u8, Fault> {
        for _ in 0..4 {
            match self.text.as_bytes().get(self.offset) {
                Some(b' ' | b'\n') => self.offset += 1,
                Some(&byte) if byte.is_ascii_graphic() && byte != b'/' => return Ok(byte),
                _ => break,
            }
        }
        self.peek_past_comments()
    }

    #[inline(never)]
    fn peek_past_comments(&mut self) -> Result<u8, Fault> {
        loop {
            self.meter.tick(1)?;
            match self.rest().chars().next() {
                None => {
                    self.has_run_out = true;
                    return Ok(END);
                }
                Some(blank) if blank.is_whitespace() => self.offset += blank.len_utf8(),
                Some('/') if self.rest().starts_with("/*") => self.skip_comment()?,
                Some('/') if self.comments == Comments::Flat && self.rest().starts_with("//") => self.skip_line(),
                Some('\0') => return Err(Fault::at(self.offset, "unexpected NUL character")),
                Some(_) => return Ok(self.rest_bytes()[0]),
            }
        }
    }

    /// Moves to the end of the line.
    pub fn skip_line(&mut self) {
        self.offset += memchr::memchr(b'\n', self.rest_bytes()).unwrap_or(self.rest().len());
    }

    fn skip_comment(&mut self) -> Result<(), Fault> {
        let (mut rest, mut depth) = (&self.rest_bytes()[2..], 1usize);
        while depth > 0 {
            self.meter.tick(1)?;
            (rest, depth) = match rest {
                [b'/', b'*', rest @ ..] if self.comments == Comments::Nested => (rest, depth + 1),
                [b'*', b'/', rest @ ..] => (rest, depth - 1),
                [_, rest @ ..] => (rest, depth),
                [] => return Err(self.run_out(self.offset, "the file ends inside the comment that starts here")),
            };
        }
        self.offset = self.text.len() - rest.len();
        Ok(())
    }

    /// The offset of the next token.
    #[inline(always)]
    pub fn next_offset(&mut self) -> Result<usize, Fault> {
        self.peek()?;
        Ok(self.offset)
    }

    /// Takes the next token if it is `sign`.
    #[inline(always)]
    pub fn eat(&mut self, sign: u8) -> Result<bool, Fault> {
        let found = self.peek()? == sign;
        self.offset += usize::from(found);
        Ok(found)
    }

    /// Takes the next token if it is `keyword`, which ends in a sign.
    #[inline(always)]
    pub fn eat_keyword(&mut self, keyword: &str) -> Result<bool, Fault> {
        self.peek()?;
        let found = self.rest_bytes().starts_with(keyword.as_bytes());
        self.offset += if found { keyword.len() } else { 0 };
        Ok(found)
    }

    pub fn expect(&mut self, sign: u8, what: &str) -> Result<(), Fault> {
        if self.eat(sign)? { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expect_keyword(&mut self, keyword: &str, what: &str) -> Result<(), Fault> {
        if self.eat_keyword(keyword)? { Ok(()) } else { Err(self.expected(what)) }
    }

    /// Takes the next token if it consists of letters, digits and underscores.
    pub fn name(&mut self) -> Result<Option<&'a str>, Fault> {
        self.peek()?;
        let length = self.rest_bytes().iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        self.meter.tick(length / 4)?;
        let name = &self.rest()[..length];
        self.offset += length;
        Ok((length > 0).then_some(name))
    }

    /// Takes the next token if it is the whole of `name`.
    pub fn eat_name(&mut self, name: &str) -> Result<bool, Fault> {
        let offset = self.next_offset()?;
        let found = self.name()? == Some(name);
        self.offset = if found { self.offset } else { offset };
        Ok(found)
    }

    #[inline(always)]
    pub fn number(&mut self, what: &str) -> Result<u32, Fault> {
        if !self.peek()?.is_ascii_digit() {
            return Err(self.expected(what));
        }
        let (start, mut value) = (self.offset, 0u64);
        while let Some(digit @ b'0'..=b'9') = self.text.as_bytes().get(self.offset) {
            value = value * 10 + u64::from(digit - b'0');
            if value > u64::from(u32::MAX) {
                return Err(Fault::at(start, format!("the number is above the limit of {}", u32::MAX)));
            }
            self.offset += 1;
        }
        Ok(value as u32)
    }

    /// The word right at the current offset. It is not taken.
    pub fn word(&self) -> &'a str {
        word(self.rest())
    }

    /// Takes the next token if it is a string. A backslash protects the character after it.
    #[inline]
    pub fn string(&mut self) -> Result<Option<Cow<'a, str>>, Fault> {
        if self.peek()? != b'"' {
            return Ok(None);
        }
        let (mut rest, mut unescaped) = (&self.rest()[1..], String::new());
        while let Some(stop) = memchr::memchr2(b'"', b'\\', rest.as_bytes()) {
            self.meter.tick(2 + stop / 16)?;
            let (plain, mut after) = (&rest[..stop], rest[stop + 1..].chars());
            if rest.as_bytes()[stop] == b'"' {
                self.offset = self.text.len() - after.as_str().len();
                return Ok(Some(if unescaped.is_empty() { plain.into() } else { (unescaped + plain).into() }));
            }
            unescaped.push_str(plain);
            unescaped.extend(after.next());
            rest = after.as_str();
        }
        Err(self.run_out(self.offset, "the file ends inside the string that starts here"))
    }

    /// The fault of finding the current token in place of `what`.
    #[cold]
    pub fn expected(&self, what: &str) -> Fault {
        let Some(first) = self.rest().chars().next() else {
            return Fault::at(self.offset, format!("expected {what}, but found the end of the file"));
        };
        // Cut first: the word may be all the rest of a file that goes on after this fault.
        let start = shortened(self.rest());
        let found = match word(&start) {
            "" => &start[..first.len_utf8()],
            word => word,
        };
        Fault::at(self.offset, format!("expected {what}, but found `{found}`"))
    }
}
