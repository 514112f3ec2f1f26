//! An automaton's states and edges, in the numbers of its input.

use crate::automaton::Automaton;
use crate::automaton::typed::{Condition, Edge, Label};
use crate::base::error::Error;
use crate::explain::State;

impl Automaton {
    /// Its states, with the numbers that the file or the builder gave them and that a [`Step`](crate::Step) has. Those of a
    /// file need not be dense.
    ///
    /// ```
    /// let automaton = incl::Automaton::from_path("fixtures/response.hoa")?;
    /// println!("from {:?} under {}", automaton.initial_states()?, automaton.condition()?);
    /// for state in automaton.states() {
    ///     for incl::Edge { label, target, marks, .. } in automaton.edges(state.number)? {
    ///         println!("{} -> {target} on {label} with {marks:?}", state.number);
    ///     }
    /// }
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> {
        let states =
            self.0.graph().into_iter().flat_map(|graph| graph.tela.graph.states().map(|state| State::of(graph, state)));
        Vec::from_iter(states).into_iter()
    }

    /// The numbers of its initial states.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless it [is nondeterministic](Self::is_nondeterministic). [`reduce`](crate::reduce()) makes it so.
    pub fn initial_states(&self) -> Result<Vec<u32>, Error> {
        let automaton = self.0.require_nondeterministic()?;
        Ok(automaton.tela.graph.initial.iter().map(|&state| automaton.names.number(state)).collect())
    }

    /// The edges that leave the state with the number `state`, in the order of the input. [`Step::edge`](crate::Step::edge) is
    /// a place among them.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if there is no such state, and as for [`initial_states`](Self::initial_states).
    pub fn edges(&self, state: u32) -> Result<Vec<Edge>, Error> {
        let automaton = self.0.require_nondeterministic()?;
        let source = automaton.names.state(state).filter(|source| source.index() < self.state_count());
        let source =
            source.ok_or_else(|| Error::input(Some(&automaton.origin), format!("there is no state {state}")))?;
        let edges = automaton.tela.graph.edges(source).iter().map(|edge| {
            let marks = automaton.tela.marks.get(edge.marks);
            let marks = &marks[..marks.partition_point(|&colour| colour < automaton.declared_colours)];
            Edge::new(Label::of(&automaton.vocabulary, edge.letter), automaton.names.number(edge.target), marks)
        });
        Ok(edges.collect())
    }

    /// The condition on the marks of its edges.
    ///
    /// # Errors
    ///
    /// As for [`initial_states`](Self::initial_states).
    pub fn condition(&self) -> Result<Condition, Error> {
        let automaton = self.0.require_nondeterministic()?;
        Ok(Condition::of(&automaton.tela.acceptance, automaton.declared_colours, &automaton.negated_sets))
    }
}
