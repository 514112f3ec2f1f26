//! What an operand says about nested and finite words, or why it says nothing.

use super::{Acceptance, Action, Atom, Explicit, Operand};
use crate::base::error::Error;

impl Operand {
    pub fn is_nested(&self) -> bool {
        matches!(self, Operand::Nested(..))
    }

    /// What the edge at `place` among all its edges does.
    pub fn action(&self, place: usize) -> Action {
        if let Operand::Nested(_, nesting) = self { nesting.actions[place] } else { Action::Internal }
    }

    /// Fails if it has calls or returns, for a caller that would take them for internal steps.
    pub fn refuse_nested(&self) -> Result<(), Error> {
        let cause = "this automaton has calls and returns, and only check, equiv, disjoint, empty, universal and accepts take \
                     nested words";
        if self.is_nested() { Err(Error::input(Some(self.origin()), cause)) } else { Ok(()) }
    }

    /// Its graph, and for each set of marks whether a run accepts that meets it infinitely often. Nested words need that form.
    pub fn as_buchi(&self) -> Result<(&Explicit, Vec<bool>), Error> {
        let refusal = |cause| Error::input(Some(self.origin()), format!("a question about nested words takes {cause}"));
        let (Operand::Nondeterministic(graph) | Operand::Nested(graph, _)) = self else {
            return Err(refusal("no formula, no alternating automaton and no hidden proposition"));
        };
        let (marks, acceptance) = (&graph.tela.marks, &graph.tela.acceptance);
        match (acceptance.as_constant(), acceptance.as_atom()) {
            (Some(value), _) => Ok((graph, vec![value; marks.len()])),
            (_, Some(Atom::Inf(colour))) => Ok((graph, marks.ids().map(|id| marks.contains(id, colour)).collect())),
            _ => Err(refusal("only Büchi conditions and `t`, and this automaton has another")),
        }
    }

    /// Its graph, and for each state whether a finite word is accepted that ends there.
    pub fn with_final_states(&self) -> Result<(&Explicit, Vec<bool>), Error> {
        let refusal =
            |cause| Err(Error::input(Some(self.origin()), format!("finite words need final states, and {cause}")));
        let graph = match (self.original(), self.graph()) {
            (Operand::Formula(_), _) | (_, None) => return refusal("a formula speaks of infinite words"),
            (Operand::Alternating(..), _) => return refusal("those of an alternating automaton are not read"),
            _ if self.is_never_claim() => return refusal("a never claim speaks of infinite words"),
            (original, _) if original.graph().is_some_and(|graph| !graph.stop_labels.is_empty()) => {
                return refusal("a state with a label but no edge may or may not read one more letter");
            }
            (_, Some(graph)) => graph,
        };
        let acceptance = &graph.tela.acceptance;
        let mut is_final = vec![acceptance.as_constant() == Some(true); graph.state_count()];
        match &graph.marked_states {
            _ if acceptance.as_constant().is_some() => {}
            _ if *acceptance != Acceptance::inf(0) || !graph.negated_sets.is_empty() => {
                return refusal("only the conditions `Inf(0)`, `t` and `f` tell which those are");
            }
            Some(marked) => marked.iter().for_each(|&state| is_final[state] = true),
            None => return refusal("this automaton has its marks on edges; put them on the states"),
        }
        Ok((graph, is_final))
    }
}
