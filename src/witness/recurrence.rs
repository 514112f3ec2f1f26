//! Whether a graph has an accepting cycle. The search has such a check too; this one is separate on purpose, and plain.
//!
//! A strongly connected set of arrows has a cycle through all of them, which is best for every `Inf`. If that is not
//! accepted, an accepted cycle must leave out a colour under a `Fin`. So one case drops the arrows with such a colour,
//! and another takes its `Fin` to be false.

use crate::automaton::{Acceptance, Atom, Colour, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId};

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Arrow {
    pub from: u32,
    pub to: u32,
    pub marks: MarksId,
}

/// What the search for components knows of a node.
#[derive(Debug, Clone, Copy)]
struct Node {
    /// The place of its next arrow that has not been followed.
    next_arrow: u32,
    /// Its place on the stack, and the least place that it is known to reach.
    place: u32,
    reaches: u32,
    component: u32,
}

const FRESH: Node = Node { next_arrow: NONE, place: NONE, reaches: NONE, component: NONE };

/// `arrows` lie between so many `nodes`, in the order of their sources, and have the marks of `automaton`.
pub(super) fn has_accepting_cycle(
    nodes: usize,
    arrows: Vec<Arrow>,
    automaton: &Tela<LabelId>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let (marks, nodes) = (&automaton.marks, &mut vec![FRESH; nodes]);
    let mut cases = vec![(arrows, automaton.acceptance.clone())];
    while let Some((arrows, condition)) = cases.pop() {
        for component in components(&arrows, nodes, meter)? {
            let present = marks.union(component.iter().map(|arrow| arrow.marks));
            meter.tick(component.len() + present.len() + 4 * condition.size())?;
            if condition.accepts(&present) {
                return Ok(true);
            }
            let absent =
                |atom: Atom| present.binary_search(&atom.colour()).is_err().then_some(matches!(atom, Atom::Fin(_)));
            for disjunct in condition.assume(absent).operands(Op::Or).into_iter().filter(Acceptance::has_fin) {
                let (dropped, otherwise) = choose(&disjunct, meter)?;
                let is_kept =
                    |arrow: &&Arrow| marks.get(arrow.marks).iter().all(|own| dropped.binary_search(own).is_err());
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
    let under_fin = |formula: &Acceptance| Vec::from_iter(formula.atoms().filter(|atom| matches!(atom, Atom::Fin(_))));
    meter.tick(6 * condition.size())?;
    let mut fatal: Vec<Colour> = Vec::new();
    let conjuncts = condition.operands(Op::And);
    fatal.extend(
        conjuncts.iter().filter_map(Acceptance::as_atom).filter(|atom| matches!(atom, Atom::Fin(_))).map(Atom::colour),
    );
    if !fatal.is_empty() {
        fatal.sort_unstable();
        return Ok((fatal, None));
    }
    let violated = conjuncts.iter().find(|conjunct| !conjunct.evaluate(|atom| matches!(atom, Atom::Inf(_))));
    let chosen = violated.and_then(|conjunct| under_fin(conjunct).first().copied());
    let chosen = chosen.ok_or_else(|| Halt::internal("a condition fails without a Fin"))?;
    Ok((vec![chosen.colour()], Some(condition.assume(|atom| (atom == chosen).then_some(false)))))
}

/// Like `components`, for `arrows` between so many `nodes`. A component comes after those that it leads to.
pub(super) fn components_of(nodes: usize, arrows: &[Arrow], meter: &mut Meter) -> Result<Vec<Vec<Arrow>>, Halt> {
    components(arrows, &mut vec![FRESH; nodes], meter)
}

/// The arrows inside each strongly connected component that has any, by Tarjan's algorithm. `nodes` are fresh before and after.
fn components(arrows: &[Arrow], nodes: &mut [Node], meter: &mut Meter) -> Result<Vec<Vec<Arrow>>, Halt> {
    arrows.iter().enumerate().rev().for_each(|(place, arrow)| nodes[arrow.from as usize].next_arrow = place as u32);
    let (mut stack, mut path, mut count) = (Vec::<u32>::new(), Vec::<u32>::new(), 0);
    for root in arrows.iter().map(|arrow| arrow.from) {
        path.extend((nodes[root as usize].place == NONE).then_some(root));
        while let Some(&id) = path.last() {
            meter.tick(3)?;
            let node = &mut nodes[id as usize];
            if node.place == NONE {
                (node.place, node.reaches) = (stack.len() as u32, stack.len() as u32);
                stack.push(id);
            }
            let node = *node;
            let Some(arrow) = arrows.get(node.next_arrow as usize).filter(|arrow| arrow.from == id) else {
                path.pop();
                if node.reaches == node.place {
                    stack.drain(node.place as usize..).for_each(|member| nodes[member as usize].component = count);
                    count += 1;
                }
                continue;
            };
            // An arrow to a new node is looked at again when the search comes back.
            match nodes[arrow.to as usize] {
                Node { place: NONE, .. } => path.push(arrow.to),
                Node { reaches, component, .. } => {
                    let reaches = if component == NONE { node.reaches.min(reaches) } else { node.reaches };
                    nodes[id as usize] = Node { next_arrow: node.next_arrow + 1, reaches, ..node };
                }
            }
        }
    }
    let component = |node: u32| nodes[node as usize].component;
    let mut inner: Vec<Arrow> =
        arrows.iter().filter(|arrow| component(arrow.from) == component(arrow.to)).copied().collect();
    inner.sort_by_key(|arrow| component(arrow.from));
    let found = inner.chunk_by(|x, y| component(x.from) == component(y.from)).map(<[Arrow]>::to_vec).collect();
    arrows.iter().for_each(|arrow| (nodes[arrow.from as usize], nodes[arrow.to as usize]) = (FRESH, FRESH));
    Ok(found)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::automaton::{Graph, MarkSets};
    use crate::base::budget::Budget;

    fn formula(rng: &mut Rng, depth: u32) -> Acceptance {
        if depth == 0 {
            return (if rng.bool() { Acceptance::fin } else { Acceptance::inf })(rng.u32(..4));
        }
        Acceptance::join(if rng.u8(..5) < 2 { Op::Or } else { Op::And }, [(); 2].map(|()| formula(rng, depth - 1)))
    }

    /// Whether one closed walk can take just these arrows.
    fn is_walk(arrows: &[Arrow]) -> bool {
        let onward = |nodes: u32| arrows.iter().fold(nodes, |all, arrow| all | (nodes >> arrow.from & 1) << arrow.to);
        let reached = |start: &Arrow| arrows.iter().fold(1 << start.to, |nodes, _| onward(nodes));
        !arrows.is_empty()
            && arrows.iter().map(reached).all(|nodes| arrows.iter().all(|own| nodes >> own.from & 1 == 1))
    }

    #[test]
    fn agrees_with_all_subsets_of_arrows() {
        let budget = Budget::new();
        let (meter, mut accepted, mut only_in_part) = (&mut Meter::new(&budget), 0, 0);
        for seed in 0..3000 {
            let (rng, mut marks) = (&mut Rng::with_seed(seed), MarkSets::new());
            let (depth, nodes) = (rng.u32(..4), rng.u32(1..=5));
            let acceptance = formula(rng, depth);
            let arrow = |_| {
                let marks = marks.intern(&Vec::from_iter((0..4).filter(|_| rng.u8(..3) == 0))).unwrap();
                Arrow { from: rng.u32(..nodes), to: rng.u32(..nodes), marks }
            };
            let mut arrows = Vec::from_iter((0..seed % 10).map(arrow));
            arrows.sort_by_key(|arrow| arrow.from);
            let accepts = |arrows: &[Arrow]| acceptance.accepts(&marks.union(arrows.iter().map(|arrow| arrow.marks)));
            let subset =
                |bits: u32| Vec::from_iter((0..arrows.len()).filter(|i| bits >> i & 1 == 1).map(|i| arrows[i]));
            let expected = (0..1 << arrows.len()).map(subset).any(|some| accepts(&some) && is_walk(&some));
            accepted += usize::from(expected);
            only_in_part += usize::from(expected && is_walk(&arrows) && !accepts(&arrows));
            let automaton = Tela { graph: Graph::new(Vec::new()), marks, acceptance };
            assert_eq!(
                has_accepting_cycle(nodes as usize, arrows, &automaton, meter).unwrap(),
                expected,
                "seed {seed}"
            );
        }
        assert!((600..2400).contains(&accepted) && only_in_part > 100, "{accepted}, {only_in_part}");
    }
}
