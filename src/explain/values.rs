//! The value of each part of a formula at each step of a lasso, and which of those values cause its violation (Beer, Ben-David,
//! Chockler, Orni and Trefler, CAV 2009).
//!
//! Each value comes with how far ahead one must read to be sure of it. Where several reasons would each do, the one that is
//! certain soonest is the cause. So the causes alone make the formula false, and they end at the step that shows it.

use std::collections::VecDeque;

use foldhash::HashSet;

use crate::automaton::{Binary, Formula, Lasso, Ltl, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::witness::{LetterMatcher, delay};

/// Positive for true and negative for false. Its size is `NOW` less the further letters that settle it, or `NEVER` if no number
/// of them does. So conjunction is the minimum, and disjunction the maximum.
type Certainty = i32;
const NOW: Certainty = Certainty::MAX;
const NEVER: Certainty = 1;

/// `value` as it is seen from so many `steps` earlier.
fn delayed(value: Certainty, steps: usize) -> Certainty {
    value.signum() * (value.unsigned_abs() as usize).saturating_sub(steps).max(NEVER as usize) as Certainty
}

pub(super) struct Values<'a> {
    pub formula: &'a Formula,
    /// From this step on, all values repeat with the cycle.
    settled: usize,
    period: usize,
    /// Where the values of each part start, and how far ahead they are read. `X a` has those of a.
    rows: Vec<(usize, usize)>,
    table: Vec<Certainty>,
}

/// A temporal operator, as `goal | guard & again` if it `is_until`, and else as `goal & (guard | again)`.
struct Recurrence {
    is_until: bool,
    guard: Option<PartId>,
    goal: PartId,
    /// Its value if `again` never ends, or goes back beyond the first letter.
    otherwise: Certainty,
}

impl Recurrence {
    fn of(part: Part) -> Option<Self> {
        let (is_until, otherwise) = match part {
            Part::Unary(Unary::Eventually, _) | Part::Binary(Binary::Until, ..) => (true, -NEVER),
            Part::Unary(Unary::Always, _) | Part::Binary(Binary::Release, ..) => (false, NEVER),
            Part::Binary(Binary::WeakUntil, ..) => (true, NEVER),
            Part::Binary(Binary::StrongRelease, ..) => (false, -NEVER),
            Part::Unary(Unary::Once, _) | Part::Binary(Binary::Since, ..) => (true, -NOW),
            Part::Unary(Unary::Historically, _) | Part::Binary(Binary::Triggered, ..) => (false, NOW),
            _ => return None,
        };
        match part {
            Part::Unary(_, goal) => Some(Recurrence { is_until, guard: None, goal, otherwise }),
            Part::Binary(_, guard, goal) => Some(Recurrence { is_until, guard: Some(guard), goal, otherwise }),
            _ => None,
        }
    }
}

/// A part with a text of its own, in the order of the text.
pub(super) struct Subformula<'a> {
    pub part: PartId,
    pub text: &'a str,
    /// The place of the one that it lies in, and how many it lies in.
    pub parent: Option<usize>,
    pub depth: usize,
}

