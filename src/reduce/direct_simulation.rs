//! Computes direct simulation, as a matrix of bits, for quotients and for pruning macrostates.
//!
//! State q simulates p if it answers each edge of p by one with the same letter, marks that are at least as
//! good, and a target that simulates p's. Every run from p then has a run from q on the same word that is at
//! least as good at each step, so L(p) ⊆ L(q).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bitvec::slice::BitSlice;

use super::{MarkOrder, without_idle_marks};
use crate::automaton::{Colour, Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, MarksId, SccId, StateId};
use crate::base::store::Rows;

/// Looking up one state's edges on a letter costs about as much as scanning this many edges.
const LOOKUP_COST: usize = 6;

/// Which states simulate which.
#[derive(Debug, Clone)]
pub(crate) struct Relation {
    states: usize,
    /// One row for each state, padded to whole words.
    words: Vec<u64>,
}

impl Relation {
    fn full(states: usize, meter: &mut Meter) -> Result<Self, Halt> {
        let mut row = vec![u64::MAX; states.div_ceil(64)];
        if let Some(last) = row.last_mut() {
            *last >>= states.wrapping_neg() % 64;
        }
        // Charged first, so that too little fuel shows before the memory is taken.
        meter.tick(states * row.len())?;
        meter.reserve(states * row.len() * 8)?;
        let mut words = Vec::with_capacity(states * row.len());
        for _ in 0..states {
            meter.tick(row.len() / 2)?;
            words.extend_from_slice(&row);
        }
        Ok(Relation { states, words })
    }

    /// Whether this reflexive relation has no other pair.
    pub fn is_identity(&self) -> bool {
        self.words.iter().map(|word| word.count_ones() as usize).sum::<usize>() == self.states
    }

    pub fn state_count(&self) -> usize {
        self.states
    }

    /// Whether `q` simulates `p`.
    #[inline]
    pub fn holds(&self, p: StateId, q: StateId) -> bool {
        self.row(p)[q.index() / 64] >> (q.raw() % 64) & 1 == 1
    }

    /// The states that simulate `p`, itself among them.
    pub fn above(&self, p: StateId) -> &BitSlice<u64> {
        &BitSlice::from_slice(self.row(p))[..self.states]
    }

    /// The words beneath `above`.
    #[inline]
    pub fn row(&self, p: StateId) -> &[u64] {
        let width = self.states.div_ceil(64);
        &self.words[p.index() * width..][..width]
    }

    /// Keeps above `p` only what is `allowed`, and tells how many states are left if any went.
    fn restrict(&mut self, p: StateId, allowed: &[u64]) -> Option<u32> {
        let row = &mut self.words[p.index() * allowed.len()..][..allowed.len()];
        let mut lost = 0;
        for (word, allowed) in row.iter_mut().zip(allowed) {
            lost |= *word & !allowed;
            *word &= allowed;
        }
        (lost != 0).then(|| row.iter().filter(|&&word| word != 0).map(|word| word.count_ones()).sum())
    }
}

/// The greatest direct simulation of an automaton with a sorted graph.
pub(crate) fn direct_simulation<L: Id>(automaton: &Tela<L>, meter: &mut Meter) -> Result<Relation, Halt> {
    greatest(&automaton.graph, &MarkOrder::new(automaton, meter)?, meter)
}

/// A larger relation that still implies language inclusion, but is no preorder and allows no merging.
///
/// It does not compare the marks where either edge leaves its SCC, which happens finitely often in a run and its
/// answer. Nor does it ask for those of an SCC that has no accepting cycle, where no accepting run stays.
pub(crate) fn lenient_simulation(automaton: &Tela, meter: &mut Meter) -> Result<Relation, Halt> {
    let sccs = &automaton.graph.sccs(meter)?;
    let mut stripped = without_idle_marks(automaton, sccs, meter)?;
    let ignored = stripped.marks.intern(&[Colour::MAX])?;
    let marks = |source, edge: Edge| if sccs.of(source) == sccs.of(edge.target) { edge.marks } else { ignored };
    let graph = stripped.graph.remarked(meter, marks)?;
    greatest(&graph, &MarkOrder::ignoring(&stripped.marks, &stripped.acceptance, Some(ignored), meter)?, meter)
}

