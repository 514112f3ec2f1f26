//! Tables of names, in which an expression such as `n + 1 > 3` is found however it is spaced.

use std::borrow::Cow;

use foldhash::HashMap;

use super::fault::{Fault, shortened};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::OwnedNames;

/// Distinct names, numbered from 0 in the order of their arrival.
#[derive(Debug, Clone, Default)]
pub(super) struct Names {
    exact: OwnedNames,
    /// The names that differ from their [`same_name_key`], by that key.
    alike: HashMap<String, Vec<u32>>,
}

impl Names {
    pub fn count(&self) -> usize {
        self.exact.count()
    }

    pub fn name(&self, number: u32) -> &str {
        self.exact.name(number)
    }

    pub fn into_list(self, meter: &mut Meter) -> Result<Vec<String>, Halt> {
        self.exact.into_list(meter)
    }

    pub fn declare(&mut self, name: &str) -> Result<u32, Halt> {
        let (number, is_new) = self.exact.intern(name)?;
        if let Some(key) = is_new.then(|| same_name_key(name)).filter(|key| key != name) {
            self.alike.entry(key.into_owned()).or_default().push(number);
        }
        Ok(number)
    }

    /// Declares `name` unless it has another spelling already.
    pub fn declare_alike(&mut self, name: &str) -> Result<u32, Halt> {
        let known = self.exact.find(name).or_else(|| self.spellings(name).next());
        known.map_or_else(|| self.declare(name), Ok)
    }

    /// The number of `name`, which may stand at an `offset` of a text, or else of its one other spelling.
    pub fn find(&self, name: &str, offset: Option<usize>) -> Result<Option<u32>, Fault> {
        if let Some(number) = self.exact.find(name) {
            return Ok(Some(number));
        }
        let mut spellings = self.spellings(name);
        match (spellings.next(), spellings.next()) {
            (Some(first), Some(second)) => {
                let [name, first, second] = [name, self.name(first), self.name(second)].map(shortened);
                Err(Fault::ambiguous(
                    offset,
                    format!("`{name}` fits two declared names: write `\"{first}\"` or `\"{second}\"`"),
                ))
            }
            (only, _) => Ok(only),
        }
    }

    /// The proposition that `name` speaks of, and the value that it gives it. Where only `a` is declared, `a=0` is `!a`.
    pub fn literal(&self, name: &str, offset: Option<usize>) -> Result<Option<(u32, bool)>, Fault> {
        match (self.find(name, offset)?, as_bit(name)) {
            (None, Some((variable, value))) => Ok(self.find(variable, offset)?.map(|number| (number, value))),
            (found, _) => Ok(found.map(|number| (number, true))),
        }
    }

    /// The name that `name` is most likely a slip for.
    pub fn nearest(&self, name: &str) -> Option<&str> {
        let name = shortened(name);
        (0..self.count() as u32)
            .map(|number| self.name(number))
            .min_by_key(|other| strsim::osa_distance(&name, &shortened(other)))
    }

    fn spellings(&self, name: &str) -> impl Iterator<Item = u32> {
        let key = same_name_key(name);
        self.exact.find(&key).into_iter().chain(self.alike.get(&*key).into_iter().flatten().copied())
    }
}

/// The variable and the value of a comparison with 0 or 1, such as `turn = 0`.
pub(super) fn as_bit(name: &str) -> Option<(&str, bool)> {
    let variable = name.strip_suffix(['0', '1'])?.trim_end().strip_suffix('=')?;
    let variable = variable.strip_suffix('=').unwrap_or(variable).trim_end();
    variable.ends_with(|c| is_word_character(c) || c == ']').then_some((variable, name.ends_with('1')))
}

/// A comparison that says something about propositions, if its variables are such: `a != b`, `a = TRUE` or `a == 0`.
pub(super) struct Equation<'a> {
    pub variable: &'a str,
    /// Without one, the variable is compared with true.
    pub other: Option<&'a str>,
    /// Whether the two are to be equal.
    pub value: bool,
    /// Whether a `!`, or a word for true or false, shows that the variables are Boolean.
    pub is_boolean: bool,
}

impl<'a> Equation<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let (left, right) = text.split_once('=')?;
        let (mut value, mut is_boolean, mut variables) = (!left.ends_with('!'), false, Vec::new());
        for side in [left.strip_suffix('!').unwrap_or(left), right.strip_prefix('=').unwrap_or(right)] {
            let term = side.trim_start_matches(|c: char| c.is_whitespace() || c == '(' || c == '!');
            let negations = side[..side.len() - term.len()].matches('!').count();
            let term = term.trim_end_matches(|c: char| c.is_whitespace() || c == ')');
            if side.matches('(').count() != side.matches(')').count() || term.contains(|c| "=<>&|^!()".contains(c)) {
                return None;
            }
            let digit = as_digit(term);
            (value, is_boolean) = (value ^ (negations % 2 == 1), is_boolean || negations > 0 || digit != term);
            match digit {
                "0" | "1" => value ^= digit == "0",
                _ if term.starts_with(|c: char| c.is_alphabetic() || c == '_') => variables.push(term),
                _ => return None,
            }
        }
        Some(Equation { variable: variables.first()?, other: variables.get(1).copied(), value, is_boolean })
    }
}

