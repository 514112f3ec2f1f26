//! Reading a lasso. Over propositions a letter is any Boolean formula, with Spot's operators and precedence.

use foldhash::HashMap;

use crate::automaton::{LabelNode, Labels, Lasso, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::{self, LabelId};
use crate::format::fault::{Fault, shortened};

/// From the weakest to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Operator {
    /// An open parenthesis, and where it is.
    Open(usize),
    Implies,
    Equivalent,
    Or,
    Xor,
    And,
    Not,
}

impl Operator {
    fn strength(self) -> u8 {
        match self {
            Operator::Open(_) => 0,
            Operator::Implies | Operator::Equivalent => 1,
            Operator::Or => 2,
            Operator::Xor => 3,
            Operator::And => 4,
            Operator::Not => 5,
        }
    }
}

/// A spelling comes before those that it starts with.
const BINARY: [(Operator, &[&str]); 5] = [
    (Operator::And, &["&&", "&", "/\\", "*", "∧", "∩"]),
    (Operator::Or, &["||", "|", "\\/", "+", "∨", "∪"]),
    (Operator::Implies, &["->", "-->", "=>", "→", "⟶", "⇒", "⟹"]),
    (Operator::Equivalent, &["<->", "<-->", "<=>", "↔", "⇔"]),
    (Operator::Xor, &["^", "⊕"]),
];

/// Reads `text` as a word for an automaton over `known`. The vocabulary of the word extends that: it gives the
/// known propositions or symbols the same numbers, and those that are new the next ones.
pub(crate) fn parse_word(
    text: &str,
    known: &Vocabulary,
    meter: &mut Meter,
) -> Result<(Vocabulary, Lasso<LabelId>), Error> {
    let (Vocabulary::Propositions { names, .. } | Vocabulary::Symbols(names)) = known;
    let mut parser = Parser {
        text,
        at: 0,
        symbolic: matches!(known, Vocabulary::Symbols(_)),
        declared: names.len(),
        names: names.clone(),
        numbers: names.iter().cloned().zip(0..).collect(),
        labels: Labels::default(),
        formulas: HashMap::default(),
    };
    let word = parser.lasso(meter).map_err(|fault| fault.into_error("word", text))?;
    let Parser { symbolic, names, labels, .. } = parser;
    Ok((if symbolic { Vocabulary::Symbols(names) } else { Vocabulary::Propositions { names, labels } }, word))
}

/// Reads `text` as one letter over propositions of its own.
pub(super) fn parse_label(text: &str, meter: &mut Meter) -> Result<(Vocabulary, LabelId), Error> {
    let (names, numbers, labels, formulas) = Default::default();
    let mut parser = Parser { text, at: 0, symbolic: false, declared: 0, names, numbers, labels, formulas };
    let whole = parser.formula(meter).and_then(|label| match parser.rest() {
        "" => Ok(label),
        _ => Err(parser.expected("an operator or the end of the label")),
    });
    let label = whole.map_err(|fault| fault.into_error("label", text))?;
    Ok((Vocabulary::Propositions { names: parser.names, labels: parser.labels }, label))
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    symbolic: bool,
    /// So many of `names` are the automaton's.
    declared: usize,
    names: Vec<String>,
    numbers: HashMap<String, u32>,
    labels: Labels,
    /// Letters that are written alike get one number.
    formulas: HashMap<&'a str, LabelId>,
}

impl<'a> Parser<'a> {
    fn lasso(&mut self, meter: &mut Meter) -> Result<Lasso<LabelId>, Fault> {
        let mut word = Lasso { prefix: Vec::new(), cycle: Vec::new() };
        while !self.opens_cycle() {
            if self.rest().is_empty() {
                return Err(self.expected("`cycle{…}`, with the letters that repeat for ever"));
            }
            word.prefix.push(self.letter(meter)?);
            if !self.take(&[";"]) && !self.rest().is_empty() {
                return Err(self.expected("`;` after the letter"));
            }
        }
        word.cycle.push(self.letter(meter)?);
        while self.take(&[";"]) {
            word.cycle.push(self.letter(meter)?);
        }
        if !self.take(&["}"]) {
            return Err(self.expected("`;` or `}` after the letter"));
        }
        if self.rest().is_empty() { Ok(word) } else { Err(self.expected("nothing after the cycle")) }
    }

