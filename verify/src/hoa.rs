//! Reads HOA.

use foldhash::{HashMap, HashSet};

use crate::automaton::{Automaton, Edge, Parsed};
use crate::error::{Result, bad, expected};
use crate::formula::{Colour, Condition, Formula, Op};
use crate::table::{Table, set};
use crate::{labels::Labels, scanner::Scanner};

/// The one automaton that is not aborted. An error leaves `scanner` at its place.
pub fn read<'a>(scanner: &mut Scanner<'a>, may_branch: bool, labels: &mut Labels) -> Result<Parsed> {
    skip_aborted(scanner)?;
    let whole = Reader { may_branch, ..Reader::default() }.automaton(scanner, labels)?;
    skip_aborted(scanner)?;
    match scanner.token {
        "" => Ok(whole),
        "HOA:" => bad("a second automaton starts here; give each a file of its own"),
        more => expected("the end of the file", more),
    }
}

fn skip_aborted(scanner: &mut Scanner) -> Result<()> {
    let (mut ahead, has_one) = (scanner.clone(), scanner.token == "--ABORT--" || scanner.rest.contains("--ABORT--"));
    while has_one && (ahead.token == "--ABORT--" || ahead.skip("HOA:")?) {
        ahead.skip_until(|token| matches!(token, "HOA:" | "--END--" | "--ABORT--"))?;
        let "--ABORT--" = ahead.take()? else { break };
        *scanner = ahead.clone();
    }
    Ok(())
}

#[derive(Default)]
struct Reader<'a> {
    parsed: Parsed,
    may_branch: bool,
    states: Option<usize>,
    /// The propositions or symbols.
    atoms: Table<Formula>,
    /// With `Alphabet:`, the letters of this file. No label reaches beyond them.
    alphabet: Option<Formula>,
    aliases: HashMap<&'a str, Formula>,
    /// By their text, since most files repeat a few.
    known: HashMap<&'a str, Formula>,
    implicit: Vec<Formula>,
}

impl<'a> Reader<'a> {
    fn automaton(mut self, scanner: &mut Scanner<'a>, labels: &mut Labels) -> Result<Parsed> {
        let (initial, condition) = self.header(scanner, labels)?;
        let (mut edges, mut listed, mut marked) = (Vec::new(), HashSet::default(), Some(Vec::new()));
        while scanner.skip("State:")? {
            let (state_label, source) = (self.label(scanner, labels)?, scanner.number(self.states, "a state")?);
            if !listed.insert(source) {
                return bad(format!("state {source} is listed twice"));
            }
            let (_name, state_colours) = (scanner.string()?, self.marks(scanner, Vec::new())?);
            marked.iter_mut().for_each(|marked| marked.extend(state_colours.contains(&0).then_some(source)));
            let (first, mut unlabelled) = (edges.len(), 0);
            while scanner.token.starts_with(|c: char| c == '[' || c.is_ascii_digit()) {
                let label = match (state_label, self.label(scanner, labels)?) {
                    (Some(_), Some(_)) => return bad("an edge has a label, and so has its state"),
                    (of_edge, label) => of_edge.or(label),
                };
                unlabelled += usize::from(label.is_none());
                labels.meter.tick(state_colours.len())?;
                let ((target, further), colours) =
                    (self.targets(scanner)?, self.marks(scanner, state_colours.clone())?);
                self.parsed.further.extend((!further.is_empty()).then_some((edges.len(), further)));
                marked.take_if(|_| colours[state_colours.len()..].iter().any(|it| !state_colours.contains(it)));
                let colours = set(&mut labels.colours, colours);
                edges.push(Edge { source, target, colours, label: label.unwrap_or_default() });
            }
            let stop = state_label.filter(|_| edges.len() == first && self.alphabet.is_none());
            self.parsed.stops.extend(stop.map(|label| (source, label)));
            if unlabelled > 0 {
                self.label_implicitly(&mut edges[first..], unlabelled, labels)?;
            }
        }
        scanner.expect("--END--")?;
        let automaton = Automaton::new(initial, edges, condition);
        Ok(Parsed { automaton, reads_symbols: self.alphabet.is_some(), marked, ..self.parsed })
    }

