//! Reduced ordered binary decision diagrams, with one operation.

use crate::error::{Error, Result};
use crate::{meter::Meter, table::Table};

/// One of the two constants, or 2 plus the number of a node.
pub type Diagram = usize;
pub const FALSE: Diagram = 0;
pub const TRUE: Diagram = 1;
/// The level of the two constants, below all variables.
pub const BOTTOM: usize = usize::MAX;

const MOST_NODES: usize = if cfg!(test) { 1 << 19 } else { 1 << 24 };

#[derive(Default)]
pub struct Diagrams {
    /// A level, and where to go if its variable is false or true.
    nodes: Table<(usize, [Diagram; 2])>,
    known: foldhash::HashMap<[Diagram; 3], Diagram>,
}

impl Diagrams {
    pub fn level(&self, diagram: Diagram) -> usize {
        if diagram > TRUE { self.nodes[diagram - 2].0 } else { BOTTOM }
    }

    /// `diagram`, which tests nothing above `level`, once the variable of that level has `value`.
    pub fn given(&self, diagram: Diagram, level: usize, value: bool) -> Diagram {
        if self.level(diagram) == level { self.nodes[diagram - 2].1[usize::from(value)] } else { diagram }
    }

    /// The `children` must test only variables below `level`.
    pub fn node(&mut self, level: usize, children: [Diagram; 2]) -> Diagram {
        if children[0] == children[1] { children[0] } else { 2 + self.nodes.insert_full((level, children)).0 }
    }

    /// If `test` then `yes`, and otherwise `no`.
    pub fn choose(&mut self, test: Diagram, yes: Diagram, no: Diagram, meter: Meter) -> Result<Diagram> {
        if self.known.len() > 1 << 14 {
            self.known = Default::default();
        }
        // The tasks that wait for their halves, each with its level and perhaps its first half.
        let (mut task, mut waiting) = ([test, yes, no], Vec::new());
        while self.nodes.len().max(self.known.len()) <= MOST_NODES {
            meter.tick(4)?;
            let mut result = match task {
                [TRUE, result, _] | [FALSE, _, result] | [result, TRUE, FALSE] => result,
                [test, yes, no] if yes == no || (test, yes) == (no, FALSE) => yes,
                _ if self.known.contains_key(&task) => self.known[&task],
                [test, yes, no] => {
                    let level = self.level(test).min(self.level(yes)).min(self.level(no));
                    waiting.push((task, level, None));
                    task = task.map(|part| self.given(part, level, false));
                    continue;
                }
            };
            while let Some((whole, level, Some(first))) = waiting.pop_if(|task| task.2.is_some()) {
                result = self.node(level, [first, result]);
                self.known.insert(whole, result);
            }
            let Some((whole, level, first)) = waiting.last_mut() else { return Ok(result) };
            (*first, task) = (Some(result), whole.map(|part| self.given(part, *level, true)));
        }
        Err(Error::TooLarge("the labels need decision diagrams beyond the limit of 2^24 nodes".into()))
    }

    /// The levels, in order, of the true variables of one valuation that satisfies `diagram`.
    pub fn sample(&self, diagram: Diagram) -> Vec<usize> {
        let path = self.path(diagram, |_, [low, _]| low == FALSE).filter(|&node| node > TRUE);
        path.map(|node| self.nodes[node - 2]).filter(|node| node.1[0] == FALSE).map(|node| node.0).collect()
    }

    pub fn holds(&self, diagram: Diagram, sample: &[usize]) -> bool {
        self.path(diagram, |level, _| sample.binary_search(&level).is_ok()).last() == Some(TRUE)
    }

    /// From `diagram` down to a constant. `value` sets the variable of a node, which it knows by its level and children.
    fn path(&self, diagram: Diagram, value: impl Fn(usize, [Diagram; 2]) -> bool) -> impl Iterator<Item = Diagram> {
        let child = move |(level, children): (_, [Diagram; 2])| children[usize::from(value(level, children))];
        std::iter::successors(Some(diagram), move |&node| (node > TRUE).then(|| child(self.nodes[node - 2])))
    }
}