    /// Without its brace, `cycle` is a name like any other.
    fn opens_cycle(&mut self) -> bool {
        let start = self.at;
        let opens = self.take(&["cycle"]) && self.take(&["{"]);
        if !opens {
            self.at = start;
        }
        opens
    }

    fn letter(&mut self, meter: &mut Meter) -> Result<LabelId, Fault> {
        if self.symbolic {
            meter.tick(20)?;
            let symbol = match self.quoted()? {
                Some(symbol) => symbol,
                None => self.bare(|c| !c.is_whitespace() && !";{}\"".contains(c), "a symbol")?.to_owned(),
            };
            return Ok(LabelId::from_raw(self.number(symbol)?));
        }
        let text = self.rest();
        let formula = self.formula(meter)?;
        let written = text[..text.len() - self.rest().len()].trim_end();
        Ok(*self.formulas.entry(written).or_insert(formula))
    }

    fn formula(&mut self, meter: &mut Meter) -> Result<LabelId, Fault> {
        let (mut operators, mut operands) = (Vec::new(), Vec::new());
        loop {
            meter.tick(20)?;
            if self.take(&["!", "~", "¬"]) {
                operators.push(Operator::Not);
                continue;
            } else if self.take(&["("]) {
                operators.push(Operator::Open(self.at - 1));
                continue;
            }
            operands.push(self.atom()?);
            while self.take(&[")"]) {
                self.apply(&mut operators, &mut operands, 1)?;
                operators.pop().ok_or_else(|| Fault::at(self.at - 1, "this `)` closes no parenthesis"))?;
            }
            let Some(operator) = self.binary() else { break };
            // The arrows group to the right, and the others to the left.
            self.apply(&mut operators, &mut operands, operator.strength().max(2))?;
            operators.push(operator);
        }
        self.apply(&mut operators, &mut operands, 1)?;
        match operators.pop() {
            Some(Operator::Open(at)) => Err(Fault::at(at, "this `(` is never closed")),
            _ => Ok(operands[0]),
        }
    }

    /// Applies the waiting operators that have at least the given strength.
    fn apply(&mut self, operators: &mut Vec<Operator>, operands: &mut Vec<LabelId>, strength: u8) -> Result<(), Halt> {
        let labels = &mut self.labels;
        while let Some(operator) = operators.pop_if(|operator| operator.strength() >= strength) {
            let mut operand = || operands.pop().expect("an operator has its operands");
            let right = operand();
            let node = match operator {
                Operator::Not | Operator::Open(_) => LabelNode::Not(right),
                Operator::And => LabelNode::And(operand(), right),
                Operator::Or => LabelNode::Or(operand(), right),
                Operator::Implies => LabelNode::Or(labels.push(LabelNode::Not(operand()))?, right),
                Operator::Xor => exclusive(labels, operand(), right)?,
                Operator::Equivalent => {
                    let not_right = labels.push(LabelNode::Not(right))?;
                    exclusive(labels, operand(), not_right)?
                }
            };
            operands.push(labels.push(node)?);
        }
        Ok(())
    }

    fn binary(&mut self) -> Option<Operator> {
        if self.rest().strip_prefix("xor").is_some_and(|after| !after.starts_with(is_name_character)) {
            return self.take(&["xor"]).then_some(Operator::Xor);
        }
        BINARY.iter().find(|(_, spellings)| self.take(spellings)).map(|&(operator, _)| operator)
    }