impl<'a> Values<'a> {
    /// `letters` tells what holds in each letter of `word`.
    pub fn new(
        formula: &'a Formula,
        word: &Lasso<u32>,
        letters: &LetterMatcher,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (parts, period) = (&formula.parsed.parts, word.cycle.len());
        // With the past, the step before the repetition must have the same values as its last.
        let delay = delay(&formula.parsed, period);
        let settled = word.prefix.len() + delay + delay.min(1);
        let stored = parts.iter().filter(|part| !matches!(part, Part::Unary(Unary::Next, _))).count();
        let length = settled + period;
        meter.reserve(length.saturating_mul(stored).saturating_mul(size_of::<Certainty>()))?;
        let mut this =
            Values { formula, settled, period, rows: Vec::new(), table: Vec::with_capacity(length * stored) };
        for &part in parts {
            if let Part::Unary(Unary::Next, a) = part {
                this.rows.push((this.rows[a].0, this.rows[a].1 + 1));
                continue;
            }
            meter.tick(2 + 6 * length)?;
            let (start, recurrence) = (this.table.len(), Recurrence::of(part));
            this.rows.push((start, 0));
            this.table.resize(start + length, 0);
            // The future takes two passes backwards through the cycle, and the past one forwards.
            let [backwards, forwards] = if part.is_past() { [0, length] } else { [length, 0] };
            let mut value = recurrence.as_ref().map_or(0, |recurrence| recurrence.otherwise);
            for step in (settled..backwards).rev().chain((0..backwards).rev()).chain(0..forwards) {
                let (now, sure) = (|operand| this.at(operand, step), |value| if value { NOW } else { -NOW });
                value = match (part, &recurrence) {
                    (_, Some(Recurrence { is_until, guard, goal, .. })) => {
                        let again = delayed(value, usize::from(!part.is_past()));
                        match is_until {
                            true => now(*goal).max(guard.map_or(NOW, now).min(again)),
                            false => now(*goal).min(guard.map_or(-NOW, now).max(again)),
                        }
                    }
                    (Part::Constant(value), _) => sure(value),
                    (Part::Proposition(index), _) => sure(letters.holds(index, *word.at(word.position(step)))),
                    (Part::Unary(Unary::Not, a), _) => -now(a),
                    (Part::Unary(operator, a), _) => {
                        step.checked_sub(1).map_or(sure(operator == Unary::WeakPrevious), |before| this.at(a, before))
                    }
                    (Part::Binary(Binary::And, a, b), _) => now(a).min(now(b)),
                    (Part::Binary(Binary::Or, a, b), _) => now(a).max(now(b)),
                    (Part::Binary(Binary::Implies, a, b), _) => (-now(a)).max(now(b)),
                    (Part::Binary(operator, a, b), _) => {
                        let same = now(a).signum() * now(b).signum() * now(a).abs().min(now(b).abs());
                        if operator == Binary::Xor { -same } else { same }
                    }
                };
                this.table[start + step] = value;
            }
        }
        Ok(this)
    }

    /// The earliest step with the same values.
    fn folded(&self, step: usize) -> usize {
        step.checked_sub(self.settled).map_or(step, |inside| self.settled + inside % self.period)
    }

    fn at(&self, part: PartId, step: usize) -> Certainty {
        let (start, ahead) = self.rows[part];
        delayed(self.table[start + self.folded(step + ahead)], ahead)
    }

    /// At any step, however late. Steps count from 0.
    pub fn holds(&self, part: PartId, step: usize) -> bool {
        self.at(part, step) > 0
    }

    /// The number of letters that settle the value of the whole, if its operators tell of any.
    pub fn letters_needed(&self) -> Option<usize> {
        Some(self.at(self.formula.parsed.root, 0).abs())
            .filter(|&size| size > NEVER)
            .map(|size| (NOW - size) as usize + 1)
    }

