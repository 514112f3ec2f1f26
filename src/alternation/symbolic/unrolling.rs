//! Asks a SAT solver for a whole lasso of some length, and then for a longer one (Biere, Heljanko, Junttila, Latvala and
//! Schuppan, LMCS 2006). This is [`Shortcut::Unrolling`](crate::Shortcut::Unrolling). Each step adds one copy of the circuit.
//!
//! **Soundness.** A model is an accepting run: the first step of its cycle meets all that the last hands on, and each
//! eventuality has a step in the cycle that does not delay it. That there is no lasso of some length proves nothing. Only if the
//! steps have no model even when they need not close is there no run at all, since the start of a truthful run would be one.

use super::circuit::Circuit;
use super::sat::{Lit, Sat, Step};
use super::{Finding, Procedure};
use crate::automaton::Lasso;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// With more variables, about 200 MB, it leaves the memory to the other procedures.
const MOST_VARIABLES: usize = 1 << 20;

pub(super) struct Unrolling {
    sat: Sat,
    steps: Vec<Step>,
    /// For each step, whether it lies on the cycle.
    is_on_cycle: Vec<Lit>,
    /// For each obligation, whether the first step of the cycle meets it.
    at_cycle: Vec<Lit>,
    /// For each eventuality, whether some step of the cycle so far does not delay it.
    is_met: Vec<Lit>,
    /// The number of steps that is tried next.
    length: usize,
    /// Closes the lasso after that many steps, once they are there.
    closing: Option<Lit>,
}

impl Unrolling {
    pub fn new(circuit: &Circuit) -> Self {
        let mut sat = Sat::new();
        let never = sat.variable();
        sat.add([!never]);
        let at_cycle = circuit.obligations.iter().map(|_| sat.variable()).collect();
        let is_met = vec![never; circuit.delays.len()];
        Unrolling { sat, steps: Vec::new(), is_on_cycle: Vec::new(), at_cycle, is_met, length: 1, closing: None }
    }

    fn extend(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<(), Halt> {
        let sat = &mut self.sat;
        let (step, is_on_cycle) = (sat.add_step(circuit, false, meter)?, sat.variable());
        let was_on_cycle = self.is_on_cycle.last().copied();
        match self.steps.last() {
            None => circuit.start.iter().for_each(|&start| sat.add([step.gates[circuit.obligations[start].rule]])),
            Some(last) => circuit
                .obligations
                .iter()
                .for_each(|handed| sat.add([!last.gates[handed.next], step.gates[handed.rule]])),
        }
        was_on_cycle.into_iter().for_each(|was_on_cycle| sat.add([!was_on_cycle, is_on_cycle]));
        for (obligation, &at_cycle) in circuit.obligations.iter().zip(&self.at_cycle) {
            sat.add([!is_on_cycle, !at_cycle, step.gates[obligation.rule]].into_iter().chain(was_on_cycle));
        }
        for (&delay, is_met) in circuit.delays.iter().zip(&mut self.is_met) {
            let was_met = std::mem::replace(is_met, sat.variable());
            sat.add([!*is_met, was_met, is_on_cycle]);
            sat.add([!*is_met, was_met, !step.gates[delay]]);
        }
        self.steps.push(step);
        self.is_on_cycle.push(is_on_cycle);
        Ok(())
    }

    fn close(&mut self, circuit: &Circuit) -> Lit {
        let (closing, last) = (self.sat.switch(), self.steps.len() - 1);
        for &literal in self.is_met.iter().chain([&self.is_on_cycle[last]]) {
            self.sat.add([!closing, literal]);
        }
        for (obligation, &at_cycle) in circuit.obligations.iter().zip(&self.at_cycle) {
            self.sat.add([!closing, !self.steps[last].gates[obligation.next], at_cycle]);
        }
        closing
    }

    /// Gives up this length. A lasso can be unrolled, so no word is lost by skipping some.
    fn lengthen(&mut self) {
        self.closing.take().into_iter().for_each(|closing| self.sat.add([!closing]));
        self.length += self.length.div_ceil(2);
    }

    fn lasso(&self) -> Lasso<Vec<u32>> {
        let mut prefix = Vec::from_iter(self.steps.iter().map(|step| self.sat.letter(step)));
        let cycle = prefix.split_off(self.is_on_cycle.partition_point(|&literal| !self.sat.holds(literal)));
        Lasso { prefix, cycle }
    }
}

impl Procedure for Unrolling {
    fn run(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<Finding, Halt> {
        loop {
            while self.steps.len() < self.length {
                if self.sat.variable_count() > MOST_VARIABLES {
                    return Ok(Finding::GaveUp);
                }
                self.extend(circuit, meter)?;
            }
            let closing = self.closing.unwrap_or_else(|| self.close(circuit));
            self.closing = Some(closing);
            if self.sat.solve(&[closing], meter)? {
                return Ok(Finding::Word(self.lasso()));
            }
            if !self.sat.needed(closing) {
                return Ok(Finding::Empty);
            }
            self.lengthen();
        }
    }

    fn counts(&self) -> Vec<(&'static str, usize)> {
        vec![("steps", self.steps.len())]
    }
}
