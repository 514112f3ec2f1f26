//! The exact check for an accepting cycle among stored edges, and the lasso through it.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::nodes::{EdgeList, Nodes};
use crate::automaton::cycles::{self, Link};
use crate::automaton::lazy::{Condition, NodeId};
use crate::automaton::{Atom, Colour, Edge, Lasso, MarkSets, MarksId, Op};
use crate::budget::Meter;
use crate::error::Halt;
use crate::store::Interner;

impl Condition {
    /// Some of the sorted `colours`, in order, that are in no accepted subset of them.
    fn fatal_among(&self, colours: &[Colour]) -> Vec<Colour> {
        let conjuncts = self.formula.within(colours).operands(Op::And);
        let fin = |atom| if let Atom::Fin(colour) = atom { Some(colour) } else { None };
        let mut fatal: Vec<Colour> = conjuncts.iter().filter_map(|conjunct| fin(conjunct.as_atom()?)).collect();
        let mut excused = None;
        for &colour in colours {
            match self.parity_of(colour).map(|range| range.start) {
                Some(start) if (colour - start).is_multiple_of(2) => excused = Some(start),
                Some(start) if excused != Some(start) => fatal.push(colour),
                _ => {}
            }
        }
        fatal.sort_unstable();
        fatal
    }
}

/// Strongly connected edges whose colours, taken together, are accepted. A link's tag is its place among the
/// edges of its source.
pub(super) struct Accepted {
    links: Vec<Link>,
    marks: MarkSets,
}

/// Looks for an accepting cycle among the edges of `members`. `known` are colours of theirs that include the least
/// of each parity condition and all others, or else none.
pub(super) fn accepted_among(
    nodes: &Nodes,
    members: &[NodeId],
    known: &[Colour],
    condition: &Condition,
    mark_sets: &Interner,
    meter: &mut Meter,
) -> Result<Option<Accepted>, Halt> {
    let fatal = condition.fatal_among(known);
    let (mut marks, mut local) = (MarkSets::new(), HashMap::<MarksId, Option<MarksId>>::default());
    let (mut links, mut list) = (Vec::new(), EdgeList::default());
    for &source in members {
        nodes.read(source, &mut list);
        meter.tick(4 + list.iter().len())?;
        for (tag, edge) in (0..).zip(list.iter()) {
            let kept = *local.entry(edge.marks).or_insert_with(|| {
                let mut colours = Vec::new();
                mark_sets.read(edge.marks, &mut colours);
                colours.iter().all(|colour| fatal.binary_search(colour).is_err()).then(|| marks.intern(&colours))
            });
            links.extend(kept.map(|marks| Link { source, target: edge.target, marks, tag }));
        }
    }
    let mut pending = cycles::components(&links, meter)?;
    while let Some(mut links) = pending.pop() {
        let colours = marks.union(links.iter().map(|link| link.marks));
        meter.tick(links.len() + condition.formula.size())?;
        if condition.accepts(&colours) {
            return Ok(Some(Accepted { links, marks }));
        } else if !condition.may_accept_within(&colours) {
            continue;
        }
        let fatal = condition.fatal_among(&colours);
        if !fatal.is_empty() {
            links.retain(|link| marks.get(link.marks).iter().all(|colour| fatal.binary_search(colour).is_err()));
            pending.extend(cycles::components(&links, meter)?);
        } else if let Some(links) = cycles::accepting_component(&links, &marks, &condition.within(&colours), meter)? {
            return Ok(Some(Accepted { links, marks }));
        }
    }
    Ok(None)
}

impl Accepted {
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
        let acceptance = condition.within(&self.marks.union(self.links.iter().map(|link| link.marks)));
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
