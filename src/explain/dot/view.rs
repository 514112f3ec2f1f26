//! Chooses the part of an automaton that a picture shows: the runs on a word, and a little of their surroundings.

use foldhash::HashMap;

use crate::automaton::{EdgeAt, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};

/// The states that a reader can take in.
const STATES: usize = 20;
/// An automaton with at most that many states and this many edges is shown whole.
const EDGES: usize = 80;
/// In a larger one, a state shows this many of the edges that no run takes.
const CONTEXT_EDGES: usize = 3;

/// How much of the highlighted part is shown.
#[derive(Debug, Clone, Copy)]
pub(super) struct Room {
    states: usize,
    edges_per_state: usize,
}

pub(super) const ONE_RUN: Room = Room { states: STATES, edges_per_state: EDGES };
pub(super) const ALL_RUNS: Room = Room { states: STATES, edges_per_state: 8 };

/// How a state or an edge is drawn: faint, or highlighted as one that a run takes finitely often or for ever.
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

/// The states and edges that are drawn.
#[derive(Default)]
pub(super) struct View {
    pub states: Vec<Shown>,
    places: HashMap<StateId, usize>,
}

impl View {
    /// The edges that are `taken`, as far as there is `room`, and then their surroundings.
    pub fn around(
        graph: &Graph<LabelId>,
        taken: &[EdgeAt],
        recurring: &[EdgeAt],
        room: Room,
        meter: &mut Meter,
    ) -> Result<View, Halt> {
        let (mut view, mut roles) = (View::default(), HashMap::default());
        // Where the runs start gets half of the room at first, so that where they end up is shown as well.
        let passes = [(taken, Role::Once, 2), (recurring, Role::ForEver, 1), (taken, Role::Once, 1)];
        for (edges, role, share) in passes {
            for &at in edges {
                meter.tick(30)?;
                roles.entry(at).and_modify(|known| *known = role.max(*known)).or_insert(role);
                view.add(at.state, role, room.states / share);
                view.add(graph.edge(at).target, role, room.states / share);
            }
        }
        graph.initial.iter().for_each(|&state| view.add(state, Role::Context, STATES));
        if graph.state_count() <= STATES && graph.edge_count() <= EDGES {
            graph.states().for_each(|state| view.add(state, Role::Context, STATES));
            view.choose_edges(graph, &roles, [EDGES, EDGES], meter)?;
        } else {
            view.choose_edges(graph, &roles, [CONTEXT_EDGES, room.edges_per_state], meter)?;
        }
        Ok(view)
    }

    /// The states that are nearest to the initial ones, or all if they are few.
    pub fn near_start(graph: &Graph<LabelId>, meter: &mut Meter) -> Result<View, Halt> {
        let (mut view, mut at) = (View::default(), 0);
        graph.initial.iter().for_each(|&state| view.add(state, Role::Context, 2 * STATES));
        while let Some(&Shown { state, .. }) = view.states.get(at) {
            graph.edges(state).iter().take(EDGES).for_each(|edge| view.add(edge.target, Role::Context, 2 * STATES));
            at += 1;
        }
        if graph.state_count() <= 2 * STATES {
            graph.states().for_each(|state| view.add(state, Role::Context, 2 * STATES));
        }
        let most = if graph.edge_count() <= 2 * EDGES { 2 * EDGES } else { 2 * EDGES / view.states.len().max(1) };
        view.choose_edges(graph, &HashMap::default(), [most, 0], meter).map(|()| view)
    }

    /// Gives each state up to `most` plain and highlighted edges. Those of the present states may add their targets.
    fn choose_edges(
        &mut self,
        graph: &Graph<LabelId>,
        roles: &HashMap<EdgeAt, Role>,
        most: [usize; 2],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (present, mut at) = (self.states.len(), 0);
        while let Some(&Shown { state, .. }) = self.states.get(at) {
            let mut left = most;
            for (edge, place) in graph.edges(state).iter().zip(0..) {
                meter.tick(10)?;
                let role = roles.get(&EdgeAt { state, place }).copied().unwrap_or(Role::Context);
                let left = &mut left[usize::from(role != Role::Context)];
                if *left > 0 && at < present {
                    self.add(edge.target, Role::Context, STATES);
                }
                if *left > 0 && self.shows(edge.target) {
                    *left -= 1;
                    self.states[at].edges.push((place, role));
                }
            }
            at += 1;
        }
        Ok(())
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
