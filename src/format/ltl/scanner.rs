//! The tokens of a formula. What a letter means depends on its place: `Ub` is a name where an operand is due, and `U b`
//! after one.

use crate::automaton::{Binary, Unary};
use crate::format::fault::{Fault, shortened};

/// A spelling comes before those that it starts with.
const INFIXES: [(Binary, &[&str]); 9] = [
    (Binary::And, &["&&", "&", "/\\", "*", "∧", "∩"]),
    (Binary::Or, &["||", "|", "\\/", "+", "∨", "∪"]),
    (Binary::Implies, &["->", "-->", "=>", "→", "⟶", "⇒", "⟹"]),
    (Binary::Equivalent, &["<->", "<-->", "<=>", "↔", "⇔"]),
    (Binary::Xor, &["^", "⊕"]),
    (Binary::Until, &["U"]),
    (Binary::WeakUntil, &["W"]),
    (Binary::Release, &["R", "V"]),
    (Binary::StrongRelease, &["M"]),
];

const PREFIXES: [(Unary, &[&str]); 4] = [
    (Unary::Not, &["!", "~", "¬"]),
    (Unary::Next, &["X", "()", "○", "◯", "Ⓧ"]),
    (Unary::Eventually, &["F", "<>", "◇", "⋄", "♢"]),
    (Unary::Always, &["G", "[]", "□", "⬜", "◻"]),
];

/// The words that are no names.
const RESERVED: [&str; 7] = ["U", "W", "R", "V", "M", "xor", "first_match"];

#[derive(Debug, Clone, Copy)]
pub(super) enum Prefix {
    Open,
    /// The operator starts `delay` steps on. With a `width`, it looks only so many steps further.
    Operator {
        operator: Unary,
        delay: u32,
        width: Option<u32>,
    },
}

pub(super) enum Atom {
    Constant(bool),
    /// A proposition, and whether it is to hold.
    Literal(String, bool),
}

pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Scanner { text, at: 0 }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    /// Skips white space and comments.
    pub fn next_offset(&mut self) -> Result<usize, Fault> {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            let Some(comment) = self.rest().strip_prefix("/*") else { return Ok(self.at) };
            self.at +=
                comment.find("*/").ok_or_else(|| Fault::at(self.at, "this comment is never closed"))? + "/**/".len();
        }
    }

    /// An opening parenthesis or a prefix operator, if one comes next.
    pub fn prefix(&mut self) -> Result<Option<Prefix>, Fault> {
        // `F1` is a name, `False` is a constant, and `Fa` is `F a`.
        let is_false = self.rest().get(.."false".len()).is_some_and(|start| start.eq_ignore_ascii_case("false"));
        if is_false || matches!(self.rest().as_bytes(), [b'F' | b'G' | b'X', b'0'..=b'9', ..]) {
            return Ok(None);
        }
        let Some(&(operator, _)) = PREFIXES.iter().find(|(_, spellings)| self.take(spellings)) else {
            return Ok(self.take(&["("]).then_some(Prefix::Open));
        };
        self.next_offset()?;
        let has_bounds = operator != Unary::Not && !self.rest().starts_with("[]") && self.take(&["["]);
        let (delay, width) = if has_bounds { self.bounds(operator)? } else { (0, None) };
        Ok(Some(Prefix::Operator { operator, delay, width }))
    }

    /// Reads what follows the `[` after `operator`. The `!` that makes it strong changes nothing on infinite words.
    fn bounds(&mut self, operator: Unary) -> Result<(u32, Option<u32>), Fault> {
        let bounds = match (operator, self.number()?) {
            (Unary::Next, None) if self.rest().starts_with('!') => (1, Some(0)),
            (_, None) => return Err(self.expected("a number of steps")),
            (Unary::Next, Some(steps)) => (steps, Some(0)),
            (_, Some(first)) => {
                self.next_offset()?;
                if !self.take(&[":", "..", ",", "to"]) {
                    return Err(self.expected("`:` between the two bounds"));
                }
                let last = self.number()?;
                if last.is_none() {
                    self.take(&["$", "inf"]);
                }
                last.map_or((first, None), |last| (first.min(last), Some(first.abs_diff(last))))
            }
        };
        self.next_offset()?;
        if self.take(&["!]", "]"]) { Ok(bounds) } else { Err(self.expected("`]` after the bounds")) }
    }

    fn number(&mut self) -> Result<Option<u32>, Fault> {
        let start = self.next_offset()?;
        self.at += self.rest().bytes().take_while(u8::is_ascii_digit).count();
        let digits = &self.text[start..self.at];
        let number = (!digits.is_empty()).then(|| digits.parse()).transpose();
        number.map_err(|_| Fault::at(start, format!("the number {} is too large", shortened(digits))))
    }

    pub fn atom(&mut self) -> Result<Atom, Fault> {
        let name = match self.word() {
            "" if self.rest().starts_with('"') => self.quoted()?,
            "" if self.rest().starts_with('{') => return Err(self.beyond_ltl("a regular expression of PSL")),
            "" if ["\\forall", "\\exists", "∀", "∃"].iter().any(|sign| self.rest().starts_with(sign)) => {
                return Err(self.beyond_ltl("a quantifier"));
            }
            "" if self.take(&["0", "1"]) => return Ok(Atom::Constant(self.text[..self.at].ends_with('1'))),
            word if word.is_empty() || RESERVED.contains(&word) => {
                return Err(self.expected("a proposition, a constant, a unary operator or `(`"));
            }
            word => {
                self.at += word.len();
                if let Some(value) =
                    [false, true].into_iter().find(|value| word.eq_ignore_ascii_case(&value.to_string()))
                {
                    return Ok(Atom::Constant(value));
                }
                word.to_owned()
            }
        };
        let end = self.at;
        self.next_offset()?;
        let is_negated = self.take(&["=0", "\u{304}", "\u{305}"]);
        if !is_negated && !self.take(&["=1"]) {
            self.at = end;
        }
        Ok(Atom::Literal(name, !is_negated))
    }

    /// Whether a `)` comes next.
    pub fn closes(&mut self) -> Result<bool, Fault> {
        self.next_offset().map(|_| self.take(&[")"]))
    }

    /// The binary operator that comes next, or `None` at the end of the text.
    pub fn infix(&mut self) -> Result<Option<Binary>, Fault> {
        if self.next_offset()? == self.text.len() {
            return Ok(None);
        }
        if self.word() == "xor" && self.take(&["xor"]) {
            return Ok(Some(Binary::Xor));
        }
        match INFIXES.iter().find(|(_, spellings)| self.take(spellings)) {
            Some(&(operator, _)) => Ok(Some(operator)),
            None => Err(self
                .expected("a binary operator or the end of the formula (a name with other signs needs double quotes)")),
        }
    }

    /// The name or keyword that comes next, if any.
    fn word(&self) -> &'a str {
        let (rest, is_inner) = (self.rest(), |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'));
        if rest.starts_with(|c: char| c.is_ascii_digit()) {
            ""
        } else {
            &rest[..rest.bytes().take_while(is_inner).count()]
        }
    }

    /// Reads a name in double quotes, in which a backslash protects the next character.
    fn quoted(&mut self) -> Result<String, Fault> {
        let (mut name, mut characters) = (String::new(), self.rest()[1..].chars());
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.at = self.text.len() - characters.as_str().len();
                    return Ok(name);
                }
                '\\' => name.extend(characters.next()),
                _ => name.push(character),
            }
        }
        Err(Fault::at(self.at, "this `\"` is never closed"))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips the first of `spellings` that comes next, and tells whether there was one.
    fn take(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().find(|spelling| self.rest().starts_with(**spelling));
        found.inspect(|spelling| self.at += spelling.len()).is_some()
    }

    fn expected(&self, what: &str) -> Fault {
        let found = match self.rest().split_whitespace().next() {
            Some(token) => format!("`{}`", shortened(token)),
            None => "the end of the formula".to_owned(),
        };
        Fault::at(self.at, format!("expected {what}, but found {found}"))
    }

    fn beyond_ltl(&self, what: &str) -> Fault {
        Fault::at(
            self.at,
            format!("this is {what}, and only LTL is read; translate the formula with Spot's `ltl2tgba`"),
        )
    }
}
