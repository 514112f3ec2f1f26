//! Accepting cycles in an explicit graph, for any Emerson-Lei condition.
//!
//! This is the generic check of Baier, Blahoudek, Duret-Lutz, Klein, Müller and Strejček (ATVA 2019), with a
//! work list in place of recursion.

use std::collections::VecDeque;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Acceptance, Atom, Colour, MarkSets, Op, Sccs, are_disjoint};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, EdgeId, Id, MarksId, StateId};

/// An edge of any graph, between two `N`. Its ends need not be numbered densely, and `tag` is the caller's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link<T = EdgeId, N = StateId> {
    pub source: N,
    pub target: N,
    pub marks: MarksId,
    pub tag: T,
}

impl<T, N> Link<T, N> {
    /// This link with another kind of tag.
    pub fn tagged<U>(self, tag: U) -> Link<U, N> {
        Link { source: self.source, target: self.target, marks: self.marks, tag }
    }
}

/// Links grouped by source, with their ends numbered densely.
struct Adjacency {
    /// The dense source and target of each link.
    ends: Vec<(StateId, StateId)>,
    offsets: Vec<u32>,
    /// Indices of links, ordered by source.
    order: Vec<u32>,
}

impl Adjacency {
    fn new<T, N: Id>(links: &[Link<T, N>], meter: &mut Meter) -> Result<Self, Halt> {
        ids::checked(links.len())?;
        meter.reserve(links.len() * 32)?;
        let nodes = || links.iter().flat_map(|link| [link.source.raw(), link.target.raw()]);
        let (least, most) = (nodes().min().unwrap_or(0), nodes().max().unwrap_or(0));
        let mut count = (most - least) as usize + 1;
        let mut ends = Vec::with_capacity(links.len());
        if count <= 4 * links.len() {
            meter.tick(2 * links.len())?;
            let number = |node: N| StateId::from_raw(node.raw() - least);
            ends.extend(links.iter().map(|link| (number(link.source), number(link.target))));
        } else {
            let mut dense = HashMap::default();
            for link in links {
                meter.tick(8)?;
                let mut number = |node| {
                    let fresh = StateId::new(dense.len());
                    *dense.entry(node).or_insert(fresh)
                };
                ends.push((number(link.source), number(link.target)));
            }
            count = dense.len();
        }
        let mut offsets = vec![0u32; count + 2];
        ends.iter().for_each(|&(source, _)| offsets[source.index() + 2] += 1);
        (2..offsets.len()).for_each(|i| offsets[i] += offsets[i - 1]);
        let mut order = vec![0; links.len()];
        for (index, &(source, _)) in ends.iter().enumerate() {
            meter.tick(1)?;
            order[offsets[source.index() + 1] as usize] = index as u32;
            offsets[source.index() + 1] += 1;
        }
        offsets.pop();
        Ok(Adjacency { ends, offsets, order })
    }

    /// The indices of a shortest non-empty path from `start` whose last link is `wanted`.
    fn path(&self, start: StateId, wanted: impl Fn(usize) -> bool, meter: &mut Meter) -> Result<Vec<usize>, Halt> {
        let mut reached_by = vec![u32::MAX; self.offsets.len()];
        meter.tick(reached_by.len() / 8)?;
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            for &link in &self.order[self.offsets[node] as usize..self.offsets[node.index() + 1] as usize] {
                meter.tick(2)?;
                if wanted(link as usize) {
                    let before = |&link: &usize| {
                        let source = self.ends[link].0;
                        (source != start).then(|| reached_by[source] as usize)
                    };
                    let mut path: Vec<usize> = std::iter::successors(Some(link as usize), before).collect();
                    path.reverse();
                    return Ok(path);
                }
                let target = self.ends[link as usize].1;
                if target != start && reached_by[target] == u32::MAX {
                    reached_by[target] = link;
                    queue.push_back(target);
                }
            }
        }
        Err(Halt::internal("a component is not strongly connected"))
    }
}

/// The sorted colours on any of `links`.
pub(crate) fn colours_on<T, N>(links: &[Link<T, N>], marks: &MarkSets, meter: &mut Meter) -> Result<Vec<Colour>, Halt> {
    let colours = marks.union(links.iter().map(|link| link.marks));
    meter.tick(2 * colours.len()).map(|()| colours)
}

