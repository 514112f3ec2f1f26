//! Ties the words of formulas and the guards of never claims to the names that the other operands declare.

use std::sync::Arc;

use super::fault::{Fault, shortened};
use super::formula::{GUARD, resolve};
use super::names::{Equation, Names, variables};
use crate::automaton::{Formula, Literal, Operand, Vocabulary};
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
    let resolved = formulas
        .into_iter()
        .zip(readings)
        .map(|(formula, parsed)| Operand::Formula(Arc::new(Formula { parsed, is_resolved: true, ..formula.clone() })));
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

/// An expression in a guard takes the spelling of the operand that declares it, or else that of the first claim.
fn respell_claims(operands: &mut [Operand], also_declared: &[&str], meter: &mut Meter) -> Result<(), Halt> {
    let mut known = KnownNames::default();
    also_declared.iter().try_for_each(|name| known.declared.declare(name).map(drop))?;
    for operand in &*operands {
        for name in operand.propositions() {
            meter.tick(40 + name.len())?;
            if !operand.is_never_claim() && unresolved(operand).is_none() {
                known.declared.declare(name)?;
            } else if !operand.is_never_claim() || variables(name).next().is_none() && !is_doubtful_constant(name) {
                known.written.declare_alike(name)?;
            }
        }
    }
    for claim in operands.iter_mut().filter(|operand| operand.is_never_claim()) {
        let (mut respelt, mut meanings) = (Names::default(), Vec::new());
        for name in claim.propositions() {
            meter.tick(80 + 4 * name.len())?;
            let (name, value) = known.literal(name).map_err(|fault| fault.into_halt(claim.origin(), ""))?;
            meanings.push(Literal::new(respelt.declare(&name)?, value));
        }
        let respelt = respelt.into_list(meter)?;
        if respelt != claim.propositions()
            && let Some(Vocabulary::Propositions { names, labels }) =
                claim.graph_mut().map(|graph| &mut graph.vocabulary)
        {
            *names = respelt;
            labels.substitute(&meanings);
        }
    }
    Ok(())
}

fn is_doubtful_constant(name: &str) -> bool {
    GUARD.doubtful_constants.contains(&name)
}

/// What the guards of claims are matched with.
#[derive(Default)]
struct KnownNames {
    /// The names of the automata.
    declared: Names,
    /// Those of the formulas, and the plain ones of the claims.
    written: Names,
    /// The other expressions of the claims so far.
    expressions: Names,
}

impl KnownNames {
    /// The proposition that `atom` of a guard speaks of, and the value that it gives it.
    fn literal(&mut self, atom: &str) -> Result<(String, bool), Fault> {
        let bit = Equation::of(atom).filter(|equation| equation.other.is_none());
        let readings = [Some((atom, true)), bit.as_ref().map(|bit| (bit.variable, bit.value))];
        for names in [&self.declared, &self.written] {
            for (name, value) in readings.into_iter().flatten() {
                if let Some(number) = names.find(name, None)? {
                    return Ok((names.name(number).to_owned(), value));
                }
            }
        }
        if let Some(bit) = bit.filter(|bit| bit.is_boolean) {
            return Ok((bit.variable.to_owned(), bit.value));
        }
        let is_proposition =
            |name| [&self.declared, &self.written].iter().any(|names| matches!(names.find(name, None), Ok(Some(_))));
        // Without numbers or comparisons, `&`, `|` and `->` more likely join conditions than bits.
        let mut words = atom.split(|c: char| !c.is_alphanumeric() && c != '_');
        let is_logical = (atom.contains(['&', '|', '^']) || atom.contains("->"))
            && !atom.contains(['=', ':'])
            && !words.any(|word| word.starts_with(|c: char| c.is_ascii_digit()));
        let other = if is_doubtful_constant(atom) {
            "`true` or `false` for a constant"
        } else if is_logical || variables(atom).any(is_proposition) {
            "it with `&&`, `||` and `!` if it joins propositions"
        } else {
            let number = self.expressions.declare_alike(atom)?;
            return Ok((self.expressions.name(number).to_owned(), true));
        };
        let atom = shortened(atom);
        let cause = format!(
            "the guard `{atom}` has two readings, and no operand declares it: write {other}, or give `--free '{atom}'` if it is a \
             proposition of its own"
        );
        Err(Fault::ambiguous(None, cause))
    }
}
