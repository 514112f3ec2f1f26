//! Reads a formula in what the dialects agree on, and writes it back with all its parentheses.

use crate::error::{Result, bad, expected};
use crate::formula::{Formula, Op};
use crate::{labels::Labels, scanner::Scanner, scanner::unquote};

pub const DIALECTS: [&str; 5] = ["ltl", "pltl", "spot", "spin", "smv"];

/// The spellings of each binary operator, from the weakest to the strongest. The first is the one that is written back.
const BINARY: [&[&str]; 4] = [&["<-> <=>", "-> =>"], &["| ||", "xor"], &["& &&"], &["U", "W", "R V", "M", "S", "T"]];
const UNARY: [&str; 8] = ["! ~", "X", "F <>", "G []", "Y", "Z", "O", "H"];
const SIGNS: [&str; 8] = ["<->", "<=>", "->", "=>", "||", "&&", "<>", "[]"];

pub struct Ltl {
    pub formula: Formula,
    pub names: Vec<usize>,
    pub text: String,
    /// The words that were read as operators before a name. That is wrong if the question has such a word as a name.
    pub split: Vec<String>,
}

/// What waits for its last operand. An operator has the place of its token.
enum Waiting {
    Parenthesis,
    Unary(usize),
    Binary(usize, usize),
}

#[derive(Default)]
struct Parser {
    /// The tokens to write back, each with the number of parentheses before it and after it.
    tokens: Vec<(usize, String, usize)>,
    /// Each with the place of its first token.
    operands: Vec<(Formula, usize)>,
    waiting: Vec<Waiting>,
}