/// The words of `text`, if it compares or computes something.
pub(super) fn variables(text: &str) -> impl Iterator<Item = &str> {
    let is_computed = text.contains(|c| "=<>&|^+*".contains(c));
    let words = text.split(|c| !is_word_character(c));
    words.filter(move |word| is_computed && word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
}

/// Spin writes `b == true` as `b==1`.
fn as_digit(word: &str) -> &str {
    match word {
        "true" | "True" | "TRUE" => "1",
        "false" | "False" | "FALSE" => "0",
        _ => word,
    }
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// How tightly a token holds the terms beside it. Only the operators on which all languages agree have a place of their own.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Unknown,
    Comparison,
    Sum,
    Product,
    Unary,
    Term,
}

/// What two spellings of one expression have in common: they may differ in spaces, in `=` for `==`, in `1` for `true`, and in
/// needless parentheses, which Spin adds to a claim. A space between two words counts.
fn same_name_key(name: &str) -> Cow<'_, str> {
    if name.chars().all(|c| is_word_character(c) || c.is_whitespace()) {
        return name.into();
    }
    let mut tokens = tokens(name);
    // For each open parenthesis: its place, and the weakest operator inside.
    let mut groups = Vec::<(usize, Strength)>::new();
    let mut is_needless = vec![false; tokens.len()];
    for (place, &(token, mut strength)) in tokens.iter().enumerate() {
        match token {
            "(" | "[" => groups.push((place, Strength::Term)),
            ")" | "]" => {
                let Some((open, inside)) = groups.pop() else { break };
                let yields = |neighbour: Option<&(&str, Strength)>, is_after: bool| match neighbour {
                    Some(&(")" | "]", _)) => is_after,
                    Some(&("(" | "[", _)) => !is_after,
                    Some(&(_, Strength::Term)) => false,
                    Some(&(_, Strength::Unknown)) => inside == Strength::Term,
                    Some(&(_, other)) => {
                        other < inside || is_after && other == inside && inside != Strength::Comparison
                    }
                    None => true,
                };
                let before = open.checked_sub(1).map(|before| &tokens[before]);
                let is_pair = (tokens[open].0, token) == ("(", ")");
                if is_pair && yields(before, false) && yields(tokens.get(place + 1), true) {
                    (is_needless[open], is_needless[place], strength) = (true, true, inside);
                }
            }
            _ => {}
        }
        if let Some((_, weakest)) = groups.last_mut().filter(|(_, weakest)| strength < *weakest) {
            *weakest = strength;
        }
    }
    let mut is_needless = is_needless.into_iter();
    tokens.retain(|_| is_needless.next() == Some(false));
    tokens.into_iter().map(|(token, _)| token).collect()
}

/// The words and signs of an expression. A space between two words is a token too.
fn tokens(name: &str) -> Vec<(&str, Strength)> {
    const PAIRS: [&str; 9] = ["==", "!=", "<=", ">=", "<<", ">>", "->", "=>", "**"];
    let (mut tokens, mut rest) = (Vec::<(&str, Strength)>::new(), name.trim());
    while let Some(first) = rest.chars().next() {
        let word = rest.len() - rest.trim_start_matches(is_word_character).len();
        let pair = PAIRS.iter().find(|pair| rest.starts_with(**pair));
        let (token, after) = rest.split_at(pair.map_or(word.max(first.len_utf8()), |pair| pair.len()));
        let follows_term =
            tokens.last().is_some_and(|&(last, strength)| strength == Strength::Term && !matches!(last, "(" | "["));
        let strength = match token {
            "-" | "!" | "~" if !follows_term => Strength::Unary,
            "*" | "/" | "%" => Strength::Product,
            "+" | "-" => Strength::Sum,
            "==" | "=" | "!=" | "<=" | ">=" | "<" | ">" => Strength::Comparison,
            "(" | ")" | "[" | "]" => Strength::Term,
            _ if word > 0 => Strength::Term,
            _ => Strength::Unknown,
        };
        tokens.push((if token == "==" { "=" } else { as_digit(token) }, strength));
        rest = after.trim_start();
        if word > 0 && rest.starts_with(is_word_character) {
            tokens.push((" ", Strength::Unknown));
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::same_name_key;

    #[test]
    fn spellings_of_one_expression_have_one_key() {
        let alike =
            [("n > 3", "(n>3)"), ("(n + x) * 2 <= -a[n % 2]", "((n+x)*2)<=-(a[(n%2)])"), ("m = a-b-c", "m==((a-b)-c)")];
        for (first, second) in alike {
            assert_eq!(same_name_key(first), same_name_key(second));
        }
        let unlike =
            [("a-(b-c)", "a-b-c"), ("(a+b)*c", "a+b*c"), ("f(x)", "fx"), ("a b", "ab"), ("x in s>1", "xins>1")];
        for (first, second) in
            unlike.into_iter().chain([("(a&b)==c", "a&b==c"), ("!(a==b)", "!a==b"), ("(a==b)<c", "a==b<c")])
        {
            assert_ne!(same_name_key(first), same_name_key(second));
        }
    }
}
