//! Reading everything up to `--BODY--`.

use std::ops::Range;

use super::condition::Condition;
use super::label::LabelReader;
use crate::base::store::GradualMap;
use crate::format::fault::{Fault, counted, shortened};
use crate::format::limits;
use crate::format::scanner::Scanner;

pub struct Header {
    pub states: Option<u32>,
    pub initial: Vec<u32>,
    /// The states of each `Start:`, if any of them has several.
    pub starts: Option<Vec<Vec<u32>>>,
    pub name: Option<String>,
    /// The names after `AP:` or `Alphabet:`.
    pub propositions: Vec<String>,
    pub labels: LabelReader,
    pub condition: Condition,
}

/// The items so far. They come in any order, so they are checked against each other at the end.
#[derive(Default)]
struct Items {
    states: Option<u32>,
    /// Each initial state with its offset.
    initial: Vec<(u32, usize)>,
    /// Where the states of each `Start:` lie in `initial`.
    starts: Vec<Range<usize>>,
    name: Option<String>,
    propositions: Option<Vec<String>>,
    labels: LabelReader,
    condition: Option<Condition>,
}

impl Header {
    pub fn read(scanner: &mut Scanner) -> Result<Header, Fault> {
        version(scanner)?;
        let mut items = Items::default();
        loop {
            scanner.meter.tick(10)?;
            let offset = scanner.next_offset()?;
            if scanner.eat_keyword("--BODY--")? {
                return items.finish(offset);
            }
            let name =
                header_name(scanner).ok_or_else(|| scanner.expected("a header, such as `States:`, or --BODY--"))?;
            scanner.advance(name.len() + 1);
            items.read(scanner, name, offset)?;
        }
    }
}

impl Items {
    fn read(&mut self, scanner: &mut Scanner, name: &str, offset: usize) -> Result<(), Fault> {
        let fault = |cause: String| Err(Fault::at(offset, cause));
        match name {
            "States" if self.states.is_none() => self.states = Some(scanner.number("the number of states")?),
            "AP" | "Alphabet" if self.propositions.is_none() => {
                (self.propositions, self.labels.has_symbols) =
                    (Some(declared_names(scanner, name, offset)?), name != "AP");
            }
            "AP" | "Alphabet" if self.labels.has_symbols == (name == "AP") => {
                return fault("the headers \"AP:\" and \"Alphabet:\" exclude each other".to_owned());
            }
            "name" => {
                self.name = scanner.string()?.map(|name| name.into_owned());
                skip_values(scanner)?;
            }
            "Acceptance" if self.condition.is_none() => self.condition = Some(Condition::read(scanner)?),
            "States" | "AP" | "Alphabet" | "Acceptance" | "HOA" => {
                return fault(format!("the header \"{name}:\" is given twice"));
            }
            "Alias" => self.labels.define_alias(scanner)?,
            "Start" => {
                let first = self.initial.len();
                while self.initial.len() == first || scanner.eat(b'&')? {
                    scanner.meter.tick(8)?;
                    let offset = scanner.next_offset()?;
                    self.initial.push((scanner.number("the number of an initial state")?, offset));
                }
                self.starts.push(first..self.initial.len());
            }
            "State" => return fault("--BODY-- is missing before the first state".to_owned()),
            _ if name.starts_with(|first: char| first.is_ascii_uppercase()) => {
                let name = shortened(name);
                return fault(format!(
                    "unknown header \"{name}\", whose capital letter says that it changes the meaning"
                ));
            }
            // `properties` and `acc-name` among them, which are never trusted.
            _ => skip_values(scanner)?,
        }
        Ok(())
    }

