//! From the file's state numbers, which may be sparse, huge and in any order, to dense ones.

use crate::automaton::{Edge, Graph, StateId};
use crate::budget::Meter;
use crate::error::Halt;
use crate::store::GradualMap;

/// Numbers states in the order of their listing. Nearly every file lists 0, 1, 2, …, which needs no table.
#[derive(Default)]
pub struct Numbering {
    /// How many states were listed at the start under their own numbers.
    in_order: u32,
    /// The file's numbers for all later states.
    others: Vec<u32>,
    states: GradualMap<u32, StateId>,
}

impl Numbering {
    /// The state for the next `State:` line, or `None` if `number` has had one.
    #[inline]
    pub fn list(&mut self, number: u32) -> Option<StateId> {
        if number == self.in_order && self.others.is_empty() {
            self.in_order += 1;
            return Some(number);
        }
        let next = self.count();
        (self.state(number) == next).then_some(next)
    }

    fn count(&self) -> StateId {
        self.in_order + self.others.len() as u32
    }

    fn state(&mut self, number: u32) -> StateId {
        if number < self.in_order {
            return number;
        }
        let next = self.count();
        *self.states.entry(number).or_insert_with(|| {
            self.others.push(number);
            next
        })
    }

    /// Renumbers the initial states and targets of `listed`, and adds the states that are mentioned but not
    /// listed. Gives also the file's number for each state, or nothing if those are the same.
    pub fn finish(mut self, listed: Graph, meter: &mut Meter) -> Result<(Graph, Vec<u32>), Halt> {
        let is_listed = |number: u32| number < self.in_order;
        if self.others.is_empty()
            && listed.initial.iter().all(|&number| is_listed(number))
            && listed.all_edges().iter().all(|edge| is_listed(edge.target))
        {
            return Ok((listed, Vec::new()));
        }
        let mut graph = listed.mapped_in_order(meter, |edge| Edge { target: self.state(edge.target), ..edge })?;
        graph.initial.iter_mut().for_each(|state| *state = self.state(*state));
        graph.initial.sort_unstable();
        (graph.state_count()..self.count() as usize).for_each(|_| graph.end_state());
        Ok((graph, (0..self.in_order).chain(self.others).collect()))
    }
}
