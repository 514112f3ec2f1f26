//! Decides whether clauses rule out a literal, by conflict-driven clause learning.
//!
//! A yes rests only on `propagate` and `learn`: each learnt clause is a resolvent of earlier ones. The order of the
//! decisions affects nothing but the time.

use std::{collections::BinaryHeap, mem::replace, mem::take};

use crate::{error::Result, meter::Meter};

/// Twice the number of a variable, plus one for its negation.
pub type Literal = usize;

const CONFLICTS_PER_RESTART: u64 = 100;

#[derive(Clone, Default)]
struct Variable {
    /// While it has a value: the number of decisions so far, and the clause that has forced it, if one has.
    level: usize,
    reason: usize,
    /// Decisions take the variable that was used last, and give it its last value.
    used_at: u64,
    was_true: bool,
    is_queued: bool,
    is_seen: bool,
}

#[derive(Default)]
pub struct Solver {
    /// The first two literals of each are watched. A clause that forces a literal has that first.
    clauses: Vec<Vec<Literal>>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(usize, Literal)>>,
    is_true: Vec<bool>,
    variables: Vec<Variable>,
    /// The true literals in order, how many of them are propagated, and where each decision lies among them.
    trail: Vec<Literal>,
    propagated: usize,
    decisions: Vec<usize>,
    queue: BinaryHeap<(u64, usize)>,
    clock: u64,
    is_contradictory: bool,
}

impl Solver {
    pub fn variable(&mut self) -> Literal {
        self.variables.push(Variable::default());
        self.prefer(self.variables.len() - 1);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.is_true.extend([false, false]);
        self.is_true.len() - 2
    }

    /// A literal that is true exactly if all `operands` are.
    pub fn and(&mut self, operands: &[Literal]) -> Literal {
        operands.iter().for_each(|operand| self.prefer(operand / 2));
        let whole = self.variable();
        operands.iter().for_each(|&operand| self.add(vec![whole ^ 1, operand]));
        self.add(operands.iter().map(|operand| operand ^ 1).chain([whole]).collect());
        whole
    }

    pub fn add(&mut self, mut clause: Vec<Literal>) {
        clause.retain(|&literal| !self.is_true[literal ^ 1]);
        clause.sort_unstable();
        clause.dedup();
        match clause[..] {
            _ if clause.iter().any(|&literal| self.is_true[literal]) => {}
            [] => self.is_contradictory = true,
            [only] => self.assign(only, 0),
            _ => self.watch(clause),
        }
    }

