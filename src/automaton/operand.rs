//! What a question can be asked about: an automaton of some kind, or a formula.

use std::sync::Arc;

use super::{AlphabetKind, Explicit, Formula, Graph, Nesting, Syntax};
use crate::base::error::Error;
use crate::base::ids::{LabelId, StateId};

/// An ω-language, as it was read or built: a nondeterministic or alternating automaton with an Emerson-Lei acceptance
/// condition, a nested word automaton, or an [LTL formula](Self::from_ltl). Clones share their contents.
#[derive(Debug, Clone)]
pub struct Automaton(pub(crate) Operand);

/// The ways to give a language.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Operand {
    Nondeterministic(Arc<Explicit>),
    /// The graph has the first target of each edge.
    Alternating(Arc<Explicit>, Arc<Branching>),
    Formula(Arc<Formula>),
    /// The graph is nondeterministic, and was made by leaving some propositions of another operand open.
    Projection(Arc<Explicit>, Arc<Hidden>),
    /// The graph reads symbols, and has the calls and returns among its edges.
    Nested(Arc<Explicit>, Arc<Nesting>),
}

/// What a projection was made from. Counterexamples are confirmed on that.
#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Hidden {
    pub original: Operand,
    /// The places of the hidden propositions among those of `original`, in order.
    pub propositions: Vec<u32>,
}

/// The universal branching of an automaton. A run accepts if each of its infinite branches meets the condition.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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

impl From<Explicit> for Operand {
    fn from(automaton: Explicit) -> Self {
        Operand::Nondeterministic(Arc::new(automaton))
    }
}

impl Operand {
    /// Its states and edges. A formula has none.
    pub fn graph(&self) -> Option<&Arc<Explicit>> {
        match self {
            Operand::Nondeterministic(graph)
            | Operand::Alternating(graph, _)
            | Operand::Projection(graph, _)
            | Operand::Nested(graph, _) => Some(graph),
            Operand::Formula(_) => None,
        }
    }

    /// The same, to be changed. Other holders keep what they have.
    pub fn graph_mut(&mut self) -> Option<&mut Explicit> {
        match self {
            Operand::Nondeterministic(graph)
            | Operand::Alternating(graph, _)
            | Operand::Projection(graph, _)
            | Operand::Nested(graph, _) => Some(Arc::make_mut(graph)),
            Operand::Formula(_) => None,
        }
    }

    /// Its states and edges, if its language is that of their runs.
    pub fn nondeterministic(&self) -> Option<&Arc<Explicit>> {
        self.graph().filter(|_| !matches!(self, Operand::Alternating(..) | Operand::Nested(..)))
    }

    /// The same, for a call that can do nothing with another kind of operand.
    pub fn require_nondeterministic(&self) -> Result<&Arc<Explicit>, Error> {
        self.refuse_nested()?;
        let cause = "a formula or an alternating automaton has no plain states and edges; reduce it first";
        self.nondeterministic().ok_or_else(|| Error::input(Some(self.origin()), cause))
    }

    /// What it was before any proposition was hidden.
    pub fn original(&self) -> &Operand {
        if let Operand::Projection(_, hidden) = self { &hidden.original } else { self }
    }

    pub fn origin(&self) -> &str {
        match self {
            Operand::Nondeterministic(graph)
            | Operand::Alternating(graph, _)
            | Operand::Projection(graph, _)
            | Operand::Nested(graph, _) => &graph.origin,
            Operand::Formula(formula) => &formula.origin,
        }
    }

    /// The names of its propositions or of its symbols.
    pub fn alphabet(&self) -> &[String] {
        match self {
            Operand::Nondeterministic(graph)
            | Operand::Alternating(graph, _)
            | Operand::Projection(graph, _)
            | Operand::Nested(graph, _) => graph.alphabet(),
            Operand::Formula(formula) => &formula.parsed.names,
        }
    }

    pub fn alphabet_kind(&self) -> AlphabetKind {
        self.graph().map_or(AlphabetKind::Propositions, |graph| graph.alphabet_kind())
    }

    pub fn propositions(&self) -> &[String] {
        if self.alphabet_kind() == AlphabetKind::Propositions { self.alphabet() } else { &[] }
    }

    pub fn is_formula(&self) -> bool {
        matches!(self.original(), Operand::Formula(_))
    }

    /// How it was written, if it is a formula.
    pub fn formula_text(&self) -> Option<&str> {
        if let Operand::Formula(formula) = self.original() { Some(&formula.text) } else { None }
    }

    /// Whether it is written as people write properties: as a formula or a never claim.
    pub fn is_property(&self) -> bool {
        self.is_formula() || self.is_never_claim()
    }

    pub fn is_never_claim(&self) -> bool {
        self.graph().is_some_and(|graph| graph.heading.syntax == Some(Syntax::Never))
    }
}

impl Automaton {
    pub(crate) fn of(automaton: Explicit) -> Self {
        Automaton(automaton.into())
    }

    /// Whether its language is that of its states and edges, read as a nondeterministic automaton. That is not so for an
    /// alternating automaton, a formula, or an automaton that [is nested](Self::is_nested).
    pub fn is_nondeterministic(&self) -> bool {
        self.0.nondeterministic().is_some()
    }

    /// Whether it has calls or returns. Only questions and [`accepts`](crate::accepts) take such an automaton.
    pub fn is_nested(&self) -> bool {
        self.0.is_nested()
    }

    /// The number of states. Those that a file declares but never mentions do not count, and a formula has none.
    pub fn state_count(&self) -> usize {
        self.0.graph().map_or(0, |graph| graph.state_count())
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.0.graph().map_or(0, |graph| graph.edge_count())
    }

    /// Whether the letters are valuations of propositions or plain symbols.
    pub fn alphabet_kind(&self) -> AlphabetKind {
        self.0.alphabet_kind()
    }

    /// The names of the propositions, in the order of their declaration. An automaton over symbols has none.
    pub fn propositions(&self) -> &[String] {
        self.0.propositions()
    }

    /// The symbols, each once. An automaton over propositions has none.
    pub fn symbols(&self) -> &[String] {
        self.0.graph().map_or(&[], |graph| graph.symbols())
    }

    /// What messages call the automaton: usually the path of its file.
    pub fn origin(&self) -> &str {
        self.0.origin()
    }

    /// Sets what messages call the automaton.
    pub fn set_origin(&mut self, origin: impl Into<String>) {
        match &mut self.0 {
            Operand::Formula(formula) => Arc::make_mut(formula).origin = origin.into(),
            Operand::Nondeterministic(graph)
            | Operand::Alternating(graph, _)
            | Operand::Projection(graph, _)
            | Operand::Nested(graph, _) => {
                Arc::make_mut(graph).origin = origin.into();
            }
        }
    }

    /// The name that its file gives it: that of `name:` in HOA, of a never claim, of `<Name>` in a GOAL file, of a
    /// declaration in an Ultimate script, or before a formula.
    pub fn name(&self) -> Option<&str> {
        match self.0.original() {
            Operand::Formula(formula) => formula.name.as_deref(),
            _ => self.0.graph()?.heading.name.as_deref(),
        }
    }

    /// The syntax in which it was read, unless it was built or computed. [`convert`](crate::convert) keeps it.
    pub fn syntax(&self) -> Option<Syntax> {
        self.0.graph()?.heading.syntax
    }
}