    pub fn text(&self, part: PartId) -> &'a str {
        &self.formula.text[self.formula.parsed.spans[part].clone()]
    }

    /// The parts and steps whose values make the value of `part` at `step` what it is.
    fn reasons(&self, id: PartId, step: usize) -> Vec<(PartId, usize)> {
        let (part, value) = (self.formula.parsed.parts[id], self.at(id, step));
        let suffices = |certainty: Certainty| certainty * value.signum() >= value.abs();
        // The first step of the repetition also stands for those that follow its last.
        let before = |part| {
            let steps = step.checked_sub(1).into_iter().chain((step == self.settled).then(|| step + self.period - 1));
            Vec::from_iter(steps.map(|step| (part, step)))
        };
        if let Some(Recurrence { is_until, guard, goal, .. }) = Recurrence::of(part) {
            let again = if part.is_past() { before(id) } else { vec![(id, step + 1)] };
            let guard = guard.map(|guard| (guard, step));
            return if is_until != (value > 0) {
                let ending = guard.filter(|&(guard, _)| suffices(self.at(guard, step)));
                [vec![(goal, step)], ending.map_or(again, |guard| vec![guard])].concat()
            } else if suffices(self.at(goal, step)) {
                vec![(goal, step)]
            } else {
                guard.into_iter().chain(again).collect()
            };
        }
        match (part, value > 0) {
            (Part::Constant(_) | Part::Proposition(_), _) => Vec::new(),
            (Part::Unary(Unary::Not, a), _) => vec![(a, step)],
            (Part::Unary(Unary::Next, a), _) => vec![(a, step + 1)],
            (Part::Unary(_, a), _) => before(a),
            (Part::Binary(Binary::And, a, b), false) | (Part::Binary(Binary::Or, a, b), true) => {
                vec![(if suffices(self.at(a, step)) { a } else { b }, step)]
            }
            (Part::Binary(Binary::Implies, a, b), true) => {
                vec![(if suffices(-self.at(a, step)) { a } else { b }, step)]
            }
            (Part::Binary(_, a, b), _) => vec![(a, step), (b, step)],
        }
    }

    /// All parts and steps that the value of the whole rests on, in order. A step stands for the later ones with the same values.
    pub fn causes(&self, meter: &mut Meter) -> Result<Vec<(PartId, usize)>, Halt> {
        let (mut seen, mut pending) = (HashSet::default(), VecDeque::from([(self.formula.parsed.root, 0)]));
        let mut causes = Vec::new();
        while let Some((part, step)) = pending.pop_front() {
            meter.tick(40)?;
            let folded = self.folded(step);
            if seen.insert((part, folded)) {
                causes.push((part, step));
                pending.extend(self.reasons(part, folded).into_iter().map(|(part, at)| (part, at + step - folded)));
            }
        }
        causes.sort_unstable();
        Ok(causes)
    }

    /// For a formula that is false: the innermost part that alone is to blame, and the step at which it is.
    pub fn culprit(&self, meter: &mut Meter) -> Result<(PartId, usize), Halt> {
        let Ltl { parts, spans, root, .. } = &self.formula.parsed;
        let (mut part, mut step, mut culprit) = (*root, 0, (*root, 0));
        loop {
            meter.tick(40)?;
            let next = match (parts[part], self.holds(part, step)) {
                (Part::Binary(Binary::Implies, _, a), false) | (Part::Unary(Unary::Not, a), _) => Some((a, step)),
                (Part::Unary(Unary::Next, _), _)
                | (Part::Unary(Unary::Always | Unary::Historically, _) | Part::Binary(Binary::And, ..), false)
                | (Part::Unary(Unary::Eventually | Unary::Once, _) | Part::Binary(Binary::Or, ..), true) => {
                    self.reasons(part, step).first().copied()
                }
                (Part::Unary(Unary::Previous | Unary::WeakPrevious, a), _) => step.checked_sub(1).map(|at| (a, at)),
                _ => None,
            };
            let Some((operand, at)) = next else { return Ok(culprit) };
            // The parts that spell out a bounded operator have no text of their own.
            if spans[operand] != spans[part] {
                culprit = (operand, at);
            }
            (part, step) = (operand, at);
        }
    }

    /// The parts as they were written. A chain of `&` or of `|` counts as one.
    pub fn outline(&self, meter: &mut Meter) -> Result<Vec<Subformula<'a>>, Halt> {
        let Ltl { parts, spans, root, .. } = &self.formula.parsed;
        let (mut outline, mut is_seen) = (Vec::<Subformula>::new(), vec![false; parts.len()]);
        let mut pending = vec![(*root, None::<usize>)];
        while let Some((part, mut parent)) = pending.pop() {
            meter.tick(20)?;
            if std::mem::replace(&mut is_seen[part], true) {
                continue;
            }
            let belongs_to = |outer: PartId| match (parts[outer], parts[part]) {
                _ if spans[outer] == spans[part] => true,
                (Part::Binary(x @ (Binary::And | Binary::Or), ..), Part::Binary(y, ..)) => {
                    x == y
                        && matches!(parts[part], Part::Binary(_, a, b) if spans[a] != spans[part] && spans[b] != spans[part])
                }
                _ => false,
            };
            if !parent.is_some_and(|parent| belongs_to(outline[parent].part)) {
                let depth = parent.map_or(0, |parent| outline[parent].depth + 1);
                outline.push(Subformula { part, text: self.text(part), parent, depth });
                parent = Some(outline.len() - 1);
            }
            match parts[part] {
                Part::Unary(_, a) => pending.push((a, parent)),
                Part::Binary(_, a, b) => pending.extend([(b, parent), (a, parent)]),
                _ => {}
            }
        }
        Ok(outline)
    }
}
