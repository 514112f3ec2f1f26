//! The tokens of HOA and of certificates, and the syntax of labels and conditions.

use crate::error::{Result, bad, expected};
use crate::formula::{Colour, Condition, Formula, Gates, LACKING, Op};
use crate::{meter::Meter, table::Table};

const MARKERS: [&str; 3] = ["--BODY--", "--END--", "--ABORT--"];

/// Reads an atom of a formula.
type Atom<'a> = dyn FnMut(&mut Scanner, &mut Gates) -> Result<Formula> + 'a;

#[derive(Clone)]
pub struct Scanner<'a> {
    /// Empty at the end. A comment or string that is never closed leaves its opening as the last token.
    pub token: &'a str,
    pub rest: &'a str,
    meter: Meter<'a>,
}

/// The length of the comment or string at the start of `text`, if it is closed.
fn enclosed(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (usize::from(text[0] == b'"'), 0);
    loop {
        match (text[0], text.get(at..)?) {
            (b'"', [b'"', ..]) => return Some(at + 1),
            (b'"', [b'\\', ..]) => at += 2,
            (b'/', [b'/', b'*', ..]) => (at, depth) = (at + 2, depth + 1),
            (b'/', [b'*', b'/', ..]) if depth == 1 => return Some(at + 2),
            (b'/', [b'*', b'/', ..]) => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, meter: Meter<'a>) -> Result<Self> {
        let mut scanner = Scanner { token: "", rest: text, meter };
        scanner.take().map(|_| scanner)
    }

    /// Returns the token, and moves on.
    #[inline]
    pub fn take(&mut self) -> Result<&'a str> {
        // Most tokens are a small number between spaces.
        let spaces = self.rest.bytes().take_while(u8::is_ascii_whitespace).count();
        let digits = self.rest.bytes().skip(spaces).take_while(u8::is_ascii_digit).count();
        if digits == 0 || self.rest.as_bytes().get(spaces + digits) == Some(&b'.') {
            return self.take_any();
        }
        let taken = self.token;
        (self.token, self.rest) = self.rest[spaces..].split_at(digits);
        self.meter.tick(1).map(|()| taken)
    }

    fn take_any(&mut self) -> Result<&'a str> {
        let taken = self.token;
        loop {
            self.meter.tick(1)?;
            let text = self.rest.trim_start();
            let span = |is_inner: fn(&u8) -> bool| 1 + text.bytes().skip(1).take_while(is_inner).count();
            let length = match text.as_bytes() {
                [b'0'..=b'9', ..] => Some(span(|c| c.is_ascii_digit() || *c == b'.')),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'@', ..] => {
                    let length = span(|c| c.is_ascii_alphanumeric() || b"_-.".contains(c));
                    Some(length + usize::from(text[length..].starts_with(':')))
                }
                [b'"', ..] | [b'/', b'*', ..] => enclosed(text.as_bytes()),
                [b'-', ..] => Some(MARKERS.iter().find(|word| text.starts_with(**word)).map_or(1, |word| word.len())),
                _ => Some(text.chars().next().map_or(0, char::len_utf8)),
            };
            (self.token, self.rest) = length.map_or_else(|| (&text[..1], ""), |length| text.split_at(length));
            if !self.token.starts_with("/*") {
                return Ok(taken);
            }
        }
    }

    pub fn skip(&mut self, token: &str) -> Result<bool> {
        Ok(self.token == token && self.take().map(|_| true)?)
    }

    /// Moves on to the end, or to a token that `is_wanted`. Returns the place where it was.
    pub fn skip_until(&mut self, is_wanted: impl Fn(&str) -> bool) -> Result<Self> {
        let before = self.clone();
        while !self.token.is_empty() && !is_wanted(self.token) {
            self.take()?;
        }
        Ok(before)
    }

    pub fn expect(&mut self, token: &str) -> Result<&mut Self> {
        if self.skip(token)? { Ok(self) } else { expected(&format!("`{token}`"), self.token) }
    }

    /// A decimal number of 32 bits, which must be below `limit` if there is one.
    pub fn number(&mut self, limit: Option<usize>, what: &str) -> Result<usize> {
        match self.token.parse::<u32>().map(|number| number as usize) {
            Ok(number) if limit.is_none_or(|limit| number < limit) => self.take().map(|_| number),
            _ => expected(&format!("{what} below {}", limit.map_or(1 << 32, |limit| limit as u64)), self.token),
        }
    }

    /// `c` or `!c`.
    pub fn colour(&mut self, limit: usize) -> Result<Colour> {
        Ok(if self.skip("!")? { LACKING } else { 0 } + self.number(Some(limit), "a colour")?)
    }

    /// The number of one of the `items`.
    pub fn index<T>(&mut self, items: &[T]) -> Result<usize> {
        self.number(Some(items.len()), "the number of an earlier item, so one")
    }

    pub fn item<T: Copy>(&mut self, items: &[T]) -> Result<T> {
        Ok(items[self.index(items)?])
    }

    /// The number of an item that comes after `count` others.
    pub fn next(&mut self, count: usize) -> Result<&mut Self> {
        let is_next = self.token.parse() == Ok(count);
        if is_next { self.take().map(|_| self) } else { expected(&format!("the next number, {count}"), self.token) }
    }

    /// Calls `read` until no token is left.
    pub fn all<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| (!self.token.is_empty()).then(|| read(self))).collect()
    }

    /// The text of the string here, if there is one. A backslash only protects the next character.
    pub fn string(&mut self) -> Result<Option<String>> {
        let Some(inner) = self.token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else { return Ok(None) };
        let mut chars = inner.chars();
        let text = std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }));
        self.take().map(|_| Some(text.collect()))
    }

    /// A formula with `t`, `f`, `&`, `|`, parentheses and, in a label, `!`.
    pub fn formula(&mut self, gates: &mut Gates, is_label: bool, atom: &mut Atom) -> Result<Formula> {
        // Between the innermost parentheses, `operands[sum..product]` are the finished terms, and the factors follow.
        let (mut operands, mut outer, mut sum, mut product) = (Vec::new(), Vec::new(), 0, 0);
        loop {
            let mut is_negated = false;
            while is_label && self.skip("!")? {
                is_negated = !is_negated;
            }
            let mut operand = match self.token {
                "(" if outer.len() == 10_000_000 => return bad("parentheses nest deeper than the limit of 10000000"),
                "(" => {
                    self.take()?;
                    outer.push((is_negated, sum, product));
                    (sum, product) = (operands.len(), operands.len());
                    continue;
                }
                "t" | "f" => gates.add(if self.take()? == "t" { Op::And } else { Op::Or }, &[]),
                _ => atom(self, gates)?,
            };
            loop {
                operands.push(if is_negated { gates.add(Op::Not, &[operand]) } else { operand });
                if self.skip("&")? {
                    break;
                }
                let term = gates.add(Op::And, operands.drain(product..).as_slice());
                operands.push(term);
                product = operands.len();
                if self.skip("|")? {
                    break;
                }
                operand = gates.add(Op::Or, operands.drain(sum..).as_slice());
                let Some(around) = outer.pop() else { return Ok(operand) };
                self.expect(")")?;
                (is_negated, sum, product) = around;
            }
        }
    }

    /// An acceptance condition over the colours below `limit`.
    pub fn condition(&mut self, limit: usize) -> Result<Condition> {
        let (mut gates, mut lacking) = (Gates::default(), Table::default());
        let root = self.formula(&mut gates, false, &mut |scanner, gates| {
            let op = match scanner.take()? {
                "Inf" => Op::Inf,
                "Fin" => Op::Fin,
                other => return expected("`Inf`, `Fin`, `t` or `f`", other),
            };
            let colour = scanner.expect("(")?.colour(limit)?;
            scanner.expect(")")?;
            lacking.extend((colour >= LACKING).then_some(colour));
            Ok(gates.add(op(colour), &[]))
        })?;
        Ok(Condition { gates, root, lacking })
    }
}

/// The text of a token that is a string of a certificate.
pub fn unquote(quoted: &str) -> Option<String> {
    let (mut chars, mut text) = (quoted.strip_prefix('"')?.chars(), String::new());
    loop {
        text.push(match chars.next()? {
            '"' => return Some(text),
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
