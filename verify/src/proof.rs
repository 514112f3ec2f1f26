//! The proof graph of one link, as it is written.

use crate::error::{Result, bad, expected};
use crate::formula::{Colour, Formula};
use crate::line::{Line, index, item, slot_colour, split};
use crate::meter::{Meter, Table};
use crate::text::{STATES, number};

/// Its sets and run slots name a state by its number in `states`.
#[derive(Default)]
pub struct Proof {
    pub line: usize,
    /// X and the Ys, as positions in the list of all automata.
    pub left: usize,
    pub members: Vec<usize>,
    pub slots: Vec<Slot>,
    /// Each a member, and one of its states.
    pub states: Table<(usize, u32)>,
    pub sets: Vec<Vec<u32>>,
    pub configs: Vec<Config>,
    /// Each a node, and the line that names it.
    pub starts: Vec<(usize, usize)>,
    pub nodes: Vec<Node>,
    pub steps: Vec<Step>,
    /// The lists of steps that pair a run slot with the colours of its edge.
    pub runs: Table<Box<[(u32, u32)]>>,
}

pub struct Slot {
    pub member: usize,
    /// Sorted. A run slot has no such set.
    pub banned: Option<Vec<Colour>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Run(u32),
    /// The sets S and G, and the colour c.
    Breakpoint(u32, u32, Colour),
}

pub struct Config {
    pub line: usize,
    /// The set H.
    pub reached: usize,
    /// In the order of their slots.
    pub values: Vec<(u32, Value)>,
}

pub struct Node {
    pub line: usize,
    pub state: u32,
    pub config: u32,
    pub steps: std::ops::Range<usize>,
}

pub struct Step {
    pub line: u32,
    pub letter: Formula,
    pub colours: u32,
    pub target: u32,
    pub runs: u32,
}

impl Proof {
    fn state(&mut self, member: usize, word: &str) -> Result<u32> {
        Ok(self.states.insert_full((member, number(word, STATES, "a state")?)).0 as u32)
    }

    /// Takes in a line that starts with `keyword`. The two tables are those of the certificate.
    pub fn read(
        &mut self,
        keyword: &str,
        line: &mut Line,
        formulas: &[u32],
        colours: &[u32],
        meter: &Meter,
    ) -> Result<()> {
        let at = line.number;
        match keyword {
            "step" => {
                let Some(node) = self.nodes.last_mut() else { return bad("a step needs a node before it") };
                let (letter, served) = (item(formulas, line.word())?, item(colours, line.word())?);
                let target = number(line.word(), STATES, "a node")?;
                let mut runs = by_slot(line, &self.slots, |slot, value| match slot.banned {
                    Some(_) => bad("a step names edges only for run slots"),
                    None => item(colours, value),
                })?;
                let runs = meter.set(&mut self.runs, &mut runs)?;
                self.steps.push(Step { line: at as u32, letter, colours: served, target, runs });
                node.steps.end += 1;
            }
            "node" => {
                line.next_of(&self.nodes)?;
                let (state, config) = (number(line.word(), STATES, "a state")?, index(&self.configs, line.word())?);
                self.nodes.push(Node {
                    line: at,
                    state,
                    config: config as u32,
                    steps: self.steps.len()..self.steps.len(),
                });
            }
            "config" => {
                line.next_of(&self.configs)?;
                let reached = index(&self.sets, line.word())?;
                let values = by_slot(line, &self.slots, |slot, value| {
                    if slot.banned.is_none() {
                        let state = (slot.member, number(value, STATES, "a state")?);
                        return Ok(Value::Run(self.states.insert_full(state).0 as u32));
                    }
                    let (states, rest) = split(value, b'/')?;
                    let (good, colour) = split(rest, b'/')?;
                    let (states, good) = (index(&self.sets, states)? as u32, index(&self.sets, good)? as u32);
                    Ok(Value::Breakpoint(states, good, slot_colour(colour)?))
                })?;
                self.configs.push(Config { line: at, reached, values });
            }
            "set" => {
                line.next_of(&self.sets)?;
                let mut set = line.all(|word| {
                    let (member, state) = word.split_once(':').unwrap_or(("0", word));
                    self.state(index(&self.members, member)?, state)
                })?;
                set.sort_unstable();
                set.dedup();
                self.sets.push(set);
            }
            "slot" => {
                line.next_of(&self.slots)?;
                let (kind, member) = (line.word(), index(&self.members, line.word())?);
                let mut banned = match kind {
                    "run" => None,
                    "breakpoint" => Some(line.all(slot_colour)?),
                    _ => return expected("`run` or `breakpoint`", kind),
                };
                banned.iter_mut().for_each(|banned| banned.sort_unstable());
                self.slots.push(Slot { member, banned });
            }
            "start" => self.starts.extend(line.all(|word| Ok((number(word, STATES, "a node")? as usize, at)))?),
            _ => return expected("an item that can stand in a link", keyword),
        }
        Ok(())
    }
}

/// Reads the remaining words, which are `SLOT=value`, and sorts them.
fn by_slot<T>(
    line: &mut Line,
    slots: &[Slot],
    mut read: impl FnMut(&Slot, &str) -> Result<T>,
) -> Result<Vec<(u32, T)>> {
    let mut values = line.all(|word| {
        let (slot, value) = split(word, b'=')?;
        let slot = index(slots, slot)?;
        Ok((slot as u32, read(&slots[slot], value)?))
    })?;
    values.sort_unstable_by_key(|value| value.0);
    if values.windows(2).any(|pair| pair[0].0 == pair[1].0) { bad("a slot is named twice") } else { Ok(values) }
}

pub fn of_slot<T: Copy>(values: &[(u32, T)], slot: u32) -> Option<T> {
    values.binary_search_by_key(&slot, |value| value.0).ok().map(|at| values[at].1)
}
