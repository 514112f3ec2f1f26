//! Reads the user's files, and puts them over one alphabet.

use crate::automaton::{Automaton, Draft, Edge, Shared};
use crate::error::{Result, bad};
use crate::formula::{Condition, Op};
use crate::scanner::Scanner;
use crate::{ba, hoa, text};

/// The automata of `files`, followed by `all`.
pub fn read(files: &[(&str, &[u8])], shared: &mut Shared) -> Result<Vec<Automaton>> {
    let (mut automata, mut over_symbols) = (Vec::new(), None);
    for &(file, bytes) in files {
        let (mut line, shown) = (0, file.escape_debug());
        let (draft, reads_symbols) = read_one(file, bytes, &mut line, shared)
            .map_err(|error| if line > 0 { error.at(format!("{shown}:{line}")) } else { error.at(&shown) })?;
        if *over_symbols.get_or_insert(reads_symbols) != reads_symbols {
            return bad(format!("{shown}: of this file and the first, one reads symbols and one propositions"));
        }
        automata.push(draft.finish(shared)?);
    }
    let letters = &mut shared.letters;
    letters.must_be_ascii = false;
    letters.symbols = (over_symbols == Some(true)).then_some(letters.names.len());
    let label = letters.add(if letters.symbols == Some(0) { Op::Or } else { Op::And }, &[])?;
    let edges = vec![Edge { source: 0, target: 0, colours: shared.colour_set(&mut vec![])?, label }];
    let all = Draft { initial: [0].into_iter().collect(), edges, condition: Condition::single(Op::And) };
    automata.push(all.finish(shared)?);
    Ok(automata)
}

fn read_one(file: &str, bytes: &[u8], line: &mut usize, shared: &mut Shared) -> Result<(Draft, bool)> {
    let bytes = text::unpack(bytes, shared.meter)?;
    let (text, is_guessed) = text::decode(&bytes)?;
    shared.letters.must_be_ascii = is_guessed;
    let mut scanner = Scanner::new(&text, shared.meter)?;
    if !matches!(scanner.token, "HOA:" | "--ABORT--") {
        return Ok((ba::read(&text, file, line, shared)?, true));
    }
    hoa::read(&mut scanner, shared).inspect_err(|_| *line = text[..text.len() - scanner.rest.len()].split('\n').count())
}
