//! The pairs of a state of A and a state of B that one word reaches.

use bitvec::vec::BitVec;

use crate::alphabet::Sampler;
use crate::automaton::product::PairGraph;
use crate::automaton::{Edge, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{EdgeId, SampleId, StateId, id_types};
use crate::base::store::PairSet;
use crate::solver::problem::Problem;

id_types! {
    /// An edge of A on one of its samples. Over a listed alphabet it has the number of the edge.
    pub(crate) MoveId;
}

/// The product of A and B, built a little in each turn. It has the marks of B, and reads the moves of A.
pub(crate) struct Pairs {
    /// A form of the trimmed A. Its edges read classes, unless the alphabet is local.
    pub left: Graph,
    pub product: PairGraph<MoveId>,
    /// For each pair, whether B has no reply to some move.
    pub is_stuck: BitVec,
    /// The moves over a local alphabet.
    moves: PairSet<EdgeId, SampleId>,
    sampler: Sampler,
    coverage: Coverage,
}

/// Which edges are built.
#[derive(PartialEq, Eq)]
pub(crate) enum Coverage {
    All,
    /// A pair gets no edges if B has no reply to one of A's. Spoiler wins there anyway.
    Game,
}

impl Pairs {
    /// The product of the problem's B with `left`, which reads what the problem's A reads.
    pub fn new(left: Graph, problem: &Problem, coverage: Coverage, meter: &mut Meter) -> Result<Self, Halt> {
        if coverage == Coverage::All && problem.labels().is_some() {
            return Err(Halt::internal("the samples of a local alphabet do not give all pairs"));
        }
        let left = if problem.trimmed()?.reads_classes { left } else { problem.over_classes(left, meter)? };
        let product = PairGraph::starting_at(&left.initial, &problem.right.graph.initial, meter)?;
        let (is_stuck, moves) = Default::default();
        Ok(Pairs { left, product, is_stuck, moves, sampler: problem.sampler(), coverage })
    }

    pub fn len(&self) -> usize {
        self.product.pairs.len()
    }

    /// The state of A and the state of B in `pair`.
    pub fn states(&self, pair: StateId) -> (StateId, StateId) {
        self.product.pairs[pair]
    }

    /// Explores for about `fuel`, and tells whether the product is complete.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<bool, Halt> {
        let (right, end) = (&problem.right.graph, meter.spent() + fuel);
        while let Some((state, other)) = self.product.next_pair() {
            if meter.spent() >= end {
                return Ok(false);
            }
            meter.tick(4 + 2 * self.left.edges(state).len())?;
            match self.sampler.is_local() {
                true => self.expand_locally(state, other, right, meter)?,
                false => self.expand(state, other, right, meter)?,
            }
            self.product.graph.end_state_sorted()?;
        }
        self.product.pairs.seal();
        Ok(true)
    }

    /// Adds the edges of a pair over a listed alphabet.
    fn expand(&mut self, state: StateId, other: StateId, right: &Graph, meter: &mut Meter) -> Result<(), Halt> {
        let Pairs { left, product, coverage, .. } = self;
        let is_stuck = left.edges_by_letter(state).any(|edges| right.edges_on(other, edges[0].letter).is_empty());
        self.is_stuck.push(is_stuck);
        if is_stuck && *coverage == Coverage::Game {
            return Ok(());
        }
        for (edge, index) in left.edges(state).iter().zip(left.edge_range(state)) {
            let replies = right.edges_on(other, edge.letter);
            meter.tick(4 + 20 * replies.len())?;
            for reply in replies {
                product.push_edge(MoveId::new(index), (edge.target, reply.target), reply.marks)?;
            }
        }
        Ok(())
    }

    /// Adds them over a local alphabet. Spoiler needs only the samples, since any other letter leaves Duplicator more replies.
    fn expand_locally(&mut self, state: StateId, other: StateId, right: &Graph, meter: &mut Meter) -> Result<(), Halt> {
        let Pairs { left, product, moves, sampler, .. } = self;
        let (label_set, mut samples, mut all) = (sampler.label_set(right, &[other], meter)?, Vec::new(), Vec::new());
        for (edge, id) in left.edges(state).iter().zip(left.edge_ids(state)) {
            sampler.samples(edge.letter, label_set, &mut samples, meter)?;
            all.extend(samples.iter().map(|&sample| (id, sample)));
        }
        let is_stuck = all.iter().any(|&(_, sample)| sampler.enabled(sample).is_empty());
        self.is_stuck.push(is_stuck);
        for (id, sample) in all.into_iter().take_while(|_| !is_stuck) {
            let (letter, next) = (MoveId::new(moves.intern((id, sample))?.0.index()), left.all_edges()[id].target);
            meter.tick(30)?;
            for reply in sampler.enabled(sample).iter().flat_map(|&label| right.edges_on(other, label)) {
                meter.tick(10)?;
                product.push_edge(letter, (next, reply.target), reply.marks)?;
            }
        }
        Ok(())
    }

    /// The edge of A that a move takes.
    #[inline]
    pub fn left_edge(&self, id: MoveId) -> Edge {
        self.left.all_edges()[self.moves.get(id.index()).map_or(id.index(), |(edge, _)| edge.index())]
    }

    /// Whether each initial state of A is in an initial pair that is `chosen`.
    pub fn covers_initial(&self, chosen: impl Fn(StateId) -> bool) -> bool {
        let chosen = self.product.graph.initial.iter().filter(|&&pair| chosen(pair));
        let mut covered: Vec<_> = chosen.map(|&pair| self.states(pair).0).collect();
        covered.dedup();
        covered.len() == self.left.initial.len()
    }
}
