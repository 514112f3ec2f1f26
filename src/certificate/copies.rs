//! The strategies that show a derived automaton to be included in the one that it was made from.

use std::sync::Arc;

use super::strategy::{Config, PositionId, Reading, Reply, SlotKey, Strategy};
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

    fn replies(
        &mut self,
        (state, _): (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let Origin { state: from, ground } = &self.origins[state];
        for &edge in edges {
            let originals = self.base.graph.edges_on(*from, edge.letter);
            meter.tick(4 + originals.len())?;
            let mut parallel = originals.iter().filter(|own| own.target == self.origins[edge.target].state);
            let taken = match ground {
                Some(Ground::StaysWithin(colours)) => {
                    parallel.find(|own| is_subset(self.base.marks.get(own.marks), colours))
                }
                _ => parallel.next().filter(|_| parallel.next().is_none()),
            };
            let (reading, position) = (Reading::Label(edge.letter), PositionId::new(edge.target.index()));
            out.push(Reply { edge, reading, position, marks: taken.map(|own| own.marks) });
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

/// Follows a quotient by a state that simulates the origin of its own. The position is that state.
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
        let is_as_good = |own: &Edge| {
            own.target.index() < self.relation.state_count()
                && self.relation.holds(origin, own.target)
                && is_subset(self.marks.get(edge.marks), self.base.marks.get(own.marks))
        };
        let best = choices.filter(is_as_good).min_by_key(|own| own.target != origin);
        best.ok_or_else(|| Halt::internal("a simulation has no reply"))
    }
}

impl Strategy for BySimulation<'_> {
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt> {
        meter.tick(self.base.graph.initial.len())?;
        let first = self.choose(Edge::blank(state), self.base.graph.initial.iter().copied().map(Edge::blank))?;
        Ok(PositionId::new(first.target.index()))
    }

    fn replies(
        &mut self,
        (_, at): (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        for &edge in edges {
            let choices = self.base.graph.edges_on(StateId::new(at.index()), edge.letter);
            meter.tick(4 + 4 * choices.len())?;
            let Edge { target, marks, .. } = self.choose(edge, choices.iter().copied())?;
            out.push(Reply {
                edge,
                reading: Reading::Label(edge.letter),
                position: PositionId::new(target.index()),
                marks: Some(marks),
            });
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

    fn replies(
        &mut self,
        (_, position): (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        _: &mut Meter,
    ) -> Result<(), Halt> {
        out.extend(edges.iter().map(|&edge| Reply {
            edge,
            reading: Reading::Label(edge.letter),
            position,
            marks: Some(ACCEPTING),
        }));
        Ok(())
    }

    fn config(&mut self, _: PositionId) -> Result<Config, Halt> {
        Ok(Config::of_run(StateId::ZERO))
    }
}
