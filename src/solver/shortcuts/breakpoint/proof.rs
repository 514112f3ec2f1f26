//! The proof of the breakpoint shortcut: its nodes, with each closed branch led to the node that closed it.

use crate::automaton::{Graph, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SetId, StateId};
use crate::base::store::PairMap;
use crate::certificate::{Config, LinkNode, PositionId, Reply, SlotKey, Strategy};
use crate::solver::shared::powerset::Powerset;

/// A position is a set of states of `doubled`: those that B reaches, and after them the copies of the good ones.
pub(crate) struct ByBreakpoints {
    pub doubled: Graph,
    pub sets: Powerset,
    pub initial: SetId,
    /// For each closed node, the set of the goal or the finished node that closed it.
    pub closers: PairMap<StateId, SetId, SetId>,
}

impl ByBreakpoints {
    /// The position at which a branch to this node goes on. A goal may be closed by a finished node in turn.
    fn position(&self, state: StateId, set: SetId) -> PositionId {
        let closers = std::iter::successors(Some(set), |&set| self.closers.get((state, set)));
        PositionId::new(closers.last().unwrap_or(set).index())
    }
}

impl Strategy for ByBreakpoints {
    fn start(&mut self, state: StateId, _: &mut Meter) -> Result<PositionId, Halt> {
        Ok(self.position(state, self.initial))
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        for &edge in node.edges {
            self.sets.expand(&self.doubled, SetId::new(node.position.index()), edge.letter, meter)?;
            for step in &self.sets.steps {
                out.push(Reply::on_sample(edge, step.sample, self.position(edge.target, step.target), None));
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