    fn atom(&mut self) -> Result<LabelId, Fault> {
        let name = match self.quoted()? {
            Some(name) => name,
            None => match self.bare(is_name_character, "a proposition")? {
                word if word == "1" || word.eq_ignore_ascii_case("true") => return Ok(self.labels.push_cube([])?),
                word if word == "0" || word.eq_ignore_ascii_case("false") => {
                    return Ok(self.labels.push(LabelNode::False)?);
                }
                word => self.proposition(word)?,
            },
        };
        let proposition = self.number(name)?;
        let positive = self.take(&["=1"]) || !self.take(&["=0"]);
        Ok(self.labels.push_cube([Literal::new(proposition, positive)])?)
    }

    /// `word`, which has just been read without quotes. A proposition that the automaton lacks constrains nothing, so
    /// a formula that passed for one would be accepted in silence.
    fn proposition(&self, word: &str) -> Result<String, Fault> {
        let is_declared = self.numbers.get(word).is_some_and(|&number| (number as usize) < self.declared);
        let mistake = match word.as_bytes() {
            _ if is_declared => None,
            [b'F' | b'G' | b'X', b'0'..=b'9', ..] => None,
            [b'F' | b'G' | b'X', ..] | [b'U' | b'W' | b'R' | b'M' | b'V'] => Some("a letter has no temporal operators"),
            [b'0'..=b'9', ..] => Some("the only numbers in a letter are 0 and 1"),
            _ => {
                ["xor", "first_match"].iter().any(|name| word.eq_ignore_ascii_case(name)).then_some("it is an operator")
            }
        };
        let Some(mistake) = mistake else { return Ok(word.to_owned()) };
        let cause = format!("the automaton has no proposition `{}`, and {mistake}", shortened(word));
        Err(Fault::at(self.at - word.len(), format!("{cause}; if it is a name, put it in double quotes")))
    }

    /// The name in double quotes that comes next, if one does. A backslash protects the character after it,
    /// or starts a code point as in `\u{a}`.
    fn quoted(&mut self) -> Result<Option<String>, Fault> {
        let Some(inside) = self.rest().strip_prefix('"') else { return Ok(None) };
        let (mut name, mut characters) = (String::new(), inside.chars());
        loop {
            let character = match characters.next() {
                Some('"') => break,
                Some('\\') => code_point(&mut characters).or_else(|| characters.next()),
                other => other,
            };
            name.push(character.ok_or_else(|| Fault::at(self.at, "this `\"` is never closed"))?);
        }
        self.at = self.text.len() - characters.as_str().len();
        Ok(Some(name))
    }

    fn bare(&mut self, allowed: impl Fn(char) -> bool, what: &str) -> Result<&'a str, Fault> {
        let rest = self.rest();
        let word = &rest[..rest.find(|c| !allowed(c)).unwrap_or(rest.len())];
        self.at += word.len();
        if word.is_empty() { Err(self.expected(what)) } else { Ok(word) }
    }

    fn number(&mut self, name: String) -> Result<u32, Halt> {
        // A literal needs one more bit.
        let fresh = ids::checked(2 * self.names.len())? / 2;
        Ok(*self.numbers.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            fresh
        }))
    }

    /// Skips blanks, and gives what is left.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    /// Skips the first of `spellings` that comes next, if any does.
    fn take(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        spellings.iter().find(|spelling| rest.starts_with(**spelling)).map(|found| self.at += found.len()).is_some()
    }

    fn expected(&mut self, what: &str) -> Fault {
        let found = self.rest().chars().next().map_or("the end of the word".into(), |c| format!("`{c}`"));
        Fault::at(self.at, format!("expected {what}, but found {found}"))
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

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

fn exclusive(labels: &mut Labels, left: LabelId, right: LabelId) -> Result<LabelNode, Halt> {
    let both = labels.push(LabelNode::And(left, right))?;
    Ok(LabelNode::And(labels.push(LabelNode::Or(left, right))?, labels.push(LabelNode::Not(both))?))
}
