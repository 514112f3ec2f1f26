//! Ties the words of formulas and the guards of never claims to the names that the other operands declare.

use std::sync::Arc;

use super::formula::resolve;
use super::names::Names;
use crate::automaton::{Formula, Operand, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// Gives the `operands` of one question one spelling for each proposition, and resolves the formulas among them. The names in
/// `also_declared` count as if an automaton declared them.
pub(crate) fn bind(operands: &mut [Operand], also_declared: &[&str], meter: &mut Meter) -> Result<(), Halt> {
    if operands.iter().any(Operand::is_never_claim) {
        respell_claims(operands, also_declared, meter)?;
    }
    let formulas = Vec::from_iter(operands.iter().filter_map(unresolved));
    if formulas.is_empty() {
        return Ok(());
    }
    let others = operands.iter().filter(|operand| unresolved(operand).is_none());
    let mut declared = Vec::from_iter(others.flat_map(Operand::propositions).map(String::as_str));
    declared.extend(also_declared);
    let readings = resolve(&formulas, &declared, meter)?;
    let resolved = formulas.into_iter().zip(readings).map(|(formula, parsed)| {
        let (origin, text) = (formula.origin.clone(), formula.text.clone());
        Operand::Formula(Arc::new(Formula { origin, text, dialect: formula.dialect, parsed, is_resolved: true }))
    });
    let resolved = Vec::from_iter(resolved);
    let places = operands.iter_mut().filter(|operand| unresolved(operand).is_some());
    places.zip(resolved).for_each(|(operand, resolved)| *operand = resolved);
    Ok(())
}

/// `operand` as it reads where only these names are `declared`.
pub(crate) fn bind_alone(operand: &Operand, declared: &[&str], meter: &mut Meter) -> Result<Operand, Halt> {
    let mut operand = operand.clone();
    bind(std::slice::from_mut(&mut operand), declared, meter).map(|()| operand)
}

fn unresolved(operand: &Operand) -> Option<&Formula> {
    match operand {
        Operand::Formula(formula) if !formula.is_resolved => Some(formula),
        _ => None,
    }
}

/// An expression in a guard takes the spelling of the automaton that declares it, or else that of the first claim.
fn respell_claims(operands: &mut [Operand], also_declared: &[&str], meter: &mut Meter) -> Result<(), Halt> {
    let automata = operands.iter().filter(|operand| !operand.is_never_claim() && unresolved(operand).is_none());
    let mut known = Names::default();
    for name in automata.flat_map(Operand::propositions).map(String::as_str).chain(also_declared.iter().copied()) {
        meter.tick(40 + name.len())?;
        known.declare(name)?;
    }
    for claim in operands.iter_mut().filter(|operand| operand.is_never_claim()) {
        let mut respelt = Vec::new();
        for name in claim.propositions() {
            meter.tick(40 + name.len())?;
            let found = known.find(name, None).map_err(|fault| fault.into_halt(claim.origin(), ""))?;
            let number = found.map_or_else(|| known.declare(name), Ok)?;
            respelt.push(known.name(number).to_owned());
        }
        if respelt != claim.propositions()
            && let Some(Vocabulary::Propositions { names, .. }) = claim.graph_mut().map(|graph| &mut graph.vocabulary)
        {
            *names = respelt;
        }
    }
    Ok(())
}