    fn header(&mut self, scanner: &mut Scanner<'a>, labels: &mut Labels) -> Result<(Table<usize>, Condition)> {
        scanner.expect("HOA:")?;
        if !(scanner.skip("v1")? || scanner.skip("v1.0")? || scanner.skip("v1.1")?) {
            return expected("the version `v1`, `v1.0` or `v1.1`", scanner.token);
        }
        let (mut initial, mut condition, mut later, mut has_atoms) = (Table::default(), None, Vec::new(), false);
        let ends_item = |token: &str| token.is_empty() || token.ends_with(':') || token.starts_with("--");
        while !scanner.skip("--BODY--")? {
            match scanner.take()? {
                "States:" if self.states.is_none() => self.states = Some(scanner.number(None, "a number")?),
                "Acceptance:" if condition.is_none() => {
                    self.parsed.colours = scanner.number(Some(100_001), "a number of colours")?;
                    condition = Some(scanner.condition(self.parsed.colours)?);
                }
                item @ ("AP:" | "Alphabet:") if !std::mem::replace(&mut has_atoms, true) => {
                    for _ in 0..scanner.number(Some(1_000_001), "a number of names")? {
                        let Some(text) = scanner.string()? else { return expected("another name", scanner.token) };
                        let name = labels.name(&text)?;
                        self.parsed.names.push(name);
                        if !self.atoms.insert(labels.gates.add(Op::Name(name), &[])) {
                            return expected("a name that is not declared yet", &text);
                        }
                    }
                    let atoms = Vec::from_iter(self.atoms.iter().copied());
                    self.alphabet = (item == "Alphabet:").then(|| labels.gates.add(Op::Or, &atoms));
                }
                // These depend on items that may follow them.
                item @ ("Start:" | "Alias:") => later.push((item, scanner.skip_until(ends_item)?)),
                item if item.ends_with(':') && item.starts_with(|c: char| c.is_ascii_lowercase() || c == '_') => {
                    let is_value = |c: char| c.is_ascii_alphanumeric() || "_\"!".contains(c);
                    scanner.skip_until(|token| ends_item(token) || !token.starts_with(is_value))?;
                }
                other => return expected("`--BODY--`, or a known header item that is not given yet", other),
            }
        }
        let body = scanner.clone();
        for (item, place) in later {
            *scanner = place;
            if item == "Start:" {
                let (first, further) = self.targets(scanner)?;
                self.parsed.starts.push([vec![first], further].concat());
                initial.insert(first);
            } else {
                let (alias, formula) = (scanner.take()?, self.formula(scanner, labels)?);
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

    /// The first state of a conjunction, and the others.
    fn targets(&mut self, scanner: &mut Scanner) -> Result<(usize, Vec<usize>)> {
        let (first, mut further) = (scanner.number(self.states, "a state")?, Vec::new());
        while scanner.token == "&" {
            if !self.may_branch {
                return bad("universal branching needs a certificate of version 2");
            }
            further.push(scanner.expect("&")?.number(self.states, "a state")?);
            self.parsed.is_alternating = true;
        }
        Ok((first, further))
    }

    /// `colours`, and those in the braces here.
    fn marks(&self, scanner: &mut Scanner, mut colours: Vec<Colour>) -> Result<Vec<Colour>> {
        let has_braces = scanner.skip("{")?;
        while has_braces && !scanner.skip("}")? {
            colours.push(scanner.number(Some(self.parsed.colours), "a colour")?);
        }
        Ok(colours)
    }

    fn formula(&self, scanner: &mut Scanner, labels: &mut Labels) -> Result<Formula> {
        scanner.formula(&mut labels.gates, true, &mut |scanner, _| match self.aliases.get(scanner.token) {
            Some(&formula) => scanner.take().map(|_| formula),
            None => Ok(self.atoms[scanner.number(Some(self.atoms.len()), "a known alias or a number")?]),
        })
    }

    fn label(&mut self, scanner: &mut Scanner<'a>, labels: &mut Labels) -> Result<Option<Formula>> {
        if scanner.token != "[" {
            return Ok(None);
        }
        // The text up to the next `]` is the whole label, unless a comment starts in it.
        let (text, rest) = scanner.rest.split_at(scanner.rest.bytes().take_while(|c| !b"[]/".contains(c)).count());
        if let (Some(rest), Some(&label)) = (rest.strip_prefix(']'), self.known.get(text)) {
            scanner.rest = rest;
            return scanner.take().map(|_| Some(label));
        }
        scanner.take()?;
        let formula = self.formula(scanner, labels)?;
        scanner.expect("]")?;
        let label = labels.gates.add(Op::And, &Vec::from_iter(self.alphabet.into_iter().chain([formula])));
        self.known.extend(rest.starts_with(']').then_some((text, label)));
        Ok(Some(label))
    }

    /// Edge i reads symbol i, or else the letter in which proposition j holds if bit j of i is set.
    fn label_implicitly(&mut self, edges: &mut [Edge], unlabelled: usize, labels: &mut Labels) -> Result<()> {
        let count = self.atoms.len();
        let letters = if self.alphabet.is_some() { Some(count) } else { 1usize.checked_shl(count as u32) };
        if unlabelled != edges.len() || Some(unlabelled) != letters {
            return bad("a state with unlabelled edges needs one for each letter, and no other edge");
        }
        for letter in self.implicit.len()..unlabelled {
            labels.meter.tick(4 * count.min(32))?;
            let literal = |(bit, &atom)| if letter >> bit & 1 == 1 { atom } else { labels.gates.add(Op::Not, &[atom]) };
            let literals = match self.alphabet {
                Some(_) => vec![self.atoms[letter]],
                None => self.atoms.iter().enumerate().map(literal).collect(),
            };
            self.implicit.push(labels.gates.add(Op::And, &literals));
        }
        edges.iter_mut().zip(&self.implicit).for_each(|(edge, &label)| edge.label = label);
        Ok(())
    }
}
