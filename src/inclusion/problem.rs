//! An inclusion problem in the form that the shortcuts and the engine work on.

use std::sync::Arc;

use bitvec::vec::BitVec;

use crate::alphabet::Alphabet;
use crate::automaton::{ACCEPTING, Edge, Graph, Sccs, Tela};
use crate::budget::Meter;
use crate::complement::Input;
use crate::error::Halt;
use crate::ids::{self, StateId};
use crate::reduce::{self, Relation};
use crate::{Options, Shortcut, Stats};

/// Is the language of `left` included in that of `right`? Both are trimmed and sorted.
pub(super) struct Problem {
    pub left: Tela,
    pub left_sccs: Sccs,
    /// For each SCC of `left`, whether it has an accepting cycle.
    pub left_accepting: Vec<bool>,
    /// A `Tela::buchi`, unless `is_negated`.
    pub right: Tela,
    /// Whether `right` is deterministic and keeps its own condition, which the complement negates.
    pub is_negated: bool,
    /// The states of `right` that accept all that is asked of them, wherever they are reached. Most problems
    /// know of none, and leave this empty.
    pub sufficient: BitVec,
    /// A direct simulation on `right`, if one is known.
    pub simulation: Option<Relation>,
    /// The alphabet, if it is local: edges then read labels, which may overlap.
    pub labels: Option<Arc<Alphabet>>,
}

impl Problem {
    /// The problem whether `left` is included in the union of `rights`.
    pub fn prepare(
        left: Tela,
        rights: Vec<Tela>,
        labels: Option<Arc<Alphabet>>,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let left = reduce::trim(&left, meter)?;
        let mut rights = rights.into_iter().map(|right| reduce::trim(&right, meter)).collect::<Result<Vec<_>, _>>()?;
        // Büchi form can be exponentially larger, and nondeterministic, where the condition has a `Fin`.
        if let [right] = &rights[..]
            && right.acceptance.has_fin()
            && Input::is_deterministic(&right.graph, labels.as_deref(), meter)?
        {
            return Self::with(left, rights.remove(0), true, labels, meter);
        }
        // Each is brought to Büchi form alone: under a joint condition, the runs of one would satisfy the `Fin`
        // or `t` of another for free.
        let mut union = Graph::default();
        for right in rights {
            let mut buchi = Tela::buchi(reduce::to_buchi(&right, meter)?);
            if right.acceptance != buchi.acceptance {
                buchi = reduce::trim(&buchi, meter)?;
            }
            append(&mut union, &buchi.graph)?;
        }
        if options.takes(Shortcut::Saturation) {
            union = saturated(&union, meter)?;
        }
        Self::with(left, Tela::buchi(union.indexed()), false, labels, meter)
    }

    /// The plain problem that a shortcut has derived. `left` and the Büchi graph `right` are trimmed.
    pub fn new(left: Tela, right: &Graph, meter: &mut Meter) -> Result<Self, Halt> {
        Self::with(left, Tela::buchi(saturated(right, meter)?.indexed()), false, None, meter)
    }

    fn with(
        left: Tela,
        right: Tela,
        is_negated: bool,
        labels: Option<Arc<Alphabet>>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let left_sccs = left.graph.sccs(meter)?;
        let left_accepting = reduce::accepting_sccs(&left, &left_sccs, meter)?;
        Ok(Problem {
            left,
            left_sccs,
            left_accepting,
            right,
            is_negated,
            sufficient: BitVec::new(),
            simulation: None,
            labels,
        })
    }

    /// Whether letters are disjoint and the right side is a Büchi automaton, as the shortcuts require.
    pub fn is_plain(&self) -> bool {
        self.labels.is_none() && !self.is_negated
    }

    /// Whether no counterexample can go on from where B has reached `states`.
    pub fn is_settled(&self, states: &[StateId]) -> bool {
        !self.sufficient.is_empty() && states.iter().any(|&state| self.sufficient[state])
    }

    /// Whether every infinite run of the plain right side accepts.
    pub fn right_is_safety(&self) -> bool {
        self.right.graph.all_edges().iter().all(|edge| edge.marks == ACCEPTING)
    }

    /// A as a trimmed Büchi graph.
    pub fn left_as_buchi(&self, meter: &mut Meter) -> Result<Graph, Halt> {
        Ok(reduce::trim(&Tela::buchi(reduce::to_buchi(&self.left, meter)?), meter)?.graph)
    }

    pub fn edge_count(&self) -> usize {
        self.left.graph.edge_count() + self.right.graph.edge_count()
    }

    pub fn is_in_accepting_scc(&self, state: StateId) -> bool {
        self.left_accepting[self.left_sccs.of(state)]
    }

    /// Whether an accepting run of A can take `edge` from `source` again and again.
    pub fn can_recur(&self, source: StateId, edge: &Edge) -> bool {
        self.left_sccs.of(source) == self.left_sccs.of(edge.target) && self.is_in_accepting_scc(source)
    }

    pub fn record(&self, stage: &'static str, stats: &mut Stats) {
        stats.set(stage, "states of A", self.left.graph.state_count());
        stats.set(stage, "edges of A", self.left.graph.edge_count());
        stats.set(stage, "states of B", self.right.graph.state_count());
        stats.set(stage, "edges of B", self.right.graph.edge_count());
    }
}

pub(super) fn append(union: &mut Graph, graph: &Graph) -> Result<(), Halt> {
    let offset = union.state_count();
    ids::checked(offset + graph.state_count())?;
    union.initial.extend(graph.initial.iter().map(|state| state.plus(offset)));
    for state in graph.states() {
        graph.edges(state).iter().for_each(|&edge| union.push_edge(edge.leading_to(edge.target.plus(offset))));
        union.end_state()?;
    }
    Ok(())
}

/// `graph` with a mark on every edge that lies on no cycle of unmarked edges. A run that takes such an edge
/// infinitely often is accepting anyway, so the language stays, and B shows sooner that it accepts.
pub(super) fn saturated(graph: &Graph, meter: &mut Meter) -> Result<Graph, Halt> {
    let parts = graph.filtered(|_, edge| edge.marks != ACCEPTING).sccs(meter)?;
    let mut result = Graph::new(graph.initial.clone());
    for state in graph.states() {
        meter.tick(1 + graph.edges(state).len())?;
        for twins in graph.edges(state).chunk_by(|x, y| (x.letter, x.target) == (y.letter, y.target)) {
            let edge = twins[twins.len() - 1];
            result.push_edge(if parts.of(state) == parts.of(edge.target) {
                edge
            } else {
                Edge { marks: ACCEPTING, ..edge }
            });
        }
        result.end_state()?;
    }
    Ok(result)
}
