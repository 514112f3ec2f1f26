//! Reading a lasso. Over propositions a letter is any Boolean formula.

use foldhash::HashMap;

use super::KEYWORDS;
use crate::automaton::typed::Label;
use crate::automaton::{Lasso, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::ids::LabelId;
use crate::format::fault::Fault;
use crate::format::formula::{self, Kind, LETTER, Scanner, Word};
use crate::format::labels::LabelTable;
use crate::format::names::as_bit;

/// Reads `text` as a word for an automaton over `known`. The vocabulary of the word extends that: it gives the
/// known propositions or symbols the same numbers, and those that are new the next ones.
pub(crate) fn parse_word(
    text: &str,
    known: &Vocabulary,
    meter: &mut Meter,
) -> Result<(Vocabulary, Lasso<LabelId>), Error> {
    let (Vocabulary::Propositions { names, .. } | Vocabulary::Symbols(names)) = known;
    let (table, letters, has_symbols) =
        (LabelTable::default(), HashMap::default(), matches!(known, Vocabulary::Symbols(_)));
    let mut reader =
        Reader { scanner: Scanner::new(text, &LETTER, "word"), has_symbols, declared: names.len(), table, letters };
    names.iter().try_for_each(|name| meter.tick(20).and_then(|()| reader.table.names.declare(name).map(drop)))?;
    let word = reader.lasso(meter).map_err(|fault| fault.into_error("word", text))?;
    let table = reader.table;
    Ok((
        if has_symbols { Vocabulary::Symbols(table.names.into_list(meter)?) } else { table.into_vocabulary(meter)? },
        word,
    ))
}

/// Reads `text` as one letter, in which every word is a name.
pub(super) fn parse_label(text: &str, meter: &mut Meter) -> Result<Label, Fault> {
    let (parsed, mut table) = (formula::parse_all(text, &LETTER, "label", meter)?, LabelTable::default());
    let literals = parsed.words.iter().map(|word| match word.kind {
        Kind::Doubtful(doubt) => {
            Err(Fault::at(word.offset, format!("the label has {}", formula::undeclared(word, doubt))))
        }
        _ => Ok(Literal::new(table.names.declare(&word.text)?, true)),
    });
    let literals = literals.collect::<Result<Vec<_>, _>>()?;
    let label = table.push(&parsed.tree.parts, &literals, 0, meter)?;
    Ok(Label::of(&table.into_vocabulary(meter)?, label))
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    has_symbols: bool,
    /// So many of the names are the automaton's.
    declared: usize,
    table: LabelTable,
    /// Letters that are written alike get one number.
    letters: HashMap<&'a str, LabelId>,
}

impl Reader<'_> {
    fn lasso(&mut self, meter: &mut Meter) -> Result<Lasso<LabelId>, Fault> {
        let mut word = Lasso { prefix: Vec::new(), cycle: Vec::new() };
        while !self.opens_cycle() {
            if self.scanner.rest().is_empty() {
                return Err(self.scanner.expected("`cycle{…}`, with the letters that repeat for ever"));
            }
            word.prefix.push(self.letter(meter)?);
            if !self.scanner.take(&[";"]) && !self.scanner.rest().is_empty() {
                return Err(self.scanner.expected_after_formula("`;` after the letter"));
            }
        }
        while word.cycle.is_empty() || self.scanner.take(&[";"]) {
            word.cycle.push(self.letter(meter)?);
        }
        if !self.scanner.take(&["}"]) {
            return Err(self.scanner.expected_after_formula("`;` or `}` after the letter"));
        }
        if self.scanner.rest().is_empty() { Ok(word) } else { Err(self.scanner.expected("nothing after the cycle")) }
    }

    /// Without its brace, `cycle` is a name like any other.
    fn opens_cycle(&mut self) -> bool {
        let start = self.scanner.at;
        let opens = self.scanner.take(&["cycle"]) && self.scanner.take(&["{"]);
        self.scanner.at = if opens { self.scanner.at } else { start };
        opens
    }

    fn letter(&mut self, meter: &mut Meter) -> Result<LabelId, Fault> {
        if self.has_symbols {
            meter.tick(20)?;
            let symbol = self.scanner.quoted()?.map_or_else(|| self.bare_symbol(), Ok)?;
            return Ok(LabelId::from_raw(self.table.names.declare(&symbol)?));
        }
        let (rest, start) = (self.scanner.rest(), self.scanner.at);
        let parsed = formula::parse(&mut self.scanner, meter)?;
        let written = rest[..self.scanner.at - start].trim_end();
        if let Some(&known) = self.letters.get(written) {
            return Ok(known);
        }
        let literals = parsed.words.iter().map(|word| self.literal(word)).collect::<Result<Vec<_>, _>>()?;
        let letter = self.table.push(&parsed.tree.parts, &literals, start, meter)?;
        Ok(*self.letters.entry(written).or_insert(letter))
    }

    fn bare_symbol(&mut self) -> Result<String, Fault> {
        let symbol =
            self.scanner.rest().split(|c: char| c.is_whitespace() || ";{}\"".contains(c)).next().unwrap_or_default();
        self.scanner.at += symbol.len();
        if symbol.is_empty() { Err(self.scanner.expected("a symbol")) } else { Ok(symbol.to_owned()) }
    }

    /// A proposition that the automaton lacks constrains nothing, so a formula that passed for one would be accepted in silence.
    fn literal(&mut self, word: &Word) -> Result<Literal, Fault> {
        let names = &mut self.table.names;
        if word.kind == Kind::Quoted {
            return Ok(Literal::new(names.declare(&word.text)?, true));
        }
        let found = names.literal(&word.text, Some(word.offset))?;
        let doubt = match (word.kind, word.text.as_bytes()) {
            _ if found.is_some_and(|(number, _)| (number as usize) < self.declared) => None,
            (Kind::Doubtful(doubt), _) => Some(doubt),
            (Kind::Expression, _) | (_, [b'F' | b'G' | b'X', b'0'..=b'9', ..]) => None,
            (_, [b'F' | b'G' | b'X', ..] | [b'U' | b'W' | b'R' | b'M' | b'V']) => {
                Some("a letter has no temporal operators")
            }
            _ => (word.text != "cycle" && KEYWORDS.contains(&&*word.text)).then_some("it is an operator"),
        };
        if let Some(doubt) = doubt {
            return Err(Fault::at(
                word.offset,
                format!("the automaton has no proposition {}", formula::undeclared(word, doubt)),
            ));
        }
        let (name, value) = as_bit(&word.text).unwrap_or((&word.text, true));
        let (number, value) = found.map_or_else(|| names.declare(name).map(|number| (number, value)), Ok)?;
        Ok(Literal::new(number, value))
    }
}
