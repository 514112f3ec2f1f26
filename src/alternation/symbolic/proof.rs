//! Tells the dead sets of [induction](super::induction) in terms of subformulas, as a certificate needs them.

use foldhash::HashMap;

use super::circuit::Circuit;
use super::induction::Induction;
use super::{Finding, MOST_WIRES, Procedure};
use crate::alternation::terms::{Term, Terms};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// Sets of terms that were declared dead together, and the `U` that each of their moves delays, if they have a move.
pub(in crate::alternation) type Family = (Vec<Vec<Term>>, Option<Term>);

/// Shows that a formula has no word.
pub(in crate::alternation) struct Refuter {
    root: Term,
    circuit: Circuit,
    induction: Induction,
}

impl Refuter {
    /// For `root`, which has so many `propositions`. `None` if it is too large.
    pub fn new(root: Term, terms: &Terms, propositions: u32, meter: &mut Meter) -> Result<Option<Self>, Halt> {
        let mut circuit = Circuit { proposition_count: propositions as usize, ..Circuit::default() };
        circuit.require(root, terms, meter)?;
        let induction = (circuit.size() <= MOST_WIRES).then(|| Induction::new(&circuit, meter)).transpose()?;
        Ok(induction.map(|induction| Refuter { root, circuit, induction }))
    }

    /// All families, in the order of their deaths. After running out of fuel, it can go on.
    pub fn run(&mut self, meter: &mut Meter) -> Result<Vec<Family>, Halt> {
        let Finding::Empty = self.induction.run(&self.circuit, meter)? else {
            return Err(Halt::internal("induction contradicts the verdict on a formula"));
        };
        let (lemmas, mut start) = (&self.induction.lemmas, 0);
        let terms = HashMap::from_iter(self.circuit.obligation_terms.iter().copied());
        let families = lemmas.families.iter().map(|&(end, eventuality)| {
            let sets = lemmas.dead[std::mem::replace(&mut start, end)..end].iter();
            // The one obligation without a term is the start.
            let sets =
                sets.map(|set| set.members().iter().map(|it| terms.get(it).copied().unwrap_or(self.root)).collect());
            (sets.collect(), eventuality.map(|eventuality| self.circuit.delay_terms[eventuality]))
        });
        Ok(families.collect())
    }
}
