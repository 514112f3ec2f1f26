//! The part of an automaton that a picture shows.

use foldhash::HashMap;

use crate::automaton::{Graph, StateId};
use crate::budget::Meter;
use crate::error::Halt;
use crate::witness::runs::EdgeAt;

/// The states that a reader can take in.
pub(super) const STATES: usize = 20;
/// An automaton with at most that many states and this many edges is shown whole.
const EDGES: usize = 80;
/// In a larger one, a state shows this many edges that no run takes, and this many that some run does.
const CONTEXT_EDGES: usize = 3;
const TAKEN_EDGES: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Context,
    Once,
    ForEver,
}

pub(super) struct Shown {
    pub state: StateId,
    pub role: Role,
    /// The places of the edges that are shown. Their targets are shown too.
    pub edges: Vec<(u32, Role)>,
}

#[derive(Default)]
pub(super) struct View {
    pub states: Vec<Shown>,
    places: HashMap<StateId, usize>,
}

impl View {
    /// The edges that are `taken`, as far as `most_states` allow, and then their surroundings.
    pub fn around(
        graph: &Graph,
        taken: &[EdgeAt],
        recurring: &[EdgeAt],
        most_states: usize,
        meter: &mut Meter,
    ) -> Result<View, Halt> {
        let whole = graph.state_count() <= STATES && graph.edge_count() <= EDGES;
        let target = |(state, place): EdgeAt| graph.edges(state)[place as usize].target;
        meter.tick(10 * (taken.len() + recurring.len()))?;
        let mut roles: HashMap<EdgeAt, Role> = taken.iter().map(|&edge| (edge, Role::Once)).collect();
        roles.extend(recurring.iter().map(|&edge| (edge, Role::ForEver)));

        // Where the runs start gets half of the room, so that where they end up is shown as well.
        let mut view = View::default();
        for (edges, room) in [(taken, most_states / 2), (recurring, most_states), (taken, most_states)] {
            for &edge in edges {
                meter.tick(20)?;
                view.add(edge.0, Role::Once, room);
                view.add(target(edge), Role::Once, room);
            }
        }
        recurring.iter().for_each(|&(state, _)| view.add(state, Role::ForEver, 0));
        graph.initial.iter().for_each(|&state| view.add(state, Role::Context, STATES));
        let highlighted = view.states.len();
        if whole {
            graph.states().for_each(|state| view.add(state, Role::Context, STATES));
        }

        let mut at = 0;
        while let Some(&Shown { state, .. }) = view.states.get(at) {
            let mut left =
                if whole { [EDGES; 2] } else { [CONTEXT_EDGES, most_states.saturating_sub(STATES).max(TAKEN_EDGES)] };
            for (edge, place) in graph.edges(state).iter().zip(0..) {
                meter.tick(10)?;
                let role = roles.get(&(state, place)).copied().unwrap_or(Role::Context);
                let left = &mut left[usize::from(role != Role::Context)];
                if *left > 0 && at < highlighted {
                    view.add(edge.target, Role::Context, STATES);
                }
                if *left > 0 && view.shows(edge.target) {
                    *left -= 1;
                    view.states[at].edges.push((place, role));
                }
            }
            at += 1;
        }
        Ok(view)
    }

    pub fn shows(&self, state: StateId) -> bool {
        self.places.contains_key(&state)
    }

    /// Shows `state` in at least that role, unless it is new and `room` states are shown already.
    fn add(&mut self, state: StateId, role: Role, room: usize) {
        if let Some(&place) = self.places.get(&state) {
            self.states[place].role = self.states[place].role.max(role);
        } else if self.states.len() < room {
            self.places.insert(state, self.states.len());
            self.states.push(Shown { state, role, edges: Vec::new() });
        }
    }
}
