//! Removes alternation on demand, from alternating automata and from LTL formulas, which are very weak ones.
//!
//! Both become [`rules`]: for each *obligation*, a state or a subformula, what it asks of the letter and of the next step.
//! The [`Tableau`] of some rules is the nondeterministic automaton whose states are sets of obligations.

mod components;
mod diagrams;
mod fairness;
mod formulas;
mod from_automaton;
mod from_formula;
mod implication;
mod past;
pub(crate) mod proof;
mod rewriting;
mod rules;
mod subsumption;
pub(crate) mod symbolic;
mod tableau;
mod terms;
mod whole;

use crate::automaton::Operand;
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::format::acc_name;
use components::Components;
pub(crate) use formulas::has_fairness;
pub(crate) use past::without_fresh;
pub(crate) use tableau::{Move, Tableau};
pub(crate) use whole::{Translation, either, translate};

/// A formula or an alternating automaton, or the complement of one, whose alternation can be removed.
pub(crate) struct Requirement {
    /// A formula has its [`past`] removed.
    pub operand: Operand,
    /// Whether it stands for the words that `operand` rejects.
    pub is_dual: bool,
    /// Those of an alternating automaton.
    components: Option<Components>,
}

impl Requirement {
    /// `operand` or its dual as `is_dual` says, or else the other of the two. It must not be nondeterministic.
    pub fn preferring(operand: &Operand, is_dual: bool, meter: &mut Meter) -> Result<Self, Halt> {
        operand.refuse_nested()?;
        let (automaton, branching) = match operand {
            Operand::Alternating(automaton, branching) => (automaton, branching),
            Operand::Formula(formula) => {
                let operand = Operand::Formula(past::removed(formula, is_dual, meter)?);
                return Ok(Requirement { operand, is_dual, components: None });
            }
            _ => return Err(Halt::internal("a nondeterministic automaton has no alternation to remove")),
        };
        for is_dual in [is_dual, !is_dual] {
            if let components @ Some(_) = Components::of(&automaton.tela, branching, is_dual, meter)? {
                return Ok(Requirement { operand: operand.clone(), is_dual, components });
            }
        }
        let acceptance = &automaton.tela.acceptance;
        let name = acc_name(acceptance, automaton.declared_colours).unwrap_or_else(|| match acceptance.size() {
            ..100 if automaton.negated_sets.is_empty() => acceptance.to_string(),
            _ => format!("on {} sets", automaton.declared_colours),
        });
        let cause = format!(
            "this automaton is alternating and has the condition {name}; with universal branching, the condition must be \
             (generalized) Büchi or co-Büchi, unless the automaton is weak or its only cycles are self-loops"
        );
        Err(Error::input(Some(&automaton.origin), cause).into())
    }
}
