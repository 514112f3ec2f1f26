//! The automata that the base of an intersection is multiplied by.

use crate::alphabet::{Guard, Guards};
use crate::alternation::{Move, Tableau};
use crate::automaton::{Acceptance, Colour, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId, StateId};

/// An automaton that gives its moves on demand. One thread at a time asks it, and it must give the same answer to the same
/// question. `letters` is the table of the alphabet's guards.
pub(crate) trait Factor: Send {
    fn initial(&self) -> &[StateId];

    fn acceptance(&self) -> &Acceptance;

    /// The sorted colours that `marks` stands for.
    fn colours(&self, marks: MarksId) -> &[Colour];

    /// Appends the moves of `state` on the letters `within`. Their labels are satisfiable, and lie in `within`.
    fn moves(
        &mut self,
        state: StateId,
        within: Guard,
        letters: &mut Guards,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Result<(), Halt>;

    /// The letters of its label that a move does read. Only the last factor may tell fewer than all, and only if the right side
    /// is empty.
    fn letters_of(&mut self, _: StateId, taken: Move, _: &mut Guards, _: &mut Meter) -> Result<Guard, Halt> {
        Ok(taken.label)
    }
}

/// A nondeterministic automaton as it was parsed. The `choice` of a move is the place of its edge among those of the state.
pub(crate) struct Labelled<'a> {
    pub tela: &'a Tela<LabelId>,
    /// The guard of each label.
    pub labels: &'a [Guard],
    /// Whether those are symbols, of which no two overlap.
    pub reads_symbols: bool,
}

impl Factor for Labelled<'_> {
    fn initial(&self) -> &[StateId] {
        &self.tela.graph.initial
    }

    fn acceptance(&self) -> &Acceptance {
        &self.tela.acceptance
    }

    fn colours(&self, marks: MarksId) -> &[Colour] {
        self.tela.marks.get(marks)
    }

    fn moves(
        &mut self,
        state: StateId,
        within: Guard,
        letters: &mut Guards,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let edges = self.tela.graph.edges(state);
        meter.tick(edges.len() * if self.reads_symbols { 1 } else { 6 })?;
        for (edge, choice) in edges.iter().zip(0..) {
            let label = match self.labels[edge.letter] {
                guard if guard == within => guard,
                _ if self.reads_symbols => continue,
                guard => letters.and(within, guard, meter)?,
            };
            out.extend((label != Guard::FALSE).then_some(Move {
                label,
                target: edge.target,
                marks: edge.marks,
                choice,
            }));
        }
        Ok(())
    }
}

impl Factor for Tableau {
    fn initial(&self) -> &[StateId] {
        &[Tableau::START]
    }

    fn acceptance(&self) -> &Acceptance {
        &self.acceptance
    }

    fn colours(&self, marks: MarksId) -> &[Colour] {
        self.marks.get(marks)
    }

    fn moves(
        &mut self,
        state: StateId,
        within: Guard,
        letters: &mut Guards,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        Tableau::moves(self, state, within, letters, out, meter)
    }

    fn letters_of(
        &mut self,
        state: StateId,
        taken: Move,
        letters: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        Tableau::letters_of(self, state, taken, letters, meter)
    }
}
