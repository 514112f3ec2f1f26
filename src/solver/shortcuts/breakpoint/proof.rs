//! The proof of the breakpoint shortcut: its nodes, with each closed branch led to the node that closed it.

use crate::automaton::{Edge, Graph, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SampleId, SetId, StateId};
use crate::base::store::PairMap;
use crate::certificate::{Config, PositionId, Reading, Reply, SlotKey, Strategy};
use crate::solver::shared::powerset::Powerset;

/// A position is a set of states of `doubled`: those that B reaches, and after them the copies of the good ones.
pub(crate) struct ByBreakpoints {
    pub doubled: Graph,
    pub sets: Powerset,
    pub initial: SetId,
    /// For each closed node, the set of the goal or the finished node that closed it.
    pub closers: PairMap<StateId, SetId, SetId>,
    pub successors: Vec<(SampleId, SetId)>,
}

impl ByBreakpoints {
    /// A goal may be closed by a finished node in turn.
    fn position(&self, state: StateId, set: SetId) -> PositionId {
        let closers = std::iter::successors(Some(set), |&set| self.closers.get((state, set)));
        PositionId::new(closers.last().unwrap_or(set).index())
    }
}

impl Strategy for ByBreakpoints {
    fn start(&mut self, state: StateId, _: &mut Meter) -> Result<PositionId, Halt> {
        Ok(self.position(state, self.initial))
    }

    fn replies(
        &mut self,
        (_, at): (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        for &edge in edges {
            self.sets.successors(&self.doubled, (SetId::new(at.index()), edge.letter), &mut self.successors, meter)?;
            for &(sample, set) in &self.successors {
                out.push(Reply {
                    edge,
                    reading: Reading::Sample(sample),
                    position: self.position(edge.target, set),
                    marks: None,
                });
            }
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        let (count, members) = (self.doubled.state_count() / 2, self.sets.members(SetId::new(position.index())));
        let (reached, good) = members.split_at(members.partition_point(|state| state.index() < count));
        let good = good.iter().map(|copy| StateId::new(copy.index() - count)).collect();
        let slot = Slot::Breakpoint { states: reached.to_vec(), good, colour: 0 };
        Ok(Config { reached: reached.to_vec(), slots: vec![(SlotKey::default(), slot)] })
    }
}
