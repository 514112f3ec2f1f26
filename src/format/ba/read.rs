//! The `.ba` reader.

use crate::automaton::{ACCEPTING, Edge, Explicit, Graph, StateNames, Tela, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::store::NameSet;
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
    initial: Vec<StateId>,
    accepting: Vec<StateId>,
    edges: Vec<(StateId, Edge<LabelId>)>,
}

impl<'a> Reader<'a> {
    fn add(&mut self, line: Line<'a>) -> Result<(), Halt> {
        match line {
            Line::State(name) if self.edges.is_empty() => self.initial.push(self.states.number(name)?),
            Line::State(name) => self.accepting.push(self.states.number(name)?),
            Line::Transition { symbol, source, target } => {
                // Most files list the transitions of a state together.
                let source = match self.edges.last() {
                    Some(&(last, _)) if self.states[last] == source => last,
                    _ => self.states.number(source)?,
                };
                let (letter, target) = (self.symbols.number(symbol)?, self.states.number(target)?);
                self.edges.push((source, Edge { letter, target, marks: UNMARKED }));
            }
        }
        Ok(())
    }

    fn finish(mut self, meter: &mut Meter) -> Result<Explicit, Halt> {
        if self.initial.is_empty() {
            self.initial.extend(self.edges.first().map(|&(source, _)| source));
        }
        self.initial.sort_unstable();
        self.initial.dedup();

        // A file that lists no accepting state has no other kind.
        let mut marks = vec![if self.accepting.is_empty() { ACCEPTING } else { UNMARKED }; self.states.len()];
        self.accepting.iter().for_each(|&state| marks[state] = ACCEPTING);
        self.edges.iter_mut().for_each(|(source, edge)| edge.marks = marks[*source]);

        let mut names = StateNames::default();
        for (state, name) in StateId::all().zip(self.states.iter()) {
            meter.tick(4)?;
            names.set_name(state, name);
        }
        let symbols = self.symbols.iter().map(|&symbol| meter.tick(10).map(|()| symbol.to_owned()));
        let symbols = symbols.collect::<Result<_, _>>()?;
        meter.reserve(self.edges.len() * size_of::<Edge>())?;
        Ok(Explicit {
            origin: String::new(),
            heading: Default::default(),
            vocabulary: Vocabulary::Symbols(symbols),
            tela: Tela::buchi(Graph::from_edges(marks.len(), self.initial, &self.edges)?),
            declared_colours: 1,
            negated_sets: Vec::new(),
            names,
            stop_labels: Vec::new(),
        })
    }
}
