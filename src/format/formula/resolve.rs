//! Decides what the words of formulas mean, given all names of their question: `Grant` may be a name, or `G rant`.

use foldhash::HashSet;

use super::atom::Kind;
use super::grammar::{Grammar, Words};
use super::parser::{Parsed, Tree, Word};
use super::scanner::is_operator_letter;
use crate::automaton::{Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::OwnedNames;
use crate::format::fault::{Fault, shortened};
use crate::format::names::{Names, as_bit};

/// One way to read a word.
pub struct Meaning {
    /// So many of its first letters are operators.
    operators: usize,
    /// A constant has none.
    name: Option<String>,
    /// The value of the constant, or the one that the proposition is to have.
    value: bool,
}

impl Meaning {
    /// The name that `word` is after its first letters.
    pub fn name(word: &Word, operators: usize) -> Self {
        Meaning { operators, name: Some(word.text[operators..].to_owned()), value: true }
    }

    /// What to write for it, so that it has no other reading.
    fn unambiguous(&self, word: &Word) -> String {
        let operators = String::from_iter(word.text[..self.operators].chars().flat_map(|letter| [letter, ' ']));
        shortened(&match &self.name {
            Some(name) => format!("{operators}{}\"{name}\"", if self.value { "" } else { "!" }),
            None => format!("{operators}{}", u8::from(self.value)),
        })
    }
}

/// The names of one question.
#[derive(Default)]
pub struct Scope {
    /// Those of its automata.
    declared: Names,
    /// The words of its formulas that can only be names.
    written: Names,
    longest: usize,
    has_capitals: bool,
    /// The variables that are compared with something other than 0 and 1.
    numeric: HashSet<String>,
}

impl Scope {
    pub fn declare(&mut self, name: &str) -> Result<(), Halt> {
        self.note(name);
        self.declared.declare(name).map(drop)
    }

    /// Learns the names of a formula. Expressions that differ only in spaces get the first of their spellings.
    pub fn learn(&mut self, parsed: &Parsed, grammar: &Grammar, meter: &mut Meter) -> Result<(), Halt> {
        for word in &parsed.words {
            meter.tick(20 + word.text.len())?;
            let is_open = splits(word, grammar) > 0 || word.is_glued || bit(word, grammar).is_some();
            let is_constant =
                grammar.constant(&word.text).is_some() || grammar.doubtful_constants.contains(&&*word.text);
            if word.kind == Kind::Quoted || !(is_open || is_constant || matches!(word.kind, Kind::Doubtful(_))) {
                self.written.declare_alike(&word.text)?;
                self.note(&word.text);
            }
        }
        Ok(())
    }

    /// Learns the names that show only once all formulas are [learnt](Self::learn), such as the `a` of `GFa`. Without this, the order
    /// of the words would matter to `a=0 & GFa`. A word that is refused is left to a later call of `meaning`.
    pub fn learn_guesses(&mut self, parsed: &Parsed, grammar: &Grammar, meter: &mut Meter) -> Result<(), Fault> {
        for word in parsed.words.iter().filter(|word| splits(word, grammar) > 0 && bit(word, grammar).is_none()) {
            self.meaning(word, grammar, meter).err().filter(|fault| !fault.is_input()).map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    fn note(&mut self, name: &str) {
        self.longest = self.longest.max(name.len());
        self.has_capitals |= name.starts_with(char::is_uppercase);
        if let Some((variable, _)) = name.split_once(['=', '!', '<', '>']).filter(|_| as_bit(name).is_none()) {
            self.numeric.insert(variable.trim().to_owned());
        }
    }

    /// The one meaning of `word`. Declared names come first, and then those that stand alone in a formula.
    pub fn meaning(&mut self, word: &Word, grammar: &Grammar, meter: &mut Meter) -> Result<Meaning, Fault> {
        for names in [&self.declared, &self.written] {
            match &mut self.meanings(word, grammar, names, meter)? {
                meanings if meanings.len() > 1 => return Err(two_readings(word, &meanings[0], &meanings[1], "")),
                meanings => {
                    if let Some(meaning) = meanings.pop() {
                        return Ok(meaning);
                    }
                }
            }
        }
        let mut meaning = self.guess(word, grammar)?;
        if let Some(name) = &mut meaning.name {
            self.longest = self.longest.max(name.len());
            let number = self.written.declare_alike(name)?;
            self.written.name(number).clone_into(name);
        }
        Ok(meaning)
    }

    /// The readings of `word` that end in a constant or in one of `names`.
    fn meanings(
        &self,
        word: &Word,
        grammar: &Grammar,
        names: &Names,
        meter: &mut Meter,
    ) -> Result<Vec<Meaning>, Fault> {
        let (most, mut meanings) = (splits(word, grammar), Vec::new());
        let find = |text: &str| {
            names.find(text, Some(word.offset)).map(|found| found.map(|found| names.name(found).to_owned()))
        };
        for operators in most.saturating_sub(self.longest + 1)..=most {
            meter.tick(20 + 4 * (word.text.len() - operators))?;
            let rest = &word.text[operators..];
            let found = find(rest)?;
            let is_found = found.is_some();
            meanings.extend(found.map(|name| Meaning { operators, name: Some(name), value: true }));
            let constant = grammar.constant(rest).filter(|_| word.kind != Kind::Quoted);
            meanings.extend(constant.map(|value| Meaning { operators, name: None, value }));
            if let Some((variable, value)) = bit(word, grammar)
                && let Some(name) = find(&variable[operators.min(variable.len())..])?
            {
                // Where `n > 1` occurs, `n = 1` need not be the same as `n`.
                meanings.extend((!is_found && self.numeric.contains(&name)).then(|| Meaning::name(word, operators)));
                meanings.push(Meaning { operators, name: Some(name), value });
            }
        }
        Ok(meanings)
    }

    /// The meaning of a word in which no name of the question shows.
    fn guess(&self, word: &Word, grammar: &Grammar) -> Result<Meaning, Fault> {
        let (operators, whole) = (splits(word, grammar), Meaning::name(word, 0));
        let rest = &word.text.as_bytes()[operators..];
        let is_short = matches!(rest, [b'a'..=b'z', digits @ ..] if digits.iter().all(u8::is_ascii_digit));
        let is_glued = word.is_glued && grammar.words == Words::Resolved;
        let doubt = match word.kind {
            Kind::Doubtful(doubt) => Some(doubt),
            _ if is_glued && !is_short => Some("it has no space between it and an operator"),
            _ => (operators > 0 && word.text.chars().all(is_operator_letter))
                .then_some("these operators have no operand"),
        };
        if let Some(doubt) = doubt {
            return Err(Fault::at(word.offset, format!("no operand declares {}", undeclared(word, doubt))));
        }
        if grammar.doubtful_constants.contains(&&*word.text) {
            let constant = Meaning { operators: 0, name: None, value: word.text.starts_with(['t', 'T']) };
            return Err(two_readings(word, &whole, &constant, ""));
        }
        // No tool splits a comparison. Among names such as `Req`, so is `Grant` one, but `Fa` and `FAck` stay in doubt.
        let is_comparison = word.kind == Kind::Expression && bit(word, grammar).is_none();
        let is_capitalised = operators == 1 && !is_short && !matches!(rest, [b'A'..=b'Z', b'a'..=b'z', ..]);
        if operators == 0 || is_comparison || self.has_capitals && is_capitalised {
            return Ok(whole);
        }
        let split = Meaning::name(word, operators);
        if is_short && !self.has_capitals {
            return Ok(split);
        }
        let hint = self
            .declared
            .nearest(&word.text)
            .map(|name| format!("; the nearest declared name is \"{}\"", shortened(name)));
        Err(two_readings(word, &whole, &split, &hint.unwrap_or_default()))
    }
}

/// The end of a message about a word that is no known name, and for which there is this `doubt`.
pub fn undeclared(word: &Word, doubt: &str) -> String {
    format!("`{}`, and {doubt}; if it is a name, put it in double quotes", shortened(&word.text))
}

fn two_readings(word: &Word, first: &Meaning, second: &Meaning, hint: &str) -> Fault {
    let (text, first, second) = (shortened(&word.text), first.unambiguous(word), second.unambiguous(word));
    Fault::ambiguous(word.offset, format!("`{text}` has two readings: write `{first}` or `{second}`{hint}"))
}

/// How many of the first letters of `word` could be operators. What they leave must be a name, so `F1` has none.
fn splits(word: &Word, grammar: &Grammar) -> usize {
    if grammar.words != Words::Resolved || word.kind == Kind::Quoted {
        return 0;
    }
    let rest = word.text.trim_start_matches(is_operator_letter);
    let leaves_name = rest.starts_with(|c: char| c.is_alphabetic() || c == '_');
    (word.text.len() - rest.len()).saturating_sub(usize::from(!leaves_name))
}

/// The variable and the value of a word such as `turn=0`, which to Spot is `!turn`.
fn bit<'a>(word: &'a Word, grammar: &Grammar) -> Option<(&'a str, bool)> {
    as_bit(&word.text).filter(|_| grammar.words == Words::Resolved && word.kind == Kind::Expression)
}

/// The formula in which each word has its `meaning`.
pub fn spell_out(parsed: &Parsed, mut meaning: impl FnMut(&Word) -> Result<Meaning, Fault>) -> Result<Ltl, Fault> {
    let (mut tree, mut names, mut numbers) = (Tree::default(), Vec::new(), OwnedNames::default());
    let mut places = Vec::<PartId>::new();
    for (&part, span) in parsed.tree.parts.iter().zip(&parsed.tree.spans) {
        places.push(match part {
            Part::Constant(_) => tree.push(part, span)?,
            Part::Unary(operator, operand) => tree.push(Part::Unary(operator, places[operand]), span)?,
            Part::Binary(operator, first, last) => {
                tree.push(Part::Binary(operator, places[first], places[last]), span)?
            }
            Part::Proposition(place) => {
                let word = &parsed.words[place as usize];
                let Meaning { operators, name, value } = meaning(word)?;
                let (inner, is_negated) = (span.start + operators..span.end, name.is_some() && !value);
                let mut whole = match name {
                    None => tree.push(Part::Constant(value), &inner)?,
                    Some(name) => {
                        let (number, is_new) = numbers.intern(&name)?;
                        names.extend(is_new.then_some(name));
                        tree.push(Part::Proposition(number), &inner)?
                    }
                };
                if is_negated {
                    whole = tree.push(Part::Unary(Unary::Not, whole), &inner)?;
                }
                for (place, letter) in word.text[..operators].char_indices().rev() {
                    let operator = match letter {
                        'F' => Unary::Eventually,
                        'G' => Unary::Always,
                        _ => Unary::Next,
                    };
                    whole = tree.push(Part::Unary(operator, whole), &(span.start + place..span.end))?;
                }
                whole
            }
        });
    }
    Ok(Ltl { names, root: PartId::new(tree.parts.len() - 1), parts: tree.parts, spans: tree.spans })
}
