//! The strategies that show a derived automaton to be included in the one that it was made from.

use std::sync::Arc;

use super::strategy::{Config, LinkNode, PositionId, Reply, SlotKey, Strategy};
use crate::automaton::{ACCEPTING, Edge, MarkSets, Slot, is_subset};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::complement::union::{Origin, Union};
use crate::reduce::{Ground, Relation};

/// Follows a copy by its origin. The position is the state of the copy.
pub(super) struct ByOrigin<'a> {
    pub base: &'a Union,
    pub origins: &'a [Origin],
}

impl Strategy for ByOrigin<'_> {
    fn start(&mut self, state: StateId, _: &mut Meter) -> Result<PositionId, Halt> {
        Ok(PositionId::new(state.index()))
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        let Origin { state: from, ground } = &self.origins[node.state];
        for &edge in node.edges {
            let originals = self.base.graph.edges_on(*from, edge.letter);
            meter.tick(4 + originals.len())?;
            let mut parallel = originals.iter().filter(|original| original.target == self.origins[edge.target].state);
            let taken = match ground {
                Some(Ground::StaysWithin(colours)) => {
                    parallel.find(|original| is_subset(self.base.marks.get(original.marks), colours))
                }
                _ => parallel.next().filter(|_| parallel.next().is_none()),
            };
            out.push(Reply::on_label(edge, PositionId::new(edge.target.index()), taken.map(|taken| taken.marks)));
        }
        Ok(())
    }

    /// A breakpoint of one state flashes the colours of all parallel edges that it does not ban.
    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        let Origin { state, ground } = &self.origins[position];
        let Some(Ground::Avoids(banned)) = ground else { return Ok(Config::of_run(*state)) };
        let key = SlotKey { banned: Some(Arc::clone(banned)), ..SlotKey::default() };
        Ok(Config { reached: vec![*state], slots: vec![(key, Slot::flashing(vec![*state]))] })
    }
}

/// Follows a quotient by a state that simulates the origin of the current one. The position is that state.
pub(super) struct BySimulation<'a> {
    pub base: &'a Union,
    pub origins: &'a [StateId],
    pub relation: &'a Relation,
    /// The marks of the quotient.
    pub marks: &'a MarkSets,
}

impl BySimulation<'_> {
    /// The best of `choices` to follow `edge` by.
    fn choose(&self, edge: Edge, choices: impl Iterator<Item = Edge>) -> Result<Edge, Halt> {
        let origin = self.origins[edge.target];
        let is_as_good = |choice: &Edge| {
            choice.target.index() < self.relation.state_count()
                && self.relation.holds(origin, choice.target)
                && is_subset(self.marks.get(edge.marks), self.base.marks.get(choice.marks))
        };
        let best = choices.filter(is_as_good).min_by_key(|choice| choice.target != origin);
        best.ok_or_else(|| Halt::internal("a simulation has no reply"))
    }
}

impl Strategy for BySimulation<'_> {
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt> {
        meter.tick(self.base.graph.initial.len())?;
        let first = self.choose(Edge::blank(state), self.base.graph.initial.iter().copied().map(Edge::blank))?;
        Ok(PositionId::new(first.target.index()))
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        for &edge in node.edges {
            let choices = self.base.graph.edges_on(StateId::new(node.position.index()), edge.letter);
            meter.tick(4 + 4 * choices.len())?;
            let Edge { target, marks, .. } = self.choose(edge, choices.iter().copied())?;
            out.push(Reply::on_label(edge, PositionId::new(target.index()), Some(marks)));
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        Ok(Config::of_run(StateId::new(position.index())))
    }
}

/// Follows any automaton by the state 0, which has an accepting loop on each of its letters.
pub(crate) struct ByLoops;

impl Strategy for ByLoops {
    fn start(&mut self, _: StateId, _: &mut Meter) -> Result<PositionId, Halt> {
        Ok(PositionId::ZERO)
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        out.extend(node.edges.iter().map(|&edge| Reply::on_label(edge, node.position, Some(ACCEPTING))));
        meter.tick(node.edges.len())
    }

    fn config(&mut self, _: PositionId) -> Result<Config, Halt> {
        Ok(Config::of_run(StateId::ZERO))
    }
}