/// The links inside each SCC that has any.
pub(crate) fn components<T: Copy, N: Id>(
    links: &[Link<T, N>],
    meter: &mut Meter,
) -> Result<Vec<Vec<Link<T, N>>>, Halt> {
    let graph = Adjacency::new(links, meter)?;
    let sccs = Sccs::new(&graph.offsets, |slot| graph.ends[graph.order[slot] as usize].1, meter)?;
    let mut place = vec![u32::MAX; sccs.count()];
    let mut found: Vec<Vec<Link<T, N>>> = Vec::new();
    for (link, &(source, target)) in links.iter().zip(&graph.ends) {
        meter.tick(1)?;
        if sccs.of(source) == sccs.of(target) {
            let place = &mut place[sccs.of(source)];
            if *place == u32::MAX {
                *place = found.len() as u32;
                found.push(Vec::new());
            }
            found[*place as usize].push(*link);
        }
    }
    Ok(found)
}

/// The `components` of those `links` that have none of the sorted `avoided` colours.
pub(crate) fn components_without<T: Copy, N: Id>(
    links: &[Link<T, N>],
    marks: &MarkSets,
    avoided: &[Colour],
    meter: &mut Meter,
) -> Result<Vec<Vec<Link<T, N>>>, Halt> {
    let mut rest = Vec::new();
    for link in links {
        meter.tick(1 + marks.get(link.marks).len().min(avoided.len()))?;
        rest.extend(are_disjoint(marks.get(link.marks), avoided).then_some(*link));
    }
    components(&rest, meter)
}

/// A strongly connected subset of `links` whose colours, taken together, satisfy `acceptance`. There is one
/// exactly if some cycle is accepting.
pub(crate) fn accepting_component<T: Copy, N: Id>(
    links: &[Link<T, N>],
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Option<Vec<Link<T, N>>>, Halt> {
    AcceptingComponents::new(links, marks, acceptance, meter)?.next(meter)
}

/// A strongly connected set of links, with its sorted colours.
struct Component<T, N> {
    links: Vec<Link<T, N>>,
    colours: Vec<Colour>,
}

/// A component, with the case of the condition that is still to be looked for in it.
type Task<T, N> = (Rc<Component<T, N>>, Rc<Acceptance>);

/// Strongly connected sets of links that are accepted as wholes, and that together hold every accepting cycle.
pub(crate) struct AcceptingComponents<'a, T, N> {
    marks: &'a MarkSets,
    pending: Vec<Task<T, N>>,
}

impl<'a, T: Copy, N: Id> AcceptingComponents<'a, T, N> {
    pub fn new(
        links: &[Link<T, N>],
        marks: &'a MarkSets,
        acceptance: &Acceptance,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        meter.tick(acceptance.size() / 8)?;
        let mut search = AcceptingComponents { marks, pending: Vec::new() };
        search.add(components(links, meter)?, acceptance.clone(), meter)?;
        Ok(search)
    }

    fn add(&mut self, parts: Vec<Vec<Link<T, N>>>, case: Acceptance, meter: &mut Meter) -> Result<(), Halt> {
        let case = Rc::new(case);
        for links in parts.into_iter().rev() {
            meter.tick(links.len())?;
            let colours = colours_on(&links, self.marks, meter)?;
            self.pending.push((Rc::new(Component { links, colours }), case.clone()));
        }
        Ok(())
    }

    pub fn next(&mut self, meter: &mut Meter) -> Result<Option<Vec<Link<T, N>>>, Halt> {
        while let Some((component, case)) = self.pending.pop() {
            meter.tick(20 + 8 * case.size())?;
            if case.accepts(&component.colours) {
                return Ok(Some(
                    Rc::try_unwrap(component).map_or_else(|shared| shared.links.clone(), |sole| sole.links),
                ));
            }
            let case = case.within(&component.colours);
            let forbidden = case.forbidden();
            if forbidden.is_empty() {
                let cases = split_by_cases(&case, &component.colours, meter)?.into_iter().rev();
                self.pending.extend(cases.map(|case| (component.clone(), Rc::new(case))));
            } else {
                self.add(components_without(&component.links, self.marks, &forbidden, meter)?, case, meter)?;
            }
        }
        Ok(None)
    }
}