    /// Whether `goal` is false in every model of the clauses.
    pub fn refutes(&mut self, goal: Literal, meter: Meter) -> Result<bool> {
        let mut conflicts = 0;
        while !self.is_contradictory {
            if let Some(conflict) = self.propagate(meter)? {
                self.learn(conflict);
                conflicts += 1;
            } else if conflicts >= CONFLICTS_PER_RESTART {
                self.undo(0);
                conflicts = 0;
            } else if self.decisions.is_empty() && self.is_true[goal ^ 1] {
                return Ok(true);
            } else if let Some(decision) = Some(goal).filter(|&goal| !self.is_true[goal]).or_else(|| self.open()) {
                self.decisions.push(self.trail.len());
                self.assign(decision, 0);
            } else {
                self.undo(0);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes a variable the next to be decided.
    fn prefer(&mut self, number: usize) {
        self.clock += 1;
        (self.variables[number].used_at, self.variables[number].is_queued) = (self.clock, true);
        self.queue.push((self.clock, number));
    }

    fn watch(&mut self, clause: Vec<Literal>) {
        self.watches[clause[0]].push((self.clauses.len(), clause[1]));
        self.watches[clause[1]].push((self.clauses.len(), clause[0]));
        self.clauses.push(clause);
    }

    fn assign(&mut self, literal: Literal, reason: usize) {
        let variable = &mut self.variables[literal / 2];
        (variable.level, variable.reason, variable.was_true) = (self.decisions.len(), reason, literal & 1 == 0);
        self.is_true[literal] = true;
        self.trail.push(literal);
    }

    /// A literal without a value, if there is one.
    fn open(&mut self) -> Option<Literal> {
        loop {
            let (_, number) = self.queue.pop()?;
            self.variables[number].is_queued = false;
            if !self.is_true[2 * number] && !self.is_true[2 * number + 1] {
                return Some(2 * number + usize::from(!self.variables[number].was_true));
            }
        }
    }

    /// Takes back all but the first `level` decisions.
    fn undo(&mut self, level: usize) {
        let Some(&start) = self.decisions.get(level) else { return };
        for literal in self.trail.drain(start..) {
            let variable = &mut self.variables[literal / 2];
            self.queue.extend((!replace(&mut variable.is_queued, true)).then_some((variable.used_at, literal / 2)));
            self.is_true[literal] = false;
        }
        self.decisions.truncate(level);
        self.propagated = start;
    }

    /// Sets each literal that is the last hope of a clause. Gives a clause that is false, if one comes up.
    fn propagate(&mut self, meter: Meter) -> Result<Option<usize>> {
        let mut conflict = None;
        while let Some(lost) = self.trail.get(self.propagated).filter(|_| conflict.is_none()).map(|it| it ^ 1) {
            self.propagated += 1;
            let mut watchers = take(&mut self.watches[lost]);
            meter.tick(1 + watchers.len())?;
            watchers.retain(|&(number, other)| {
                if conflict.is_some() || self.is_true[other] {
                    return true;
                }
                let clause = &mut self.clauses[number];
                if clause[0] == lost {
                    clause.swap(0, 1);
                }
                let first = clause[0];
                if self.is_true[first] {
                } else if let Some(hope) = (2..clause.len()).find(|&at| !self.is_true[clause[at] ^ 1]) {
                    clause.swap(1, hope);
                    self.watches[clause[1]].push((number, first));
                    return false;
                } else if self.is_true[first ^ 1] {
                    conflict = Some(number);
                } else {
                    self.assign(first, number);
                }
                true
            });
            self.watches[lost] = watchers;
        }
        Ok(conflict)
    }

    /// Resolves the false clause with reasons until one literal of the last level is left, and goes back to force that.
    fn learn(&mut self, conflict: usize) {
        let level = self.decisions.len();
        if level == 0 {
            return self.is_contradictory = true;
        }
        let (mut literals, mut at) = (&self.clauses[conflict][..], self.trail.len());
        let (mut learnt, mut seen, mut of_level) = (Vec::new(), Vec::new(), 0);
        let last = loop {
            for &literal in literals {
                let variable = &mut self.variables[literal / 2];
                if variable.level > 0 && !replace(&mut variable.is_seen, true) {
                    seen.push((variable.used_at, literal / 2));
                    if variable.level == level { of_level += 1 } else { learnt.push(literal) }
                }
            }
            at -= 1 + self.trail[..at].iter().rev().take_while(|&&it| !self.variables[it / 2].is_seen).count();
            of_level -= 1;
            if of_level == 0 {
                break self.trail[at] ^ 1;
            }
            literals = &self.clauses[self.variables[self.trail[at] / 2].reason][1..];
        };
        seen.sort_unstable();
        for (_, number) in seen {
            self.clock += 1;
            let variable = &mut self.variables[number];
            (variable.used_at, variable.is_queued, variable.is_seen) = (self.clock, false, false);
        }
        learnt.push(last);
        learnt.sort_unstable_by_key(|&literal| std::cmp::Reverse(self.variables[literal / 2].level));
        self.undo(learnt.get(1).map_or(0, |&literal| self.variables[literal / 2].level));
        self.assign(last, self.clauses.len());
        if learnt.len() > 1 {
            self.watch(learnt);
        }
    }
}