/// The greatest direct simulation of `graph` under `order`.
fn greatest<L: Id>(graph: &Graph<L>, order: &MarkOrder, meter: &mut Meter) -> Result<Relation, Halt> {
    let mut refinement = Refinement::new(graph, order, meter)?;
    refinement.require_letters(meter)?;
    while let Some(Reverse((_, size, state))) = refinement.queue.pop() {
        if size == refinement.sizes[state] {
            refinement.propagate(state, meter)?;
        }
    }
    Ok(refinement.relation)
}

/// An edge with its source, in a list of those that read one letter.
#[derive(Debug, Clone, Copy, Default)]
struct Transition {
    source: StateId,
    target: StateId,
    marks: MarksId,
}

/// Shrinks the full relation: for each edge p → p′, the row of p to the predecessors of the row of p′.
struct Refinement<'a, L> {
    order: &'a MarkOrder,
    /// The graph turned round, and sorted.
    incoming: Graph<L>,
    on_letter: Rows<L, Transition>,
    relation: Relation,
    /// The number of states in each row.
    sizes: Vec<u32>,
    /// The SCC of each state.
    depths: Vec<SccId>,
    /// Rows that shrank, by SCC and size: rows of later SCCs are final before they are used, and short rows,
    /// which are cheap and remove the most, go first.
    queue: BinaryHeap<Reverse<(SccId, u32, StateId)>>,
    allowed: Vec<u64>,
}

impl<'a, L: Id> Refinement<'a, L> {
    fn new(graph: &Graph<L>, order: &'a MarkOrder, meter: &mut Meter) -> Result<Self, Halt> {
        let states = graph.state_count();
        let relation = Relation::full(states, meter)?;
        meter.tick(4 * graph.edge_count())?;
        meter.reserve(40 * graph.edge_count())?;

        let transitions = graph
            .transitions()
            .map(|(source, Edge { letter, target, marks })| (letter, Transition { source, target, marks }));
        let on_letter = Rows::grouped(graph.letter_bound(), transitions)?;
        meter.tick(4 * graph.edge_count())?;
        let turned = |(letter, Transition { source, target, marks })| (target, Edge { letter, target: source, marks });
        let incoming = Graph::from_rows(Vec::new(), Rows::grouped(states, on_letter.entries().map(turned))?);
        let sccs = graph.sccs(meter)?;
        Ok(Refinement {
            order,
            incoming,
            on_letter,
            relation,
            sizes: vec![states as u32; states],
            depths: graph.states().map(|state| sccs.of(state)).collect(),
            queue: BinaryHeap::new(),
            allowed: vec![0; states.div_ceil(64)],
        })
    }

    /// Does the work of `propagate` for all full rows at once.
    fn require_letters(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let mut demands = Vec::new();
        for letter in self.on_letter.keys() {
            demands.clear();
            demands.extend(self.on_letter[letter].iter().map(|edge| (edge.marks, edge.source)));
            demands.sort_unstable();
            demands.dedup();
            for group in demands.chunk_by(|x, y| x.0 == y.0) {
                let edges = &self.on_letter[letter];
                meter.tick(edges.len())?;
                self.allowed.fill(0);
                for edge in edges.iter().filter(|edge| self.order.covers(edge.marks, group[0].0)) {
                    self.allowed[edge.source.index() / 64] |= 1 << (edge.source.raw() % 64);
                }
                self.restrict(group, meter)?;
            }
        }
        Ok(())
    }

