//! Decides what the words of formulas mean, given all names of their question: `Grant` may be a name, or `G rant`.

use foldhash::{HashMap, HashSet};

use super::atom::Kind;
use super::grammar::{Grammar, Words};
use super::parser::{Parsed, Tree, Word};
use super::scanner::is_operator_letter;
use crate::automaton::{Binary, Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::OwnedNames;
use crate::format::fault::{Fault, shortened};
use crate::format::names::{Equation, Names, as_bit, variables};

/// One way to read a word.
pub struct Meaning {
    /// So many of its first letters are operators.
    operators: usize,
    /// A constant has none.
    name: Option<String>,
    /// The proposition that it is compared with, if any.
    other: Option<String>,
    /// The value of the constant, or the one that the proposition or the comparison is to have.
    value: bool,
}

impl Meaning {
    /// The name that `word` is after its first letters.
    pub fn name(word: &Word, operators: usize) -> Self {
        Meaning { operators, name: Some(word.text[operators..].to_owned()), other: None, value: true }
    }

    /// What to write for it, so that it has no other reading.
    fn unambiguous(&self, word: &Word) -> String {
        let operators = String::from_iter(word.text[..self.operators].chars().flat_map(|letter| [letter, ' ']));
        let sign = if self.value { "" } else { "!" };
        shortened(&match (&self.name, &self.other) {
            (Some(name), Some(other)) => format!("{operators}{sign}(\"{name}\" <-> \"{other}\")"),
            (Some(name), None) => format!("{operators}{sign}\"{name}\""),
            (None, _) => format!("{operators}{}", u8::from(self.value)),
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
    /// In small letters, the names for which a word such as `Go` could be a slip.
    folded: HashSet<String>,
    /// The words such as `Go` in formulas that elsewhere write an operator apart from a longer name.
    out_of_style: HashSet<String>,
    /// For a name such as `a`, the words such as `Ga` and `Fa` that end in it.
    endings: HashMap<String, HashSet<String>>,
}

impl Scope {
    pub fn declare(&mut self, name: &str) -> Result<(), Halt> {
        self.note(name);
        self.declared.declare(name).map(drop)
    }

    /// Learns the names of a formula. Expressions that differ only in spaces get the first of their spellings.
    pub fn learn(&mut self, parsed: &Parsed, grammar: &Grammar, meter: &mut Meter) -> Result<(), Halt> {
        let writes_apart = parsed.words.iter().any(|word| word.is_apart && !is_short(&word.text));
        for word in &parsed.words {
            meter.tick(20 + word.text.len())?;
            let (operators, equation) = (splits(word, grammar), equation(word, 0));
            let is_open = operators > 0 || word.is_glued || equation.is_some();
            let is_constant =
                grammar.constant(&word.text).is_some() || grammar.doubtful_constants.contains(&&*word.text);
            if word.kind == Kind::Quoted || !(is_open || is_constant || matches!(word.kind, Kind::Doubtful(_))) {
                self.written.declare_alike(&word.text)?;
                self.note(&word.text);
            } else if operators > 0 && is_short(&word.text[operators..]) {
                self.endings.entry(word.text[operators..].to_owned()).or_default().insert(word.text.to_string());
                self.out_of_style.extend((writes_apart && operators == 1).then(|| word.text.to_string()));
            } else if let Some(Equation { variable, other, is_boolean, .. }) = equation.filter(|_| operators == 0) {
                self.note(&word.text);
                if is_boolean && matches!(self.declared.find(&word.text, None), Ok(None)) {
                    other
                        .into_iter()
                        .chain([variable])
                        .try_for_each(|name| self.written.declare_alike(name).map(drop))?;
                }
            }
        }
        Ok(())
    }

    /// Learns the names that show only once all formulas are [learnt](Self::learn): first those such as the `a` of `GFa`, and then
    /// the equations that are names. Without this, the order of the words would matter to `a=0 & GFa`. A word that is refused is left
    /// to a later call of `meaning`.
    pub fn learn_guesses(&mut self, formulas: &[(&Parsed, &Grammar)], meter: &mut Meter) -> Result<(), Halt> {
        for of_equations in [false, true] {
            for &(parsed, grammar) in formulas {
                let is_due = |word: &&Word| match equation(word, 0) {
                    Some(_) => of_equations,
                    None => !of_equations && splits(word, grammar) > 0,
                };
                for word in parsed.words.iter().filter(is_due) {
                    let halt = self.meaning(word, grammar, meter).err().filter(|fault| !fault.is_input());
                    halt.map_or(Ok(()), |halt| Err(halt.into_halt("", "")))?;
                }
            }
        }
        Ok(())
    }

    fn note(&mut self, name: &str) {
        self.longest = self.longest.max(name.len());
        self.has_capitals |= name.starts_with(char::is_uppercase);
        if let Some((variable, _)) = name.split_once(['=', '!', '<', '>']).filter(|_| Equation::of(name).is_none()) {
            self.numeric.insert(variable.trim().to_owned());
        }
        self.folded.extend(name.starts_with(['f', 'g', 'x']).then(|| name.to_lowercase()));
    }

    /// The spelling of `name`, if it is a proposition of the question.
    fn proposition(&self, name: &str) -> Option<&str> {
        [&self.declared, &self.written].into_iter().find_map(|names| Some(names.name(names.find(name, None).ok()??)))
    }

    /// The one meaning of `word`. Declared names come first, and then those that stand alone in a formula.
    pub fn meaning(&mut self, word: &Word, grammar: &Grammar, meter: &mut Meter) -> Result<Meaning, Fault> {
        for (names, is_declared) in [(&self.declared, true), (&self.written, false)] {
            match &mut self.meanings(word, grammar, names, meter)? {
                meanings if meanings.len() > 1 => return Err(two_readings(word, &meanings[0], &meanings[1], "")),
                meanings => {
                    if let Some(meaning) = meanings.pop() {
                        return if is_declared { Ok(meaning) } else { self.undisputed(word, grammar, meaning) };
                    }
                }
            }
        }
        let mut meaning = self.undisputed(word, grammar, self.guess(word, grammar)?)?;
        if let Some(name) = &mut meaning.name {
            self.longest = self.longest.max(name.len());
            let number = self.written.declare_alike(name)?;
            self.written.name(number).clone_into(name);
        }
        Ok(meaning)
    }

    /// Refuses a `meaning` that nothing declares, if it would make a free proposition of an expression over other propositions, or of one
    /// after a past operator, as in `Oreq`.
    fn undisputed(&self, word: &Word, grammar: &Grammar, meaning: Meaning) -> Result<Meaning, Fault> {
        if grammar.words == Words::Resolved
            && word.kind != Kind::Quoted
            && word.text.strip_prefix(['Y', 'Z', 'O', 'H']).is_some_and(|rest| self.proposition(rest).is_some())
        {
            return Err(two_readings(word, &meaning, &Meaning::name(word, 1), ""));
        }
        let name = meaning.name.as_deref().filter(|_| word.kind == Kind::Expression).unwrap_or_default();
        let Some(variable) = variables(name).find_map(|variable| self.proposition(variable)) else {
            return Ok(meaning);
        };
        let (text, variable, quoted) = (shortened(&word.text), shortened(variable), meaning.unambiguous(word));
        let cause = format!(
            "`{text}` has two readings, since \"{variable}\" is a proposition: write it with Boolean operators, or as `{quoted}` if \
             it is a proposition of its own"
        );
        Err(Fault::ambiguous(word.offset, cause))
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
            meanings.extend(found.map(|name| Meaning { operators, name: Some(name), other: None, value: true }));
            let constant = grammar.constant(rest).filter(|_| word.kind != Kind::Quoted);
            meanings.extend(constant.map(|value| Meaning { operators, name: None, other: None, value }));
            // Only Spot's `turn=0` competes with a whole name.
            let competes = !is_found || grammar.words == Words::Resolved && as_bit(rest).is_some();
            if let Some(Equation { variable, other, value, .. }) = equation(word, operators).filter(|_| competes)
                && let Some(name) = find(variable)?
                && let Some(other) = other.map_or(Some(None), |other| self.proposition(other).map(Some))
            {
                // Where `n > 1` occurs, `n = 1` need not be the same as `n`.
                meanings.extend((!is_found && self.numeric.contains(&name)).then(|| Meaning::name(word, operators)));
                meanings.push(Meaning { operators, name: Some(name), other: other.map(str::to_owned), value });
            }
        }
        Ok(meanings)
    }

    /// The meaning of a word in which no name of the question shows.
    fn guess(&self, word: &Word, grammar: &Grammar) -> Result<Meaning, Fault> {
        let (operators, whole) = (splits(word, grammar), Meaning::name(word, 0));
        let rest = &word.text[operators..];
        let is_short = is_short(rest);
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
            let constant = Meaning { operators: 0, name: None, other: None, value: word.text.starts_with(['t', 'T']) };
            return Err(two_readings(word, &whole, &constant, ""));
        }
        // Who writes `Req` and `F Grant` sets operators apart, and means a name. `F Ga` and `F GAck` stay in doubt.
        let is_capitalised = operators == 1 && !is_short && !matches!(rest.as_bytes(), [b'A'..=b'Z', b'a'..=b'z', ..]);
        if operators == 0 || self.has_capitals && is_capitalised && word.is_apart {
            return Ok(whole);
        }
        let split = Meaning::name(word, operators);
        let is_lone = self.endings.get(rest).is_none_or(|words| words.len() == 1);
        let may_be_name = self.has_capitals
            || self.folded.contains(&word.text.to_lowercase())
            || is_lone && self.out_of_style.contains(&*word.text);
        if is_short && !may_be_name {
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

/// Whether `name` is one small letter with any digits.
fn is_short(name: &str) -> bool {
    matches!(name.as_bytes(), [b'a'..=b'z', digits @ ..] if digits.iter().all(u8::is_ascii_digit))
}

/// The equation that `word` is after so many operators.
fn equation<'a>(word: &'a Word, operators: usize) -> Option<Equation<'a>> {
    (word.kind == Kind::Expression).then(|| Equation::of(&word.text[operators..]))?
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
                let Meaning { operators, name, other, value } = meaning(word)?;
                let (inner, is_negated) = (span.start + operators..span.end, name.is_some() && !value);
                let mut proposition = |name: String, tree: &mut Tree| {
                    let (number, is_new) = numbers.intern(&name)?;
                    names.extend(is_new.then_some(name));
                    tree.push(Part::Proposition(number), &inner)
                };
                let mut whole = match name {
                    None => tree.push(Part::Constant(value), &inner)?,
                    Some(name) => proposition(name, &mut tree)?,
                };
                if let Some(other) = other {
                    let other = proposition(other, &mut tree)?;
                    whole = tree.push(Part::Binary(Binary::Equivalent, whole, other), &inner)?;
                }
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
