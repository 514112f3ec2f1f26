//! Writes the rules of a formula, which are its very weak alternating automaton (Gastin and Oddoy, CAV 2001).
//!
//! `a U b` is met by b, or by a and itself at the next step. The second way is an event, which a run must do without
//! infinitely often (Couvreur, FM 1999). `a R b` is met by b, and by a or itself at the next step.

use foldhash::HashMap;

use super::fairness::Fairness;
use super::rewriting::Rewriter;
use super::rules::{Declared, Rule, RuleId, Rules, Variable};
use super::terms::{Operands, Term, View};
use crate::alphabet::Level;
use crate::automaton::{Acceptance, Binary, Ltl, Op, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// How far down a Boolean combination of timeless formulas is searched for those of the form `F s`.
const CORE_DEPTH: usize = 16;

/// The term of `formula`, whose propositions have these `levels`.
pub(super) fn term(formula: &Ltl, levels: &[Level], rewriter: &mut Rewriter, meter: &mut Meter) -> Result<Term, Halt> {
    let is_inner = inner_parts(formula);
    let mut terms: Vec<Term> = Vec::with_capacity(formula.parts.len());
    for (&part, id) in formula.parts.iter().zip(PartId::all()) {
        rewriter.refresh();
        terms.push(match part {
            _ if is_inner[id] => Term::FALSE,
            Part::Constant(value) => Term::FALSE.negated_if(value),
            Part::Proposition(index) => rewriter.terms.proposition(levels[index as usize])?,
            Part::Unary(Unary::Not, x) => !terms[x],
            Part::Unary(Unary::Next, x) => rewriter.next(terms[x])?,
            Part::Unary(Unary::Eventually, x) => rewriter.eventually(terms[x])?,
            Part::Unary(Unary::Always, x) => rewriter.always(terms[x])?,
            Part::Unary(..) => return Err(past_remains()),
            Part::Binary(operator @ (Binary::And | Binary::Or), x, y) => {
                let (mut pending, mut operands) = (vec![y, x], Operands::new());
                while let Some(operand) = pending.pop() {
                    match formula.parts[operand] {
                        Part::Binary(_, x, y) if is_inner[operand] => pending.extend([y, x]),
                        _ => operands.push(terms[operand]),
                    }
                }
                rewriter.join(if operator == Binary::And { Op::And } else { Op::Or }, &operands)?
            }
            Part::Binary(operator, x, y) => binary(operator, terms[x], terms[y], rewriter)?,
        });
        meter.tick(5 + std::mem::take(&mut rewriter.terms.work))?;
    }
    Ok(terms[formula.root])
}

/// For each part, whether it is a `&` or a `|` whose only use is as an operand of the same operator.
fn inner_parts(formula: &Ltl) -> Vec<bool> {
    let mut uses = vec![0; formula.parts.len()];
    for &part in &formula.parts {
        match part {
            Part::Constant(_) | Part::Proposition(_) => {}
            Part::Unary(_, operand) => uses[operand] = 2,
            Part::Binary(operator, x, y) => {
                for operand in [x, y] {
                    let is_alike = matches!(formula.parts[operand], Part::Binary(inner @ (Binary::And | Binary::Or), ..) if inner == operator);
                    uses[operand] = if is_alike && uses[operand] == 0 { 1 } else { 2u8 };
                }
            }
        }
    }
    uses[formula.root] = 2;
    uses.into_iter().map(|uses| uses == 1).collect()
}

fn past_remains() -> Halt {
    Halt::internal("a formula still has its past")
}

fn binary(operator: Binary, a: Term, b: Term, rewriter: &mut Rewriter) -> Result<Term, Halt> {
    let mut strong_release = |a, b| rewriter.join(Op::And, &[a, b]).and_then(|both| rewriter.until(b, both));
    match operator {
        Binary::StrongRelease => strong_release(a, b),
        Binary::WeakUntil => Ok(!strong_release(!a, !b)?),
        Binary::Since | Binary::Triggered => Err(past_remains()),
        Binary::Until => rewriter.until(a, b),
        Binary::Release => Ok(!rewriter.until(!a, !b)?),
        Binary::And => rewriter.join(Op::And, &[a, b]),
        Binary::Or => rewriter.join(Op::Or, &[a, b]),
        Binary::Implies => rewriter.join(Op::Or, &[!a, b]),
        Binary::Equivalent | Binary::Xor => {
            let cases = [rewriter.join(Op::And, &[a, b])?, rewriter.join(Op::And, &[!a, !b])?];
            Ok(rewriter.join(Op::Or, &cases)?.negated_if(operator == Binary::Xor))
        }
    }
}

/// Adds the rules of `root` and of all that it leads to, and starts with it. With `may_be_fair`, its [fairness](super::fairness)
/// assumptions become conditions.
pub(super) fn add_rules(
    root: Term,
    may_be_fair: bool,
    rewriter: &mut Rewriter,
    rules: &mut Rules,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let (fairness, root) =
        if may_be_fair { Fairness::split(root, &mut rewriter.terms)? } else { (Fairness::default(), root) };
    let (done, obligations, cores) = Default::default();
    let mut unfolder = Unfolder { rewriter, rules, done, obligations, cores };
    let start = unfolder.operands(Op::And, root)?;
    let mut pending = Vec::from_iter(start.iter().copied().chain(fairness.watched()));
    while let Some(&term) = pending.last() {
        meter.tick(20 + std::mem::take(&mut unfolder.rewriter.terms.work))?;
        if unfolder.done.contains_key(&term) {
            pending.pop();
            continue;
        }
        let parts = unfolder.parts(term)?;
        meter.tick(4 * parts.len())?;
        let count = pending.len();
        pending.extend(parts.iter().rev().filter(|part| !unfolder.done.contains_key(part)));
        if pending.len() == count {
            unfolder.unfold(term, &parts)?;
        }
    }
    for term in start {
        let variable = unfolder.obligation(term)?.variable;
        unfolder.rules.start.push(variable);
    }
    fairness.add_rules(|term| unfolder.done[&term], unfolder.rules)
}

/// Writes the rule of each term, after those of its parts.
struct Unfolder<'u> {
    rewriter: &'u mut Rewriter,
    rules: &'u mut Rules,
    /// The rule of each term, and the last level of its propositions.
    done: HashMap<Term, (RuleId, Level)>,
    obligations: HashMap<Term, Declared>,
    cores: HashMap<Term, Term>,
}

