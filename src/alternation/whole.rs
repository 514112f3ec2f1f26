//! All of a tableau, as an automaton.

use std::borrow::Cow;

use super::{Requirement, Tableau};
use crate::alphabet::{self, Conjuncts, Guard};
use crate::automaton::{Automaton, Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::Options;

/// A nondeterministic automaton for the words that meet all `requirements`, over the propositions or symbols of `named`.
pub(crate) fn translate(
    requirements: &[&Requirement],
    named: &[&Automaton],
    options: &Options,
    meter: &mut Meter,
) -> Result<Automaton, Halt> {
    let automata = Vec::from_iter(requirements.iter().map(|own| own.automaton));
    let Conjuncts { alphabet, embeddings, .. } = alphabet::align_conjuncts(named, &automata, &[], false, meter)?;
    let embedded = Vec::from_iter(requirements.iter().copied().zip(&embeddings));
    let mut tableau = Tableau::new(&embedded, &alphabet, (options, false), meter)?;
    let (mut graph, mut moves) = (Graph::new(vec![Tableau::START]), Vec::new());
    while graph.state_count() < tableau.state_count() {
        for &within in alphabet.symbol_guards().unwrap_or(&[Guard::TRUE]) {
            tableau.moves(StateId::new(graph.state_count()), within, &mut alphabet.guards_mut(), &mut moves, meter)?;
        }
        moves
            .drain(..)
            .for_each(|own| graph.push_edge(Edge { letter: own.label, target: own.target, marks: own.marks }));
        graph.end_state()?;
    }
    let origin = automata.first().map_or("", |first| &first.origin);
    alphabet.automaton_over_guards(origin, Tela { graph, marks: tableau.marks, acceptance: tableau.acceptance }, meter)
}

/// A nondeterministic automaton for the language of `automaton` or for its complement, and whether it is the complement. That is
/// as `is_dual` says if alternation allows it. A nondeterministic automaton stays as it is.
pub(crate) fn either<'a>(
    automaton: &'a Automaton,
    is_dual: bool,
    options: &Options,
    meter: &mut Meter,
) -> Result<(Cow<'a, Automaton>, bool), Halt> {
    if automaton.is_nondeterministic() {
        return Ok((Cow::Borrowed(automaton), false));
    }
    meter.budget().report_stage("alternation");
    let requirement = Requirement::preferring(automaton, is_dual, meter)?;
    Ok((Cow::Owned(translate(&[&requirement], &[automaton], options, meter)?), requirement.is_dual))
}
