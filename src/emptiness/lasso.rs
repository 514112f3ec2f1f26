//! Turns a set of nodes into the result of a search: finds an accepting component among their stored edges, and a lasso through it.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::Shared;
use super::nodes::{EdgeList, NodeTable};
use crate::automaton::cycles::{self, Link};
use crate::automaton::lazy::LazyEdge;
use crate::automaton::{Colour, Lasso, MarkSets, are_disjoint};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, NodeId};

/// Strongly connected edges whose colours, taken together, are accepted. A link's tag is its place among the
/// edges of its source.
pub(super) struct AcceptingComponent {
    links: Vec<Link<u32, NodeId>>,
    marks: MarkSets,
}

impl AcceptingComponent {
    /// Looks for one among the edges of `members` that have none of the sorted `avoided` colours. It copies those edges,
    /// and runs the generic check on the copy.
    pub fn among(
        shared: &Shared,
        members: &[NodeId],
        avoided: &[Colour],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        let (mut marks, mut copies) = (MarkSets::new(), HashMap::<MarksId, Option<MarksId>>::default());
        let (mut links, mut list) = (Vec::new(), EdgeList::default());
        for &source in members {
            shared.nodes.read(source, &mut list);
            meter.tick(4 + list.iter().len())?;
            for (tag, edge) in (0..).zip(list.iter()) {
                let kept = match copies.entry(edge.marks) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(place) => {
                        let mut colours = Vec::new();
                        shared.mark_sets.read(edge.marks, &mut colours);
                        *place.insert(are_disjoint(&colours, avoided).then(|| marks.intern(&colours)).transpose()?)
                    }
                };
                links.extend(kept.map(|marks| Link { source, target: edge.target, marks, tag }));
            }
        }
        let acceptance = shared.condition.within(&cycles::colours_on(&links, &marks, meter)?);
        Ok(cycles::accepting_component(&links, &marks, &acceptance, meter)?.map(|links| Self { links, marks }))
    }

    /// A lasso with a shortest stem from `root`. No worker may be running.
    pub fn lasso(&self, shared: &Shared, root: NodeId, meter: &mut Meter) -> Result<Lasso<LazyEdge>, Halt> {
        let Shared { nodes, condition, .. } = shared;
        let prefix = self.stem(nodes, root, meter)?;
        let start = prefix.last().map_or(root, |edge| edge.target);
        let acceptance = condition.within(&cycles::colours_on(&self.links, &self.marks, meter)?);
        let links = cycles::accepting_cycle(&self.links, start, &self.marks, &acceptance, meter)?;
        let cycle = links.iter().map(|link| stored_edge(nodes, link.source, link.tag)).collect::<Result<_, _>>()?;
        Ok(Lasso { prefix, cycle })
    }

    /// A shortest path of stored edges from `root` into the component, by breadth-first search.
    fn stem(&self, nodes: &NodeTable, root: NodeId, meter: &mut Meter) -> Result<Vec<LazyEdge>, Halt> {
        meter.reserve(nodes.bound() * 9)?;
        let mut is_goal = vec![false; nodes.bound()];
        self.links.iter().for_each(|link| is_goal[link.source] = true);
        // The source of the edge that led to each node, and its place there, counted from 1.
        let mut reached_by = vec![(NodeId::ZERO, 0); nodes.bound()];
        let (mut queue, mut list) = (VecDeque::from([root]), EdgeList::default());
        while let Some(mut node) = queue.pop_front() {
            if is_goal[node] {
                let mut stem = Vec::new();
                while node != root {
                    let (source, place) = reached_by[node];
                    stem.push(stored_edge(nodes, source, place - 1)?);
                    node = source;
                }
                stem.reverse();
                return Ok(stem);
            }
            nodes.read(node, &mut list);
            meter.tick(4 + 2 * list.iter().len())?;
            for (place, edge) in (1..).zip(list.iter()) {
                if let Some(slot @ (_, 0)) = reached_by.get_mut(edge.target.index()) {
                    *slot = (node, place);
                    queue.push_back(edge.target);
                }
            }
        }
        Err(Halt::internal("an accepting cycle cannot be reached"))
    }
}

fn stored_edge(nodes: &NodeTable, source: NodeId, place: u32) -> Result<LazyEdge, Halt> {
    let mut list = EdgeList::default();
    nodes.read(source, &mut list);
    list.iter().nth(place as usize).ok_or_else(|| Halt::internal("a lasso takes an edge that was not stored"))
}