/// Simpler conditions whose disjunction is `condition`, which all `colours` together violate.
///
/// It takes apart the narrowest conjunct that is violated. A Streett pair never is: it either holds on all colours
/// together, or forbids one. So Streett ∧ Rabin has one case for each Rabin pair, and no branching within those.
pub(crate) fn split_by_cases(
    condition: &Acceptance,
    colours: &[Colour],
    meter: &mut Meter,
) -> Result<Vec<Acceptance>, Halt> {
    let mut conjuncts = condition.operands(Op::And);
    let violated = conjuncts.iter().enumerate().filter(|(_, conjunct)| !conjunct.accepts(colours));
    let disjunctions = violated.map(|(index, conjunct)| (index, conjunct.operands(Op::Or)));
    let Some((index, disjuncts)) = disjunctions.min_by_key(|(_, disjuncts)| disjuncts.len()) else {
        return Ok(vec![condition.clone()]);
    };
    conjuncts.remove(index);
    let (mut rest, mut cases) = (Acceptance::join(Op::And, conjuncts), Vec::new());
    for disjunct in disjuncts.into_iter().filter(|disjunct| disjunct.as_constant() != Some(false)) {
        meter.tick(2 * rest.size() + disjunct.size())?;
        let tried = disjunct.as_atom();
        cases.push(Acceptance::join(Op::And, [disjunct, rest.clone()]));
        // This case has the cycles that meet a lone atom, so the later ones may take it to be false.
        if tried.is_some() {
            rest = rest.assume(|atom| (Some(atom) == tried).then_some(false));
        }
    }
    Ok(cases)
}

