//! Finds the extent of a proposition that is written without quotes: a name, or an expression such as `buf[i].size + 1 > 3`.
//!
//! An expression is never evaluated. Its text is its name.

use super::grammar::Words;
use super::scanner::{Scanner, is_operator_letter, is_past_letter};

/// Promela's functions, whose calls are conditions by themselves. Any other call may be an operator of some other logic.
const FUNCTIONS: [&str; 8] = ["len", "empty", "nempty", "full", "nfull", "enabled", "pc_value", "get_priority"];

/// How a proposition is written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Quoted,
    Name,
    /// A comparison, or an element of an array.
    Expression,
    /// Something that is a proposition only if the question has one of that name. Otherwise this is what is wrong with it.
    Doubtful(&'static str),
}

pub struct Atom {
    pub end: usize,
    pub kind: Kind,
    /// The sign of its comparison, or else of its first arithmetic operator.
    pub sign: Option<&'static str>,
}

/// The proposition that starts at the scanner, if one does. Without `may_compute`, it ends after its first term.
pub fn find(scanner: &Scanner, may_compute: bool) -> Option<Atom> {
    let (start, grammar) = (scanner.at, scanner.grammar);
    if grammar.comparisons.is_empty() {
        let word = scanner.word(start);
        let length = if word.starts_with(['0', '1']) { 1 } else { word.len() };
        return (length > 0).then(|| single(scanner, start + length));
    }
    let first_end = term(scanner, start, false)?;
    let (mut end, mut comparisons, mut sign) = (first_end, 0, None);
    while let Some((next, next_end)) = may_compute.then(|| further_term(scanner, end)).flatten() {
        let is_comparison = grammar.comparisons.contains(&next);
        sign = if is_comparison { Some(next) } else { sign.or(Some(next)) };
        (end, comparisons) = (next_end, comparisons + usize::from(is_comparison));
    }
    // Outside a comparison, `+` and `*` are Spot's disjunction and conjunction.
    if comparisons == 0 && sign.is_none_or(|sign| grammar.is_operator(sign, |_| true)) {
        return (!scanner.text[start..].starts_with('(')).then(|| single(scanner, first_end));
    }
    let kind = match comparisons {
        _ if has_temporal_operator(scanner, start, end) => Kind::Doubtful("a comparison has no temporal operators"),
        0 => Kind::Doubtful("it computes a value but compares it with nothing"),
        1 => Kind::Expression,
        _ => Kind::Doubtful("it is a row of comparisons"),
    };
    Some(Atom { end, kind, sign })
}

/// The proposition that is one term, from the scanner to `end`.
fn single(scanner: &Scanner, end: usize) -> Atom {
    let (text, word) = (&scanner.text[scanner.at..end], scanner.word(scanner.at));
    let kind = match &text[word.len().min(text.len())..] {
        _ if word.is_empty() || word.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
            Kind::Doubtful("the only numbers in a formula are 0 and 1")
        }
        "" if scanner.grammar.is_operator(word, |_| true) && !is_past_letter(word) => {
            Kind::Doubtful("it is an operator")
        }
        "" => Kind::Name,
        call if call.starts_with('(') && !FUNCTIONS.contains(&word) => {
            Kind::Doubtful("this dialect has no operator of that name")
        }
        _ => Kind::Expression,
    };
    Atom { end, kind, sign: None }
}

/// The sign after the term that ends at `at`, and the end of the term after that. So the `-` of `->` is no such sign.
fn further_term(scanner: &Scanner, at: usize) -> Option<(&'static str, usize)> {
    let at = scanner.skip(at);
    let arithmetic = scanner.spelling(at, scanner.grammar.arithmetic);
    let sign = arithmetic.or_else(|| scanner.spelling(at, scanner.grammar.comparisons))?;
    Some((sign, term(scanner, at + sign.len(), arithmetic.is_none())?))
}

/// The end of the term at `at`: a name, a number or a group, with its signs and its selectors.
fn term(scanner: &Scanner, mut at: usize, is_compared: bool) -> Option<usize> {
    let is_sign = |c| c == '-' || c == '~' || c == '!' && is_compared;
    at = scanner.skip(at);
    while scanner.text[at..].starts_with(is_sign) {
        at = scanner.skip(at + 1);
    }
    if scanner.text[at..].starts_with(|c| c == '(' || c == '{' && is_compared) {
        return scanner.closing(at);
    }
    at += Some(scanner.word(at).len()).filter(|&length| length > 0)?;
    while let Some(end) = selector(scanner, at) {
        at = end;
    }
    Some(at)
}

/// The end of what follows a name at `at`: arguments, an index, a field, or Promela's `@label`, `:variable` and `?[message]`.
fn selector(scanner: &Scanner, at: usize) -> Option<usize> {
    let next = scanner.skip(at);
    match (&scanner.text.as_bytes()[at..], &scanner.text.as_bytes()[next..]) {
        ([b'(', ..], _) | (_, [b'[', b'\0'..=b'\\' | b'^'.., ..]) => scanner.closing(next),
        (_, [b'?', b'[', ..]) => scanner.closing(next + 1),
        (_, [b'?', b'?', b'[', ..]) => scanner.closing(next + 2),
        ([b'.' | b':', ..], _) | (_, [b'@', ..]) => {
            let name = scanner.word(next + 1);
            (!name.is_empty()).then_some(next + 1 + name.len())
        }
        _ => None,
    }
}

/// Whether an operator is applied in the expression, as in `(X a) = b` or SMV's `next(n) > 3`. The `X` of `X > 3` is a name.
fn has_temporal_operator(scanner: &Scanner, mut at: usize, end: usize) -> bool {
    while at < end {
        let (word, rest) = (scanner.word(at), &scanner.text[at..]);
        let after = scanner.skip(at + word.len().max(rest.chars().next().map_or(1, char::len_utf8)));
        let is_run =
            scanner.grammar.words == Words::Resolved && !word.is_empty() && word.chars().all(is_operator_letter);
        let is_keyword = is_run || word == "next" || scanner.grammar.is_operator(word, |is_temporal| is_temporal);
        let is_applied = match is_past_letter(word) {
            true => scanner.has_operand(after),
            false => scanner.starts_operand(after) || scanner.text[after..].starts_with('-'),
        };
        let mut signs =
            scanner.grammar.prefixes[1..].iter().filter_map(|(_, spellings)| scanner.spelling(at, spellings));
        if is_keyword && is_applied && after < end || word.is_empty() && signs.next().is_some() {
            return true;
        }
        at = after;
    }
    false
}
