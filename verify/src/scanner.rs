//! The tokens of HOA, and its syntax for labels and conditions.

use crate::error::{Result, bad, expected};
use crate::formula::{Condition, Formula, Gates, LACKING, Op};
use crate::meter::Meter;
use crate::text::number;

#[derive(Clone)]
pub struct Scanner<'a> {
    /// Empty at the end. A comment or string that is never closed leaves its opening as the last token.
    pub token: &'a str,
    pub rest: &'a str,
    meter: &'a Meter<'a>,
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
    pub fn new(text: &'a str, meter: &'a Meter<'a>) -> Result<Self> {
        let mut scanner = Scanner { token: "", rest: text, meter };
        scanner.take().map(|_| scanner)
    }

    /// Returns the token, and moves on.
    pub fn take(&mut self) -> Result<&'a str> {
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
                _ => match ["--BODY--", "--END--", "--ABORT--"].iter().find(|word| text.starts_with(**word)) {
                    Some(word) => Some(word.len()),
                    None => Some(text.chars().next().map_or(0, char::len_utf8)),
                },
            };
            (self.token, self.rest) = length.map_or_else(|| (&text[..1], ""), |length| text.split_at(length));
            if !self.token.starts_with("/*") {
                return Ok(taken);
            }
        }
    }

    #[inline]
    pub fn skip(&mut self, token: &str) -> Result<bool> {
        Ok(self.token == token && self.take().map(|_| true)?)
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.skip(token)? { Ok(()) } else { expected(&format!("`{token}`"), self.token) }
    }

    pub fn number(&mut self, limit: u64, what: &str) -> Result<u32> {
        let number = number(self.token, limit, what)?;
        self.take().map(|_| number)
    }

    /// The text of the string here, if there is one. A backslash only protects the next character.
    pub fn string(&mut self) -> Result<Option<String>> {
        let Some(inner) = self.token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else { return Ok(None) };
        let mut chars = inner.chars();
        let text = std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }));
        self.take().map(|_| Some(text.collect()))
    }

    /// A formula with `t`, `f`, `&`, `|`, parentheses and, in a label, `!`.
    pub fn formula(
        &mut self,
        gates: &mut Gates,
        is_label: bool,
        mut atom: impl FnMut(&mut Self, &mut Gates) -> Result<Formula>,
    ) -> Result<Formula> {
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
                "t" | "f" => gates.add(if self.take()? == "t" { Op::And } else { Op::Or }, &[], self.meter)?,
                _ => atom(self, gates)?,
            };
            loop {
                operands.push(if is_negated { gates.add(Op::Not, &[operand], self.meter)? } else { operand });
                if self.skip("&")? {
                    break;
                }
                let term = gates.add(Op::And, operands.drain(product..).as_slice(), self.meter)?;
                operands.push(term);
                product = operands.len();
                if self.skip("|")? {
                    break;
                }
                operand = gates.add(Op::Or, operands.drain(sum..).as_slice(), self.meter)?;
                let Some(around) = outer.pop() else { return Ok(operand) };
                self.expect(")")?;
                (is_negated, sum, product) = around;
            }
        }
    }

    /// An acceptance condition over the colours below `limit`.
    pub fn condition(&mut self, limit: u32) -> Result<Condition> {
        let mut gates = Gates::default();
        let root = self.formula(&mut gates, false, |scanner, gates| {
            let op = match scanner.take()? {
                "Inf" => Op::Inf,
                "Fin" => Op::Fin,
                other => return expected("`Inf`, `Fin`, `t` or `f`", other),
            };
            scanner.expect("(")?;
            let colour = if scanner.skip("!")? { LACKING } else { 0 } + scanner.number(limit.into(), "a colour")?;
            scanner.expect(")")?;
            gates.add(op(colour), &[], scanner.meter)
        })?;
        Ok(Condition::new(gates, root))
    }
}
