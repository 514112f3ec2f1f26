//! From the file's state numbers, which may be sparse, huge and in any order, to dense ones.

use crate::automaton::{Branching, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::store::GradualMap;

/// Numbers states in the order of their listing. Nearly every file lists 0, 1, 2, …, which needs no table.
#[derive(Default)]
pub struct Numbering {
    /// How many states were listed at the start under their own numbers.
    in_order: usize,
    /// The file's numbers for all later states.
    others: Vec<u32>,
    states: GradualMap<u32, StateId>,
}

impl Numbering {
    /// The state for the next `State:` line, or `None` if `number` has had one.
    #[inline]
    pub fn list(&mut self, number: u32) -> Result<Option<StateId>, Halt> {
        let next = StateId::fresh(self.count())?;
        if number == next.raw() && self.others.is_empty() {
            self.in_order += 1;
            return Ok(Some(next));
        }
        Ok((self.state(number)? == next).then_some(next))
    }

    fn count(&self) -> usize {
        self.in_order + self.others.len()
    }

    fn state(&mut self, number: u32) -> Result<StateId, Halt> {
        if (number as usize) < self.in_order {
            return Ok(StateId::from_raw(number));
        }
        let next = StateId::fresh(self.count())?;
        Ok(*self.states.entry(number).or_insert_with(|| {
            self.others.push(number);
            next
        }))
    }

    /// The universal branching of an automaton whose states are all listed, if it has any. Without `starts`, each of the
    /// `initial` states is one.
    pub fn branching(
        &mut self,
        starts: Option<Vec<Vec<u32>>>,
        initial: &[u32],
        further: &[(usize, u32)],
        meter: &mut Meter,
    ) -> Result<Option<Branching>, Halt> {
        if starts.is_none() && further.is_empty() {
            return Ok(None);
        }
        let mut state = |number: u32| meter.tick(4).and_then(|()| self.state(number));
        let starts = starts.unwrap_or_else(|| initial.iter().map(|&number| vec![number]).collect());
        let starts = starts.into_iter().map(|start| start.into_iter().map(&mut state).collect());
        let starts = starts.collect::<Result<_, _>>()?;
        let further = further.iter().map(|&(edge, number)| Ok((edge, state(number)?))).collect::<Result<_, Halt>>()?;
        Ok(Some(Branching { starts, further }))
    }

    /// Renumbers the initial states and targets of `listed`, and adds the states that are mentioned but not
    /// listed. Gives also the file's number for each state, or nothing if those are the same.
    pub fn finish(
        mut self,
        listed: Graph<LabelId, u32>,
        meter: &mut Meter,
    ) -> Result<(Graph<LabelId>, Vec<u32>), Halt> {
        let is_listed = |number: u32| (number as usize) < self.in_order;
        if self.others.is_empty()
            && listed.initial.iter().all(|&number| is_listed(number))
            && listed.all_edges().iter().all(|edge| is_listed(edge.target))
        {
            return Ok((listed.retargeted(StateId::from_raw), Vec::new()));
        }
        let mut graph =
            listed.mapped_in_order(Vec::new(), meter, |edge| Ok(edge.leading_to(self.state(edge.target)?)))?;
        graph.initial = listed.initial.iter().map(|&number| self.state(number)).collect::<Result<_, _>>()?;
        graph.initial.sort_unstable();
        (graph.state_count()..self.count()).try_for_each(|_| graph.end_state())?;
        Ok((graph, (0..self.in_order as u32).chain(self.others).collect()))
    }
}
