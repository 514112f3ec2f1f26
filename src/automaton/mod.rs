//! What all stages share: frozen graphs, acceptance conditions, SCCs, state sets and words.

use std::sync::OnceLock;

use foldhash::HashMap;

use crate::base::error::Error;
use crate::base::ids::{LabelId, StateId};

mod acceptance;
pub(crate) mod cycles;
mod definition;
mod edit;
mod graph;
mod heading;
mod label;
pub(crate) mod lazy;
mod marks;
mod scc;
#[cfg(feature = "serde")]
mod serial;
mod slot;
pub(crate) mod state_set;
pub(crate) mod typed;
mod word;

pub(crate) use acceptance::{Acceptance, AcceptanceStack, Atom, Op};
pub(crate) use definition::{Binary, Branching, Definition, Ltl, Part, PartId, Unary};
pub(crate) use graph::{Edge, Graph, Tela};
pub(crate) use heading::Heading;
pub use heading::Syntax;
pub(crate) use label::{LabelNode, Labels, Literal};
pub(crate) use marks::{ACCEPTING, MarkSets, UNMARKED, are_disjoint, is_subset};
pub(crate) use scc::Sccs;
pub(crate) use slot::Slot;
pub use word::{Counterexample, Letter, Step, Word};
pub(crate) use word::{Lasso, Value};

/// The user's number of an acceptance set. Unlike an id it is a plain number, since conditions are shifted and
/// interleaved by arithmetic on it.
pub(crate) type Colour = u32;

/// An ω-automaton with an Emerson-Lei acceptance condition, as it was read or built. It is nondeterministic or alternating,
/// or else stands for an [LTL formula](Self::from_ltl).
#[derive(Debug, Clone)]
pub struct Automaton {
    /// What messages call it: usually the path of its file.
    pub(crate) origin: String,
    pub(crate) heading: Heading,
    pub(crate) vocabulary: Vocabulary,
    /// The edges of a state are in the order of the input, and carry that state's marks too.
    pub(crate) tela: Tela<LabelId>,
    /// Colours from this one up are not the input's. Each stands for "not in set x", to express `Inf(!x)`
    /// and `Fin(!x)`.
    pub(crate) declared_colours: Colour,
    /// That x for each of those colours.
    pub(crate) negated_sets: Vec<Colour>,
    pub(crate) names: StateNames,
    pub(crate) definition: Definition<Automaton>,
}

/// What kind of letters an automaton reads. The automata of one check must all read the same kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphabetKind {
    /// Valuations of propositions, as in an HOA file.
    Propositions,
    /// Plain symbols, as in a `.ba` file.
    Symbols,
}

/// What the letters of an automaton are.
#[derive(Debug, Clone)]
pub(crate) enum Vocabulary {
    /// Valuations of these propositions. An edge reads a node of `labels`.
    Propositions { names: Vec<String>, labels: Labels },
    /// These symbols. An edge reads an index into them.
    Symbols(Vec<String>),
}

/// What the input calls the states.
#[derive(Debug, Clone, Default)]
pub(crate) struct StateNames {
    /// The input's number for each state, or empty where that is the state's own.
    pub numbers: Vec<u32>,
    /// The other direction, once it is needed.
    states: OnceLock<HashMap<u32, StateId>>,
    /// All names, end to end.
    text: String,
    /// Where the name of each state lies in `text`. States past the end have none.
    spans: Vec<Option<(usize, usize)>>,
}

impl StateNames {
    pub fn number(&self, state: StateId) -> u32 {
        self.numbers.get(state.index()).copied().unwrap_or(state.raw())
    }

    /// The state that has `number`. Where states have their own numbers, it may lie beyond the last.
    pub fn state(&self, number: u32) -> Option<StateId> {
        if self.numbers.is_empty() {
            return Some(StateId::from_raw(number));
        }
        self.states.get_or_init(|| self.numbers.iter().copied().zip(StateId::all()).collect()).get(&number).copied()
    }

    pub fn name(&self, state: StateId) -> Option<&str> {
        let (start, end) = (*self.spans.get(state.index())?)?;
        Some(&self.text[start..end])
    }

    pub fn set_name(&mut self, state: StateId, name: &str) {
        if self.spans.len() <= state.index() {
            self.spans.resize(state.index() + 1, None);
        }
        self.spans[state] = Some((self.text.len(), self.text.len() + name.len()));
        self.text.push_str(name);
    }
}

impl Automaton {
    /// A nondeterministic automaton that declares the colours that it uses, and whose states have no names.
    pub(crate) fn new(origin: String, vocabulary: Vocabulary, tela: Tela<LabelId>) -> Self {
        let (declared_colours, (heading, negated_sets, names)) = (tela.colour_bound(), Default::default());
        let definition = Definition::Graph;
        Automaton { origin, heading, vocabulary, tela, declared_colours, negated_sets, names, definition }
    }

    /// Whether its language is that of its states and edges, read as a nondeterministic automaton. That is not so for an
    /// alternating automaton or a formula.
    pub fn is_nondeterministic(&self) -> bool {
        matches!(self.definition, Definition::Graph | Definition::Projection { .. })
    }

    pub(crate) fn must_be_graph(&self) -> Result<(), Error> {
        let cause = "a formula or an alternating automaton has no plain states and edges; reduce it first";
        if self.is_nondeterministic() { Ok(()) } else { Err(Error::input(Some(&self.origin), cause)) }
    }

    /// The number of states. Those that a file declares but never mentions do not count.
    pub fn state_count(&self) -> usize {
        self.tela.graph.state_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.tela.graph.edge_count()
    }

    /// Whether the letters are valuations of propositions or plain symbols.
    ///
    /// ```
    /// let automaton = incl::Automaton::from_path("fixtures/worker.ba")?;
    /// assert_eq!(automaton.alphabet_kind(), incl::AlphabetKind::Symbols);
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn alphabet_kind(&self) -> AlphabetKind {
        match self.vocabulary {
            Vocabulary::Propositions { .. } => AlphabetKind::Propositions,
            Vocabulary::Symbols(_) => AlphabetKind::Symbols,
        }
    }
}
