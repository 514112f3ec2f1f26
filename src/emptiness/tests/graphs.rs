//! Graphs to search, and what a search must say about them.

use std::collections::BTreeSet;
use std::sync::Barrier;
use std::time::Duration;

use fastrand::Rng;

use crate::automaton::lazy::{Condition, LazyEdge, LazyGraph};
use crate::automaton::{Acceptance, Colour, Lasso, Op};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Halt;
use crate::base::ids::{MarksId, NodeId, SampleId};
use crate::base::store::{Interner, Lease};
use crate::emptiness::sets::Status;
use crate::emptiness::{Outcome, Search};

/// Appends a node's targets, each with an index into the graph's sets of colours.
type Rule = Box<dyn Fn(u32, &mut dyn FnMut(u32, usize)) + Sync>;

/// A graph whose root is 0. An edge's letter is its place among those of its source.
pub struct TestGraph {
    pub condition: Condition,
    /// Holds the workers at the root until all have come.
    pub gate: Option<Barrier>,
    rule: Rule,
    mark_sets: Interner<MarksId>,
    ids: Vec<MarksId>,
}

/// What one worker has done.
#[derive(Default)]
pub struct Log {
    pub expansions: u64,
}

impl LazyGraph for TestGraph {
    type Worker = Log;

    fn worker(&self) -> Log {
        Log::default()
    }

    fn root(&self) -> NodeId {
        NodeId::ZERO
    }

    fn condition(&self) -> &Condition {
        &self.condition
    }

    fn mark_sets(&self) -> &Interner<MarksId> {
        &self.mark_sets
    }

    fn successors(&self, log: &mut Log, node: NodeId, edges: &mut Vec<LazyEdge>, _: &mut Meter) -> Result<(), Halt> {
        if let Some(gate) = self.gate.as_ref().filter(|_| node == NodeId::ZERO) {
            gate.wait();
        }
        log.expansions += 1;
        edges.extend(self.edges(node.raw()));
        Ok(())
    }
}

pub fn plain(formula: Acceptance) -> Condition {
    Condition { formula, parities: Vec::new() }
}

impl TestGraph {
    pub fn new(
        condition: Condition,
        sets: &[Vec<Colour>],
        rule: impl Fn(u32, &mut dyn FnMut(u32, usize)) + Sync + 'static,
    ) -> Self {
        let (mark_sets, mut lease) = (Interner::default(), Lease::default());
        let ids = sets.iter().map(|set| mark_sets.intern(&mut lease, set).unwrap()).collect();
        TestGraph { condition, gate: None, rule: Box::new(rule), mark_sets, ids }
    }

    /// A graph of sources, targets and sorted colours.
    pub fn listed(condition: Condition, edges: &[(u32, u32, &[Colour])]) -> Self {
        let sets: Vec<_> = edges.iter().map(|edge| edge.2.to_vec()).collect();
        let ends: Vec<_> = edges.iter().map(|edge| (edge.0, edge.1)).collect();
        TestGraph::new(condition, &sets, move |node, emit| {
            ends.iter().enumerate().filter(|(_, ends)| ends.0 == node).for_each(|(index, ends)| emit(ends.1, index));
        })
    }

    /// A graph of at most `size` ≤ 64 nodes under any kind of condition. Its colours come in five bundles, which
    /// lie wholly on an edge or not at all.
    pub fn random(seed: u64, size: u32) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (nodes, width) = (rng.u32(1..=size), if rng.u8(..8) == 0 { 41 } else { 1 });
        let (in_formula, with_fin) = ([5, 5, 3, 1, 0][rng.usize(..5)], rng.u8(..3) > 0);
        let cut = rng.u32(in_formula..=5) * width;
        let mut parities = vec![in_formula * width..cut, cut..5 * width];
        parities.retain(|range| !range.is_empty());
        let formula = random_formula(rng, 3, in_formula * width, with_fin);
        let (density, forward) = (rng.f64(), rng.f64());
        let mut edges = Vec::new();
        for source in 0..nodes {
            for _ in 0..rng.u8(1..4) {
                let target = if rng.f64() < forward { rng.u32(source + 1..=nodes) } else { rng.u32(..nodes) };
                let bundles = (0..5).filter(|_| rng.f64() < density);
                edges.push((source, target, bundles.flat_map(|b| b * width..(b + 1) * width).collect::<Vec<_>>()));
            }
        }
        let kept = edges.iter().filter(|edge| edge.1 < nodes);
        TestGraph::listed(Condition { formula, parities }, &kept.map(|e| (e.0, e.1, &e.2[..])).collect::<Vec<_>>())
    }

    pub fn edges(&self, node: u32) -> Vec<LazyEdge> {
        let mut edges = Vec::new();
        (self.rule)(node, &mut |target, set| {
            edges.push(LazyEdge {
                letter: SampleId::new(edges.len()),
                target: NodeId::from_raw(target),
                marks: self.ids[set],
            })
        });
        edges
    }

    fn colours(&self, edge: LazyEdge) -> Vec<Colour> {
        let mut colours = Vec::new();
        self.mark_sets.read(edge.marks, &mut colours);
        colours
    }

    fn accepts(&self, edges: impl Iterator<Item = LazyEdge>) -> bool {
        let seen: BTreeSet<Colour> = edges.flat_map(|edge| self.colours(edge)).collect();
        let is_even = |range: &std::ops::Range<u32>| {
            seen.range(range.clone()).next().is_none_or(|c| (c - range.start).is_multiple_of(2))
        };
        self.condition.parities.iter().all(is_even)
            && self.condition.formula.accepts(&Vec::from_iter(seen.iter().copied()))
    }

    /// A search that uses its threads at once, and on the smallest parts.
    pub fn search(&self) -> Search<'_, Self> {
        let mut search = Search { head_start: Duration::ZERO, ..Search::new(self) };
        search.shared.large_part = 3;
        search
    }

    pub fn assert_accepting(&self, lasso: &Lasso<LazyEdge>) {
        let mut node = 0;
        for edge in lasso.prefix.iter().chain(&lasso.cycle) {
            assert!(self.edges(node).contains(edge), "{edge:?} does not leave {node}");
            node = edge.target.raw();
        }
        assert_eq!(node, lasso.prefix.last().map_or(0, |edge| edge.target.raw()), "the cycle is not closed");
        assert!(!lasso.cycle.is_empty() && self.accepts(lasso.cycle.iter().copied()), "the cycle is rejected");
    }

    /// Searches a small graph in turns of `fuel`, holds all that the search says against brute force, and tells
    /// whether it is empty.
    pub fn assert_decided(&self, threads: usize, fuel: u64) -> bool {
        let truth = Truth::of(self);
        let (budget, mut search) = (Budget::new(), self.search());
        let outcome = loop {
            let outcome = search.run(fuel, &|| threads, &mut Meter::new(&budget)).unwrap();
            if outcome != Outcome::Paused {
                break outcome;
            }
        };
        let set_of = |node| search.shared.nodes.set_of(NodeId::from_raw(node));
        let nodes = 0..truth.reach.len() as u32;
        let finished = bits(nodes.clone().filter(|&node| set_of(node).is(Status::Finished)));
        for node in nodes.clone() {
            let set = bits(nodes.clone().filter(|&other| set_of(other).leader == set_of(node).leader));
            assert_eq!(set & !truth.scc_of(node), 0, "a set spans two SCCs");
            if set & finished != 0 {
                assert_eq!(set, truth.scc_of(node), "a finished set is no whole SCC");
                assert_eq!(truth.reach[node as usize] & !finished, 0, "an SCC is finished early");
            }
        }
        if let Outcome::Lasso(lasso) = &outcome {
            self.assert_accepting(lasso);
            return false;
        }
        assert!(outcome == Outcome::Empty && truth.is_empty_from(0), "an accepting cycle was missed");
        assert_eq!(finished, truth.reach[0]);
        assert_eq!(search.counts().nodes, u64::from(finished.count_ones()));
        true
    }
}

