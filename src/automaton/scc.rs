//! Strongly connected components of an explicit graph, by Tarjan's algorithm without recursion.

use super::{Edge, Graph, StateId};
use crate::budget::Meter;
use crate::error::Halt;

const UNSET: u32 = u32::MAX;

/// A partition into SCCs, numbered as they finish: an edge never leads to a higher number.
#[derive(Debug, Clone)]
pub(crate) struct Sccs {
    component: Vec<u32>,
    members: Vec<StateId>,
    offsets: Vec<u32>,
}

impl Sccs {
    /// The edges of state `s` are `offsets[s]..offsets[s + 1]`, and `target` tells where each leads.
    pub fn new(offsets: &[u32], target: impl Fn(usize) -> StateId, meter: &mut Meter) -> Result<Self, Halt> {
        let states = offsets.len() - 1;
        meter.reserve(states * size_of::<u32>())?;
        let mut sccs = Sccs { component: vec![UNSET; states], members: Vec::with_capacity(states), offsets: vec![0] };
        // The place of each open state on `open`. A finished state has the highest, so it lowers no link.
        let mut place = vec![0u32; states];
        let mut open: Vec<StateId> = Vec::new();
        let mut frames: Vec<(StateId, u32, u32)> = Vec::new();
        for root in 0..states {
            if place[root] != 0 {
                continue;
            }
            open.push(root as StateId);
            place[root] = 1;
            frames.push((root as StateId, offsets[root], 1));
            'search: while let Some((state, mut next, mut low)) = frames.pop() {
                let end = offsets[state as usize + 1];
                while next < end {
                    let to = target(next as usize) as usize;
                    next += 1;
                    if place[to] == 0 {
                        // A path can be as long as the graph, and no state finishes on the way down.
                        meter.tick(2)?;
                        frames.push((state, next, low));
                        open.push(to as StateId);
                        place[to] = open.len() as u32;
                        frames.push((to as StateId, offsets[to], place[to]));
                        continue 'search;
                    }
                    low = low.min(place[to]);
                }
                meter.tick(2 + (end - offsets[state as usize]) as usize)?;
                if low == place[state as usize] {
                    for member in open.drain(low as usize - 1..) {
                        place[member as usize] = UNSET;
                        sccs.component[member as usize] = sccs.offsets.len() as u32 - 1;
                        sccs.members.push(member);
                    }
                    sccs.offsets.push(sccs.members.len() as u32);
                } else if let Some(parent) = frames.last_mut() {
                    parent.2 = parent.2.min(low);
                }
            }
        }
        Ok(sccs)
    }

    pub fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// All SCCs, each after those that it reaches.
    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.count() as u32
    }

    #[inline]
    pub fn of(&self, state: StateId) -> u32 {
        self.component[state as usize]
    }

    /// For each SCC of `graph`, whether a `wanted` edge lies inside it.
    pub fn having(&self, graph: &Graph, wanted: impl Fn(&Edge) -> bool) -> Vec<bool> {
        let mut found = vec![false; self.count()];
        for state in graph.states() {
            let scc = self.of(state);
            found[scc as usize] |= graph.edges(state).iter().any(|edge| self.of(edge.target) == scc && wanted(edge));
        }
        found
    }

    /// Sets the flag of each SCC of `graph` that reaches one whose flag is set.
    pub fn spread_backwards(&self, graph: &Graph, flags: &mut [bool]) {
        for scc in self.ids() {
            let mut edges = self.members(scc).iter().flat_map(|&state| graph.edges(state));
            flags[scc as usize] = flags[scc as usize] || edges.any(|edge| flags[self.of(edge.target) as usize]);
        }
    }

    pub fn members(&self, scc: u32) -> &[StateId] {
        &self.members[self.offsets[scc as usize] as usize..self.offsets[scc as usize + 1] as usize]
    }
}
