//! Reads HOA.

use foldhash::{HashMap, HashSet};

use crate::automaton::{Draft, Edge, Shared};
use crate::error::{Error, Result, bad, expected};
use crate::formula::{Colour, Condition, Formula, Op};
use crate::meter::Table;
use crate::scanner::Scanner;
use crate::text::STATES;

/// The one automaton that is not aborted, and whether it reads symbols. An error leaves `scanner` at its place.
pub fn read<'a>(scanner: &mut Scanner<'a>, shared: &mut Shared) -> Result<(Draft, bool)> {
    let mut whole = None;
    while matches!(scanner.token, "HOA:" | "--ABORT--") {
        let (mut again, names) = (scanner.clone(), shared.letters.names.len());
        match Reader::default().automaton(scanner, shared) {
            Ok(automaton) if whole.is_none() => whole = Some(automaton),
            Ok(_) => return bad("a second automaton ends here; give each a file of its own"),
            // To the reader, `--ABORT--` is one more token that it does not expect.
            Err(Error::BadInput(cause)) => {
                again.skip("HOA:")?;
                while !matches!(again.token, "" | "HOA:" | "--END--" | "--ABORT--") {
                    again.take()?;
                }
                if !again.skip("--ABORT--")? {
                    return bad(cause);
                }
                *scanner = again;
                shared.letters.names.truncate(names);
            }
            Err(other) => return Err(other),
        }
    }
    match (whole, scanner.token) {
        (Some(automaton), "") => Ok(automaton),
        (Some(_), more) => expected("the end of the file", more),
        (None, other) => expected("an automaton that is not aborted", other),
    }
}

#[derive(Default)]
struct Reader<'a> {
    states: Option<u64>,
    colours: u32,
    /// The propositions or symbols.
    atoms: Table<Formula>,
    /// With `Alphabet:`, the letters of this file. No label reaches beyond them.
    alphabet: Option<Formula>,
    aliases: HashMap<&'a str, Formula>,
    /// By their text, since most files repeat a few.
    labels: HashMap<&'a str, Formula>,
    implicit: Vec<Formula>,
}

impl<'a> Reader<'a> {
    fn automaton(mut self, scanner: &mut Scanner<'a>, shared: &mut Shared) -> Result<(Draft, bool)> {
        let (initial, condition) = self.header(scanner, shared)?;
        let (mut edges, mut listed, mut colours) = (Vec::new(), HashSet::default(), Vec::new());
        while scanner.skip("State:")? {
            let (own_label, source) = (self.label(scanner, shared)?, self.state(scanner)?);
            if !listed.insert(source) {
                return bad(format!("state {source} is listed twice"));
            }
            scanner.string()?;
            let mut own_colours = Vec::new();
            self.marks(scanner, &mut own_colours)?;
            let (first, mut unlabelled) = (edges.len(), 0);
            while scanner.token.starts_with(|c: char| c == '[' || c.is_ascii_digit()) {
                let label = match (own_label, self.label(scanner, shared)?) {
                    (Some(_), Some(_)) => return bad("an edge has a label, and so has its state"),
                    (own, label) => own.or(label),
                };
                unlabelled += usize::from(label.is_none());
                let (target, label) = (self.state(scanner)?, label.unwrap_or_default());
                colours.clone_from(&own_colours);
                self.marks(scanner, &mut colours)?;
                shared.meter.store(size_of::<Edge>())?;
                edges.push(Edge { source, target, colours: shared.colour_set(&mut colours)?, label });
            }
            if unlabelled > 0 {
                self.label_implicitly(&mut edges[first..], unlabelled, shared)?;
            }
        }
        scanner.expect("--END--")?;
        Ok((Draft { initial, edges, condition }, self.alphabet.is_some()))
    }