    /// Restricts the rows of the predecessors of `state`.
    fn propagate(&mut self, state: StateId, meter: &mut Meter) -> Result<(), Halt> {
        let range = self.incoming.edge_range(state);
        meter.tick(8 + range.len() + self.allowed.len())?;
        let above: Vec<StateId> = self.relation.above(state).iter_ones().map(StateId::new).collect();
        let mut demands = Vec::new();
        let mut next = range.start;
        while next < range.end {
            let rest = &self.incoming.all_edges()[next..range.end];
            let letter = rest[0].letter;
            let edges = &rest[..rest.iter().take_while(|edge| edge.letter == letter).count()];
            next += edges.len();
            demands.clear();
            // A row that holds only its own state is final.
            let open = edges.iter().filter(|edge| self.sizes[edge.target] > 1);
            demands.extend(open.map(|edge| (edge.marks, edge.target)));
            demands.sort_unstable();
            for group in demands.chunk_by(|x, y| x.0 == y.0) {
                meter.tick(self.allow_predecessors(state, &above, letter, group[0].0))?;
                self.restrict(group, meter)?;
            }
        }
        Ok(())
    }

    /// Allows the states that answer an edge into `state` by one into `above`, and returns the work done.
    fn allow_predecessors(&mut self, state: StateId, above: &[StateId], letter: L, marks: MarksId) -> usize {
        self.allowed.fill(0);
        let edges = &self.on_letter[letter];
        if edges.len() <= LOOKUP_COST * above.len() {
            let row = self.relation.row(state);
            for edge in edges {
                let answers = row[edge.target.index() / 64] >> (edge.target.raw() % 64)
                    & u64::from(self.order.covers(edge.marks, marks));
                self.allowed[edge.source.index() / 64] |= answers << (edge.source.raw() % 64);
            }
            return edges.len();
        }
        let mut work = LOOKUP_COST * above.len();
        for edge in above.iter().flat_map(|&q| self.incoming.edges_on(q, letter)) {
            self.allowed[edge.target.index() / 64] |=
                u64::from(self.order.covers(edge.marks, marks)) << (edge.target.raw() % 64);
            work += 1;
        }
        work
    }

    /// Cuts the row of each state of `demands` down to `allowed`, and queues those that shrink.
    fn restrict(&mut self, demands: &[(MarksId, StateId)], meter: &mut Meter) -> Result<(), Halt> {
        for &(_, state) in demands {
            meter.tick(2 + self.allowed.len() / 2)?;
            if let Some(size) = self.relation.restrict(state, &self.allowed) {
                self.sizes[state] = size;
                self.queue.push(Reverse((self.depths[state], size, state)));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::Atom;
    use crate::base::budget::Budget;
    use crate::reduce::samples::random_automaton;

    /// The definition, pair by pair.
    fn naive(automaton: &Tela) -> Vec<Vec<bool>> {
        let Tela { graph, marks, acceptance } = automaton;
        let covers = |good, bad| {
            acceptance.atoms().all(|atom| match atom {
                Atom::Inf(colour) => marks.contains(good, colour) >= marks.contains(bad, colour),
                Atom::Fin(colour) => marks.contains(good, colour) <= marks.contains(bad, colour),
            })
        };
        let mut holds = vec![vec![true; graph.state_count()]; graph.state_count()];
        loop {
            let answers = |x: &Edge, y: &Edge| covers(y.marks, x.marks) && holds[x.target][y.target];
            let pair = |p, q| graph.edges(p).iter().all(|x| graph.edges_on(q, x.letter).iter().any(|y| answers(x, y)));
            let next: Vec<Vec<bool>> = graph.states().map(|p| graph.states().map(|q| pair(p, q)).collect()).collect();
            if next == holds {
                return holds;
            }
            holds = next;
        }
    }

    #[test]
    fn agrees_with_the_definition() {
        let (budget, mut proper) = (Budget::new(), 0);
        for seed in 0..600 {
            let automaton = random_automaton(seed, if seed % 10 == 0 { 140 } else { 9 });
            let relation = direct_simulation(&automaton, &mut Meter::new(&budget)).unwrap();
            for (p, row) in StateId::all().zip(naive(&automaton)) {
                assert_eq!(relation.above(p).iter().by_vals().collect::<Vec<_>>(), row, "seed {seed}");
                assert!(StateId::all().zip(&row).all(|(q, &holds)| relation.holds(p, q) == holds), "seed {seed}");
                proper += relation.above(p).count_ones() - 1;
            }
        }
        assert!(proper > 1000);
    }
}
