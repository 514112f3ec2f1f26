//! An automaton that lists its states and edges, as it was read or built.

use std::sync::OnceLock;

use foldhash::HashMap;

use super::{Colour, Graph, Heading, Labels, Tela};
use crate::base::ids::{LabelId, StateId};

/// States and labelled edges under an Emerson-Lei condition, with the names that the input gave them.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Explicit {
    /// What messages call it: usually the path of its file.
    pub origin: String,
    pub heading: Heading,
    pub vocabulary: Vocabulary,
    /// The edges of a state are in the order of the input, and carry that state's marks too.
    pub tela: Tela<LabelId>,
    /// Colours from this one up are not the input's. Each stands for "not in set x", to express `Inf(!x)`
    /// and `Fin(!x)`.
    pub declared_colours: Colour,
    /// That x for each of those colours.
    pub negated_sets: Vec<Colour>,
    pub names: StateNames,
    /// The states that have a label but no edge to carry it. It is the last letter of a run that stops there.
    pub stop_labels: Vec<(StateId, LabelId)>,
    /// The states with mark 0 in order, those without edges too, if the input has no mark on an edge. A finite word ends in one.
    pub marked_states: Option<Vec<StateId>>,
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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Vocabulary {
    /// Valuations of these propositions. An edge reads a node of `labels`.
    Propositions { names: Vec<String>, labels: Labels },
    /// These symbols. An edge reads an index into them.
    Symbols(Vec<String>),
}

/// What the input calls the states.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct StateNames {
    /// The input's number for each state, or empty where that is the state's own.
    pub numbers: Vec<u32>,
    /// The other direction, once it is needed.
    #[cfg_attr(feature = "serde", serde(skip))]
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

    /// These names with a number listed for each state of `graph`, so that more states can follow.
    pub fn copy(&self, graph: &Graph<LabelId>) -> Self {
        let numbers = graph.states().map(|state| self.number(state)).collect();
        StateNames { numbers, states: OnceLock::new(), text: self.text.clone(), spans: self.spans.clone() }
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

impl Explicit {
    /// An automaton that declares the colours that it uses, and whose states have no names.
    pub fn new(origin: String, vocabulary: Vocabulary, tela: Tela<LabelId>) -> Self {
        let (declared_colours, (heading, negated_sets, names, stop_labels)) = (tela.colour_bound(), Default::default());
        Explicit {
            origin,
            heading,
            vocabulary,
            tela,
            declared_colours,
            negated_sets,
            names,
            stop_labels,
            marked_states: None,
        }
    }

    pub fn state_count(&self) -> usize {
        self.tela.graph.state_count()
    }

    pub fn edge_count(&self) -> usize {
        self.tela.graph.edge_count()
    }

    pub fn alphabet_kind(&self) -> AlphabetKind {
        match self.vocabulary {
            Vocabulary::Propositions { .. } => AlphabetKind::Propositions,
            Vocabulary::Symbols(_) => AlphabetKind::Symbols,
        }
    }

    /// The names of its propositions or of its symbols.
    pub fn alphabet(&self) -> &[String] {
        let (Vocabulary::Propositions { names, .. } | Vocabulary::Symbols(names)) = &self.vocabulary;
        names
    }

    pub fn propositions(&self) -> &[String] {
        if self.alphabet_kind() == AlphabetKind::Propositions { self.alphabet() } else { &[] }
    }

    pub fn symbols(&self) -> &[String] {
        if self.alphabet_kind() == AlphabetKind::Symbols { self.alphabet() } else { &[] }
    }
}
