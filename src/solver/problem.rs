//! A question of inclusion, and how it was derived from the one that was asked.

use std::sync::Arc;

use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::{Edge, Graph, Sccs, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::certificate::{LeftLineage, Proof, Strategy};
use crate::complement::union::Union;
use crate::product::{Extent, Left, LeftRun};
use crate::reduce;

/// A is *large* if it has this many edges, and this many times those of B.
const LARGE_EDGES: usize = 1 << 16;
const LARGE_RATIO: usize = 32;

/// Is the language of `left` included in that of `right`?
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub left: Arc<dyn Left + 'a>,
    /// `left` again, once it is a trimmed graph.
    pub trimmed: Option<Arc<Trimmed>>,
    pub right: Arc<Union>,
    /// What `right` was before its normal form: the members with their own conditions, trimmed.
    pub given: Arc<Union>,
    /// Whether every infinite run of `right` accepts.
    pub is_safety: bool,
    /// Whether `right` is known to have few runs on each word, so that its complement is not much larger. Only the policy asks.
    pub is_deterministic: bool,
    /// Without one, each letter is a class of its own.
    pub alphabet: Option<Arc<Alphabet>>,
    /// One for each transform that has changed A or its letters, in their order.
    pullbacks: Vec<Arc<dyn Pullback>>,
    /// What a certificate needs to know of those. The right side has its own.
    pub lineage: LeftLineage,
}

/// Maps the counterexamples of a derived problem to the problem that it came from.
pub(crate) trait Pullback: Send + Sync {
    /// `None` if the derived problem asks more, so that its counterexample says nothing.
    fn pull_back(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt>;
}

/// The pullback of a problem that asks more.
pub(crate) struct NoPullback;

impl Pullback for NoPullback {
    fn pull_back(&self, _: LeftRun, _: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        Ok(None)
    }
}

impl<'a> Problem<'a> {
    /// The members of `right` are trimmed.
    pub fn new(left: Arc<dyn Left + 'a>, right: Arc<Union>, alphabet: Option<Arc<Alphabet>>) -> Self {
        let (given, is_safety) = (Arc::clone(&right), right.accepts_every_run());
        let (trimmed, is_deterministic, pullbacks, lineage) = (None, false, Vec::new(), LeftLineage::Given);
        Problem { left, trimmed, right, given, is_safety, is_deterministic, alphabet, pullbacks, lineage }
    }

    /// This problem with another A.
    pub fn with_left(&self, trimmed: Trimmed, pullback: impl Pullback + 'static) -> Self {
        let mut problem = Problem { left: trimmed.tela.clone(), trimmed: Some(Arc::new(trimmed)), ..self.clone() };
        problem.pullbacks.push(Arc::new(pullback));
        Problem { lineage: LeftLineage::Lost, ..problem }
    }

    /// Whether its inclusion must come with a proof.
    pub fn wants_proof(&self) -> bool {
        self.right.lineage.is_some()
    }

