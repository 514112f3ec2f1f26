//! An accepting component of the stored edges, and the lasso through it.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::nodes::{EdgeList, Nodes};

use crate::automaton::cycles::{self, Link};
use crate::automaton::lazy::{Condition, LazyGraph, NodeId};
use crate::automaton::{Colour, Edge, Lasso, MarkSets, MarksId, are_disjoint};
use crate::budget::Meter;
use crate::error::Halt;

/// Strongly connected edges whose colours, taken together, are accepted. A link's tag is its place among the
/// edges of its source.
pub(super) struct Accepted {
    links: Vec<Link>,
    marks: MarkSets,
}

impl Accepted {
    /// The generic check, on a copy of those edges of `members` that have none of the sorted `avoided` colours.
    pub fn among(
        nodes: &Nodes,
        members: &[NodeId],
        avoided: &[Colour],
        graph: &impl LazyGraph,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        let (mut marks, mut copies) = (MarkSets::new(), HashMap::<MarksId, Option<MarksId>>::default());
        let (mut links, mut list) = (Vec::new(), EdgeList::default());
        for &source in members {
            nodes.read(source, &mut list);
            meter.tick(4 + list.iter().len())?;
            for (tag, edge) in (0..).zip(list.iter()) {
                let kept = *copies.entry(edge.marks).or_insert_with(|| {
                    let mut colours = Vec::new();
                    graph.mark_sets().read(edge.marks, &mut colours);
                    are_disjoint(&colours, avoided).then(|| marks.intern(&colours))
                });
                links.extend(kept.map(|marks| Link { source, target: edge.target, marks, tag }));
            }
        }
        let acceptance = graph.condition().within(&cycles::colours_on(&links, &marks, meter)?);
        Ok(cycles::accepting_component(&links, &marks, &acceptance, meter)?.map(|links| Accepted { links, marks }))
    }

    /// A lasso with a shortest stem from `root`. No worker may be running.
    pub fn lasso(
        &self,
        nodes: &Nodes,
        root: NodeId,
        condition: &Condition,
        meter: &mut Meter,
    ) -> Result<Lasso<Edge>, Halt> {
        let prefix = self.stem(nodes, root, meter)?;
        let start = prefix.last().map_or(root, |edge| edge.target);
        let acceptance = condition.within(&cycles::colours_on(&self.links, &self.marks, meter)?);
        let links = cycles::accepting_cycle(&self.links, start, &self.marks, &acceptance, meter)?;
        let cycle = links.iter().map(|link| stored_edge(nodes, link.source, link.tag)).collect::<Result<_, _>>()?;
        Ok(Lasso { prefix, cycle })
    }

    fn stem(&self, nodes: &Nodes, root: NodeId, meter: &mut Meter) -> Result<Vec<Edge>, Halt> {
        meter.reserve(nodes.bound() * 9)?;
        let mut is_goal = vec![false; nodes.bound()];
        self.links.iter().for_each(|link| is_goal[link.source as usize] = true);
        // The source of the edge that led to each node, and its place there, counted from 1.
        let mut reached_by = vec![(0, 0); nodes.bound()];
        let (mut queue, mut list) = (VecDeque::from([root]), EdgeList::default());
        while let Some(mut node) = queue.pop_front() {
            if is_goal[node as usize] {
                let mut stem = Vec::new();
                while node != root {
                    let (source, place) = reached_by[node as usize];
                    stem.push(stored_edge(nodes, source, place - 1)?);
                    node = source;
                }
                stem.reverse();
                return Ok(stem);
            }
            nodes.read(node, &mut list);
            meter.tick(4 + 2 * list.iter().len())?;
            for (place, edge) in (1..).zip(list.iter()) {
                if let Some(slot @ (_, 0)) = reached_by.get_mut(edge.target as usize) {
                    *slot = (node, place);
                    queue.push_back(edge.target);
                }
            }
        }
        Err(Halt::internal("an accepting cycle cannot be reached"))
    }
}

fn stored_edge(nodes: &Nodes, source: NodeId, place: u32) -> Result<Edge, Halt> {
    let mut list = EdgeList::default();
    nodes.read(source, &mut list);
    list.iter().nth(place as usize).ok_or_else(|| Halt::internal("a lasso takes an edge that was not stored"))
}
