//! Reads the user's operands, and puts them over one alphabet.

use foldhash::{HashMap, HashSet};

use crate::automaton::{Automaton, Edge, Kind, Parsed};
use crate::error::{Error, Result, bad};
use crate::formula::{Condition, Op};
use crate::ltl::{self, DIALECTS, Ltl};
use crate::nested::{CALL, Nested, RETURN};
use crate::reading::{self, Reading};
use crate::table::{Table, set};
use crate::{alternating, ba, hoa, labels::Labels, scanner::Scanner, text};

/// One of the user's operands.
pub struct File<'a> {
    /// What the certificate calls it.
    pub role: String,
    pub name: &'a str,
    pub bytes: &'a [u8],
    /// What the certificate says that it is.
    pub conversion: Option<String>,
}

#[derive(Default)]
pub struct Operands {
    /// The user's in their order, then `all`, and then those that are derived.
    pub automata: Vec<Automaton>,
    pub positions: HashMap<String, usize>,
    /// The hidden names, and the formulas that have some but are still read without hiding.
    pub hidden: Vec<usize>,
    pub unhidden: Vec<usize>,
    /// The role and the text of each formula, and the role of each operand whose conversion was read in its place.
    pub formulas: Vec<(String, String)>,
    pub trusted: Vec<String>,
}

/// In version 1, only nondeterministic automata are read. A certificate of `lines` lines can add as many symbols.
pub fn read(files: &[File], reading: &Reading, version: usize, lines: usize, labels: &mut Labels) -> Result<Operands> {
    let (mut operands, mut all_parsed, mut over_symbols) = (Operands::default(), Vec::new(), None);
    for file in files {
        let (mut line, shown) = (0, file.name.escape_debug());
        let parsed = operands.automaton(file, reading, version, &mut line, labels);
        let parsed =
            parsed.map_err(|error| if line > 0 { error.at(format!("{shown}:{line}")) } else { error.at(&shown) })?;
        let reads_symbols = parsed.as_ref().is_some_and(|parsed| parsed.reads_symbols);
        if *over_symbols.get_or_insert(reads_symbols) != reads_symbols {
            return bad(format!("{shown}: of this file and the first, one reads symbols and one propositions"));
        }
        all_parsed.push(parsed);
    }
    let over_symbols = over_symbols == Some(true);
    labels.must_be_ascii = false;
    labels.is_nested = labels.names.iter().any(|name| name.starts_with(CALL) || name.starts_with(RETURN));
    if over_symbols && !reading.hide.is_empty() || reading.stutter && (reading.finite || labels.is_nested) {
        return bad("symbols cannot be hidden, and finite or nested words cannot stutter");
    }
    all_parsed.push(Some(all_words(over_symbols, reading.finite, labels)));
    operands.hidden = reading.hide.iter().map(|name| labels.name(name)).collect::<Result<_>>()?;
    let end = reading.finite.then(|| labels.name("\0end")).transpose()?.map(|end| labels.gates.add(Op::Name(end), &[]));
    let (declared, mut duals) = (labels.names.len(), Vec::new());
    labels.symbols = over_symbols.then_some(declared + if labels.is_nested { lines } else { 0 });

    let (mut mentions, mut on_right) = (Mentions::default(), HashSet::default());
    for (position, parsed) in all_parsed.into_iter().enumerate() {
        let (role, name) = files.get(position).map_or(("all", "all"), |file| (&file.role, file.name));
        let is_hiding = role.starts_with('B') && !operands.hidden.is_empty();
        let stutters = reading.stutter && role == "A";
        let make = || {
            let Some(mut parsed) = parsed else {
                if reading.finite || stutters {
                    return bad("a formula speaks of infinite words, and has no dead ends");
                }
                let Ltl { formula, names, text, split } =
                    operands.formula(&files[position], reading, declared, labels)?;
                mentions.add(&names, split, operands.trusted.iter().any(|trusted| trusted == role));
                on_right.extend(names.iter().copied().filter(|_| is_hiding));
                operands
                    .unhidden
                    .extend((is_hiding && names.iter().any(|it| operands.hidden.contains(it))).then_some(position));
                operands.formulas.push((role.to_owned(), text));
                return Ok(Automaton { kind: Kind::Formula(formula), ..Automaton::default() });
            };
            on_right.extend(parsed.names.iter().copied().filter(|_| is_hiding));
            let is_hiding = is_hiding && parsed.names.iter().any(|name| operands.hidden.contains(name));
            if parsed.is_alternating && (is_hiding || stutters) {
                return bad("an alternating automaton can neither hide propositions nor stutter");
            } else if is_hiding {
                reading::hide(&mut parsed.automaton, &operands.hidden, labels)?;
            }
            end.into_iter().try_for_each(|end| reading::end_words(&mut parsed, end, labels))?;
            Ok(if labels.is_nested {
                Automaton { kind: Kind::Nested(Nested::new(&parsed, labels)?.into()), ..Automaton::default() }
            } else if parsed.is_alternating {
                let [plays, dual] = alternating::plays(&parsed, role, labels)?;
                duals.push((format!("{role}.dual"), dual));
                Automaton { kind: Kind::Alternating(files.len() + duals.len()), ..plays }
            } else if stutters {
                reading::stutter(parsed, labels)?
            } else {
                parsed.automaton
            })
        };
        let automaton = make().map_err(|error| error.at(name.escape_debug()))?;
        operands.add(role.to_owned(), automaton.finish(&mut labels.gates));
    }
    mentions.require_one_reading(declared, labels)?;
    if let Some((name, _)) = reading.hide.iter().zip(&operands.hidden).find(|(_, name)| !on_right.contains(name)) {
        return bad(format!("no B has the hidden name {name:?}"));
    }
    duals.into_iter().for_each(|(role, dual)| _ = operands.add(role, dual.finish(&mut labels.gates)));
    Ok(operands)
}

