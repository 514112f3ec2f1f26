//! Reading a lasso or a finite word. Over propositions a letter is any Boolean formula.

use foldhash::HashMap;

use super::{EMPTY_WORD, KEYWORDS};
use crate::automaton::typed::Label;
use crate::automaton::{Lasso, LetterKind, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::ids::LabelId;
use crate::format::fault::Fault;
use crate::format::formula::{self, Kind, LETTER, Scanner, Word};
use crate::format::labels::LabelTable;
use crate::format::names::as_bit;

/// A word as a user wrote it.
pub(crate) struct Written {
    /// It gives the known propositions or symbols their numbers, and those that are new the next ones.
    pub vocabulary: Vocabulary,
    pub word: Lasso<LabelId>,
    /// That of each letter, if they are symbols.
    pub kinds: Vec<LetterKind>,
}

/// Reads `text` as a word for an automaton over `known`, which [is nested](crate::Automaton::is_nested) or not.
pub(crate) fn parse_word(
    text: &str,
    known: &Vocabulary,
    is_nested: bool,
    is_finite: bool,
    meter: &mut Meter,
) -> Result<Written, Error> {
    let (Vocabulary::Propositions { names, .. } | Vocabulary::Symbols(names)) = known;
    let (scanner, has_symbols) = (Scanner::new(text, &LETTER, "word"), matches!(known, Vocabulary::Symbols(_)));
    let (table, letters, kinds) = Default::default();
    let mut reader = Reader { scanner, has_symbols, is_nested, declared: names.len(), table, letters, kinds };
    names.iter().try_for_each(|name| meter.tick(20).and_then(|()| reader.table.names.declare(name).map(drop)))?;
    let word = if is_finite { reader.finite(meter) } else { reader.lasso(meter) };
    let (word, Reader { table, kinds, .. }) = (word.map_err(|fault| fault.into_error("word", text))?, reader);
    let vocabulary =
        if has_symbols { Vocabulary::Symbols(table.names.into_list(meter)?) } else { table.into_vocabulary(meter)? };
    Ok(Written { vocabulary, word, kinds })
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
    is_nested: bool,
    /// So many of the names are the automaton's.
    declared: usize,
    table: LabelTable,
    /// Letters that are written alike get one number.
    letters: HashMap<&'a str, LabelId>,
    kinds: Vec<LetterKind>,
}

impl Reader<'_> {
    fn finite(&mut self, meter: &mut Meter) -> Result<Lasso<LabelId>, Fault> {
        let mut word = Lasso { prefix: Vec::new(), cycle: Vec::new() };
        if self.scanner.rest().trim_end() == EMPTY_WORD {
            return Ok(word);
        }
        while !self.scanner.rest().is_empty() {
            let start = self.scanner.at;
            if self.opens_cycle() {
                return Err(Fault::at(start, "a finite word has no cycle"));
            }
            word.prefix.push(self.letter(meter)?);
            if !self.scanner.take(&[";"]) && !self.scanner.rest().is_empty() {
                return Err(self.scanner.expected_after_formula("`;` after the letter"));
            }
        }
        Ok(word)
    }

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
            let (kind, symbol) = self.symbol()?;
            self.kinds.push(kind);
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

    /// A symbol, which may have the sign of a call or a return. For an automaton without those, the sign may be part of a name.
    fn symbol(&mut self) -> Result<(LetterKind, String), Fault> {
        let bare = |rest: &str| {
            rest.split(|c: char| c.is_whitespace() || ";{}\"".contains(c)).next().unwrap_or_default().to_owned()
        };
        let whole = bare(self.scanner.rest());
        if !self.is_nested && !whole.is_empty() && (self.table.names.declare(&whole)? as usize) < self.declared {
            self.scanner.at += whole.len();
            return Ok((LetterKind::Internal, whole));
        }
        let is_return = self.scanner.take(&[">"]);
        let symbol = match self.scanner.quoted()? {
            Some(symbol) => symbol,
            None => {
                let mut symbol = bare(self.scanner.rest());
                symbol.truncate(symbol.len() - usize::from(symbol.ends_with('<')));
                if symbol.is_empty() {
                    return Err(self.scanner.expected("a symbol"));
                }
                self.scanner.at += symbol.len();
                symbol
            }
        };
        let is_call = !is_return && self.scanner.take(&["<"]);
        Ok((
            if is_call {
                LetterKind::Call
            } else if is_return {
                LetterKind::Return
            } else {
                LetterKind::Internal
            },
            symbol,
        ))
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