impl Unfolder<'_> {
    /// The terms whose rules must be there before that of `term`.
    fn parts(&mut self, term: Term) -> Result<Operands, Halt> {
        match self.rewriter.terms.view(term) {
            View::Constant(_) | View::Literal(..) => Ok(Operands::new()),
            View::Join(op, _) => self.operands(op, term),
            View::Next(later) => self.operands(Op::And, later),
            View::Until(a, b) | View::Release(a, b) => Ok([a, b].into_iter().collect()),
        }
    }

    /// Terms that give `term` when they are joined by `op`. With rewriting, the timeless ones wait under one `F` together:
    /// `FGa & FGb | FGc` has one waiting state as `F(Ga & Gb | Gc)`, and four otherwise.
    fn operands(&mut self, op: Op, term: Term) -> Result<Operands, Halt> {
        let all = self.rewriter.terms.operands(op, term);
        let (timeless, mut others): (Operands, Operands) =
            all.iter().copied().partition(|&operand| self.rewriter.terms.is_timeless(operand));
        if timeless.len() < 2 || !self.rewriter.is_enabled {
            return Ok(all);
        }
        let timeless = self.rewriter.terms.join(op, &timeless)?;
        let core = self.core(timeless, CORE_DEPTH)?;
        if core == timeless {
            return Ok(all);
        }
        others.push(self.rewriter.terms.until(Term::TRUE, core)?);
        Ok(others)
    }

    /// A stable formula c such that the timeless `term` means `F c`. On stable formulas, `F` distributes over `&` and `|`.
    fn core(&mut self, term: Term, depth: usize) -> Result<Term, Halt> {
        if let Some(&known) = self.cores.get(&term) {
            return Ok(known);
        }
        let core = match self.rewriter.terms.view(term) {
            View::Until(Term::TRUE, stable) => stable,
            View::Join(op, all) if depth > 0 => {
                let cores =
                    all.into_iter().map(|operand| self.core(operand, depth - 1)).collect::<Result<Operands, _>>()?;
                self.rewriter.terms.join(op, &cores)?
            }
            _ => term,
        };
        self.cores.insert(term, core);
        Ok(core)
    }

    /// Writes the rule of `term`, whose `parts` have theirs.
    fn unfold(&mut self, term: Term, parts: &[Term]) -> Result<(), Halt> {
        let (now, anchors): (Vec<RuleId>, Vec<Level>) = parts.iter().map(|part| self.done[part]).unzip();
        let mut anchor = anchors.into_iter().max().unwrap_or(0);
        let view = self.rewriter.terms.view(term);
        let rule = match view {
            View::Constant(value) => self.rules.join(if value { Op::And } else { Op::Or }, [])?,
            View::Literal(level, value) => {
                anchor = level;
                self.rules.add(Rule::Literal(level, value))?
            }
            View::Join(op, _) => self.rules.join(op, now)?,
            View::Next(_) => {
                let later =
                    parts.iter().map(|&part| Ok(self.obligation(part)?.next)).collect::<Result<Vec<_>, Halt>>()?;
                self.rules.join(Op::And, later)?
            }
            View::Until(..) | View::Release(..) => {
                let declared @ Declared { variable, next: again } =
                    self.rules.declare(Variable { term: Some(term), anchor, ..Variable::default() })?;
                self.obligations.insert(term, declared);
                let rule = if let View::Until(..) = view {
                    let (colour, delay) = self.rules.event(true, anchor)?;
                    self.rules.conditions.push(Acceptance::inf(colour));
                    let waits = self.rules.join(Op::And, [now[0], again, delay])?;
                    self.rules.join(Op::Or, [now[1], waits])?
                } else {
                    let ends_or_waits = self.rules.join(Op::Or, [now[0], again])?;
                    self.rules.join(Op::And, [now[1], ends_or_waits])?
                };
                self.rules.variables[variable].rule = Some(rule);
                rule
            }
        };
        self.done.insert(term, (rule, anchor));
        Ok(())
    }

    /// The obligation to meet `term`, whose rule is there.
    fn obligation(&mut self, term: Term) -> Result<Declared, Halt> {
        if let Some(&known) = self.obligations.get(&term) {
            return Ok(known);
        }
        let (rule, anchor) = self.done[&term];
        let declared =
            self.rules.declare(Variable { rule: Some(rule), term: Some(term), anchor, ..Variable::default() })?;
        self.obligations.insert(term, declared);
        Ok(declared)
    }
}
