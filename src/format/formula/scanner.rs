//! The tokens of a formula. What a letter means depends on its place: `Ub` is a name where an operand is due, and `U b`
//! after one.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::grammar::{Grammar, Spellings, Words};
use crate::automaton::{Binary, Unary};
use crate::format::fault::{Fault, shortened};

/// The operator starts `delay` steps on. With a `width`, it looks only so many steps further.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bounds {
    pub delay: u32,
    pub width: Option<u32>,
}

#[derive(Debug, Clone, Copy)]
pub struct Infix {
    pub operator: Binary,
    /// Its place among the levels of the grammar.
    pub level: usize,
    pub bounds: Bounds,
}

pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    pub grammar: &'static Grammar,
    /// What messages call the text.
    noun: &'static str,
    /// The capitals before this offset are known to be unary operators.
    operators_end: usize,
    /// The offset of each bracket in the last group that was looked at, and the offset after its partner.
    brackets: RefCell<Vec<(usize, Option<usize>)>>,
    /// Whether anything was looked for beyond the end of the text.
    pub has_run_out: Cell<bool>,
}

/// Whether `c` is a unary operator that may be written right before a name.
pub fn is_operator_letter(c: char) -> bool {
    matches!(c, 'F' | 'G' | 'X')
}

/// Whether `word` is a past operator where one can stand. Anywhere else it is a name.
pub fn is_past_letter(word: &str) -> bool {
    matches!(word, "Y" | "Z" | "O" | "H" | "S" | "T")
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, grammar: &'static Grammar, noun: &'static str) -> Self {
        let (brackets, has_run_out) = Default::default();
        Scanner { text, at: 0, grammar, noun, operators_end: 0, brackets, has_run_out }
    }

    /// The offset of the first token from `at` on. A comment that is never closed counts as one.
    pub fn skip(&self, mut at: usize) -> usize {
        loop {
            let rest = self.text[at..].trim_start();
            at = self.text.len() - rest.len();
            let comment = match self.grammar.line_comment {
                Some(start) if rest.starts_with(start) => Some(rest.find('\n').unwrap_or(rest.len())),
                _ if rest.starts_with("/*") => rest[2..].find("*/").map(|end| end + "/**/".len()),
                _ if rest.is_empty() => None,
                _ => return at,
            };
            let Some(length) = comment else {
                self.has_run_out.set(true);
                return at;
            };
            at += length;
        }
    }

    /// Moves to the next token, and gives the text from there on.
    pub fn rest(&mut self) -> &'a str {
        self.at = self.skip(self.at);
        &self.text[self.at..]
    }

    /// Takes the first of `spellings` that comes next, and tells whether there was one.
    pub fn take(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        spellings.iter().find(|spelling| rest.starts_with(**spelling)).inspect(|found| self.at += found.len()).is_some()
    }

    /// The name, keyword or number at `at`.
    pub fn word(&self, at: usize) -> &'a str {
        let rest = &self.text[at..];
        let ends = |&(place, c): &(usize, char)| !self.is_name_character(c) || rest[place..].starts_with("->");
        &rest[..rest.char_indices().find(ends).map_or(rest.len(), |(place, _)| place)]
    }

    pub fn is_name_character(&self, c: char) -> bool {
        c.is_alphanumeric() || self.grammar.name_signs.contains(c)
    }

    /// The first of `spellings` that stands at `at`, other than as the start of a longer word.
    pub fn spelling(&self, at: usize, spellings: Spellings) -> Option<&'static str> {
        spellings.iter().copied().find(|spelling| {
            let is_word = spelling.starts_with(|c: char| c.is_ascii_alphabetic());
            self.text[at..].starts_with(spelling) && (!is_word || self.word(at) == *spelling)
        })
    }

    /// The offset after the bracket that closes the one at `open`. One pass finds those of all brackets inside too.
    pub fn closing(&self, open: usize) -> Option<usize> {
        let brackets = &mut *self.brackets.borrow_mut();
        if let Ok(place) = brackets.binary_search_by_key(&open, |&(start, _)| start) {
            return brackets[place].1;
        }
        *brackets = vec![(open, None)];
        let (mut unclosed, mut at) = (vec![0], open + 1);
        while let Some(&innermost) = unclosed.last() {
            at = self.skip(at);
            let sign = self.text[at..].chars().next().filter(|_| !self.text[at..].starts_with("/*"))?;
            match (self.text.as_bytes()[brackets[innermost].0], sign) {
                (_, '(' | '[' | '{') => {
                    unclosed.push(brackets.len());
                    brackets.push((at, None));
                }
                (b'(', ')') | (b'[', ']') | (b'{', '}') => brackets[unclosed.pop()?].1 = Some(at + 1),
                (_, ')' | ']' | '}') => return None,
                (_, '"') => at = self.quoted_at(at)?.1 - 1,
                _ => {}
            }
            at += sign.len_utf8();
        }
        brackets[0].1
    }

    /// Takes a unary operator with its bounds, if one comes next.
    pub fn prefix(&mut self) -> Result<Option<(Unary, Bounds)>, Fault> {
        let rest = self.rest();
        let is_letter = rest.starts_with(is_operator_letter) && self.grammar.words != Words::Whole;
        if is_letter && !self.starts_with_operator_letter() {
            return Ok(None);
        }
        let found = self.grammar.prefixes.iter().find_map(|&(operator, spellings)| match is_letter {
            true => spellings.contains(&&rest[..1]).then_some((operator, 1)),
            false => self.spelling(self.at, spellings).map(|spelling| (operator, spelling.len())),
        });
        let Some((operator, length)) = found else { return Ok(None) };
        if is_past_letter(&rest[..length]) && !self.has_operand(self.at + length) {
            return Ok(None);
        }
        self.at += length;
        let is_bounded = operator != Unary::Not && self.grammar.bounded.is_some();
        let is_step = matches!(operator, Unary::Next | Unary::Previous | Unary::WeakPrevious);
        Ok(Some((operator, if is_bounded { self.bounds(is_step)? } else { Bounds::default() })))
    }

    /// Whether an operand follows the letter that ends at `at`, perhaps after bounds. Words for binary operators may be names too, so
    /// they are counted: `O S b` is `"O" S b`, but `O S S b` is `(O "S") S b`.
    pub fn has_operand(&self, at: usize) -> bool {
        let after_bounds = |at| match self.skip(at) {
            at if self.text[at..].starts_with('[') && !self.text[at..].starts_with("[]") => {
                self.skip(self.closing(at).unwrap_or(self.text.len()))
            }
            at => at,
        };
        let (grammar, mut at, mut is_odd) = (self.grammar, after_bounds(at), false);
        let is_binary = |word: &str| {
            let operators = grammar.levels.iter().flat_map(|level| level.operators).map(|&(_, spellings)| spellings);
            operators.chain([grammar.comparisons, grammar.arithmetic]).any(|spellings| spellings.contains(&word))
        };
        while is_binary(self.word(at)) {
            (at, is_odd) = (after_bounds(at + self.word(at).len()), !is_odd);
        }
        let is_operand = self.starts_operand(at) && !self.text[at..].starts_with('.');
        is_operand != is_odd
    }

    /// Whether the `F`, `G` or `X` that comes next is an operator whatever names are declared.
    fn starts_with_operator_letter(&mut self) -> bool {
        let rest = &self.text[self.at..];
        if self.grammar.words == Words::Split {
            let is_false = rest.get(.."false".len()).is_some_and(|start| start.eq_ignore_ascii_case("false"));
            return !is_false && !rest[1..].starts_with(|c: char| c.is_ascii_digit());
        }
        if self.at >= self.operators_end && self.word(self.at).chars().all(is_operator_letter) {
            let end = self.at + self.word(self.at).len();
            let next = self.skip(end);
            // `X > 3` is a comparison, and `F<=3 a` has a bound. A lone letter with nothing after it lacks its operand.
            let limit = self.limit(next).filter(|_| !self.text[..end].ends_with('X'));
            let operand = limit.map_or(next, |(_, digits)| self.skip(digits.end));
            let is_compared = self.spelling(next, self.grammar.comparisons).is_some();
            if self.starts_operand(operand) || end == self.at + 1 && !is_compared {
                self.operators_end = end;
            }
        }
        self.at < self.operators_end
    }

    pub fn starts_operand(&self, at: usize) -> bool {
        let is_prefix = self.grammar.prefixes.iter().any(|(_, spellings)| self.spelling(at, spellings).is_some());
        let rest = &self.text[at..];
        is_prefix && !rest.starts_with("!=") || rest.starts_with(|c| self.is_name_character(c) || "\"([{".contains(c))
    }

    /// Takes a binary operator with its bounds, if one comes next.
    pub fn infix(&mut self) -> Result<Option<Infix>, Fault> {
        let rest = self.rest();
        let is_letter = rest.starts_with(|c: char| c.is_ascii_uppercase()) && self.grammar.words != Words::Whole;
        for (level, operators) in self.grammar.levels.iter().map(|level| level.operators).enumerate() {
            for &(operator, spellings) in operators {
                let letter = is_letter.then(|| &rest[..1]).filter(|letter| spellings.contains(letter));
                let Some(spelling) = letter.or_else(|| self.spelling(self.at, spellings)) else { continue };
                self.at += spelling.len();
                let is_bounded = self.grammar.bounded.is_some_and(|bounded| bounded.contains(&operator));
                let bounds = if is_bounded { self.bounds(false)? } else { Bounds::default() };
                return Ok(Some(Infix { operator, level, bounds }));
            }
        }
        Ok(None)
    }

    /// The sign and the digits of a bound such as `<=2` at `at`.
    fn limit(&self, at: usize) -> Option<(&'static str, Range<usize>)> {
        let sign = self.spelling(at, &["<=", ">=", "<", ">"]).filter(|_| !self.grammar.comparisons.is_empty())?;
        let start = self.skip(at + sign.len());
        let digits = self.text[start..].bytes().take_while(u8::is_ascii_digit).count();
        (digits > 0 && !self.text[start + digits..].starts_with('.')).then_some((sign, start..start + digits))
    }

    /// Takes the bounds after an operator, if it has any. A `!` in them makes it strong, which changes nothing on infinite words.
    fn bounds(&mut self, is_next: bool) -> Result<Bounds, Fault> {
        let start = self.skip(self.at);
        if let Some((sign, digits)) = self.limit(start).filter(|_| !is_next) {
            self.at = digits.start;
            return match (sign, self.number()?.unwrap_or_default()) {
                ("<", 0) => Err(Fault::at(start, "no step lies within these bounds")),
                ("<" | "<=", last) => Ok(Bounds { delay: 0, width: Some(last - u32::from(sign == "<")) }),
                (_, first) => Ok(Bounds { delay: first.saturating_add(u32::from(sign == ">")), width: None }),
            };
        }
        if !self.text[start..].starts_with('[') || self.text[start..].starts_with("[]") {
            return Ok(Bounds::default());
        }
        self.at = start + 1;
        let (first, last) = match self.number()? {
            None if is_next && self.rest().starts_with('!') => (1, Some(1)),
            None => return Err(self.expected("a number of steps")),
            Some(steps) if is_next => (steps, Some(steps)),
            Some(_) if !self.take(&[":", "..", ",", "to"]) => return Err(self.expected("`:` between the two bounds")),
            Some(first) if self.take(&["$", "inf"]) => (first, None),
            Some(first) => (first, self.number()?),
        };
        if !self.take(&["!]", "]"]) {
            return Err(self.expected("`]` after the bounds"));
        }
        // Spot takes the two in either order.
        if last.is_some_and(|last| last < first) && self.grammar.words != Words::Split {
            return Err(Fault::at(start, "no step lies within these bounds"));
        }
        Ok(Bounds { delay: first.min(last.unwrap_or(first)), width: last.map(|last| first.abs_diff(last)) })
    }

    fn number(&mut self) -> Result<Option<u32>, Fault> {
        let rest = self.rest();
        let digits = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
        let number = (!digits.is_empty()).then(|| digits.parse()).transpose();
        let number =
            number.map_err(|_| Fault::at(self.at, format!("the number {} is too large", shortened(digits))))?;
        self.at += digits.len();
        Ok(number)
    }

    /// Takes a name in double quotes, if one comes next.
    pub fn quoted(&mut self) -> Result<Option<String>, Fault> {
        if !self.rest().starts_with('"') {
            return Ok(None);
        }
        let (name, end) = self.quoted_at(self.at).ok_or_else(|| Fault::at(self.at, "this `\"` is never closed"))?;
        // Such names are kept for the propositions that `incl` adds.
        if name.starts_with('\0') {
            return Err(Fault::at(self.at, "a name cannot start with NUL"));
        }
        self.at = end;
        Ok(Some(name))
    }

    /// The name whose quote is at `at`, and its end. A backslash protects the character after it. Other than in Spot, it may also
    /// start a code point such as `\u{a}`, which is how a counterexample shows a control character.
    fn quoted_at(&self, at: usize) -> Option<(String, usize)> {
        let (mut name, mut characters) = (String::new(), self.text[at + 1..].chars());
        loop {
            name.push(match characters.next()? {
                '"' => return Some((name, self.text.len() - characters.as_str().len())),
                '\\' if self.grammar.words == Words::Split => characters.next()?,
                '\\' => code_point(&mut characters).or_else(|| characters.next())?,
                character => character,
            });
        }
    }

    /// The fault of finding the next token in place of `what`.
    pub fn expected(&mut self, what: &str) -> Fault {
        let found = match shortened(self.rest()).split_whitespace().next() {
            Some(token) if token.starts_with("/*") => return Fault::at(self.at, "this comment is never closed"),
            Some(token) => format!("`{token}`"),
            None => format!("the end of the {}", self.noun),
        };
        Fault::at(self.at, format!("expected {what}, but found {found}"))
    }

    /// The same after a whole formula, where a `)` has no partner.
    pub fn expected_after_formula(&mut self, what: &str) -> Fault {
        if self.rest().starts_with(')') {
            Fault::at(self.at, "this `)` closes no parenthesis")
        } else {
            self.expected(what)
        }
    }
}

/// Takes `u{…}` from `characters`, if that comes next and holds the hexadecimal number of a character.
fn code_point(characters: &mut std::str::Chars) -> Option<char> {
    let inside = characters.as_str().strip_prefix("u{")?;
    let (digits, rest) = inside.split_at(inside.find(|c: char| !c.is_ascii_hexdigit())?);
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    *characters = rest.strip_prefix('}')?.chars();
    Some(character)
}