    /// The proof by `strategy` on `right`, if one is wanted.
    pub fn proof<S: Strategy + 'a>(
        &self,
        right: &Arc<Union>,
        strategy: impl FnOnce() -> Result<S, Halt>,
    ) -> Result<Option<Box<Proof<'a>>>, Halt> {
        let (left, lineage, right) = (Arc::clone(&self.left), self.lineage.clone(), Arc::clone(right));
        let strategy = self.wants_proof().then(strategy).transpose()?;
        Ok(strategy.map(|strategy| Box::new(Proof { left, lineage, right, strategy: Box::new(strategy) })))
    }

    /// This problem with another B.
    pub fn with_right(&self, right: Arc<Union>) -> Self {
        Problem { is_safety: right.accepts_every_run(), right, ..self.clone() }
    }

    /// The counterexample `run` as one of the problem that was asked, if it is one.
    pub fn pull_back(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let step = |run: Option<_>, map: &Arc<dyn Pullback>| run.map_or(Ok(None), |run| map.pull_back(run, meter));
        self.pullbacks.iter().rev().try_fold(Some(run), step)
    }

    /// A as a trimmed graph, for the procedures whose row in the policy asks for that.
    pub fn trimmed(&self) -> Result<&Arc<Trimmed>, Halt> {
        self.trimmed.as_ref().ok_or_else(|| Halt::internal("a procedure ran before A was trimmed"))
    }

    /// A fresh way to the letters that its labels stand for.
    pub fn sampler(&self) -> Sampler {
        Sampler::new(self.alphabet.as_ref())
    }

    /// The alphabet if it is local, so that different letters may overlap.
    pub fn labels(&self) -> Option<&Alphabet> {
        self.alphabet.as_deref().and_then(Alphabet::if_local)
    }

    /// The alphabet if its classes are listed.
    pub fn listed(&self) -> Option<&Alphabet> {
        self.alphabet.as_deref().filter(|_| self.labels().is_none())
    }

    /// `graph` with an edge for each class of each of its labels, if classes are listed.
    pub fn over_classes(&self, graph: Graph, meter: &mut Meter) -> Result<Graph, Halt> {
        let Some(alphabet) = self.listed() else { return Ok(graph) };
        let mut expanded = Graph::new(graph.initial.clone());
        for state in graph.states() {
            for edge in graph.edges(state) {
                let classes = alphabet.classes_of(&edge.letter);
                meter.tick(3 * classes.len())?;
                classes.iter().for_each(|&class| expanded.push_edge(edge.reading(class)));
            }
            expanded.end_state_sorted()?;
        }
        Ok(expanded)
    }

    /// Whether no automaton was given with another condition.
    pub fn is_between_buchi_automata(&self) -> bool {
        self.left.acceptance().is_buchi() && self.given.members.iter().all(|member| member.acceptance.is_buchi())
    }

    /// The edges of both sides, as far as they are built.
    pub fn edge_count(&self) -> usize {
        self.left.extent().map_or(0, |left| left.edges) + self.right.graph.edge_count()
    }

    /// Whether A dwarfs B, or may do so. Copying it then costs about as much as the whole search.
    pub fn has_large_left(&self) -> bool {
        self.left.extent().is_none_or(|left| left.edges >= LARGE_EDGES.max(LARGE_RATIO * self.right.graph.edge_count()))
    }

    /// What the statistics say of it.
    pub fn sizes(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let of_left = |Extent { states, edges }| [("states of A", states), ("edges of A", edges)];
        let of_right = [("states of B", self.right.graph.state_count()), ("edges of B", self.right.graph.edge_count())];
        self.left.extent().into_iter().flat_map(of_left).chain(of_right)
    }
}

/// A sorted automaton in which some accepting run visits each state.
pub(crate) struct Trimmed {
    pub tela: Arc<Tela>,
    pub sccs: Sccs,
    /// For each SCC, whether it has an accepting cycle.
    accepting: Vec<bool>,
    /// Whether each edge reads one class of a listed alphabet, and not a label that may have several samples.
    pub reads_classes: bool,
}

impl Trimmed {
    pub fn new(tela: Tela, reads_classes: bool, meter: &mut Meter) -> Result<Self, Halt> {
        let sccs = tela.graph.sccs(meter)?;
        let accepting = reduce::accepting_sccs(&tela, &sccs, meter)?;
        Ok(Trimmed { tela: Arc::new(tela), sccs, accepting, reads_classes })
    }

    pub fn is_in_accepting_scc(&self, state: StateId) -> bool {
        self.accepting[self.sccs.of(state)]
    }

    /// Whether an accepting run can take `edge` from `source` again and again.
    pub fn can_recur(&self, source: StateId, edge: &Edge) -> bool {
        self.sccs.of(source) == self.sccs.of(edge.target) && self.is_in_accepting_scc(source)
    }
}