/// The tags along an accepting cycle through `ring`, from the source of its first link. The ring has so many `positions`, with
/// one link or more from each to the next, in order. Where it has a choice, the cycle may take several laps.
pub(crate) fn accepting_lap<T: Copy>(
    mut ring: Vec<Link<T, u32>>,
    positions: usize,
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Vec<T>, Halt> {
    if ring.len() > positions {
        let component = accepting_component(&ring, marks, acceptance, meter)?;
        let component = component.ok_or_else(|| Halt::internal("no choice of edges makes a run accepting"))?;
        ring = accepting_cycle(&component, ring[0].source, marks, acceptance, meter)?;
    }
    Ok(ring.into_iter().map(|link| link.tag).collect())
}

/// A short accepting cycle from `start` through a `component` that `accepting_component` returned.
pub(crate) fn accepting_cycle<T: Copy, N: Id>(
    component: &[Link<T, N>],
    start: N,
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Vec<Link<T, N>>, Halt> {
    let graph = Adjacency::new(component, meter)?;
    let first = component.iter().position(|link| link.source == start);
    let start = graph.ends[first.ok_or_else(|| Halt::internal("a cycle starts outside its component"))?].0;
    let mut missing = needed_colours(&colours_on(component, marks, meter)?, acceptance, meter)?;
    let (mut cycle, mut at) = (Vec::new(), start);
    while !missing.is_empty() || at != start || cycle.is_empty() {
        let wanted = |link: usize| match missing[..] {
            [] => graph.ends[link].1 == start,
            _ => !are_disjoint(marks.get(component[link].marks), &missing),
        };
        for link in graph.path(at, wanted, meter)? {
            meter.tick(missing.len())?;
            missing.retain(|&colour| !marks.contains(component[link].marks, colour));
            cycle.push(component[link]);
            at = graph.ends[link].1;
        }
    }
    Ok(cycle)
}

/// A minimal subset of the accepted `colours` such that every set between the two is accepted.
pub(crate) fn needed_colours(
    colours: &[Colour],
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Vec<Colour>, Halt> {
    let monotone = acceptance.within(colours).assume(|atom| matches!(atom, Atom::Fin(_)).then_some(false));
    let mut needed = colours.to_vec();
    for index in (0..needed.len()).rev() {
        meter.tick(monotone.size())?;
        let colour = needed.remove(index);
        if !monotone.accepts(&needed) {
            needed.insert(index, colour);
        }
    }
    Ok(needed)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::base::budget::Budget;

    fn formula(rng: &mut Rng, depth: u32) -> Acceptance {
        if depth == 0 {
            return (if rng.bool() { Acceptance::fin } else { Acceptance::inf })(rng.u32(..4));
        }
        Acceptance::join(if rng.u8(..3) == 0 { Op::Or } else { Op::And }, [(); 2].map(|()| formula(rng, depth - 1)))
    }

    /// Whether one closed walk can take just these links.
    fn is_walk(links: &[Link<u32, u32>]) -> bool {
        let reaches_all = |start: &Link<u32, u32>| {
            let mut reached = vec![start.target];
            for _ in links {
                let onward: Vec<_> = links.iter().filter(|link| reached.contains(&link.source)).collect();
                reached.extend(onward.iter().map(|link| link.target));
            }
            links.iter().all(|link| reached.contains(&link.source))
        };
        !links.is_empty() && links.iter().all(reaches_all)
    }

    #[test]
    fn accepting_cycles_agree_with_all_subsets_of_links() {
        let budget = Budget::new();
        let (meter, mut accepting) = (&mut Meter::new(&budget), 0);
        for seed in 0..600 {
            let (rng, mut marks) = (&mut Rng::with_seed(seed), MarkSets::new());
            let (acceptance, stride) = (formula(rng, 3), if seed % 2 == 0 { 1 } else { 1_000_000 });
            let link = |tag| {
                let marks = marks.intern(&Vec::from_iter((0..4).filter(|_| rng.u8(..3) == 0))).unwrap();
                Link { source: rng.u32(1..5) * stride, target: rng.u32(1..5) * stride, marks, tag }
            };
            let links: Vec<_> = (0..seed as u32 % 9).map(link).collect();
            let accepts =
                |links: &[Link<u32, u32>]| acceptance.accepts(&marks.union(links.iter().map(|link| link.marks)));
            let subset = |bits: u32| Vec::from_iter(links.iter().filter(|link| bits >> link.tag & 1 == 1).copied());
            let expected = (0..1 << links.len()).map(subset).any(|links| accepts(&links) && is_walk(&links));
            let found = accepting_component(&links, &marks, &acceptance, meter).unwrap();
            assert_eq!(found.is_some(), expected, "seed {seed}");
            let Some(component) = found else { continue };
            let cycle = accepting_cycle(&component, component[0].target, &marks, &acceptance, meter).unwrap();
            let end = cycle.iter().try_fold(component[0].target, |at, link| (link.source == at).then_some(link.target));
            assert!(end == Some(component[0].target) && !cycle.is_empty() && accepts(&cycle), "seed {seed}");
            assert!(is_walk(&component) && cycle.iter().all(|link| links.contains(link)));
            accepting += 1;
        }
        assert!((100..500).contains(&accepting), "{accepting}");
    }

    #[test]
    fn the_cases_of_a_condition_accept_together_what_it_does() {
        let budget = Budget::new();
        let (meter, mut split) = (&mut Meter::new(&budget), 0);
        let subset = |bits: u32| Vec::from_iter((0..4).filter(|colour| bits >> colour & 1 == 1));
        for seed in 0..2000 {
            let (condition, all) = (formula(&mut Rng::with_seed(seed), 3), subset(15));
            if condition.accepts(&all) {
                continue;
            }
            let cases = split_by_cases(&condition, &all, meter).unwrap();
            for colours in (0..16).map(subset) {
                assert_eq!(cases.iter().any(|case| case.accepts(&colours)), condition.accepts(&colours), "seed {seed}");
            }
            assert!(cases.len() < 2 || cases.iter().all(|case| case.size() < condition.size()), "seed {seed}");
            split += usize::from(cases.len() > 1);
        }
        assert!(split > 100, "{split}");
    }

    #[test]
    fn streett_and_rabin_have_one_case_for_each_rabin_pair() {
        let pair = |op, pair: u32| Acceptance::join(op, [Acceptance::fin(2 * pair), Acceptance::inf(2 * pair + 1)]);
        let rabin = Acceptance::join(Op::Or, (10..17).map(|index| pair(Op::And, index)));
        let both = Acceptance::join(Op::And, (0..10).map(|index| pair(Op::Or, index)).chain([rabin]));
        let cases = split_by_cases(&both, &Vec::from_iter(0..34), &mut Meter::new(&Budget::new())).unwrap();
        let mut forbidden = Vec::from_iter(cases.iter().map(Acceptance::forbidden));
        forbidden.sort();
        assert_eq!(forbidden, Vec::from_iter((10..17).map(|pair| vec![2 * pair])));
    }

    #[test]
    fn components_leave_out_the_links_between_them() {
        let ends = [(0u32, 1), (1, 0), (1, 2), (2, 3), (3, 3)];
        let links = Vec::from_iter((0..).zip(ends).map(|(tag, (source, target))| Link {
            source,
            target,
            marks: MarksId::ZERO,
            tag,
        }));
        let found = components(&links, &mut Meter::new(&Budget::new())).unwrap();
        assert_eq!(found, [&links[..2], &links[4..]]);
    }
}
