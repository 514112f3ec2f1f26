//! Tells whether a graph has an accepting cycle. The search has such a check too; this one is separate on purpose, and plain.
//!
//! A strongly connected set of edges has a cycle through all of them, which is best for every `Inf`. If that is not
//! accepted, an accepted cycle must leave out a colour under a `Fin`. So one case drops the edges with such a colour,
//! and another takes its `Fin` to be false.

use crate::automaton::cycles::Link;
use crate::automaton::{Acceptance, Atom, Colour, MarkSets, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

const NONE: u32 = u32::MAX;

/// What the search for components knows of a node.
#[derive(Debug, Clone, Copy)]
struct TarjanNode {
    /// The place of its next edge that has not been followed.
    next_edge: u32,
    /// Its place on the stack, and the least place that it is known to reach.
    place: u32,
    reaches: u32,
    component: u32,
}

const FRESH: TarjanNode = TarjanNode { next_edge: NONE, place: NONE, reaches: NONE, component: NONE };

/// Whether some cycle of `edges` satisfies `acceptance`. They lie between so many `nodes`, in the order of their sources.
pub(super) fn has_accepting_cycle(
    nodes: usize,
    edges: Vec<Link<u32>>,
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let nodes = &mut vec![FRESH; nodes];
    let mut cases = vec![(edges, acceptance.clone())];
    while let Some((edges, condition)) = cases.pop() {
        for component in components(&edges, nodes, meter)? {
            let present = marks.union(component.iter().map(|edge| edge.marks));
            meter.tick(component.len() + present.len() + 4 * condition.size())?;
            if condition.accepts(&present) {
                return Ok(true);
            }
            let absent =
                |atom: Atom| present.binary_search(&atom.colour()).is_err().then_some(matches!(atom, Atom::Fin(_)));
            for disjunct in condition.assume(absent).operands(Op::Or).into_iter().filter(Acceptance::has_fin) {
                let (dropped, otherwise) = choose(&disjunct, meter)?;
                let is_kept = |edge: &&Link<u32>| {
                    marks.get(edge.marks).iter().all(|colour| dropped.binary_search(colour).is_err())
                };
                meter.tick(3 * component.len())?;
                cases.extend(otherwise.map(|condition| (component.clone(), condition)));
                cases.push((component.iter().filter(is_kept).copied().collect(), disjunct));
            }
        }
    }
    Ok(false)
}

/// The sorted colours to drop from a component that `condition` rejects, and the condition for the cycles that have them,
/// if any of those may be accepted.
fn choose(condition: &Acceptance, meter: &mut Meter) -> Result<(Vec<Colour>, Option<Acceptance>), Halt> {
    meter.tick(6 * condition.size())?;
    let (conjuncts, is_fin) = (condition.operands(Op::And), |atom: &Atom| matches!(atom, Atom::Fin(_)));
    let mut fatal = Vec::from_iter(conjuncts.iter().filter_map(Acceptance::as_atom).filter(is_fin).map(Atom::colour));
    if !fatal.is_empty() {
        fatal.sort_unstable();
        return Ok((fatal, None));
    }
    let violated = conjuncts.iter().find(|conjunct| !conjunct.evaluate(|atom| !is_fin(&atom)));
    let chosen = violated.and_then(|conjunct| conjunct.atoms().find(is_fin));
    let chosen = chosen.ok_or_else(|| Halt::internal("a condition fails without a Fin"))?;
    Ok((vec![chosen.colour()], Some(condition.assume(|atom| (atom == chosen).then_some(false)))))
}

/// Like `components`, for `edges` between so many `nodes`. A component comes after those that it leads to.
pub(super) fn components_of(nodes: usize, edges: &[Link<u32>], meter: &mut Meter) -> Result<Vec<Vec<Link<u32>>>, Halt> {
    components(edges, &mut vec![FRESH; nodes], meter)
}

/// The edges inside each strongly connected component that has any, by Tarjan's algorithm. `nodes` are fresh before and after.
fn components(edges: &[Link<u32>], nodes: &mut [TarjanNode], meter: &mut Meter) -> Result<Vec<Vec<Link<u32>>>, Halt> {
    edges.iter().enumerate().rev().for_each(|(place, edge)| nodes[edge.source].next_edge = place as u32);
    let (mut stack, mut path, mut count) = (Vec::<StateId>::new(), Vec::<StateId>::new(), 0);
    for root in edges.iter().map(|edge| edge.source) {
        path.extend((nodes[root].place == NONE).then_some(root));
        while let Some(&id) = path.last() {
            meter.tick(3)?;
            let node = &mut nodes[id];
            if node.place == NONE {
                (node.place, node.reaches) = (stack.len() as u32, stack.len() as u32);
                stack.push(id);
            }
            let node = *node;
            let Some(edge) = edges.get(node.next_edge as usize).filter(|edge| edge.source == id) else {
                path.pop();
                if node.reaches == node.place {
                    stack.drain(node.place as usize..).for_each(|member| nodes[member].component = count);
                    count += 1;
                }
                continue;
            };
            // An edge to a new node is looked at again when the search comes back.
            match nodes[edge.target] {
                TarjanNode { place: NONE, .. } => path.push(edge.target),
                TarjanNode { reaches, component, .. } => {
                    let reaches = if component == NONE { node.reaches.min(reaches) } else { node.reaches };
                    nodes[id] = TarjanNode { next_edge: node.next_edge + 1, reaches, ..node };
                }
            }
        }
    }
    let component = |node: StateId| nodes[node].component;
    let mut inner: Vec<Link<u32>> =
        edges.iter().filter(|edge| component(edge.source) == component(edge.target)).copied().collect();
    inner.sort_by_key(|edge| component(edge.source));
    let found = inner.chunk_by(|x, y| component(x.source) == component(y.source)).map(<[Link<u32>]>::to_vec).collect();
    edges.iter().for_each(|edge| (nodes[edge.source], nodes[edge.target]) = (FRESH, FRESH));
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::cycles::accepting_component;
    use crate::automaton::{Edge, Tela};
    use crate::base::budget::Budget;
    use crate::reduce::samples::random_automaton;

    /// That check is held against brute force.
    #[test]
    fn agrees_with_the_check_of_the_search() {
        let budget = Budget::new();
        let (meter, mut accepted, mut only_in_part) = (&mut Meter::new(&budget), 0, 0);
        for seed in 0..3000 {
            let Tela { graph, marks, acceptance } = &random_automaton(seed, 5);
            let edge = |(source, edge): (_, Edge)| Link { source, target: edge.target, marks: edge.marks, tag: 0 };
            let edges = Vec::from_iter(graph.transitions().map(edge));
            let expected = accepting_component(&edges, marks, acceptance, meter).unwrap().is_some();
            let is_accepted =
                |scc: &Vec<Link<u32>>| acceptance.accepts(&marks.union(scc.iter().map(|edge| edge.marks)));
            accepted += usize::from(expected);
            only_in_part += usize::from(expected && !components_of(5, &edges, meter).unwrap().iter().any(is_accepted));
            assert_eq!(has_accepting_cycle(5, edges, marks, acceptance, meter).unwrap(), expected, "seed {seed}");
        }
        assert!((600..2400).contains(&accepted) && only_in_part > 100, "{accepted}, {only_in_part}");
    }
}
