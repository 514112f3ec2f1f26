//! The format of `lbt` and LBTT, with Spot's additions: generalized Büchi automata with guards in prefix form.

use super::assembly::{Assembly, NumberedStates};
use super::fault::{Fault, counted};
use super::guards::{Guards, Term};
use super::limits;
use super::scanner::Scanner;
use crate::automaton::{Acceptance, Colour, Edge, Explicit, MarkSets, UNMARKED};
use crate::base::budget::Meter;
use crate::base::ids::{LabelId, MarksId, StateId};

/// Whether `content` starts with the numbers of states and of acceptance sets, the latter perhaps with `s` or `t`.
pub(super) fn is_announced(content: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let gap = content.trim_start_matches(is_digit);
    let sets = gap.trim_start_matches([' ', '\t']);
    let suffix = sets.trim_start_matches(is_digit);
    let rest = ["st", "s", "t"].iter().find_map(|known| suffix.strip_prefix(known)).unwrap_or(suffix);
    content.starts_with(is_digit) && sets.starts_with(is_digit) && rest.chars().next().is_none_or(char::is_whitespace)
}

struct Reader<'a> {
    assembly: Assembly,
    guards: Guards<'a>,
    states: NumberedStates,
    /// Edges with their sources. They lead to the file's number of a state, which stands at the offset.
    edges: Vec<(StateId, Edge<LabelId, u32>, u32)>,
    has_sets_on_states: bool,
    has_sets_on_edges: bool,
    terms: Vec<Term<'a>>,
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
    let mut reader = Reader {
        assembly: Assembly::new(),
        guards: Guards::default(),
        states: NumberedStates::default(),
        edges: Vec::new(),
        has_sets_on_states: suffix != "t",
        has_sets_on_edges: suffix.ends_with('t'),
        terms: Vec::new(),
    };
    (0..states).try_for_each(|_| reader.state(scanner))?;
    let Reader { mut assembly, guards, states, edges, .. } = reader;
    for (source, edge, offset) in edges {
        scanner.meter.tick(10)?;
        assembly.edges.push((source, edge.leading_to(states.get(edge.target, offset as usize)?)));
    }
    number_sets(&mut assembly, sets, offset, scanner.meter)?;
    let vocabulary = guards.into_vocabulary(scanner.meter)?;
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
        // Each operator, and whether the operand that is being read is its last.
        let mut waiting: Vec<(Term, bool)> = Vec::new();
        self.terms.clear();
        loop {
            scanner.meter.tick(4)?;
            match term(scanner)? {
                operand @ (Term::Proposition(_) | Term::Constant(_)) => self.terms.push(operand),
                operator => {
                    let is_unary = operator == Term::Not;
                    waiting.push((operator, is_unary));
                    continue;
                }
            }
            while let Some((operator, _)) = waiting.pop_if(|(_, is_last)| *is_last) {
                self.terms.push(operator);
            }
            match waiting.last_mut() {
                Some((_, is_last)) => *is_last = true,
                None => break,
            }
        }
        let text = &scanner.since(start)[..scanner.offset() - start];
        self.guards.label(&self.terms, text, start, scanner.meter)
    }
}

fn ends_list(scanner: &mut Scanner) -> Result<bool, Fault> {
    let is_end = scanner.peek()? == b'-' && scanner.word() == "-1";
    scanner.advance(if is_end { 2 } else { 0 });
    Ok(is_end)
}

fn term<'a>(scanner: &mut Scanner<'a, '_>) -> Result<Term<'a>, Fault> {
    if let Some(name) = scanner.string()? {
        return Ok(Term::Proposition(name));
    }
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let word = scanner.word();
    let term = match (scanner.peek()?, word) {
        (b'!', _) => Term::Not,
        (b'&', _) => Term::And,
        (b'|', _) => Term::Or,
        (b'^', _) => Term::Xor,
        (_, "i") => Term::Implies,
        (_, "e") => Term::Equivalent,
        (_, "t" | "f") => Term::Constant(word == "t"),
        (b'p', _) if is_number(&word[1..]) => Term::Proposition(word.into()),
        _ => return Err(scanner.expected("a guard in prefix form, such as `& p0 ! \"ready\"`")),
    };
    scanner.advance(word.len().max(1));
    Ok(term)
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
