//! Looks for a word with a SAT solver, which never lists the moves of a state as the tableau does.
//!
//! The formulas and automata of a question become one [`Circuit`] for a step. [`unrolling`] asks for many steps at once, and
//! [`induction`] for one at a time.

mod automata;
mod circuit;
mod induction;
mod lemmas;
mod moves;
pub(super) mod proof;
mod sat;
mod unrolling;

use std::sync::Arc;

use super::Requirement;
use super::formulas::Formulas;
use crate::alphabet;
use crate::automaton::{Explicit, Lasso, Letter, Op, Operand, Value};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::options::Options;
pub(crate) use circuit::Circuit;

/// One pass of the solver over a circuit is not interrupted, and must stay below 0.2 s.
const MOST_WIRES: usize = 1 << 20;

/// Is there a word that the `requirements` and the `accepting` automata accept, and the others reject?
#[derive(Clone, Copy)]
pub(crate) struct Conjuncts<'a> {
    /// A word gives each proposition of these a value.
    pub named: &'a [Operand],
    pub requirements: &'a [Requirement],
    pub accepting: &'a [Arc<Explicit>],
    pub rejecting: &'a [Arc<Explicit>],
}

/// How a procedure ends.
pub(crate) enum Finding {
    /// The true propositions of each letter.
    Word(Lasso<Vec<u32>>),
    Empty,
    GaveUp,
}

pub(crate) trait Procedure: Send {
    /// Works until it ends or `meter` fails. After running out of fuel, it can go on.
    fn run(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<Finding, Halt>;

    /// For the statistics.
    fn counts(&self) -> Vec<(&'static str, usize)>;
}

pub(crate) type Start = fn(&Circuit, &mut Meter) -> Result<Box<dyn Procedure>, Halt>;

pub(crate) fn induction(circuit: &Circuit, meter: &mut Meter) -> Result<Box<dyn Procedure>, Halt> {
    Ok(Box::new(induction::Induction::new(circuit, meter)?))
}

pub(crate) fn unrolling(circuit: &Circuit, meter: &mut Meter) -> Result<Box<dyn Procedure>, Halt> {
    meter.tick(circuit.obligations.len())?;
    Ok(Box::new(unrolling::Unrolling::new(circuit)))
}

impl Conjuncts<'_> {
    /// Whether there is a formula, no alternating automaton, and a chance that the circuit is small enough.
    pub fn are_suitable(&self) -> bool {
        let parts = self.requirements.iter().map(|requirement| match &requirement.operand {
            Operand::Formula(formula) => Some(formula.parsed.parts.len()),
            _ => None,
        });
        let edges: usize = self.accepting.iter().map(|automaton| automaton.edge_count()).sum();
        parts.sum::<Option<usize>>().is_some_and(|parts| parts > 0 && 2 * parts + 4 * edges <= MOST_WIRES)
    }
}

impl Circuit {
    /// That of suitable `conjuncts`, given the `complements` of those that must reject. `None` if it is too large.
    pub fn of(
        conjuncts: Conjuncts,
        complements: &[Explicit],
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        let Formulas { names, mut terms, root } =
            Formulas::new(conjuncts.requirements, conjuncts.named, options, meter)?;
        let automata = Vec::from_iter(conjuncts.accepting.iter().map(|automaton| &**automaton).chain(complements));
        let lists = [&names[..]].into_iter().chain(automata.iter().map(|automaton| automaton.alphabet()));
        let (names, places) = alphabet::join_names(lists, meter)?;
        let mut circuit = Circuit { proposition_count: names.len(), names, ..Circuit::default() };
        let mut conditions = vec![root];
        for (automaton, places) in automata.into_iter().zip(&places[1..]) {
            if circuit.size() + 4 * automaton.edge_count() > MOST_WIRES {
                return Ok(None);
            }
            conditions.push(automata::add_runs(automaton, places, &mut circuit, &mut terms, meter)?);
        }
        let root = terms.join(Op::And, &conditions)?;
        circuit.require(root, &terms, meter)?;
        Ok((circuit.size() <= MOST_WIRES).then_some(circuit))
    }

    /// The word of a [`Finding`], without the propositions that have no name.
    pub fn spell(&self, word: &Lasso<Vec<u32>>) -> Lasso<Letter> {
        word.map(|holding| {
            let holding = holding.iter().copied().filter(|&index| (index as usize) < self.names.len()).collect();
            Letter(Value::Valuation { names: Arc::clone(&self.names), holding })
        })
    }
}