    fn header(&mut self, scanner: &mut Scanner<'a>, shared: &mut Shared) -> Result<(Table<u32>, Condition)> {
        scanner.expect("HOA:")?;
        if !(scanner.skip("v1")? || scanner.skip("v1.1")?) {
            return expected("the version `v1` or `v1.1`", scanner.token);
        }
        let (mut initial, mut condition, mut later, mut has_atoms) = (Table::default(), None, Vec::new(), false);
        let ends_item = |token: &str| token.is_empty() || token.ends_with(':') || token.starts_with("--");
        while !scanner.skip("--BODY--")? {
            match scanner.take()? {
                "States:" if self.states.is_none() => self.states = Some(scanner.number(STATES, "a number")?.into()),
                "Acceptance:" if condition.is_none() => {
                    self.colours = scanner.number(100_001, "a number of colours")?;
                    condition = Some(scanner.condition(self.colours)?);
                }
                item @ ("AP:" | "Alphabet:") if !std::mem::replace(&mut has_atoms, true) => {
                    for _ in 0..scanner.number(1_000_001, "a number of names")? {
                        let Some(text) = scanner.string()? else { return expected("another name", scanner.token) };
                        let name = shared.letters.name(&text)?;
                        if !self.atoms.insert(shared.letters.add(Op::Name(name), &[])?) {
                            return expected("a name that is not declared yet", &text);
                        }
                    }
                    let atoms = Vec::from_iter(self.atoms.iter().copied());
                    self.alphabet = (item == "Alphabet:").then(|| shared.letters.add(Op::Or, &atoms)).transpose()?;
                }
                // These depend on items that may follow them.
                item @ ("Start:" | "Alias:") => {
                    shared.meter.store(64)?;
                    later.push((item, scanner.clone()));
                    while !ends_item(scanner.token) {
                        scanner.take()?;
                    }
                }
                item if item.ends_with(':') && item.starts_with(|c: char| c.is_ascii_lowercase() || c == '_') => {
                    let is_value = |c: char| c.is_ascii_alphanumeric() || "_\"!".contains(c);
                    while !ends_item(scanner.token) && scanner.token.starts_with(is_value) {
                        scanner.take()?;
                    }
                }
                other => return expected("`--BODY--`, or a known header item that is not given yet", other),
            }
        }
        let body = scanner.clone();
        for (item, place) in later {
            *scanner = place;
            if item == "Start:" {
                initial.insert(self.state(scanner)?);
            } else {
                let (alias, formula) = (scanner.take()?, self.formula(scanner, shared)?);
                if !alias.starts_with('@') || self.aliases.insert(alias, formula).is_some() {
                    return expected("an alias that is not defined yet", alias);
                }
            }
            if !ends_item(scanner.token) {
                return expected("a header item", scanner.token);
            }
        }
        *scanner = body;
        condition.map_or_else(|| bad("the header item `Acceptance:` is missing"), |condition| Ok((initial, condition)))
    }

    fn state(&self, scanner: &mut Scanner) -> Result<u32> {
        let state = scanner.number(self.states.unwrap_or(STATES), "a state")?;
        if scanner.token == "&" { bad("universal branching is not supported") } else { Ok(state) }
    }

    fn marks(&self, scanner: &mut Scanner, colours: &mut Vec<Colour>) -> Result<()> {
        if scanner.skip("{")? {
            while !scanner.skip("}")? {
                colours.push(scanner.number(self.colours.into(), "a colour")?);
            }
        }
        Ok(())
    }

    fn formula(&self, scanner: &mut Scanner, shared: &mut Shared) -> Result<Formula> {
        scanner.formula(&mut shared.letters.gates, true, |scanner, _| match self.aliases.get(scanner.token) {
            Some(&formula) => scanner.take().map(|_| formula),
            None => Ok(self.atoms[scanner.number(self.atoms.len() as u64, "a known alias or a number")? as usize]),
        })
    }

    fn label(&mut self, scanner: &mut Scanner<'a>, shared: &mut Shared) -> Result<Option<Formula>> {
        if scanner.token != "[" {
            return Ok(None);
        }
        // The text up to the next `]` is the whole label, unless a comment starts in it.
        let (text, rest) = scanner.rest.split_at(scanner.rest.bytes().take_while(|c| !b"[]/".contains(c)).count());
        if let (Some(rest), Some(&label)) = (rest.strip_prefix(']'), self.labels.get(text)) {
            scanner.rest = rest;
            return scanner.take().map(|_| Some(label));
        }
        scanner.take()?;
        let formula = self.formula(scanner, shared)?;
        scanner.expect("]")?;
        let label = shared.letters.add(Op::And, &Vec::from_iter(self.alphabet.into_iter().chain([formula])))?;
        self.labels.extend(rest.starts_with(']').then_some((text, label)));
        Ok(Some(label))
    }

    /// Edge i reads symbol i, or else the letter in which proposition j holds if bit j of i is set.
    fn label_implicitly(&mut self, edges: &mut [Edge], unlabelled: usize, shared: &mut Shared) -> Result<()> {
        let count = self.atoms.len();
        let letters = if self.alphabet.is_some() { Some(count) } else { 1usize.checked_shl(count as u32) };
        if unlabelled != edges.len() || Some(unlabelled) != letters {
            return bad("a state with unlabelled edges needs one for each letter, and no other edge");
        }
        for letter in self.implicit.len()..unlabelled {
            let literal =
                |(bit, &atom)| if letter >> bit & 1 == 1 { Ok(atom) } else { shared.letters.add(Op::Not, &[atom]) };
            let literals: Vec<_> = match self.alphabet {
                Some(_) => vec![self.atoms[letter]],
                None => self.atoms.iter().enumerate().map(literal).collect::<Result<_>>()?,
            };
            self.implicit.push(shared.letters.add(Op::And, &literals)?);
        }
        edges.iter_mut().zip(&self.implicit).for_each(|(edge, &label)| edge.label = label);
        Ok(())
    }
}