fn random_formula(rng: &mut Rng, depth: u32, colours: Colour, with_fin: bool) -> Acceptance {
    if colours == 0 || rng.u8(..40) == 0 {
        Acceptance::constant(rng.u8(..8) > 0)
    } else if depth == 0 || rng.u8(..5) == 0 {
        (if with_fin && rng.bool() { Acceptance::fin } else { Acceptance::inf })(rng.u32(..colours))
    } else {
        let op = if rng.u8(..4) == 0 { Op::Or } else { Op::And };
        Acceptance::join(op, [(); 2].map(|()| random_formula(rng, depth - 1, colours, with_fin)))
    }
}

fn bits(nodes: impl Iterator<Item = u32>) -> u64 {
    nodes.fold(0, |set, node| set | 1 << node)
}

/// The facts about a graph of at most 64 nodes, as bit sets.
struct Truth {
    /// What each node reaches, itself included.
    reach: Vec<u64>,
    /// The nodes on accepting cycles.
    accepting: u64,
}

impl Truth {
    /// A cycle lies in an SCC of the edges that have no other colours than it has, and that SCC has just its
    /// colours. So it is enough to try each union of edges' colours.
    fn of(graph: &TestGraph) -> Self {
        let edges: Vec<_> =
            (0..64).flat_map(|node| graph.edges(node).into_iter().map(move |edge| (node, edge))).collect();
        let colours: Vec<BTreeSet<_>> = edges.iter().map(|edge| graph.colours(edge.1).into_iter().collect()).collect();
        let mut unions = BTreeSet::from([BTreeSet::new()]);
        for set in BTreeSet::from_iter(&colours) {
            unions.extend(unions.iter().map(|union| union | set).collect::<Vec<_>>());
        }
        let mut accepting = 0;
        for allowed in unions {
            let kept: Vec<_> =
                edges.iter().zip(&colours).filter(|(_, set)| set.is_subset(&allowed)).map(|e| *e.0).collect();
            let part = Truth::closure(&kept);
            for scc in kept.iter().map(|edge| part.scc_of(edge.0)).collect::<BTreeSet<_>>() {
                let inside =
                    kept.iter().filter(|(source, edge)| bits([*source, edge.target.raw()].into_iter()) & !scc == 0);
                if inside.clone().count() > 0 && graph.accepts(inside.map(|edge| edge.1)) {
                    accepting |= scc;
                }
            }
        }
        Truth { accepting, ..Truth::closure(&edges) }
    }

    fn closure(edges: &[(u32, LazyEdge)]) -> Self {
        let count = edges.iter().map(|(source, edge)| edge.target.raw().max(*source)).max().unwrap_or(0) as usize + 1;
        let mut reach: Vec<u64> = (0..count).map(|node| 1 << node).collect();
        edges.iter().for_each(|(source, edge)| reach[*source as usize] |= 1 << edge.target.raw());
        for via in 0..count {
            let onward = reach[via];
            reach.iter_mut().filter(|set| **set >> via & 1 == 1).for_each(|set| *set |= onward);
        }
        Truth { reach, accepting: 0 }
    }

    fn scc_of(&self, node: u32) -> u64 {
        self.reach[node as usize]
            & bits((0..self.reach.len() as u32).filter(|&from| self.reach[from as usize] >> node & 1 == 1))
    }

    fn is_empty_from(&self, node: u32) -> bool {
        self.reach[node as usize] & self.accepting == 0
    }
}
