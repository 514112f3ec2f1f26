//! The rules `never` and `tableau`, which reason about one step of a word by the expansion laws of the temporal operators.

use foldhash::HashMap;

use crate::error::{Result, invalid};
use crate::formula::{Formula, Gates, Op};
use crate::sat::{Literal, Solver};
use crate::{automaton::Automaton, labels::Labels};

/// Clauses that the true values of formulas meet, seen from any position of any word.
#[derive(Default)]
pub struct Laws {
    solver: Solver,
    /// For a formula, and a number of steps from now.
    literals: HashMap<(Formula, usize), Literal>,
    /// The formulas that have been shown never to hold.
    impossible: Vec<Formula>,
}

impl Laws {
    /// The rule `never`: wherever `formula` holds, it holds next too, and `until` waits. That cannot go on for ever.
    pub fn never(&mut self, formula: Formula, until: Formula, line: usize, labels: &mut Labels) -> Result<()> {
        let consequences = [labels.gates.add(Op::Next, &[formula]), waits(until, &mut labels.gates)];
        let consequence = labels.gates.add(Op::And, &consequences);
        if !self.implies(&[formula], &[consequence], labels)? {
            return invalid("never", line, "the formula can end, or the one that it waits for can be met");
        }
        self.assume_never(formula, labels)
    }

    fn assume_never(&mut self, formula: Formula, labels: &Labels) -> Result<()> {
        for time in [0, 1] {
            let literal = self.literal((formula, time), labels)?;
            self.solver.add(vec![literal ^ 1]);
        }
        self.impossible.push(formula);
        Ok(())
    }

    /// The rule `tableau`: `automaton` accepts each word that satisfies all `formulas`. The state s is for where `meanings[s]`
    /// holds, and an edge may lack the colour c only where `awaited[c]` waits.
    pub fn tableau(
        &self,
        automaton: &Automaton,
        [formulas, awaited, meanings]: [&[Formula]; 3],
        line: usize,
        labels: &mut Labels,
    ) -> Result<()> {
        let is_fair = |op: &Op| matches!(*op, Op::Inf(colour) if colour < awaited.len()) || *op == Op::And;
        if !automaton.condition.gates.0.iter().all(|gate| is_fair(&gate.0)) {
            return invalid("tableau", line, "the condition must be a conjunction of `Inf` of the awaited colours");
        } else if automaton.states().any(|state| state >= meanings.len()) {
            return invalid("tableau", line, "a state has no formula");
        }
        let starts = Vec::from_iter(automaton.initial.iter().map(|&state| meanings[state]));
        if !self.at_start(&[formulas, &starts].concat(), labels)?.implies(formulas, &starts, labels)? {
            return invalid("tableau", line, "the formulas of the goal do not imply that of an initial state");
        }
        let waiting = Vec::from_iter(awaited.iter().map(|&until| waits(until, &mut labels.gates)));
        for (state, &meaning) in meanings.iter().enumerate() {
            let mut ways = Vec::new();
            for edge in automaton.leaving(state) {
                labels.meter.tick(8 + waiting.len())?;
                let lacking = (0..waiting.len()).filter(|it| labels.colours[edge.colours].binary_search(it).is_err());
                let now = [edge.label, labels.gates.add(Op::Next, &[meanings[edge.target]])];
                ways.push(labels.gates.add(Op::And, &Vec::from_iter(lacking.map(|it| waiting[it]).chain(now))));
            }
            if !Laws::default().implies(&[meaning], &ways, labels)? {
                return invalid("tableau", line, format!("the formula of state {state} can hold where no edge fits"));
            }
        }
        Ok(())
    }

    /// The laws at the first position, where nothing has come before, as far as they concern `formulas`.
    fn at_start(&self, formulas: &[Formula], labels: &Labels) -> Result<Laws> {
        let mut laws = Laws::default();
        self.impossible.iter().try_for_each(|&formula| laws.assume_never(formula, labels))?;
        formulas.iter().try_for_each(|&formula| laws.literal((formula, 0), labels).map(drop))?;
        let past = laws.literals.iter().filter(|((gate, time), _)| *time == 0 && labels.gates.0[*gate].0 == Op::Before);
        past.for_each(|(_, literal)| laws.solver.add(vec![literal ^ 1]));
        Ok(laws)
    }

    /// Whether one of the `consequences` holds wherever all `premises` do.
    fn implies(&mut self, premises: &[Formula], consequences: &[Formula], labels: &Labels) -> Result<bool> {
        let signed = premises.iter().map(|&it| (it, 0)).chain(consequences.iter().map(|&it| (it, 1)));
        let literals = signed.map(|(formula, sign)| Ok(self.literal((formula, 0), labels)? ^ sign));
        let literals = literals.collect::<Result<Vec<_>>>()?;
        let counterexample = self.solver.and(&literals);
        self.solver.refutes(counterexample, labels.meter)
    }

    /// The literal for a formula at some time. A name, an `Until` later than now, and a `Before` now may have any value.
    fn literal(&mut self, root: (Formula, usize), labels: &Labels) -> Result<Literal> {
        let mut pending = vec![root];
        while let Some((gate, time)) = pending.pop() {
            if self.literals.contains_key(&(gate, time)) {
                continue;
            }
            let (op, operands) = &labels.gates.0[gate];
            labels.meter.tick(8 + 4 * operands.len())?;
            let parts = match (op, time) {
                (Op::Until, 1..) | (Op::Before, 0) => Vec::new(),
                (Op::Until, 0) => vec![(operands[0], 0), (operands[1], 0), (gate, 1)],
                (Op::Before, _) => vec![(operands[0], time - 1), (operands[1], time - 1), (gate, time - 1)],
                (Op::Next, _) => vec![(operands[0], time + 1)],
                _ => operands.iter().map(|&operand| (operand, time)).collect(),
            };
            let Some(inputs) = parts.iter().map(|part| self.literals.get(part).copied()).collect::<Option<Vec<_>>>()
            else {
                pending.extend([(gate, time)].into_iter().chain(parts));
                continue;
            };
            let solver = &mut self.solver;
            let mut or = |terms: &[&[Literal]]| {
                let failing = terms.iter().map(|term| if let [only] = term { only ^ 1 } else { solver.and(term) ^ 1 });
                let failing = Vec::from_iter(failing);
                solver.and(&failing) ^ 1
            };
            let literal = match (op, &inputs[..]) {
                (Op::Next, &[a]) => a,
                (Op::Not, &[a]) => a ^ 1,
                (Op::Until | Op::Before, &[a, b, again]) => or(&[&[b], &[a, again]]),
                (Op::If, &[test, yes, no]) => or(&[&[test, yes], &[test ^ 1, no]]),
                (Op::Or | Op::Union, _) => or(&Vec::from_iter(inputs.chunks(1))),
                (Op::And, _) => self.solver.and(&inputs),
                _ => self.solver.variable(),
            };
            self.literals.insert((gate, time), literal);
        }
        Ok(self.literals[&root])
    }
}

/// That `until` is some `a U b` that holds, while b does not. No word has that at all positions from some point on.
fn waits(until: Formula, gates: &mut Gates) -> Formula {
    let (Op::Until, operands) = &gates.0[until] else { return gates.add(Op::Or, &[]) };
    let is_unmet = gates.not(operands[1]);
    gates.add(Op::And, &[until, is_unmet])
}
