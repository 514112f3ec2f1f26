//! Strongly connected components of an explicit graph, by Tarjan's algorithm without recursion.

use super::{Edge, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Ids, SccId, StateId};
use crate::base::store::Rows;

const UNSET: u32 = u32::MAX;

/// A partition into SCCs, numbered as they finish: an edge never leads to a higher number.
#[derive(Debug, Clone)]
pub(crate) struct Sccs {
    component: Vec<SccId>,
    members: Rows<SccId, StateId>,
}

impl<L: Copy> Graph<L> {
    /// The SCCs of all states, reachable or not.
    pub fn sccs(&self, meter: &mut Meter) -> Result<Sccs, Halt> {
        let edges = self.all_edges();
        Sccs::new(self.rows.offsets(), |edge| edges[edge].target, meter)
    }
}

impl Sccs {
    /// The edges of state `s` are `offsets[s]..offsets[s + 1]`, and `target` tells where each leads.
    pub fn new(offsets: &[u32], target: impl Fn(usize) -> StateId, meter: &mut Meter) -> Result<Self, Halt> {
        let states = offsets.len() - 1;
        meter.reserve(states * size_of::<u32>())?;
        let mut sccs = Sccs { component: vec![SccId::MAX; states], members: Rows::with_capacity(states) };
        // The place of each open state on `open`. A finished state has the highest, so it lowers no link.
        let mut place = vec![0u32; states];
        let mut open: Vec<StateId> = Vec::new();
        let mut frames: Vec<(StateId, u32, u32)> = Vec::new();
        for root in StateId::below(states) {
            if place[root] != 0 {
                continue;
            }
            open.push(root);
            place[root] = 1;
            frames.push((root, offsets[root], 1));
            'search: while let Some((state, mut next, mut low)) = frames.pop() {
                let end = offsets[state.index() + 1];
                while next < end {
                    let to = target(next as usize);
                    next += 1;
                    if place[to] == 0 {
                        // A path can be as long as the graph, and no state finishes on the way down.
                        meter.tick(2)?;
                        frames.push((state, next, low));
                        open.push(to);
                        place[to] = open.len() as u32;
                        frames.push((to, offsets[to], place[to]));
                        continue 'search;
                    }
                    low = low.min(place[to]);
                }
                meter.tick(2 + (end - offsets[state]) as usize)?;
                if low == place[state] {
                    for member in open.drain(low as usize - 1..) {
                        place[member] = UNSET;
                        sccs.component[member] = SccId::new(sccs.count());
                        sccs.members.push(member);
                    }
                    sccs.members.end_row()?;
                } else if let Some(parent) = frames.last_mut() {
                    parent.2 = parent.2.min(low);
                }
            }
        }
        Ok(sccs)
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// All SCCs, each after those that it reaches.
    pub fn ids(&self) -> Ids<SccId> {
        self.members.keys()
    }

    #[inline]
    pub fn of(&self, state: StateId) -> SccId {
        self.component[state]
    }

    /// For each SCC of `graph`, whether a `wanted` edge lies inside it.
    pub fn having<L: Copy>(&self, graph: &Graph<L>, wanted: impl Fn(&Edge<L>) -> bool) -> Vec<bool> {
        let mut found = vec![false; self.count()];
        for state in graph.states() {
            let scc = self.of(state);
            found[scc] |= graph.edges(state).iter().any(|edge| self.of(edge.target) == scc && wanted(edge));
        }
        found
    }

    /// Sets the flag of each SCC of `graph` that reaches one whose flag is set.
    pub fn spread_backwards<L: Copy>(&self, graph: &Graph<L>, flags: &mut [bool]) {
        for scc in self.ids() {
            let mut edges = self.members(scc).iter().flat_map(|&state| graph.edges(state));
            flags[scc] = flags[scc] || edges.any(|edge| flags[self.of(edge.target)]);
        }
    }

    pub fn members(&self, scc: SccId) -> &[StateId] {
        &self.members[scc]
    }
}
