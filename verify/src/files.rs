//! Reads the user's files, and puts them over one alphabet.

use crate::error::{Result, bad};
use crate::formula::{Condition, Op};
use crate::{automaton::Automaton, ba, hoa, labels::Labels, scanner::Scanner, table::set, text};

/// The automata of `files`, followed by `all`.
pub fn read(files: &[(&str, &[u8])], labels: &mut Labels) -> Result<Vec<Automaton>> {
    let (mut automata, mut over_symbols) = (Vec::new(), None);
    for &(file, bytes) in files {
        let (mut line, shown) = (0, file.escape_debug());
        let (automaton, reads_symbols) = read_one(file, bytes, &mut line, labels)
            .map_err(|error| if line > 0 { error.at(format!("{shown}:{line}")) } else { error.at(&shown) })?;
        if *over_symbols.get_or_insert(reads_symbols) != reads_symbols {
            return bad(format!("{shown}: of this file and the first, one reads symbols and one propositions"));
        }
        automata.push(automaton.finish(&mut labels.gates));
    }
    (labels.must_be_ascii, labels.symbols) = (false, (over_symbols == Some(true)).then_some(labels.names.len()));
    let label = labels.gates.add(if labels.symbols == Some(0) { Op::Or } else { Op::And }, &[]);
    automata.push(Automaton::lasso(&[(label, set(&mut labels.colours, vec![]))], 0, Condition::single(Op::And)));
    Ok(automata)
}

fn read_one(file: &str, bytes: &[u8], line: &mut usize, labels: &mut Labels) -> Result<(Automaton, bool)> {
    let bytes = text::unpack(bytes, labels.meter)?;
    let (text, is_guessed) = text::decode(&bytes)?;
    labels.must_be_ascii = is_guessed;
    let mut scanner = Scanner::new(&text, labels.meter)?;
    if !matches!(scanner.token, "HOA:" | "--ABORT--") {
        return Ok((ba::read(&text, file, line, labels)?, true));
    }
    hoa::read(&mut scanner, labels).inspect_err(|_| *line = text[..text.len() - scanner.rest.len()].split('\n').count())
}