    fn finish(mut self, body: usize) -> Result<Header, Fault> {
        let condition = self.condition.ok_or_else(|| Fault::at(body, "the \"Acceptance:\" header is missing"))?;
        let propositions = self.propositions.unwrap_or_default();
        self.labels.check(propositions.len())?;
        for &(state, offset) in &self.initial {
            check_state("initial state", state, self.states, offset)?;
        }
        let states_of = |start: &Range<usize>| self.initial[start.clone()].iter().map(|&(state, _)| state).collect();
        let starts = (self.starts.len() < self.initial.len()).then(|| self.starts.iter().map(states_of).collect());
        let mut initial: Vec<u32> = self.initial.into_iter().map(|(state, _)| state).collect();
        initial.sort_unstable();
        initial.dedup();
        let Items { states, name, labels, .. } = self;
        Ok(Header { states, initial, starts, name, propositions, labels, condition })
    }
}

/// Fails unless `state` is among the declared `states`.
#[inline]
pub fn check_state(role: &str, state: u32, states: Option<u32>, offset: usize) -> Result<(), Fault> {
    match states {
        Some(states) if state >= states => Err(Fault::at(
            offset,
            format!("{role} {state} is out of range: \"States: {states}\" allows only numbers below {states}"),
        )),
        _ => Ok(()),
    }
}

fn version(scanner: &mut Scanner) -> Result<(), Fault> {
    if !scanner.eat_keyword("HOA:")? {
        return Err(scanner.expected("\"HOA:\""));
    }
    let offset = scanner.next_offset()?;
    match scanner.word() {
        "" | "--ABORT--" => Err(scanner.expected("the format version v1")),
        // What version 1.1 adds either changes no language or has an upper-case header.
        version @ ("v1" | "v1.0" | "v1.1") => {
            scanner.advance(version.len());
            Ok(())
        }
        other => Err(Fault::at(offset, format!("unsupported format version {}; only v1 is read", shortened(other)))),
    }
}

/// The name before the colon, if the scanner is at a header.
fn header_name<'a>(scanner: &Scanner<'a, '_>) -> Option<&'a str> {
    let name = scanner.word();
    let starts_well = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    (starts_well && scanner.rest()[name.len()..].starts_with(':')).then_some(name)
}

fn skip_values(scanner: &mut Scanner) -> Result<(), Fault> {
    loop {
        scanner.meter.tick(10)?;
        match scanner.peek()? {
            b'"' => drop(scanner.string()?),
            // Version 1.1 has negated properties.
            b'!' => scanner.advance(1),
            b'0'..=b'9' => {
                scanner.advance(scanner.rest().bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count())
            }
            b'a'..=b'z' | b'A'..=b'Z' | b'_' if header_name(scanner).is_none() => scanner.advance(scanner.word().len()),
            _ => return Ok(()),
        }
    }
}

/// Reads the count and the names that follow the header `item`, which is at the offset `header`.
pub fn declared_names(scanner: &mut Scanner, item: &str, header: usize) -> Result<Vec<String>, Fault> {
    let (kind, kinds) = if item == "AP" { ("proposition", "propositions") } else { ("symbol", "symbols") };
    let count = scanner.number(&format!("the number of {kinds}"))?;
    if count > limits::PROPOSITIONS {
        return Err(Fault::at(header, limits::exceeded(count as usize, kinds, limits::PROPOSITIONS)));
    }
    let (mut names, mut seen) = (Vec::new(), GradualMap::default());
    loop {
        scanner.meter.tick(20)?;
        let offset = scanner.next_offset()?;
        let Some(name) = scanner.string()? else { break };
        names.push(name.to_string());
        if seen.insert(name, ()).is_some() {
            return Err(Fault::at(offset, declared_twice(kind, &names[names.len() - 1])));
        }
    }
    if names.len() != count as usize {
        let announced = counted(count as usize, "name");
        return Err(Fault::at(
            header,
            format!("the {item} header announces {announced} in double quotes but gives {}", names.len()),
        ));
    }
    Ok(names)
}

pub fn declared_twice(kind: &str, name: &str) -> String {
    format!("the {kind} \"{}\" is declared twice", shortened(name))
}
