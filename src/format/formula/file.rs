//! Files of formulas. A `.ltl` file has one on each line, perhaps after `NAME:`, and a `.pltl` file has one in all.

use std::sync::Arc;

use super::grammar::Grammar;
use super::scanner::Scanner;
use super::{NOUN, unresolved};
use crate::automaton::{Automaton, Dialect, Formula, Operand, Place};
use crate::base::budget::Meter;
use crate::format::fault::Fault;

/// How a file of formulas is read, and how far.
pub struct FormulaFile {
    dialect: Dialect,
    is_one_formula: bool,
    /// The lines that are done.
    lines: usize,
}

/// A formula whose line starts and ends at these places in the rest of the text.
pub struct Entry {
    pub start: usize,
    pub end: usize,
    pub formula: Result<Automaton, Fault>,
}

impl FormulaFile {
    /// The reader for the file `origin`, if it has a `dialect` or its name says that it holds formulas.
    pub fn of(origin: &str, dialect: Option<Dialect>) -> Option<Self> {
        let name = origin.to_ascii_lowercase();
        let named = [(".ltl", Dialect::Ltl), (".pltl", Dialect::Pltl)]
            .into_iter()
            .find_map(|(extension, dialect)| name.trim_end_matches(".gz").ends_with(extension).then_some(dialect));
        let dialect = dialect.or(named)?;
        Some(FormulaFile {
            dialect,
            is_one_formula: dialect == Dialect::Pltl || named == Some(Dialect::Pltl),
            lines: 0,
        })
    }

    /// The first formula of `text`, which is the rest of the file `origin`.
    pub fn next(&mut self, text: &str, origin: &str, meter: &mut Meter) -> Result<Option<Entry>, Fault> {
        let mut end = 0;
        for line in text.split_inclusive(|c| c == '\n' && !self.is_one_formula) {
            meter.tick(20 + line.len())?;
            let (start, lines) = (end, self.lines);
            (end, self.lines) = (start + line.len(), lines + 1);
            let line = if self.is_one_formula { line } else { self.without_comment(line) };
            let scanner = &mut Scanner::new(line, Grammar::of(self.dialect), NOUN);
            // Files that were joined each bring their byte order mark.
            scanner.take(&["\u{feff}"]);
            if !scanner.rest().is_empty() {
                let formula = self.formula(scanner, Place { file: origin.to_owned(), lines, columns: 0 }, meter);
                return Ok(Some(Entry { start, end, formula: formula.map_err(|fault| fault.after(start)) }));
            }
        }
        Ok(None)
    }

    /// `line` up to a `#` that cannot be part of a name, and without a `;` at its end.
    fn without_comment<'a>(&self, line: &'a str) -> &'a str {
        let (mut is_quoted, mut is_escaped, mut follows_name) = (false, false, false);
        let comment = line.find(|c: char| {
            let starts = c == '#' && !is_quoted && !follows_name;
            is_quoted ^= c == '"' && !is_escaped;
            is_escaped = c == '\\' && is_quoted && !is_escaped;
            follows_name = c.is_alphanumeric() || "_$#".contains(c);
            starts
        });
        let line = line[..comment.unwrap_or(line.len())].trim_end();
        line.strip_suffix(';').unwrap_or(line)
    }

    /// Reads the name, the prefix of a dialect and the formula at the scanner, of which the first two may be missing.
    fn formula(&self, scanner: &mut Scanner, mut place: Place, meter: &mut Meter) -> Result<Automaton, Fault> {
        let line = scanner.text;
        let name = if self.is_one_formula { None } else { self.name(scanner)? };
        let rest = if self.is_one_formula { line } else { scanner.rest() };
        let (dialect, text) = Dialect::split_operand(rest).unwrap_or((self.dialect, rest));
        let start = line.len() - text.len();
        place.columns = line[..start].chars().count();
        let read = unresolved(text, dialect, meter).map_err(|fault| fault.after(start))?;
        // Two such names could become one.
        if let Some(name) = read.parsed.names.iter().find(|name| name.contains(char::REPLACEMENT_CHARACTER)) {
            let cause = "this name is not valid UTF-8; convert the file, as with `iconv -f latin1 -t utf-8`";
            return Err(Fault::at(line.find(name).unwrap_or(start), cause));
        }
        let formula = Formula { origin: place.file.clone(), name, place: Some(place), ..read };
        Ok(Automaton(Operand::Formula(Arc::new(formula))))
    }

    /// Takes a name and its colon, if they come next.
    fn name(&self, scanner: &mut Scanner) -> Result<Option<String>, Fault> {
        let (rest, start) = (scanner.rest(), scanner.at);
        if let Some(name) = scanner.quoted()? {
            let is_name = scanner.take(&[":"]);
            scanner.at = if is_name { scanner.at } else { start };
            return Ok(is_name.then_some(name));
        }
        let Some((name, after)) = rest.split_once(':').filter(|_| Dialect::split_operand(rest).is_none()) else {
            return Ok(None);
        };
        // The colon may also be that of `G P:n == 2`, or of SMV's `a::b`.
        let is_selector = after.starts_with(|c| scanner.is_name_character(c))
            && (self.dialect == Dialect::Spin || name.contains(char::is_whitespace));
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "_-.\u{fffd}".contains(c));
        let is_in_comment = self.dialect == Dialect::Smv && name.contains("--");
        if name.is_empty() || !is_plain || is_selector || is_in_comment || after.starts_with(':') {
            return Ok(None);
        }
        scanner.at += name.len() + 1;
        Ok(Some(name.trim_end().to_owned()))
    }
}
