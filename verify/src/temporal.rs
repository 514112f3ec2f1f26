//! Temporal formulas: what each operator means in terms of `And`, `Not`, `Next`, `Until` and `Before`, and their values on a lasso.

use foldhash::HashMap;

use crate::error::{Result, expected};
use crate::formula::{Formula, Gates, Op};
use crate::{labels::Labels, table::sorted};

/// These simplify a little, so that a prover and the checker agree on which subformulas are the same.
impl Gates {
    pub fn not(&mut self, a: Formula) -> Formula {
        if let (Op::Not, inner) = &self.0[a] { inner[0] } else { self.add(Op::Not, &[a]) }
    }

    fn and(&mut self, operands: &[Formula]) -> Formula {
        let truth = self.add(Op::And, &[]);
        let conjuncts = |&a: &Formula| if let (Op::And, inner) = &self.0[a] { inner.to_vec() } else { vec![a] };
        let all = sorted(operands.iter().flat_map(conjuncts).collect());
        let is_refuted = |a: &Formula| *a == truth || all.binary_search(a).is_ok();
        let is_false = all.iter().any(|&a| matches!(&self.0[a], (Op::Not, inner) if is_refuted(&inner[0])));
        if is_false { self.not(truth) } else { self.add(Op::And, &all) }
    }

    fn next(&mut self, a: Formula) -> Formula {
        let positive = if self.0[a].0 == Op::Not { self.not(a) } else { a };
        let later = if positive == self.and(&[]) { positive } else { self.add(Op::Next, &[positive]) };
        if positive == a { later } else { self.not(later) }
    }

    /// The formula with `operator` on `operands`, if it takes so many.
    pub fn apply(&mut self, operator: &str, operands: &[Formula]) -> Option<Formula> {
        let yes = self.and(&[]);
        let no = self.not(yes);
        // These are the duals of the others, and no call here goes more than five deep.
        let duals = [("|", "&"), ("G", "F"), ("R", "U"), ("W", "M"), ("Z", "Y"), ("H", "O"), ("T", "S")];
        if let Some((_, dual)) = duals.into_iter().find(|pair| pair.0 == operator) {
            let negated = Vec::from_iter(operands.iter().map(|&a| self.not(a)));
            return self.apply(dual, &negated).map(|whole| self.not(whole));
        }
        let (operator, operands) = match (operator, operands) {
            ("&", _) => return Some(self.and(operands)),
            ("!", &[a]) => return Some(self.not(a)),
            ("X", &[a]) => return Some(self.next(a)),
            ("U", &[a, b]) => {
                return Some(if [yes, no].contains(&b) || a == no { b } else { self.add(Op::Until, operands) });
            }
            ("before", [_, _]) => return Some(self.add(Op::Before, operands)),
            ("F", &[a]) => ("U", [yes, a]),
            ("M", &[_, b]) => ("U", [b, self.and(operands)]),
            ("Y", &[a]) => ("before", [no, a]),
            ("O", &[a]) => ("S", [yes, a]),
            ("S", &[a, b]) => {
                let before = self.add(Op::Before, operands);
                ("|", [b, self.and(&[a, before])])
            }
            ("->", &[a, b]) => ("|", [self.not(a), b]),
            ("<->", &[a, b]) => {
                let negated = [self.not(a), self.not(b)];
                ("|", [self.and(operands), self.and(&negated)])
            }
            ("xor", [_, _]) => return self.apply("<->", operands).map(|whole| self.not(whole)),
            _ => return None,
        };
        self.apply(operator, &operands)
    }
}

impl Labels<'_> {
    pub fn apply(&mut self, operator: &str, operands: &[Formula]) -> Result<Formula> {
        let Some(whole) = self.gates.apply(operator, operands) else {
            return expected("an operator of LTL, with its number of operands", operator);
        };
        self.meter
            .tick(operands.iter().map(|&a| self.gates.0[a].1.len()).sum::<usize>() + 4 * self.gates.0[whole].1.len())?;
        Ok(whole)
    }
}

/// Whether the word with this prefix and cycle of valuations satisfies `root`, which [`Gates::apply`] has made of names.
pub fn holds(root: Formula, word: &[Vec<usize>; 2], labels: &Labels) -> Result<bool> {
    // The values of a formula along the word are a list whose last `period` items repeat.
    let (period, mut values, mut pending) = (word[1].len(), HashMap::<Formula, Vec<bool>>::default(), vec![root]);
    let at = |list: &[bool], i: usize| list[i.checked_sub(list.len()).map_or(i, |i| list.len() - period + i % period)];
    while let Some(gate) = pending.pop_if(|_| !values.contains_key(&root)) {
        let (op, operands) = &labels.gates.0[gate];
        labels.meter.tick(1 + operands.len())?;
        if values.contains_key(&gate) {
            continue;
        }
        let Some(lists) = operands.iter().map(|operand| values.get(operand)).collect::<Option<Vec<_>>>() else {
            pending.extend([gate].iter().chain(operands));
            continue;
        };
        let length = lists.iter().map(|list| list.len()).max().unwrap_or(period);
        labels.meter.tick((length + period) * (1 + lists.len()))?;
        let step = |earlier: &mut bool, i: usize| {
            *earlier = at(lists[1], i) || at(lists[0], i) && *earlier;
            Some(*earlier)
        };
        let mut list: Vec<bool> = match *op {
            Op::Name(name) => word.iter().flatten().map(|&it| labels.valuations[it].contains(&name)).collect(),
            Op::Not => lists[0].iter().map(|value| !value).collect(),
            Op::Next => (0..length).map(|i| at(lists[0], i + 1)).collect(),
            // A further period shows each position all that it can see. After one period, the past repeats too.
            Op::Until => Vec::from_iter((0..length + period).rev().scan(false, step)).drain(period..).rev().collect(),
            Op::Before => [false].into_iter().chain((0..length + period).scan(false, step)).collect(),
            _ => (0..length).map(|i| lists.iter().all(|list| at(list, i))).collect(),
        };
        while list.len() > period && list[list.len() - 1] == list[list.len() - 1 - period] {
            list.pop();
        }
        values.insert(gate, list);
    }
    Ok(values[&root][0])
}
