//! Reads HOA.

use foldhash::{HashMap, HashSet};

use crate::automaton::{Automaton, Edge};
use crate::error::{Result, bad, expected};
use crate::formula::{Colour, Condition, Formula, Op};
use crate::table::{Table, set};
use crate::{labels::Labels, scanner::Scanner};

/// The one automaton that is not aborted, and whether it reads symbols. An error leaves `scanner` at its place.
pub fn read<'a>(scanner: &mut Scanner<'a>, labels: &mut Labels) -> Result<(Automaton, bool)> {
    skip_aborted(scanner)?;
    let whole = Reader::default().automaton(scanner, labels)?;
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
    states: Option<usize>,
    colours: usize,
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
    fn automaton(mut self, scanner: &mut Scanner<'a>, labels: &mut Labels) -> Result<(Automaton, bool)> {
        let (initial, condition) = self.header(scanner, labels)?;
        let (mut edges, mut listed) = (Vec::new(), HashSet::default());
        while scanner.skip("State:")? {
            let (state_label, source) = (self.label(scanner, labels)?, self.state(scanner)?);
            if !listed.insert(source) {
                return bad(format!("state {source} is listed twice"));
            }
            let (_name, state_colours) = (scanner.string()?, self.marks(scanner, Vec::new())?);
            let (first, mut unlabelled) = (edges.len(), 0);
            while scanner.token.starts_with(|c: char| c == '[' || c.is_ascii_digit()) {
                let label = match (state_label, self.label(scanner, labels)?) {
                    (Some(_), Some(_)) => return bad("an edge has a label, and so has its state"),
                    (of_edge, label) => of_edge.or(label),
                };
                unlabelled += usize::from(label.is_none());
                labels.meter.tick(state_colours.len())?;
                let (target, colours) = (self.state(scanner)?, self.marks(scanner, state_colours.clone())?);
                let colours = set(&mut labels.colours, colours);
                edges.push(Edge { source, target, colours, label: label.unwrap_or_default() });
            }
            if unlabelled > 0 {
                self.label_implicitly(&mut edges[first..], unlabelled, labels)?;
            }
        }
        scanner.expect("--END--")?;
        Ok((Automaton { initial, edges, condition }, self.alphabet.is_some()))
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
                    self.colours = scanner.number(Some(100_001), "a number of colours")?;
                    condition = Some(scanner.condition(self.colours)?);
                }
                item @ ("AP:" | "Alphabet:") if !std::mem::replace(&mut has_atoms, true) => {
                    for _ in 0..scanner.number(Some(1_000_001), "a number of names")? {
                        let Some(text) = scanner.string()? else { return expected("another name", scanner.token) };
                        let name = labels.name(&text)?;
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
                initial.insert(self.state(scanner)?);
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

    fn state(&self, scanner: &mut Scanner) -> Result<usize> {
        let state = scanner.number(self.states, "a state")?;
        if scanner.token == "&" { bad("universal branching is not supported") } else { Ok(state) }
    }

    /// `colours`, and those in the braces here.
    fn marks(&self, scanner: &mut Scanner, mut colours: Vec<Colour>) -> Result<Vec<Colour>> {
        let has_braces = scanner.skip("{")?;
        while has_braces && !scanner.skip("}")? {
            colours.push(scanner.number(Some(self.colours), "a colour")?);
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