/// The names in the formulas of a question.
#[derive(Default)]
struct Mentions {
    all: Table<usize>,
    /// Those of the formulas that the checker has read itself, and the words that it has split there.
    read: Vec<usize>,
    split: Vec<String>,
}

impl Mentions {
    fn add(&mut self, names: &[usize], split: Vec<String>, is_trusted: bool) {
        self.all.extend(names);
        if !is_trusted {
            self.read.extend(names);
            self.split.extend(split);
        }
    }

    /// Fails where `incl` may take a word for another name of the question. The first `declared` names are those of automata.
    fn require_one_reading(mut self, declared: usize, labels: &Labels) -> Result<()> {
        self.all.extend((0..declared).filter(|_| !self.read.is_empty()));
        let is_name = |word: &&String| labels.names.get_index_of(*word).is_some_and(|name| self.all.contains(&name));
        if let Some(word) = self.split.iter().find(is_name) {
            return bad(format!("`{word}` is a name in one place and has operators in another; add quotes or spaces"));
        }
        let mut spellings = HashMap::<_, usize>::default();
        self.all.iter().for_each(|&name| *spellings.entry(ltl::outline(&labels.names[name])).or_default() += 1);
        let mut undeclared = self.read.iter().filter(|&&name| name >= declared).map(|&name| &labels.names[name]);
        match undeclared.find(|name| spellings[&ltl::outline(name)] > 1) {
            Some(name) => bad(format!("the name {name:?} may be another spelling of one that the question has")),
            None => Ok(()),
        }
    }
}

/// The automaton `all`. Where more symbols will follow, it has an edge for each of those so far.
fn all_words(over_symbols: bool, is_finite: bool, labels: &mut Labels) -> Parsed {
    let ops = match labels.names.len() {
        count if over_symbols && (is_finite || labels.is_nested || count == 0) => (0..count).map(Op::Name).collect(),
        _ => vec![Op::And],
    };
    let colours = set(&mut labels.colours, vec![]);
    let edges = ops.into_iter().map(|op| Edge { source: 0, target: 0, colours, label: labels.gates.add(op, &[]) });
    let automaton = Automaton::new(Table::from_iter([0]), edges.collect(), Condition::single(Op::And));
    let returns = labels.names.iter().enumerate().filter(|(_, name)| name.starts_with(RETURN));
    let further = returns.map(|(place, _)| (place, vec![0])).collect();
    Parsed { automaton, further, reads_symbols: over_symbols, ..Parsed::default() }
}

