//! The proof graph of one link, as it is written.

use std::ops::Range;

use crate::error::{Result, bad, expected};
use crate::formula::{Colour, Formula, LACKING};
use crate::scanner::Scanner;
use crate::table::{Table, set, sorted};

#[derive(Default)]
pub struct Proof {
    pub line: usize,
    /// X and the Ys, as positions in the list of all automata.
    pub left: usize,
    pub members: Vec<usize>,
    /// Each a member, and the sorted banned colours of a breakpoint slot.
    pub slots: Vec<(usize, Option<Vec<Colour>>)>,
    /// Each a member, and one of its states. Sets and run slots name a state by its number here.
    pub states: Table<(usize, usize)>,
    pub sets: Vec<Vec<usize>>,
    pub configs: Vec<Config>,
    /// Each a node, and the line that names it.
    pub starts: Vec<(usize, usize)>,
    pub nodes: Vec<ProductNode>,
    pub steps: Vec<Step>,
    /// The lists of steps that pair a run slot with the colours of its edge.
    pub runs: Table<Vec<(usize, usize)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Run(usize),
    Breakpoint(Triple),
}

/// The sets S and G, and the colour c.
pub type Triple = [usize; 3];

pub struct Config {
    pub line: usize,
    /// The set H.
    pub reached: usize,
    /// In the order of their slots.
    pub values: Vec<(usize, Value)>,
}

pub struct ProductNode {
    pub line: usize,
    pub state: usize,
    pub config: usize,
    /// Its places among all steps.
    pub steps: Range<usize>,
}

pub struct Step {
    pub line: usize,
    pub letter: Formula,
    pub colours: usize,
    pub target: usize,
    pub runs: usize,
}

impl Proof {
    /// Takes in the rest of the line `line`, which starts with `keyword`. The two tables are those of the certificate.
    pub fn read(&mut self, line: usize, keyword: &str, rest: &mut Scanner, tables: [&[usize]; 2]) -> Result<()> {
        let [formulas, sets_of_colours] = tables;
        match keyword {
            "step" => {
                let Some(node) = self.nodes.last_mut() else { return bad("a step needs a node before it") };
                let (letter, colours) = (rest.item(formulas)?, rest.item(sets_of_colours)?);
                let target = rest.number(None, "a node")?;
                let runs = by_slot(rest, &self.slots, &mut |(_, banned), rest| match banned {
                    Some(_) => bad("a step names edges only for run slots"),
                    None => rest.item(sets_of_colours),
                })?;
                self.steps.push(Step { line, letter, colours, target, runs: set(&mut self.runs, runs) });
                node.steps.end = self.steps.len();
            }
            "node" => {
                let state = rest.next(self.nodes.len())?.number(None, "a state")?;
                let (config, steps) = (rest.index(&self.configs)?, self.steps.len()..self.steps.len());
                self.nodes.push(ProductNode { line, state, config, steps });
            }
            "config" => {
                let reached = rest.next(self.configs.len())?.index(&self.sets)?;
                let values = by_slot(rest, &self.slots, &mut |(member, banned), rest| {
                    let mut set = || rest.index(&self.sets).and_then(|set| rest.expect("/").map(|_| set));
                    Ok(match banned {
                        Some(_) => Value::Breakpoint([set()?, set()?, rest.colour(LACKING)?]),
                        None => Value::Run(self.states.insert_full((*member, rest.number(None, "a state")?)).0),
                    })
                })?;
                self.configs.push(Config { line, reached, values });
            }
            "set" => {
                let states = rest.next(self.sets.len())?.all(|rest| {
                    let has_member = rest.rest.starts_with(':') || self.members.is_empty();
                    let member = if has_member { (rest.index(&self.members)?, rest.expect(":")?).0 } else { 0 };
                    Ok(self.states.insert_full((member, rest.number(None, "a state")?)).0)
                })?;
                self.sets.push(sorted(states));
            }
            "slot" => {
                self.slots.push(match (rest.next(self.slots.len())?.take()?, rest.index(&self.members)?) {
                    ("run", member) => (member, None),
                    ("breakpoint", member) => (member, Some(sorted(rest.all(|rest| rest.colour(LACKING))?))),
                    (kind, _) => return expected("`run` or `breakpoint`", kind),
                });
            }
            "start" => self.starts.extend(rest.all(|rest| Ok((rest.number(None, "a node")?, line)))?),
            _ => return expected("an item that can stand in a link", keyword),
        }
        Ok(())
    }
}

/// Reads the value of a slot.
type Read<'a, S, T> = dyn FnMut(&S, &mut Scanner) -> Result<T> + 'a;

/// Reads the remaining words, which are `SLOT=value`, and sorts them.
fn by_slot<S, T>(rest: &mut Scanner, slots: &[S], read: &mut Read<S, T>) -> Result<Vec<(usize, T)>> {
    let mut values = rest.all(|rest| {
        let slot = rest.index(slots)?;
        Ok((slot, read(&slots[slot], rest.expect("=")?)?))
    })?;
    values.sort_unstable_by_key(|value| value.0);
    if values.windows(2).any(|pair| pair[0].0 == pair[1].0) { bad("a slot is named twice") } else { Ok(values) }
}

pub fn of_slot<T: Copy>(values: &[(usize, T)], slot: usize) -> Option<T> {
    values.binary_search_by_key(&slot, |value| value.0).ok().map(|at| values[at].1)
}
