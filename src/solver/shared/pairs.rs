//! The pairs of a state of A and a state of B that one word reaches.

use bitvec::vec::BitVec;

use crate::alphabet::Sampler;
use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{EdgeId, SampleId, StateId, id_types};
use crate::base::store::PairSet;
use crate::complement::union::Union;
use crate::solver::problem::Problem;
use crate::{Options, Shortcut, reduce};

id_types! {
    /// An edge of A on one of its samples. Over a listed alphabet it has the number of the edge.
    pub(crate) MoveId;
}

/// A game with this many times the edges of both automata is worth a search for twins.
const SWOLLEN: usize = 4;

/// The product of two Büchi automata, with B's marks. It reads the moves of A.
pub(crate) struct Pairs {
    /// A as a trimmed Büchi graph.
    pub left: Graph,
    /// The state of A and the state of B in each state of `graph`.
    pub pairs: PairSet,
    pub graph: Graph<MoveId>,
    /// For each pair, whether B has no reply to some move.
    pub is_stuck: BitVec,
    /// The moves over a local alphabet.
    moves: PairSet<EdgeId, SampleId>,
    sampler: Sampler,
    coverage: Coverage,
}

/// Which pairs and edges are built. A game may leave out replies, since that can only make Duplicator lose.
pub(crate) enum Coverage {
    All,
    /// A pair gets no edges if B has no reply to one of A's. Spoiler wins there anyway.
    Game,
    /// A `Game` that starts again `WithTwins` if it swells.
    GameUntilSwollen,
    /// Where a reply leads to a *twin* of Spoiler's state, it is the only one, since copying him wins from there. So
    /// the game of an automaton against its like is no larger than that. Twins are bisimilar, and have equal numbers
    /// here: first the states of A, then those of B.
    WithTwins(Vec<StateId>),
}

impl Pairs {
    /// Those that the simulation game needs.
    pub fn for_game(left: Graph, problem: &Problem, options: &Options, meter: &mut Meter) -> Result<Self, Halt> {
        let coverage = if options.takes(Shortcut::Twins) { Coverage::GameUntilSwollen } else { Coverage::Game };
        Self::new(left, problem, coverage, meter)
    }