impl File<'_> {
    /// Its dialect, if its name says that it is a formula, and the rest of that name.
    fn dialect(&self) -> Option<(&str, &str)> {
        let name = self.name.to_ascii_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension);
        let by_prefix = self.name.split_once(':').filter(|parts| DIALECTS.contains(&parts.0));
        by_prefix.or(DIALECTS[..2].iter().find(|&&dialect| Some(dialect) == extension).map(|&dialect| (dialect, "")))
    }

    fn converted_formula(&self) -> Option<&str> {
        self.conversion.as_ref()?.strip_prefix("pltl:")
    }
}

const HINT: &str = "the certificate has a conversion of it, which --trust-conversions would take";

impl Operands {
    pub fn add(&mut self, role: String, automaton: Automaton) -> usize {
        self.positions.insert(role, self.automata.len());
        self.automata.push(automaton);
        self.automata.len() - 1
    }

    /// `None` for a formula, which is read once all names are declared.
    fn automaton(
        &mut self,
        file: &File,
        reading: &Reading,
        version: usize,
        line: &mut usize,
        labels: &mut Labels,
    ) -> Result<Option<Parsed>> {
        labels.must_be_ascii = false;
        match &file.conversion {
            _ if file.converted_formula().is_some() => Ok(None),
            Some(conversion) if reading.trust_conversions => {
                self.trusted.push(file.role.clone());
                hoa::read(&mut Scanner::new(conversion, labels.meter)?, true, labels).map(Some)
            }
            Some(_) => parse(file, version, line, labels).map(Some).map_err(hinted),
            None if version > 1 && file.dialect().is_some() => Ok(None),
            None => parse(file, version, line, labels).map(Some),
        }
    }

    /// The checker's own reading of a formula, unless that differs from a conversion that the user trusts.
    fn formula(&mut self, file: &File, reading: &Reading, declared: usize, labels: &mut Labels) -> Result<Ltl> {
        let own =
            text::unpack(file.bytes, labels.meter).and_then(|bytes| match (file.dialect(), text::decode(&bytes)?) {
                (Some((dialect, text)), _) if bytes.is_empty() => ltl::read(text, dialect, declared, labels),
                (Some((dialect, _)), (text, false)) => ltl::read(&text, dialect, declared, labels),
                _ => bad("expected a formula in UTF-8 or UTF-16, with a name that tells its dialect"),
            });
        let Some(conversion) = file.converted_formula() else { return own };
        let converted = ltl::read(conversion, "pltl", declared, labels)?;
        match own {
            Ok(own) if own.formula == converted.formula => Ok(own),
            Ok(_) | Err(Error::BadInput(_)) if reading.trust_conversions => {
                self.trusted.push(file.role.clone());
                Ok(converted)
            }
            Ok(own) => bad(format!("the checker reads {:.200}, which is another formula; {HINT}", own.text)),
            Err(error) => Err(hinted(error)),
        }
    }
}

fn hinted(error: Error) -> Error {
    if let Error::BadInput(cause) = error { Error::BadInput(format!("{cause}; {HINT}")) } else { error }
}

fn parse(file: &File, version: usize, line: &mut usize, labels: &mut Labels) -> Result<Parsed> {
    let bytes = text::unpack(file.bytes, labels.meter)?;
    let (text, is_guessed) = text::decode(&bytes)?;
    labels.must_be_ascii = is_guessed;
    let mut scanner = Scanner::new(&text, labels.meter)?;
    if !matches!(scanner.token, "HOA:" | "--ABORT--") {
        if file.dialect().is_some() {
            return bad("its name says that it is a formula, and the certificate is about an automaton");
        }
        return ba::read(&text, file.name, line, labels);
    }
    let parsed = hoa::read(&mut scanner, version > 1, labels);
    parsed.inspect_err(|_| *line = text[..text.len() - scanner.rest.len()].split('\n').count())
}
