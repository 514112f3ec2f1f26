//! Reads `.ba`.

use crate::automaton::{Automaton, Edge, Parsed};
use crate::error::{Result, bad, expected};
use crate::formula::{Condition, Op};
use crate::labels::Labels;
use crate::table::{Table, set};

/// No line of a `.ba` file starts like this, but other formats have such lines.
const FOREIGN: [&str; 7] = ["HOA:", "--BODY--", "never {", "<?xml", "<!--", "<structure", "<Structure"];
const WANTED: &str = "HOA, or `.ba` with transitions `letter,source->target`";

/// An error leaves the number of its line in `at`.
pub fn read(text: &str, file: &str, at: &mut usize, labels: &mut Labels) -> Result<Parsed> {
    if is_never_claim(text) {
        *at = 1;
        return expected(WANTED, "never");
    }
    let (mut states, mut initial, mut accepting) = (Table::default(), Table::default(), Table::default());
    let (mut edges, mut names) = (Vec::new(), Table::default());
    for line in text.split('\n').map(str::trim) {
        *at += 1;
        labels.meter.tick(4)?;
        let mut state = |name| states.insert_full(name).0;
        let is_name = |name: &str| !name.is_empty() && !name.contains(',') && split_at_arrow(name).is_none();
        if line.is_empty() || line.starts_with('%') {
            continue;
        } else if FOREIGN.iter().any(|start| line.starts_with(start)) {
            return expected(WANTED, line);
        } else if is_name(line) {
            if edges.is_empty() { &mut initial } else { &mut accepting }.insert(state(line));
            continue;
        }
        let parts = line.split_once(',').and_then(|(letter, rest)| Some((letter, split_at_arrow(rest)?)));
        let parts = parts.map(|(letter, (source, target))| [letter, source, target].map(str::trim));
        let Some([letter, source, target]) = parts.filter(|parts| parts.iter().all(|part| is_name(part))) else {
            return expected(WANTED, line);
        };
        let (name, source, target) = (labels.name(letter)?, state(source), state(target));
        names.insert(name);
        edges.push(Edge { source, target, colours: 0, label: labels.gates.add(Op::Name(name), &[]) });
    }
    *at = 1;
    match (edges.first(), states.iter().find(|state| !is_plainly_a_state(state, file))) {
        (Some(first), _) => initial.extend(initial.is_empty().then_some(first.source)),
        (None, Some(stray)) => return expected(WANTED, stray),
        (None, None) if states.is_empty() => return bad("the file holds no automaton"),
        (None, None) => {}
    }
    let (plain, marked) = (set(&mut labels.colours, vec![]), set(&mut labels.colours, vec![0]));
    for edge in &mut edges {
        edge.colours = if accepting.is_empty() || accepting.contains(&edge.source) { marked } else { plain };
    }
    let marked = Some(if accepting.is_empty() { (0..states.len()).collect() } else { accepting.into_iter().collect() });
    let (automaton, names) = (Automaton::new(initial, edges, Condition::single(Op::Inf(0))), Vec::from_iter(names));
    Ok(Parsed { automaton, reads_symbols: true, names, marked, ..Parsed::default() })
}

/// Whether `text` starts as a never claim does, perhaps with a name and comments. Its lines can pass for transitions.
fn is_never_claim(text: &str) -> bool {
    let (text, is_in_name) = (text.trim_start(), |c: char| c.is_alphanumeric() || c == '_');
    let mut keywords = text.match_indices("never").take_while(|&(at, _)| at == 0 || text.starts_with('/'));
    keywords.any(|(at, word)| {
        let after = &text[at + word.len()..];
        !after.starts_with(is_in_name)
            && after.trim_start().trim_start_matches(is_in_name).trim_start().starts_with(['{', '/'])
    })
}

fn split_at_arrow(text: &str) -> Option<(&str, &str)> {
    text.as_bytes().windows(2).position(|pair| pair == b"->").map(|at| (&text[..at], &text[at + 2..]))
}

/// Without a transition, any text would pass for an automaton with an empty language. So it must look like states.
fn is_plainly_a_state(name: &str, file: &str) -> bool {
    let digits = name.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(name);
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    (name.starts_with('[') && name.ends_with(']') && !name.contains(['{', '"']))
        || (!digits.is_empty() && digits.bytes().all(|c| c.is_ascii_digit()))
        || (is_word && file.to_lowercase().trim_end_matches(".gz").ends_with(".ba"))
}
