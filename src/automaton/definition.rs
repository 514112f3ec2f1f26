//! Operands that are more than a graph: alternating automata, formulas, and automata with hidden propositions.

use std::ops::Range;

use super::Graph;
use crate::base::ids::{LabelId, StateId, id_types};

id_types! {
    /// A place in `Ltl::parts`.
    pub(crate) PartId;
}

/// What gives an automaton its language. `A` is the type of automata.
#[derive(Debug, Clone)]
pub(crate) enum Definition<A> {
    /// Its graph, as a nondeterministic automaton.
    Graph,
    /// Its graph, with these further targets.
    Alternating(Box<Branching>),
    /// A formula. The graph has no state.
    Formula(Box<Ltl>),
    /// Its graph, which was made from `original` by leaving the sorted propositions `hidden` of that one open.
    Projection { original: Box<A>, hidden: Vec<u32> },
}

/// The universal branching of an automaton. A run accepts if each of its infinite branches meets the condition.
#[derive(Debug, Clone)]
pub(crate) struct Branching {
    /// A run starts in all states of one of these. They replace the initial states of the graph.
    pub starts: Vec<Vec<StateId>>,
    /// The targets beside an edge's own, each after the place of the edge among all edges, in the order of those places.
    pub further: Vec<(usize, StateId)>,
}

impl Branching {
    /// All targets of the edge at `place` among all those of `graph`.
    pub fn targets<'a>(&'a self, graph: &Graph<LabelId>, place: usize) -> impl Iterator<Item = StateId> + use<'a> {
        let further = &self.further[self.further.partition_point(|&(edge, _)| edge < place)..];
        let further = further.iter().take_while(move |&&(edge, _)| edge == place).map(|&(_, target)| target);
        std::iter::once(graph.all_edges()[place].target).chain(further)
    }
}

/// An LTL formula as it was written.
#[derive(Debug, Clone)]
pub(crate) struct Ltl {
    pub text: String,
    /// Operands come before their operators, so no evaluation needs to recurse.
    pub parts: Vec<Part>,
    /// Where each part lies in `text`. Those that spell out a bounded operator all have the place of the whole.
    pub spans: Vec<Range<usize>>,
    pub root: PartId,
}

/// One operator of a formula.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Constant(bool),
    Proposition(u32),
    Unary(Unary, PartId),
    Binary(Binary, PartId, PartId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Next,
    Eventually,
    Always,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
}
