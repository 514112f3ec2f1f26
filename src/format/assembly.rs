//! What the builder and the readers of formats without a fixed order gather, and how it becomes an automaton.

use std::sync::Arc;

use super::fault::{Fault, shortened};
use crate::automaton::{
    Acceptance, Action, Colour, Edge, Explicit, Graph, Heading, Letter, MarkSets, Nesting, Operand, StateNames, Tela,
    UNMARKED, Vocabulary,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId, StateId};
use crate::base::store::{GradualMap, OwnedNames};

#[derive(Debug, Clone)]
pub(super) struct Assembly {
    pub initial: Vec<StateId>,
    /// With their sources, and without the marks of those.
    pub edges: Vec<(StateId, Edge<LabelId>)>,
    /// One entry for each state.
    pub state_marks: Vec<MarksId>,
    pub marks: MarkSets,
    pub names: StateNames,
    pub name: Option<String>,
}

impl Default for Assembly {
    fn default() -> Self {
        let (initial, edges, state_marks, names) = Default::default();
        Assembly { initial, edges, state_marks, marks: MarkSets::new(), names, name: None }
    }
}

impl Assembly {
    pub fn add_state(&mut self) -> Result<StateId, Halt> {
        let state = StateId::fresh(self.state_marks.len())?;
        self.state_marks.push(UNMARKED);
        Ok(state)
    }

    pub fn add_edge(&mut self, source: StateId, letter: LabelId, target: StateId) {
        self.edges.push((source, Edge { letter, target, marks: UNMARKED }));
    }

    /// The number of a set of colours, which may come in any order and repeat.
    pub fn intern(&mut self, colours: &mut Vec<Colour>) -> Result<MarksId, Halt> {
        colours.sort_unstable();
        colours.dedup();
        self.marks.intern(colours)
    }

    /// The automaton, still without its origin. All its marks are below `colours`.
    pub fn finish(
        mut self,
        vocabulary: Vocabulary,
        acceptance: Acceptance,
        colours: Colour,
        meter: &mut Meter,
    ) -> Result<Explicit, Halt> {
        let marked =
            StateId::below(self.state_marks.len()).filter(|&state| self.marks.contains(self.state_marks[state], 0));
        let marked_states = self.edges.iter().all(|(_, edge)| edge.marks == UNMARKED).then(|| marked.collect());
        for (source, edge) in &mut self.edges {
            meter.tick(2)?;
            edge.marks = match (self.state_marks[*source], edge.marks) {
                (marks, UNMARKED) | (UNMARKED, marks) => marks,
                (of_state, of_edge) => {
                    let united = self.marks.union([of_state, of_edge].into_iter());
                    meter.tick(4 * united.len())?;
                    self.marks.intern(&united)?
                }
            };
        }
        self.initial.sort_unstable();
        self.initial.dedup();
        meter.reserve(self.edges.len() * size_of::<Edge>())?;
        let graph = Graph::from_edges(self.state_marks.len(), self.initial, &self.edges)?;
        let automaton = Explicit::new(String::new(), vocabulary, Tela { graph, marks: self.marks, acceptance });
        let heading = Heading { name: self.name, ..Heading::default() };
        Ok(Explicit { heading, declared_colours: colours, names: self.names, marked_states, ..automaton })
    }
}

/// The calls and returns among the edges of an [`Assembly`].
#[derive(Debug, Clone, Default)]
pub(super) struct Stack {
    /// Each with its source and its place among the edges that leave that.
    pub actions: Vec<(StateId, usize, Action)>,
    /// The calls and returns of the alphabet.
    pub letters: Vec<Letter>,
}

impl Stack {
    /// `automaton` with these calls and returns. Its internal letters are those `declared` and those of its internal edges.
    pub fn add_to(self, mut automaton: Explicit, declared: impl Iterator<Item = LabelId>) -> Operand {
        automaton.heading.nested_letters = self.letters;
        if self.actions.is_empty() {
            return automaton.into();
        }
        let graph = &automaton.tela.graph;
        let mut actions = vec![Action::Internal; graph.edge_count()];
        self.actions
            .iter()
            .for_each(|&(source, place, action)| actions[graph.edge_range(source).start + place] = action);
        let mut is_internal = vec![false; automaton.symbols().len()];
        let read = graph.all_edges().iter().zip(&actions).filter(|&(_, &action)| action == Action::Internal);
        read.map(|(edge, _)| edge.letter).chain(declared).for_each(|symbol| is_internal[symbol] = true);
        let internal = LabelId::below(is_internal.len()).filter(|&symbol| is_internal[symbol]).collect();
        Operand::Nested(Arc::new(automaton), Arc::new(Nesting { actions, internal }))
    }
}

/// The states of a file that gives them arbitrary numbers, in the order of their definition.
#[derive(Default)]
pub(super) struct NumberedStates(GradualMap<u32, StateId>);

impl NumberedStates {
    pub fn define(&mut self, number: u32, offset: usize, assembly: &mut Assembly) -> Result<StateId, Fault> {
        let state = assembly.add_state()?;
        assembly.names.numbers.push(number);
        match self.0.insert(number, state) {
            None => Ok(state),
            Some(_) => Err(Fault::at(offset, format!("state {number} is defined twice"))),
        }
    }

    pub fn get(&self, number: u32, offset: usize) -> Result<StateId, Fault> {
        self.0.get(&number).copied().ok_or_else(|| Fault::at(offset, format!("state {number} is not defined")))
    }
}

/// Distinct names, numbered from 0 in the order of their arrival.
#[derive(Default)]
pub(super) struct Declared {
    pub names: OwnedNames,
}

impl Declared {
    pub fn declare(&mut self, name: &str) -> Result<u32, Halt> {
        Ok(self.names.intern(name)?.0)
    }

    /// The number of `name`, which stands at `offset`. A message calls it a `kind`.
    pub fn get(&self, name: &str, kind: &str, offset: usize) -> Result<u32, Fault> {
        self.names
            .find(name)
            .ok_or_else(|| Fault::at(offset, format!("the {kind} \"{}\" is not declared", shortened(name))))
    }
}
