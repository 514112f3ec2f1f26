//! Decides a conjunction over finite words, by one over infinite words in which an end marker repeats.
//!
//! Each automaton gets one more state, which alone accepts, and to which the marker leads from the final states. It then accepts
//! a word followed by markers for ever just if it accepted that word, and accepts nothing else. Over propositions the marker is a
//! new one, which the other edges need to be false.

use std::sync::Arc;

use foldhash::HashSet;

use crate::automaton::{
    ACCEPTING, Action, Counterexample, Edge, EdgeAt, Explicit, Graph, LabelNode, Lasso, Letter, LetterKind, Literal,
    Nesting, Operand, Step, Tela, UNMARKED, Vocabulary, Word,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, StateId};
use crate::complement::simplify::hide;
use crate::nested::{self, Kept};
use crate::solver::{Check, Conjunction, Placed};
use crate::witness;

const STAGE: &str = "finite";

/// A confirmed finite word, if there is one.
pub(super) fn counterexample(conjunction: &Conjunction, check: &mut Check) -> Result<Option<Counterexample>, Halt> {
    let runner = match conjunction.left {
        Some(left) => left.operand.clone(),
        None => Operand::of_all_words(conjunction.named, &mut check.meter)?,
    };
    let accepting = [&runner].into_iter().chain(conjunction.accepting.iter().copied());
    let rejecting = conjunction.rejecting.iter().map(|member| (member.operand, false));
    let claims = Vec::from_iter(accepting.map(|operand| (operand, true)).chain(rejecting));
    let marker = fresh_name(conjunction.named.iter().chain([&runner]), &mut check.meter)?;
    let mut named = check.stage(STAGE, |meter| {
        claims.iter().map(|(operand, _)| ended(operand, &marker, meter)).collect::<Result<Vec<_>, _>>()
    })?;
    // The word gives a value to the propositions of the other operands too.
    named.extend_from_slice(conjunction.named);
    let (accepting, rejecting) = named[..claims.len()].split_at(1 + conjunction.accepting.len());
    let infinite = Conjunction {
        named: &named,
        left: Some(Placed { place: 0, operand: &accepting[0] }),
        accepting: accepting[1..].iter().collect(),
        rejecting: rejecting.iter().zip(1..).map(|(operand, place)| Placed { place, operand }).collect(),
    };
    let Some(lasso) =
        nested::counterexample(&infinite, &Kept::default(), |flat, check| flat.counterexample(check), check)?
    else {
        return Ok(None);
    };
    check.stage("witness", |meter| {
        let prefix = before_marker(lasso, &marker, runner.with_final_states()?.0, meter)?;
        let word = Word(Lasso { prefix: prefix.iter().map(|step| step.letter.clone()).collect(), cycle: Vec::new() });
        if !witness::all_agree(&word, claims.iter().copied(), meter)? {
            return Err(Halt::internal("an operand contradicts the finite counterexample"));
        }
        Ok(Some(Counterexample {
            word,
            prefix,
            cycle: Vec::new(),
            has_run: conjunction.left.is_some(),
            stutters: false,
            is_shortest: false,
        }))
    })
}

/// A name that no operand has, not even as a hidden one. Only the automaton of all words has the calls that no edge reads.
fn fresh_name<'a>(operands: impl Iterator<Item = &'a Operand> + Clone, meter: &mut Meter) -> Result<String, Halt> {
    let names = operands.flat_map(|operand| operand.original().alphabet());
    meter.tick(names.clone().count())?;
    let (taken, mut name) = (HashSet::from_iter(names.filter(|name| name.starts_with("end"))), "end".to_owned());
    while taken.contains(&name) {
        name.push('_');
    }
    Ok(name)
}

/// `operand` with the end marker. Its states and edges keep their places.
pub(super) fn ended(operand: &Operand, marker: &str, meter: &mut Meter) -> Result<Operand, Halt> {
    if let Operand::Projection(_, hidden) = operand {
        let names = hidden.propositions.iter().map(|&place| hidden.original.alphabet()[place as usize].as_str());
        return hide(&ended(&hidden.original, marker, meter)?, &Vec::from_iter(names), meter);
    }
    let (automaton, is_final) = operand.with_final_states()?;
    let (old, mut vocabulary) = (&automaton.tela.graph, automaton.vocabulary.clone());
    let (end, labels) = add_marker(&mut vocabulary, marker, meter)?;
    meter.reserve(size_of_val(old.all_edges()))?;
    let (done, mut graph, mut actions) =
        (StateId::fresh(old.state_count())?, Graph::new(old.initial.clone()), Vec::new());
    for state in old.states() {
        meter.tick(2 + 2 * old.edges(state).len())?;
        for edge in old.edges(state) {
            graph.push_edge(Edge { letter: labels[edge.letter], target: edge.target, marks: UNMARKED });
        }
        if is_final[state] {
            graph.push_edge(Edge { letter: end, target: done, marks: UNMARKED });
        }
        graph.end_state()?;
        if operand.is_nested() {
            actions.extend(old.edge_range(state).map(|place| operand.action(place)));
            actions.resize(graph.edge_count(), Action::Internal);
        }
    }
    graph.push_edge(Edge { letter: end, target: done, marks: ACCEPTING });
    graph.end_state()?;
    actions.push(Action::Internal);
    let graph = Explicit {
        names: automaton.names.clone(),
        ..Explicit::new(automaton.origin.clone(), vocabulary, Tela::buchi(graph))
    };
    Ok(match operand {
        Operand::Nested(_, nesting) => Operand::Nested(
            Arc::new(graph),
            Arc::new(Nesting { actions, internal: [&nesting.internal[..], &[end]].concat() }),
        ),
        _ => graph.into(),
    })
}

/// Gives the label of the marker, and for each earlier label the one that rules the marker out.
fn add_marker(vocabulary: &mut Vocabulary, marker: &str, meter: &mut Meter) -> Result<(LabelId, Vec<LabelId>), Halt> {
    let (Vocabulary::Propositions { names, .. } | Vocabulary::Symbols(names)) = vocabulary;
    let number = ids::checked(names.len())?;
    names.push(marker.to_owned());
    let Vocabulary::Propositions { labels, .. } = vocabulary else {
        return Ok((LabelId::from_raw(number), LabelId::below(number as usize).collect()));
    };
    let earlier = LabelId::below(labels.nodes().len());
    let goes_on = labels.push_cube([Literal::new(number, false)])?;
    let restricted = earlier.map(|label| meter.tick(4).and_then(|()| labels.push(LabelNode::And(label, goes_on))));
    let restricted = restricted.collect::<Result<_, _>>()?;
    Ok((labels.push_cube([Literal::new(number, true)])?, restricted))
}

/// The steps of `lasso` before its first marker, as those of `runner`.
fn before_marker(lasso: Counterexample, marker: &str, runner: &Explicit, meter: &mut Meter) -> Result<Vec<Step>, Halt> {
    let is_marker = |letter: &Letter| {
        letter.symbol() == Some(marker) && letter.kind() == LetterKind::Internal
            || letter.true_propositions().any(|name| name == marker)
    };
    let restored = |step: Step| {
        meter.tick(40 + 10 * step.letter.propositions().count())?;
        let state =
            runner.names.state(step.state).ok_or_else(|| Halt::internal("a finite run has an unknown state"))?;
        Ok(runner.step(EdgeAt { state, place: step.edge as u32 }, step.letter.restricted(|name| name != marker)))
    };
    lasso.prefix.into_iter().take_while(|step| !is_marker(&step.letter)).map(restored).collect()
}