    pub fn new(left: Graph, problem: &Problem, coverage: Coverage, meter: &mut Meter) -> Result<Self, Halt> {
        if matches!(coverage, Coverage::All) && problem.labels().is_some() {
            return Err(Halt::internal("the samples of a local alphabet do not give all pairs"));
        }
        let (pairs, graph, is_stuck, moves) = Default::default();
        let mut product = Pairs { left, pairs, graph, is_stuck, moves, sampler: problem.sampler(), coverage };
        let starts: Vec<_> = problem.right.graph.initial.iter().copied().map(Edge::blank).collect();
        for &state in &product.left.initial {
            meter.tick(10 * starts.len())?;
            let others = product.coverage.best(&starts, state, product.left.state_count());
            others.iter().try_for_each(|other| product.pairs.intern((state, other.target)).map(drop))?;
        }
        product.graph.initial.extend(StateId::below(product.pairs.len()));
        Ok(product)
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Explores for about `fuel`, and tells whether the product is complete.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<bool, Halt> {
        let end = meter.spent() + fuel;
        while self.graph.state_count() < self.pairs.len() {
            if meter.spent() >= end {
                return Ok(false);
            }
            self.expand_next(&problem.right.graph, meter)?;
            let size = self.left.edge_count() + problem.right.graph.edge_count();
            if matches!(self.coverage, Coverage::GameUntilSwollen) && self.graph.edge_count() > SWOLLEN * size {
                self.find_twins(problem, meter)?;
            }
        }
        self.pairs.seal();
        Ok(true)
    }

    fn expand_next(&mut self, right: &Graph, meter: &mut Meter) -> Result<(), Halt> {
        let Pairs { left, pairs, graph, is_stuck, coverage, .. } = self;
        let (state, other) = pairs[graph.state_count()];
        meter.tick(4 + 2 * left.edges(state).len())?;
        if self.sampler.is_local() {
            return self.expand_locally(state, other, right, meter);
        }
        is_stuck.push(left.edges_by_letter(state).any(|edges| right.edges_on(other, edges[0].letter).is_empty()));
        let is_left_bare = is_stuck[graph.state_count()] && !matches!(coverage, Coverage::All);
        for (edge, index) in left.edges(state).iter().zip(left.edge_range(state)).take_while(|_| !is_left_bare) {
            let replies = right.edges_on(other, edge.letter);
            meter.tick(4 + 20 * replies.len())?;
            for reply in coverage.best(replies, edge.target, left.state_count()) {
                let (target, _) = pairs.intern((edge.target, reply.target))?;
                graph.push_edge(Edge { letter: MoveId::new(index), target, marks: reply.marks });
            }
        }
        graph.end_state_sorted()
    }

    /// Spoiler needs only the samples, since any other letter leaves Duplicator more replies.
    fn expand_locally(&mut self, state: StateId, other: StateId, right: &Graph, meter: &mut Meter) -> Result<(), Halt> {
        let Pairs { left, pairs, graph, is_stuck, moves, sampler, coverage } = self;
        let (facing, mut samples, mut all) = (sampler.facing(right, &[other], meter)?, Vec::new(), Vec::new());
        for (edge, id) in left.edges(state).iter().zip(left.edge_ids(state)) {
            sampler.samples(edge.letter, facing, &mut samples, meter)?;
            all.extend(samples.iter().map(|&sample| (id, sample)));
        }
        is_stuck.push(all.iter().any(|&(_, sample)| sampler.enabled(sample).is_empty()));
        for (id, sample) in all.into_iter().take_while(|_| !is_stuck[is_stuck.len() - 1]) {
            let (letter, next) = (MoveId::new(moves.intern((id, sample))?.0.index()), left.all_edges()[id].target);
            let replies =
                Vec::from_iter(sampler.enabled(sample).iter().flat_map(|&own| right.edges_on(other, own)).copied());
            meter.tick(30 + 10 * replies.len())?;
            for reply in coverage.best(&replies, next, left.state_count()) {
                graph.push_edge(Edge { letter, target: pairs.intern((next, reply.target))?.0, marks: reply.marks });
            }
        }
        graph.end_state_sorted()
    }

    /// Starts again with twins, if A has any in B.
    fn find_twins(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        let both = Union::given(
            [&self.left, &problem.right.graph].map(|graph| Tela::buchi(graph.clone())).into(),
            false,
            meter,
        )?;
        let leaders = reduce::bisimilar_leaders(&reduce::saturated(&Tela::buchi(both.graph), meter)?.graph, meter)?;
        let is_left = |state: usize| state < self.left.state_count();
        if leaders.iter().enumerate().any(|(state, &leader)| is_left(state) != is_left(leader.index())) {
            *self = Pairs::new(std::mem::take(&mut self.left), problem, Coverage::WithTwins(leaders), meter)?;
        } else {
            self.coverage = Coverage::Game;
        }
        Ok(())
    }

    /// The edge of A that a move takes, and its sample.
    #[inline]
    pub fn parts_of(&self, id: MoveId) -> (EdgeId, SampleId) {
        match self.moves.get(id.index()) {
            Some(&parts) => parts,
            None => (EdgeId::new(id.index()), SampleId::from_raw(self.left.all_edges()[id].letter.raw())),
        }
    }

    /// Whether A accepts on a move.
    #[inline]
    pub fn left_accepts(&self, id: MoveId) -> bool {
        self.left.all_edges()[self.parts_of(id).0].marks == ACCEPTING
    }

    /// Whether each initial state of A is in an initial pair that is `chosen`.
    pub fn covers_initial(&self, chosen: impl Fn(StateId) -> bool) -> bool {
        let chosen = self.graph.initial.iter().filter(|&&pair| chosen(pair));
        let mut covered: Vec<_> = chosen.map(|&pair| self.pairs[pair].0).collect();
        covered.dedup();
        covered.len() == self.left.initial.len()
    }
}

impl Coverage {
    /// Those of `replies` that are worth trying when A, which has `left_states`, goes to `state`.
    #[inline]
    fn best<'a>(&self, replies: &'a [Edge], state: StateId, left_states: usize) -> &'a [Edge] {
        let Coverage::WithTwins(leaders) = self else { return replies };
        let is_twin = |reply: &&Edge| leaders[left_states + reply.target.index()] == leaders[state];
        replies.iter().filter(is_twin).max_by_key(|reply| reply.marks).map_or(replies, std::slice::from_ref)
    }
}
