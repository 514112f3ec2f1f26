//! An incremental SAT solver that counts its work on a meter, and holds copies of a circuit.

pub(super) use batsat::Lit;
use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};

use super::circuit::{Circuit, Gate};
use crate::automaton::Op;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The solver returns to the meter after some conflicts. Between two it assigns each variable at most once, so their number
/// is at most this one divided by that of the variables.
const ASSIGNMENTS_PER_SLICE: usize = 1 << 22;
const MOST_CONFLICTS_PER_SLICE: usize = 200;

/// The solver keeps at least so many learnt clauses.
const LEARNT_CLAUSES: i32 = 4000;

/// What the solver takes for a variable with its clauses, in bytes, and as much again while its arrays grow.
const BYTES_PER_VARIABLE: usize = 300;

const WORK_PER_WIRE: usize = 30;

/// Stops the solver once it has no conflicts left.
struct Slice {
    conflicts_left: usize,
}

impl Callbacks for Slice {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}

pub(super) struct Sat {
    solver: Solver<Slice>,
    clause: Vec<Lit>,
    /// The work done since it was last charged to a meter.
    work: usize,
}

/// The literals of one copy of a circuit. That of a gate implies that the gate is true.
pub(super) struct Step {
    pub letter: Vec<Lit>,
    pub gates: Vec<Lit>,
}

impl Sat {
    pub fn new() -> Self {
        let options = SolverOpts { min_learnts_lim: LEARNT_CLAUSES, ..SolverOpts::default() };
        Sat { solver: Solver::new(options, Slice { conflicts_left: 0 }), clause: Vec::new(), work: 0 }
    }

    pub fn variable_count(&self) -> usize {
        self.solver.num_vars() as usize
    }

    fn literal(&mut self, first_guess: lbool, is_decided: bool) -> Lit {
        self.work += 30;
        Lit::new(self.solver.new_var(first_guess, is_decided), true)
    }

    pub fn variable(&mut self) -> Lit {
        self.literal(lbool::UNDEF, true)
    }

    /// A variable that switches clauses on where it is assumed. The solver never guesses its value.
    pub fn switch(&mut self) -> Lit {
        self.literal(lbool::UNDEF, false)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.work += 20 + 4 * self.clause.len();
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// Adds a copy of `circuit` that meets its invariants. If `is_frugal`, the solver always guesses first that a burden is avoided.
    pub fn add_step(&mut self, circuit: &Circuit, is_frugal: bool, meter: &mut Meter) -> Result<Step, Halt> {
        // It is paid for beforehand, so that no half of a copy is left.
        meter.reserve(BYTES_PER_VARIABLE * (circuit.gates.len() + self.variable_count() / 4))?;
        meter.tick(WORK_PER_WIRE * circuit.size())?;
        // Until there are conflicts, the solver guesses the earliest variables first.
        let mut gates = vec![Lit::UNDEF; circuit.gates.len()];
        for &burden in circuit.delays.iter().chain(circuit.obligations.iter().map(|obligation| &obligation.next)) {
            gates[burden] = self.literal(if is_frugal { lbool::FALSE } else { lbool::UNDEF }, true);
        }
        let letter = Vec::from_iter((0..circuit.proposition_count).map(|_| self.variable()));
        for (gate, literal) in circuit.gates.iter().zip(&mut gates) {
            match *gate {
                Gate::Literal(proposition, value) => *literal = letter[proposition as usize].apply_sign(value),
                Gate::Join(..) => *literal = self.variable(),
                Gate::Next(_) | Gate::Delay(_) => {}
            }
        }
        circuit.invariants.iter().for_each(|&invariant| self.add([gates[invariant]]));
        // Outputs come first, so that the solver leaves those that the invariants fix out of the clauses.
        for (gate, &literal) in circuit.gates.iter().zip(&gates).rev() {
            match gate {
                Gate::Join(Op::And, all) => all.iter().for_each(|&operand| self.add([!literal, gates[operand]])),
                Gate::Join(Op::Or, all) => self.add(all.iter().map(|&operand| gates[operand]).chain([!literal])),
                _ => {}
            }
        }
        circuit.opposites.iter().for_each(|pair| self.add(pair.map(|gate| !gates[gate])));
        self.work = 0;
        Ok(Step { letter, gates })
    }

    /// Whether the clauses have a model with these literals. If the meter stops it, the solver keeps what it has learnt.
    pub fn solve(&mut self, assumed: &[Lit], meter: &mut Meter) -> Result<bool, Halt> {
        // An assignment costs more once the clauses outgrow the caches.
        let per_assignment = (10 + self.variable_count() as u64 / 1024).min(40);
        let effort = |solver: &Solver<Slice>| {
            per_assignment * (solver.num_propagations() + solver.num_decisions()) + 400 * solver.num_conflicts()
        };
        loop {
            meter.tick(std::mem::take(&mut self.work))?;
            let (before, variables) = (effort(&self.solver), self.variable_count());
            self.solver.cb_mut().conflicts_left =
                (ASSIGNMENTS_PER_SLICE / (variables + 1)).clamp(2, MOST_CONFLICTS_PER_SLICE);
            let answer = self.solver.solve_limited(assumed);
            self.work += 50 + (effort(&self.solver) - before) as usize + self.solver.get_model().len() / 2;
            if answer != lbool::UNDEF {
                return Ok(answer == lbool::TRUE);
            }
        }
    }

    /// The value of `literal` in the last model.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// The propositions that are true at `step` in the last model.
    pub fn letter(&self, step: &Step) -> Vec<u32> {
        step.letter.iter().zip(0..).filter(|&(&literal, _)| self.holds(literal)).map(|(_, index)| index).collect()
    }

    /// Whether the last proof that there is no model used the assumption `literal`.
    pub fn needed(&self, literal: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!literal)
    }
}