/// The first `declared` names are those of automata.
pub fn read(mut text: &str, dialect: &str, declared: usize, labels: &mut Labels) -> Result<Ltl> {
    let (mut parser, mut names, mut wants_operand) = (Parser::default(), Vec::new(), true);
    let mut split = Vec::new();
    let spelt =
        |list: &[&'static str], token| list.iter().find(|all| all.split(' ').any(|it| it == token))?.split(' ').next();
    loop {
        let (token, place) = (next_token(&mut text, dialect, declared, labels, &mut split)?, parser.tokens.len());
        if is_foreign(token, dialect) {
            return expected(&format!("a word that means in `{dialect}` what it means elsewhere"), token);
        }
        let binary = BINARY.iter().enumerate().find_map(|(level, list)| Some((level, spelt(list, token)?)));
        let shown = match (wants_operand, token, spelt(&UNARY, token), binary) {
            (true, "(", ..) => {
                parser.waiting.push(Waiting::Parenthesis);
                continue;
            }
            (true, _, Some(operator), _) => {
                parser.waiting.push(Waiting::Unary(place));
                operator.to_owned()
            }
            (true, .., None) => {
                let (formula, shown) = atom(token, &mut names, labels)?;
                parser.operands.push((formula, place));
                wants_operand = false;
                shown
            }
            (false, .., Some((level, operator))) => {
                parser.apply(level + 1, labels)?;
                // Rows of one Boolean operator group to the left, and rows of one arrow to the right.
                if let Some(&Waiting::Binary(first, _)) = parser.waiting.last().filter(|it| it.level() == Some(level)) {
                    if parser.tokens[first].1 != operator || level == 3 || (level, dialect) == (0, "spin") {
                        return bad(format!(
                            "the tools group the row before `{operator}` differently; add parentheses"
                        ));
                    }
                    parser.apply(level.max(1), labels)?;
                }
                parser.waiting.push(Waiting::Binary(place, level));
                wants_operand = true;
                operator.to_owned()
            }
            (false, ")" | "", ..) => match (parser.apply(0, labels).map(|()| parser.waiting.pop())?, token) {
                (None, "") => break,
                (Some(_), ")") => continue,
                _ => return bad("the parentheses do not match"),
            },
            _ => return expected(if wants_operand { "an operand" } else { "a binary operator" }, token),
        };
        parser.tokens.push((0, shown, 0));
    }
    let written =
        parser.tokens.iter().map(|(opening, token, closing)| "(".repeat(*opening) + token + &")".repeat(*closing));
    Ok(Ltl { formula: parser.operands[0].0, names, text: Vec::from_iter(written).join(" "), split })
}

/// Whether `dialect` reads `token` otherwise than this file does.
fn is_foreign(token: &str, dialect: &str) -> bool {
    let is_constant = token.eq_ignore_ascii_case("true") || token.eq_ignore_ascii_case("false");
    let is_past = matches!(token, "Y" | "Z" | "O" | "H" | "S" | "T");
    match dialect {
        "spot" => is_past || token.starts_with('"') && token.contains("\\u"),
        "spin" => is_past || token == "skip" || is_constant && !matches!(token, "true" | "false"),
        "smv" => is_constant && !matches!(token, "TRUE" | "FALSE"),
        "pltl" => is_constant && !matches!(token, "true" | "false" | "True" | "False" | "TRUE" | "FALSE"),
        _ => false,
    }
}

/// What all spellings of one expression have in common, and some other names too.
pub fn outline(name: &str) -> String {
    let name = name.replace(|c: char| c.is_whitespace() || c == '(' || c == ')', "").replace("==", "=");
    let constants = [("true", "1"), ("True", "1"), ("TRUE", "1"), ("false", "0"), ("False", "0"), ("FALSE", "0")];
    constants.iter().fold(name, |name, (word, digit)| name.replace(word, digit))
}

impl Waiting {
    fn level(&self) -> Option<usize> {
        if let Waiting::Binary(_, level) = self { Some(*level) } else { None }
    }
}

impl Parser {
    /// Applies the waiting operators of the innermost group that are unary, or on a level from `least` up.
    fn apply(&mut self, least: usize, labels: &mut Labels) -> Result<()> {
        loop {
            let (place, count) = match self.waiting.last() {
                Some(&Waiting::Unary(place)) => (place, 1),
                Some(&Waiting::Binary(place, level)) if level >= least => (place, 2),
                _ => return Ok(()),
            };
            let (operands, starts): (Vec<_>, Vec<_>) = self.operands.drain(self.operands.len() - count..).unzip();
            let (first, last) = (starts[0].min(place), self.tokens.len() - 1);
            self.operands.push((labels.apply(&self.tokens[place].1, &operands)?, first));
            self.tokens[first].0 += 1;
            self.tokens[last].2 += 1;
            self.waiting.pop();
        }
    }
}

fn is_in_word(c: char) -> bool {
    // Spot has a circled letter for an operator.
    c.is_alphanumeric() && c != 'Ⓧ' || c == '_' || c == '.'
}

/// A constant or a name, and how it is written back.
fn atom(token: &str, names: &mut Vec<usize>, labels: &mut Labels) -> Result<(Formula, String)> {
    let name = match &*token.to_ascii_lowercase() {
        "1" | "true" => return Ok((labels.apply("&", &[])?, "true".into())),
        "0" | "false" => return Ok((labels.apply("|", &[])?, "false".into())),
        _ if token.starts_with(|c: char| is_in_word(c) && c.is_alphabetic() || c == '_') => Some(token.to_owned()),
        _ => unquote(token).filter(|name| !name.contains('\0')),
    };
    let Some(name) = name else { return expected("an operand", token) };
    names.push(labels.name(&name)?);
    Ok((labels.gates.add(Op::Name(names[names.len() - 1]), &[]), format!("{name:?}")))
}

/// Takes a token from `text`. It is empty at the end.
fn next_token<'a>(
    text: &mut &'a str,
    dialect: &str,
    declared: usize,
    labels: &Labels,
    split: &mut Vec<String>,
) -> Result<&'a str> {
    *text = text.trim_start();
    while text.starts_with('#') && dialect != "smv" {
        *text = text.trim_start_matches(|c| c != '\n').trim_start();
    }
    let word = &text[..text.find(|c| !is_in_word(c)).unwrap_or(text.len())];
    labels.meter.tick(8 + word.len())?;
    let is_declared = |name| labels.names.get_index_of(name).is_some_and(|name| name < declared);
    let rest = word.trim_start_matches(['F', 'G', 'X']);
    let may_split = dialect == "spot" || dialect == "ltl" && !is_declared(word);
    let length = if may_split && rest != word && !word.eq_ignore_ascii_case("false") {
        // `GFa` is `G F a`, and so is `GFdone` if `done` is declared.
        let is_short = matches!(rest.as_bytes(), [b'a'..=b'z', digits @ ..] if digits.iter().all(u8::is_ascii_digit));
        if rest.is_empty() || is_short || is_declared(rest) {
            split.extend((dialect == "ltl" && word.len() > 1).then(|| word.to_owned()));
            1
        } else {
            return expected("a word with one reading", word);
        }
    } else if text.starts_with('"') {
        Scanner::new(text, labels.meter)?.token.len()
    } else {
        let sign = SIGNS.iter().find(|sign| text.starts_with(**sign)).map(|sign| sign.len());
        sign.unwrap_or(word.len().max(text.chars().next().map_or(0, char::len_utf8)))
    };
    let token;
    (token, *text) = text.split_at(length);
    Ok(token)
}
