//! The pairs of a state of A and a state of B that one word reaches.

use foldhash::HashMap;

use super::super::problem::Problem;
use crate::automaton::{ACCEPTING, Edge, Graph, LetterId, StateId, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::reduce;

/// The product of two Büchi automata, with B's marks. Its letters are the *edges of A*, by their index.
pub(in crate::inclusion) struct Pairs {
    /// A as a trimmed Büchi graph.
    pub(super) left: Graph,
    /// The state of A and the state of B in each state of `graph`.
    pub(super) pairs: Vec<(StateId, StateId)>,
    pub(super) graph: Graph,
    numbers: HashMap<(StateId, StateId), StateId>,
}

impl Pairs {
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        let left = reduce::trim(&Tela::buchi(reduce::to_buchi(&problem.left, meter)?), meter)?.graph;
        let mut product = Pairs { left, pairs: Vec::new(), graph: Graph::default(), numbers: HashMap::default() };
        for &state in &product.left.initial {
            meter.tick(10 * problem.right.graph.initial.len())?;
            product.pairs.extend(problem.right.graph.initial.iter().map(|&other| (state, other)));
        }
        product.numbers.extend(product.pairs.iter().copied().zip(0..));
        product.graph.initial.extend(0..product.pairs.len() as StateId);
        Ok(product)
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Explores for about `fuel`, and tells whether the product is complete.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<bool, Halt> {
        let Pairs { left, pairs, graph, numbers } = self;
        let end = meter.spent() + fuel;
        while let Some(&(state, other)) = pairs.get(graph.state_count()) {
            if meter.spent() >= end {
                return Ok(false);
            }
            for (edge, index) in left.edges(state).iter().zip(left.edge_range(state)) {
                let replies = problem.right.graph.edges_on(other, edge.letter);
                meter.tick(4 + 8 * replies.len())?;
                for reply in replies {
                    let pair = (edge.target, reply.target);
                    let target = *numbers.entry(pair).or_insert_with(|| {
                        pairs.push(pair);
                        pairs.len() as StateId - 1
                    });
                    graph.push_edge(Edge { letter: index as LetterId, target, marks: reply.marks });
                }
            }
            graph.end_state_sorted();
        }
        *numbers = HashMap::default();
        Ok(true)
    }

    /// Whether A accepts on the edge that a letter of `graph` stands for.
    pub(super) fn left_accepts(&self, letter: LetterId) -> bool {
        self.left.all_edges()[letter as usize].marks == ACCEPTING
    }

    /// Whether each initial state of A is in an initial pair that is `chosen`.
    pub fn covers_initial(&self, chosen: &bitvec::slice::BitSlice) -> bool {
        let mut covered: Vec<_> = self
            .graph
            .initial
            .iter()
            .filter(|&&pair| chosen[pair as usize])
            .map(|&pair| self.pairs[pair as usize].0)
            .collect();
        covered.dedup();
        covered.len() == self.left.initial.len()
    }
}
