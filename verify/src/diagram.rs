//! Reduced ordered binary decision diagrams, with one operation.

use foldhash::HashMap;

use crate::error::{Error, Result};
use crate::meter::{Meter, Table};

pub type Diagram = u32;
pub const FALSE: Diagram = 0;
pub const TRUE: Diagram = 1;
/// The level of the two constants, below all variables.
pub const BOTTOM: u32 = u32::MAX;

const MOST_NODES: usize = if cfg!(test) { 1 << 19 } else { 1 << 24 };

pub struct Diagrams {
    /// A level, and where to go if its variable is false or true.
    nodes: Table<(u32, [Diagram; 2])>,
    known: HashMap<[Diagram; 3], Diagram>,
    /// The stacks of `choose`. A task has a level once its two halves are under way.
    tasks: Vec<([Diagram; 3], Option<u32>)>,
    results: Vec<Diagram>,
}

impl Default for Diagrams {
    fn default() -> Self {
        let nodes = Table::from_iter([(BOTTOM, [FALSE; 2]), (BOTTOM, [TRUE; 2])]);
        Diagrams { nodes, known: HashMap::default(), tasks: Vec::new(), results: Vec::new() }
    }
}

impl Diagrams {
    pub fn level(&self, diagram: Diagram) -> u32 {
        self.nodes[diagram as usize].0
    }

    /// `diagram`, which tests nothing above `level`, once the variable of that level has `value`.
    pub fn given(&self, diagram: Diagram, level: u32, value: bool) -> Diagram {
        let (own, children) = self.nodes[diagram as usize];
        if own == level { children[usize::from(value)] } else { diagram }
    }

    /// The `children` must test only variables below `level`.
    pub fn node(&mut self, level: u32, children: [Diagram; 2]) -> Result<Diagram> {
        if self.nodes.len().max(self.known.len()) > MOST_NODES {
            return Err(Error::TooLarge("the labels need decision diagrams beyond the limit of 2^24 nodes".into()));
        }
        Ok(if children[0] == children[1] { children[0] } else { self.nodes.insert_full((level, children)).0 as u32 })
    }

    /// If `test` then `yes`, and otherwise `no`.
    pub fn choose(&mut self, test: Diagram, yes: Diagram, no: Diagram, meter: &Meter) -> Result<Diagram> {
        if self.known.len() > 1 << 14 {
            self.known = HashMap::default();
        }
        self.tasks.push(([test, yes, no], None));
        while let Some((task, level)) = self.tasks.pop() {
            meter.tick(4)?;
            let result = match (task, level) {
                (_, Some(level)) => {
                    let halves = [self.results.pop(), self.results.pop()].map(|half| half.expect("both were pushed"));
                    let result = self.node(level, halves)?;
                    self.known.insert(task, result);
                    result
                }
                ([TRUE, result, _] | [FALSE, _, result] | [result, TRUE, FALSE], _) => result,
                ([test, yes, no], _) if yes == no || (test, yes) == (no, FALSE) => yes,
                _ if self.known.contains_key(&task) => self.known[&task],
                ([test, yes, no], _) => {
                    let level = self.level(test).min(self.level(yes)).min(self.level(no));
                    let halves = [false, true].map(|value| (task.map(|part| self.given(part, level, value)), None));
                    self.tasks.extend([(task, Some(level)), halves[0], halves[1]]);
                    continue;
                }
            };
            self.results.push(result);
        }
        Ok(self.results.pop().expect("each task leaves one result"))
    }

    /// The levels, in order, of the true variables of one valuation that satisfies `diagram`.
    pub fn sample(&self, mut diagram: Diagram) -> Vec<u32> {
        let mut levels = Vec::new();
        while diagram > TRUE {
            let (level, [low, high]) = self.nodes[diagram as usize];
            levels.extend((low == FALSE).then_some(level));
            diagram = if low == FALSE { high } else { low };
        }
        levels
    }

    pub fn holds(&self, mut diagram: Diagram, sample: &[u32]) -> bool {
        while diagram > TRUE {
            let (level, children) = self.nodes[diagram as usize];
            diagram = children[usize::from(sample.binary_search(&level).is_ok())];
        }
        diagram == TRUE
    }
}
