//! The `.ba` reader.

use crate::automaton::{ACCEPTING, Acceptance, Explicit, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::store::NameSet;
use crate::format::assembly::Assembly;
use crate::format::fault::Fault;

/// The lines that are neither blank nor comments, trimmed, each with its byte offset.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    all_lines(text).filter(|(_, line)| has_content(line))
}

fn all_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(move |end| {
        let line = text[start..end].trim_start();
        start = end + 1;
        (end - line.len(), line.trim_end())
    })
}

fn has_content(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('%')
}

pub fn read(text: &str, meter: &mut Meter) -> Result<Explicit, Fault> {
    let mut reader = Reader::default();
    for (offset, line) in all_lines(text) {
        meter.tick(10 + line.len() / 8)?;
        if has_content(line) {
            reader.add(parse_line(line).map_err(|(column, cause)| Fault::at(offset + column, cause))?)?;
        }
    }
    Ok(reader.finish(meter)?)
}

enum Line<'a> {
    State(&'a str),
    Transition { symbol: &'a str, source: &'a str, target: &'a str },
}

/// Splits a line, or gives the offset and cause of its fault.
fn parse_line(line: &str) -> Result<Line<'_>, (usize, &'static str)> {
    let bytes = line.as_bytes();
    let mut separators = memchr::memchr2_iter(b',', b'>', bytes)
        .filter_map(|at| if bytes[at] == b',' { Some(at) } else { bytes[..at].ends_with(b"-").then(|| at - 1) });
    let Some(comma) = separators.next() else { return Ok(Line::State(line)) };
    if comma == 0 || bytes[comma] != b',' {
        return Err((0, "the transition has no letter; write `letter,source->target`"));
    }
    let Some(arrow) = separators.next() else {
        return Err((line.len(), "the transition has no `->` and no target state; write `letter,source->target`"));
    };
    if let Some(extra) = if bytes[arrow] == b',' { Some(arrow) } else { separators.next() } {
        return Err((extra, "a letter or state cannot contain `,` or `->`; write one `letter,source->target` a line"));
    }
    match (line[comma + 1..arrow].trim(), line[arrow + 2..].trim_start()) {
        ("", _) => Err((arrow, "the source state is missing before `->`")),
        (_, "") => Err((line.len(), "the target state is missing after `->`")),
        (source, target) => Ok(Line::Transition { symbol: line[..comma].trim_end(), source, target }),
    }
}

#[derive(Default)]
struct Reader<'a> {
    states: NameSet<'a>,
    symbols: NameSet<'a>,
    accepting: Vec<StateId>,
    assembly: Assembly,
}

impl<'a> Reader<'a> {
    fn add(&mut self, line: Line<'a>) -> Result<(), Halt> {
        match line {
            Line::State(name) if self.assembly.edges.is_empty() => {
                self.assembly.initial.push(self.states.number(name)?)
            }
            Line::State(name) => self.accepting.push(self.states.number(name)?),
            Line::Transition { symbol, source, target } => {
                // Most files list the transitions of a state together.
                let source = match self.assembly.edges.last() {
                    Some(&(last, _)) if self.states[last] == source => last,
                    _ => self.states.number(source)?,
                };
                let (letter, target) = (self.symbols.number(symbol)?, self.states.number(target)?);
                self.assembly.add_edge(source, letter, target);
            }
        }
        Ok(())
    }

    fn finish(self, meter: &mut Meter) -> Result<Explicit, Halt> {
        let Reader { states, symbols, accepting, mut assembly } = self;
        if assembly.initial.is_empty() {
            assembly.initial.extend(assembly.edges.first().map(|&(source, _)| source));
        }
        // A file that lists no accepting state has no other kind.
        assembly.state_marks = vec![if accepting.is_empty() { ACCEPTING } else { UNMARKED }; states.len()];
        accepting.iter().for_each(|&state| assembly.state_marks[state] = ACCEPTING);
        for (state, name) in StateId::all().zip(states.iter()) {
            meter.tick(4)?;
            assembly.names.set_name(state, name);
        }
        let symbols = symbols.iter().map(|&symbol| meter.tick(10).map(|()| symbol.to_owned()));
        assembly.finish(Vocabulary::Symbols(symbols.collect::<Result<_, _>>()?), Acceptance::inf(0), 1, meter)
    }
}
