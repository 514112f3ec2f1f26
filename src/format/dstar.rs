//! The format of ltl2dstar, version 2: deterministic Rabin and Streett automata with a successor for every letter.

use super::assembly::{Assembly, NumberedStates};
use super::fault::{Fault, counted, shortened};
use super::scanner::Scanner;
use super::{hoa, limits};
use crate::automaton::{Acceptance, Explicit, Labels, Literal, Op, Vocabulary};
use crate::base::ids::{LabelId, StateId};

pub(super) fn is_announced(content: &str) -> bool {
    let rest = content.strip_prefix("DRA").or(content.strip_prefix("DSA")).unwrap_or_default();
    rest.starts_with([' ', '\t']) && matches!(rest.trim_start().as_bytes(), [b'v', b'0'..=b'9', ..])
}

struct Header {
    is_rabin: bool,
    states: u32,
    pairs: u32,
    /// With its offset.
    start: (u32, usize),
    propositions: Vec<String>,
}

struct Body {
    header: Header,
    assembly: Assembly,
    states: NumberedStates,
    /// Node `i` is the letter of successor `i`.
    labels: Labels,
    /// Edges with their sources, the file's numbers of their targets, and the offsets of those.
    edges: Vec<(StateId, LabelId, u32, u32)>,
}

pub(super) fn read(scanner: &mut Scanner) -> Result<Explicit, Fault> {
    let (header, (states, labels, edges)) = (Header::read(scanner)?, Default::default());
    let mut body = Body { header, assembly: Assembly::default(), states, labels, edges };
    (0..body.header.states).try_for_each(|_| body.state(scanner))?;
    let Body { header, mut assembly, states, labels, edges } = body;
    for (source, letter, target, offset) in edges {
        scanner.meter.tick(10)?;
        assembly.add_edge(source, letter, states.get(target, offset as usize)?);
    }
    assembly.initial.push(states.get(header.start.0, header.start.1)?);
    let (within, between) = if header.is_rabin { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
    let pair = |pair| Acceptance::join(within, [Acceptance::fin(2 * pair), Acceptance::inf(2 * pair + 1)]);
    let acceptance = Acceptance::join(between, (0..header.pairs).map(pair));
    let vocabulary = Vocabulary::Propositions { names: header.propositions, labels };
    Ok(assembly.finish(vocabulary, acceptance, 2 * header.pairs, scanner.meter)?)
}

impl Header {
    fn read(scanner: &mut Scanner) -> Result<Header, Fault> {
        let is_rabin = scanner.name()? == Some("DRA");
        if !scanner.eat_name("v2")? || !scanner.eat_name("explicit")? {
            return Err(scanner.expected("`v2 explicit`, the one version of ltl2dstar's format that is read"));
        }
        let (mut states, mut pairs, mut start, mut propositions) = (None, None, None, None);
        let end = loop {
            scanner.meter.tick(10)?;
            let (offset, name) = (scanner.next_offset()?, scanner.word());
            if scanner.eat_keyword("---")? {
                break offset;
            }
            if name.is_empty() || !scanner.rest()[name.len()..].starts_with(':') {
                return Err(scanner.expected("a header, such as `States:`, or `---`"));
            }
            scanner.advance(name.len() + 1);
            match name {
                "Comment" => scanner.skip_line(),
                "States" if states.is_none() => states = Some(scanner.number("the number of states")?),
                "Start" if start.is_none() => start = Some((scanner.number("the initial state")?, offset)),
                "AP" if propositions.is_none() => propositions = Some(hoa::declared_names(scanner, "AP", offset)?),
                "Acceptance-Pairs" if pairs.is_none() => match scanner.number("the number of pairs")? {
                    count if count <= limits::COLOURS / 2 => pairs = Some(count),
                    count => {
                        return Err(Fault::at(offset, limits::exceeded(count as usize, "pairs", limits::COLOURS / 2)));
                    }
                },
                _ => {
                    return Err(Fault::at(
                        offset,
                        format!("the header \"{}:\" is unknown or given twice", shortened(name)),
                    ));
                }
            }
        };
        let missing = |name: &str| Fault::at(end, format!("the \"{name}:\" header is missing"));
        Ok(Header {
            is_rabin,
            states: states.ok_or_else(|| missing("States"))?,
            pairs: pairs.ok_or_else(|| missing("Acceptance-Pairs"))?,
            start: start.ok_or_else(|| missing("Start"))?,
            propositions: propositions.ok_or_else(|| missing("AP"))?,
        })
    }
}

impl Body {
    fn state(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        scanner.meter.tick(20)?;
        scanner.expect_keyword("State:", "\"State:\", since the header announces more states")?;
        let offset = scanner.next_offset()?;
        let number = scanner.number("the number of a state")?;
        hoa::check_state("state", number, Some(self.header.states), offset)?;
        let state = self.states.define(number, offset, &mut self.assembly)?;
        if let Some(name) = scanner.string()? {
            self.assembly.names.set_name(state, &name);
        }
        self.signature(state, scanner)?;
        let propositions = self.header.propositions.len();
        let (letters, mut count) = (1usize.checked_shl(propositions as u32), 0);
        // What follows the last successor of all belongs to the next automaton.
        let is_last = self.assembly.state_marks.len() == self.header.states as usize;
        while !(is_last && letters == Some(count)) && scanner.peek()?.is_ascii_digit() {
            scanner.meter.tick(8)?;
            let (offset, letter) = (scanner.offset(), LabelId::fresh(count)?);
            if count == self.labels.nodes().len() {
                // No file holds 2^32 successors, so with more propositions the count is wrong and the label never used.
                let bits = 0..propositions.min(32) as u32;
                self.labels.push_cube(bits.map(|bit| Literal::new(bit, count >> bit & 1 == 1)))?;
            }
            self.edges.push((state, letter, scanner.number("a successor")?, offset as u32));
            count += 1;
        }
        if letters != Some(count) {
            let (found, needed) =
                (counted(count, "successor"), letters.map_or(format!("2^{propositions}"), |n| n.to_string()));
            return Err(Fault::at(
                offset,
                format!("state {number} has {found}, but needs {needed}: one for each letter"),
            ));
        }
        Ok(())
    }

    /// Of each pair, the set under `Fin` gets the even colour: that is `-` for Rabin, and `+` for Streett.
    fn signature(&mut self, state: StateId, scanner: &mut Scanner) -> Result<(), Fault> {
        scanner.expect_keyword("Acc-Sig:", "\"Acc-Sig:\"")?;
        let mut colours = Vec::new();
        while let sign @ (b'+' | b'-') = scanner.peek()? {
            scanner.meter.tick(4)?;
            let (offset, pairs) = (scanner.offset(), self.header.pairs);
            scanner.advance(1);
            let pair = scanner.number("the number of a pair")?;
            if pair >= pairs {
                let cause = format!(
                    "pair {pair} is not declared: \"Acceptance-Pairs: {pairs}\" allows only numbers below {pairs}"
                );
                return Err(Fault::at(offset, cause));
            }
            colours.push(2 * pair + u32::from((sign == b'+') == self.header.is_rabin));
        }
        self.assembly.state_marks[state] = self.assembly.intern(&mut colours)?;
        Ok(())
    }
}
