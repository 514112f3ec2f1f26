//! Puts the formulas of a question into one term, where no alphabet has been made.

use std::sync::Arc;

use super::fairness::Fairness;
use super::rewriting::Rewriter;
use super::terms::{Term, Terms};
use super::{Requirement, from_formula};
use crate::alphabet;
use crate::automaton::{Op, Operand};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::options::{Options, Shortcut};

/// The conjunction of some formulas. A proposition is known by its place in `names`.
pub(super) struct Formulas {
    pub names: Arc<[String]>,
    pub terms: Terms,
    pub root: Term,
}

impl Formulas {
    /// Those among `requirements`, over the propositions of `named`.
    pub fn new(
        requirements: &[Requirement],
        named: &[Operand],
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let operands = named.iter().chain(requirements.iter().map(|requirement| &requirement.operand));
        let (names, places) = alphabet::join_names(operands.map(Operand::alphabet), meter)?;
        let (mut rewriter, mut conjuncts) = (Rewriter::new(options.takes(Shortcut::Rewriting)), Vec::new());
        for (requirement, places) in requirements.iter().zip(&places[named.len()..]) {
            if let Operand::Formula(formula) = &requirement.operand {
                let term = from_formula::term(&formula.parsed, places, &mut rewriter, meter)?;
                conjuncts.push(term.negated_if(requirement.is_dual));
            }
        }
        rewriter.refresh();
        let root = rewriter.join(Op::And, &conjuncts)?;
        Ok(Formulas { names, terms: rewriter.terms, root })
    }
}

/// Whether the tableau of `requirements` can make a condition of their [fairness](super::fairness) assumptions.
pub(crate) fn has_fairness(
    requirements: &[Requirement],
    named: &[Operand],
    options: &Options,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let Formulas { mut terms, root, .. } = Formulas::new(requirements, named, options, meter)?;
    Ok(!Fairness::split(root, &mut terms)?.0.is_empty())
}
