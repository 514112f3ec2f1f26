//! The format of `lbt` and LBTT, with Spot's additions: generalized Büchi automata with guards in prefix form.

use super::assembly::{Assembly, NumberedStates};
use super::fault::{Fault, counted};
use super::labels::LabelTable;
use super::limits;
use super::scanner::Scanner;
use crate::automaton::{Acceptance, Binary, Colour, Edge, Explicit, Literal, MarkSets, Part, PartId, UNMARKED, Unary};
use crate::base::budget::Meter;
use crate::base::ids::{LabelId, MarksId, StateId};
use crate::base::store::GradualMap;

/// The operators of guards. The negation is the one that is not binary.
const OPERATORS: [(&str, Option<Binary>); 6] = [
    ("!", None),
    ("&", Some(Binary::And)),
    ("|", Some(Binary::Or)),
    ("^", Some(Binary::Xor)),
    ("i", Some(Binary::Implies)),
    ("e", Some(Binary::Equivalent)),
];

/// Whether `content` starts with the numbers of states and of acceptance sets, the latter perhaps with `s`, `t` or both.
pub(super) fn is_announced(content: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let gap = content.trim_start_matches(is_digit);
    let sets = gap.trim_start_matches([' ', '\t']);
    let suffix = sets.trim_start_matches(is_digit);
    let rest = ["st", "ts", "s", "t"].iter().find_map(|known| suffix.strip_prefix(known)).unwrap_or(suffix);
    content.starts_with(is_digit) && sets.starts_with(is_digit) && rest.chars().next().is_none_or(char::is_whitespace)
}

#[derive(Default)]
struct Reader<'a> {
    assembly: Assembly,
    table: LabelTable,
    /// Guards by their text. Files repeat a few guards many times.
    guards: GradualMap<&'a str, LabelId>,
    states: NumberedStates,
    /// Edges with their sources. They lead to the file's number of a state, which stands at the offset.
    edges: Vec<(StateId, Edge<LabelId, u32>, u32)>,
    has_sets_on_states: bool,
    has_sets_on_edges: bool,
}

pub(super) fn read(scanner: &mut Scanner) -> Result<Explicit, Fault> {
    let states = scanner.number("the number of states")?;
    let offset = scanner.next_offset()?;
    let sets = scanner.number("the number of acceptance sets")?;
    if sets > limits::COLOURS {
        return Err(Fault::at(offset, limits::exceeded(sets as usize, "acceptance sets", limits::COLOURS)));
    }
    let suffix = scanner.word();
    scanner.advance(suffix.len());
    let mut reader =
        Reader { has_sets_on_states: suffix != "t", has_sets_on_edges: suffix.contains('t'), ..Reader::default() };
    (0..states).try_for_each(|_| reader.state(scanner))?;
    let Reader { mut assembly, table, states, edges, .. } = reader;
    for (source, edge, offset) in edges {
        scanner.meter.tick(10)?;
        assembly.edges.push((source, edge.leading_to(states.get(edge.target, offset as usize)?)));
    }
    number_sets(&mut assembly, sets, offset, scanner.meter)?;
    let vocabulary = table.into_vocabulary(scanner.meter)?;
    Ok(assembly.finish(vocabulary, Acceptance::generalized_buchi(sets), sets, scanner.meter)?)
}

impl<'a> Reader<'a> {
    fn state(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        scanner.meter.tick(20)?;
        let offset = scanner.next_offset()?;
        let number = scanner.number("another state of this LBTT automaton")?;
        let state = self.states.define(number, offset, &mut self.assembly)?;
        if scanner.eat_name("1")? {
            self.assembly.initial.push(state);
        } else if !scanner.eat_name("0")? {
            return Err(scanner.expected("1 for an initial state of an LBTT automaton, or 0"));
        }
        if self.has_sets_on_states {
            self.assembly.state_marks[state] = self.sets(scanner)?;
        }
        while !ends_list(scanner)? {
            scanner.meter.tick(10)?;
            let offset = scanner.next_offset()?;
            let target = scanner.number("the number of a target state, or -1")?;
            let marks = if self.has_sets_on_edges { self.sets(scanner)? } else { UNMARKED };
            let letter = self.guard(scanner)?;
            self.edges.push((state, Edge { letter, target, marks }, offset as u32));
        }
        Ok(())
    }

