//! Explores all of a tableau, to get a nondeterministic automaton.

use std::sync::Arc;

use super::{Move, Requirement, Tableau, past};
use crate::alphabet::{self, Conjuncts, Guard};
use crate::automaton::{Edge, Explicit, Graph, Operand, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::Options;
use crate::format::bind_alone;

/// A nondeterministic automaton for the words that meet all `requirements`, over the propositions or symbols of `named`.
pub(crate) fn translate(
    requirements: &[&Requirement],
    named: &[Operand],
    options: &Options,
    meter: &mut Meter,
) -> Result<Explicit, Halt> {
    let operands = Vec::from_iter(requirements.iter().map(|requirement| requirement.operand.clone()));
    let Conjuncts { alphabet, embeddings, .. } = alphabet::align_conjuncts(named, &operands, &[], false, meter)?;
    let embedded = Vec::from_iter(requirements.iter().copied().zip(&embeddings));
    let mut tableau = Tableau::new(&embedded, &alphabet, options, false, meter)?;
    let (mut graph, mut moves) = (Graph::new(vec![Tableau::START]), Vec::new());
    while graph.state_count() < tableau.state_count() {
        for &within in alphabet.symbol_guards().unwrap_or(&[Guard::TRUE]) {
            tableau.moves(StateId::new(graph.state_count()), within, &mut alphabet.guards_mut(), &mut moves, meter)?;
        }
        for Move { label, target, marks, .. } in moves.drain(..) {
            graph.push_edge(Edge { letter: label, target, marks });
        }
        graph.end_state()?;
    }
    let origin = operands.first().map_or("", Operand::origin);
    let tela = Tela { graph, marks: tableau.marks, acceptance: tableau.acceptance };
    past::projected(alphabet.automaton_over_guards(origin, tela, meter)?, meter)
}

/// A nondeterministic automaton for the language of an operand, or for its complement if `is_dual`.
pub(crate) struct Translation {
    pub automaton: Arc<Explicit>,
    pub is_dual: bool,
}

/// Translates `operand` or its dual, as `is_dual` says if alternation allows it. A nondeterministic automaton stays as it is.
pub(crate) fn either(
    operand: &Operand,
    is_dual: bool,
    options: &Options,
    meter: &mut Meter,
) -> Result<Translation, Halt> {
    if let Some(automaton) = operand.nondeterministic() {
        return Ok(Translation { automaton: Arc::clone(automaton), is_dual: false });
    }
    meter.budget().report_stage("alternation");
    let bound = bind_alone(operand, &[], meter)?;
    let requirement = Requirement::preferring(&bound, is_dual, meter)?;
    let translated = translate(&[&requirement], std::slice::from_ref(&bound), options, meter)?;
    Ok(Translation { automaton: Arc::new(translated), is_dual: requirement.is_dual })
}