    /// Reads a list of acceptance sets, by the file's numbers.
    fn sets(&mut self, scanner: &mut Scanner) -> Result<MarksId, Fault> {
        let mut sets = Vec::new();
        while !ends_list(scanner)? {
            scanner.meter.tick(4)?;
            sets.push(scanner.number("the number of an acceptance set, or -1")?);
        }
        Ok(self.assembly.intern(&mut sets)?)
    }

    fn guard(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<LabelId, Fault> {
        let start = scanner.next_offset()?;
        // Each operator, and its first operand once that is read. A negation has no operator.
        let mut waiting = Vec::<(Option<Binary>, Option<PartId>)>::new();
        let (mut parts, mut literals) = (Vec::new(), Vec::new());
        loop {
            scanner.meter.tick(4)?;
            let quoted = scanner.string()?;
            let token = if quoted.is_some() { "\"" } else { token(scanner)? };
            if let Some(&(_, operator)) = OPERATORS.iter().find(|(sign, _)| *sign == token) {
                waiting.push((operator, None));
                continue;
            } else if let "t" | "f" = token {
                parts.push(Part::Constant(token == "t"));
            } else {
                parts.push(Part::Proposition(literals.len() as u32));
                literals.push(Literal::new(self.table.names.declare(quoted.as_deref().unwrap_or(token))?, true));
            }
            while let Some((operator, first)) =
                waiting.pop_if(|(operator, first)| operator.is_some() == first.is_some())
            {
                let last = PartId::new(parts.len() - 1);
                let binary = operator.zip(first).map(|(operator, first)| Part::Binary(operator, first, last));
                parts.push(binary.unwrap_or(Part::Unary(Unary::Not, last)));
            }
            let Some((_, first)) = waiting.last_mut() else { break };
            *first = Some(PartId::new(parts.len() - 1));
        }
        let text = &scanner.since(start)[..scanner.offset() - start];
        if let Some(&known) = self.guards.get(text) {
            return Ok(known);
        }
        let label = self.table.push(&parts, &literals, start, scanner.meter)?;
        self.guards.insert(text, label);
        Ok(label)
    }
}

fn ends_list(scanner: &mut Scanner) -> Result<bool, Fault> {
    let is_end = scanner.peek()? == b'-' && scanner.word() == "-1";
    scanner.advance(if is_end { 2 } else { 0 });
    Ok(is_end)
}

/// Takes an operator, a constant or a name without quotes.
fn token<'a>(scanner: &mut Scanner<'a, '_>) -> Result<&'a str, Fault> {
    let token = match scanner.peek()? {
        b'!' | b'&' | b'|' | b'^' => &scanner.rest()[..1],
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => scanner.word(),
        _ => return Err(scanner.expected("a guard in prefix form, such as `& p0 ! ready`")),
    };
    scanner.advance(token.len());
    Ok(token)
}

/// The numbers of sets are mere names. Unless all are below the `declared` count, they are numbered anew in their order.
fn number_sets(assembly: &mut Assembly, declared: Colour, offset: usize, meter: &mut Meter) -> Result<(), Fault> {
    let on_edges = assembly.edges.iter().map(|(_, edge)| edge.marks);
    let used = assembly.marks.union(assembly.state_marks.iter().copied().chain(on_edges));
    if used.len() > declared as usize {
        let (declared, used) = (counted(declared as usize, "acceptance set"), used.len());
        return Err(Fault::at(offset, format!("the automaton announces {declared} but uses {used}")));
    }
    if used.last().is_none_or(|&highest| highest < declared) {
        return Ok(());
    }
    let (old, mut renamed) = (std::mem::replace(&mut assembly.marks, MarkSets::new()), Vec::new());
    for id in old.ids() {
        meter.tick(10 + 10 * old.get(id).len())?;
        let place = |set: &Colour| used.binary_search(set).ok().map(|place| place as Colour);
        renamed.push(assembly.intern(&mut old.get(id).iter().filter_map(place).collect())?);
    }
    let on_edges = assembly.edges.iter_mut().map(|(_, edge)| &mut edge.marks);
    assembly.state_marks.iter_mut().chain(on_edges).for_each(|marks| *marks = renamed[*marks]);
    Ok(())
}
