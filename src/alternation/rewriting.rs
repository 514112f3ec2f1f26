//! Simplifies a formula while it is put together. This is [`Shortcut::Rewriting`](crate::Shortcut::Rewriting).
//!
//! **Soundness.** Each rule is an equivalence of LTL, given beside it. There, e is [eventual](Terms::is_eventual), s is
//! [stable](Terms::is_stable) and t is [timeless](Terms::is_timeless). The rules for `|`, `G` and `R` are the duals, so the
//! negation of a formula is simplified to the negation of the result. Two formulas that are compared then share their parts.

use super::implication::Implications;
use super::terms::{Operands, Term, Terms, View};
use crate::automaton::Op;
use crate::base::error::Halt;

/// The rules that one operator of the input may set off. They bound the depth of the recursion too.
const STEPS: usize = 64;

/// A conjunction of more operands is not searched for implications.
const FEW_OPERANDS: usize = 24;

#[derive(Debug)]
pub(super) struct Rewriter {
    pub terms: Terms,
    pub implications: Implications,
    pub is_enabled: bool,
    steps_left: usize,
}

impl Rewriter {
    pub fn new(is_enabled: bool) -> Self {
        Rewriter { terms: Terms::new(), implications: Implications::default(), is_enabled, steps_left: 0 }
    }

    /// Call this before each operator of the input.
    pub fn refresh(&mut self) {
        self.steps_left = if self.is_enabled { STEPS } else { 0 };
    }

    fn takes_step(&mut self) -> bool {
        self.steps_left.checked_sub(1).map(|left| self.steps_left = left).is_some()
    }

    pub fn implies(&mut self, x: Term, y: Term) -> bool {
        self.implications.implies(&mut self.terms, x, y)
    }

    pub fn join(&mut self, op: Op, operands: &[Term]) -> Result<Term, Halt> {
        match op {
            Op::And => self.and(operands),
            Op::Or => Ok(!self.and(&operands.iter().map(|&term| !term).collect::<Operands>())?),
        }
    }

    fn and(&mut self, operands: &[Term]) -> Result<Term, Halt> {
        let Some(mut all) = self.terms.conjuncts(operands) else { return Ok(Term::FALSE) };
        if all.len() > 1 && self.takes_step() {
            let before = all.clone();
            self.resolve(&mut all)?;
            if all == before {
                self.gather(&mut all)?;
            }
            if all != before {
                return self.and(&all);
            }
        }
        self.terms.join(Op::And, &all)
    }

    /// Simplifies each of the sorted conjuncts by the others.
    fn resolve(&mut self, all: &mut Operands) -> Result<(), Halt> {
        // a & (!a | b) = a & b
        let siblings = all.clone();
        for term in all.iter_mut() {
            if let View::Join(Op::Or, mut choices) = self.terms.view(*term) {
                let count = choices.len();
                self.terms.work += 4 * count;
                choices.retain(|choice| siblings.binary_search(&!*choice).is_err());
                if choices.len() < count {
                    *term = self.terms.join(Op::Or, &choices)?;
                    return Ok(());
                }
            }
        }
        // a & b = a if a implies b, and false if a implies !b
        let count = if all.len() <= FEW_OPERANDS { all.len() } else { 0 };
        for (x, y) in (0..count).flat_map(|x| (0..count).map(move |y| (x, y))).filter(|(x, y)| x != y) {
            if self.implies(all[x], all[y]) {
                all[y] = Term::TRUE;
            } else if x < y && self.implies(all[x], !all[y]) {
                all[y] = Term::FALSE;
            }
        }
        Ok(())
    }

    /// Puts conjuncts with the same operator under one.
    fn gather(&mut self, all: &mut Operands) -> Result<(), Halt> {
        let [mut next, mut always, mut finally, mut rest] = <[Operands; 4]>::default();
        let mut wholes = [Term::TRUE; 3];
        for &term in all.iter() {
            match self.terms.view(term) {
                View::Next(later) => (wholes[0], _) = (term, next.push(later)),
                View::Release(Term::FALSE, body) if !self.terms.is_eventual(body) => {
                    (wholes[1], _) = (term, always.push(body));
                }
                View::Until(Term::TRUE, body) if self.terms.is_stable(body) => {
                    (wholes[2], _) = (term, finally.push(body))
                }
                _ => rest.push(term),
            }
        }
        // Xa & Xb = X(a & b), Ga & Gb = G(a & b), and Fs & Fs' = F(s & s')
        let operators = [Self::next, Self::always, Self::eventually];
        let groups = [next, always, finally];
        if groups.iter().any(|bodies| bodies.len() > 1) {
            for ((bodies, whole), operator) in groups.iter().zip(wholes).zip(operators) {
                rest.push(if bodies.len() > 1 {
                    self.and(bodies).and_then(|body| operator(self, body))?
                } else {
                    whole
                });
            }
            *all = rest;
        }
        Ok(())
    }

    /// If `term` is a conjunction or a disjunction with timeless operands, applies `operator` to the others alone.
    ///
    /// X(a & t) = Xa & t, and a U (b & t) = (a U b) & t, and likewise with `|`.
    fn around_timeless(
        &mut self,
        term: Term,
        operator: impl FnOnce(&mut Self, Term) -> Result<Term, Halt>,
    ) -> Result<Option<Term>, Halt> {
        let View::Join(op, all) = self.terms.view(term) else { return Ok(None) };
        let (mut timeless, others): (Operands, Operands) =
            all.iter().copied().partition(|&operand| self.terms.is_timeless(operand));
        if timeless.is_empty() {
            return Ok(None);
        }
        let others = self.terms.join(op, &others)?;
        timeless.push(operator(self, others)?);
        self.join(op, &timeless).map(Some)
    }

    pub fn next(&mut self, later: Term) -> Result<Term, Halt> {
        if self.takes_step() {
            // Xt = t
            if self.terms.is_timeless(later) {
                return Ok(later);
            }
            if let Some(pulled) = self.around_timeless(later, Self::next)? {
                return Ok(pulled);
            }
        }
        self.terms.next(later)
    }

    pub fn until(&mut self, a: Term, b: Term) -> Result<Term, Halt> {
        if !self.takes_step() {
            return self.terms.until(a, b);
        }
        // a U e = e, and a U b = b if a implies b
        if self.terms.is_eventual(b) || self.implies(a, b) {
            return Ok(b);
        }
        // a U b = Fb if one of a and b always holds
        if a == Term::TRUE || self.implies(!a, b) {
            return self.eventually(b);
        }
        // t U b = b | (t & Fb)
        if self.terms.is_timeless(a) {
            let waited = self.eventually(b).and_then(|eventually| self.and(&[a, eventually]))?;
            return self.join(Op::Or, &[b, waited]);
        }
        if let Some(pulled) = self.around_timeless(b, |this, rest| this.until(a, rest))? {
            return Ok(pulled);
        }
        match (self.terms.view(a), self.terms.view(b)) {
            // Xa U Xb = X(a U b)
            (View::Next(a), View::Next(b)) => self.until(a, b).and_then(|later| self.next(later)),
            // a U (c U d) = c U d if a implies c
            (_, View::Until(c, _)) if self.implies(a, c) => Ok(b),
            // (c U b) U b = c U b
            (View::Until(_, d), _) if d == b => Ok(a),
            _ => self.terms.until(a, b),
        }
    }

    pub fn always(&mut self, body: Term) -> Result<Term, Halt> {
        Ok(!self.eventually(!body)?)
    }

    pub fn eventually(&mut self, body: Term) -> Result<Term, Halt> {
        if !self.takes_step() {
            return self.terms.until(Term::TRUE, body);
        }
        if self.terms.is_eventual(body) {
            return Ok(body);
        }
        if let Some(pulled) = self.around_timeless(body, Self::eventually)? {
            return Ok(pulled);
        }
        let rewritten = match self.terms.view(body) {
            // FXa = XFa
            View::Next(later) => Some(self.eventually(later).and_then(|later| self.next(later))?),
            // F(a U b) = Fb
            View::Until(_, goal) => Some(self.eventually(goal)?),
            // F(a | b) = Fa | Fb, for those b that gain from an F of their own
            View::Join(Op::Or, all) => {
                let gains = |terms: &Terms, operand| {
                    is_monotone(terms, operand) || matches!(terms.view(operand), View::Until(..))
                };
                self.distributed(&all, gains, Self::eventually)?
            }
            View::Release(Term::FALSE, inner) => self.persistence(inner)?,
            _ => None,
        };
        rewritten.map_or_else(|| self.terms.until(Term::TRUE, body), Ok)
    }

    /// Another way to write `FG body`, if there is a better one.
    fn persistence(&mut self, body: Term) -> Result<Option<Term>, Halt> {
        let persists = |this: &mut Self, operand| this.always(operand).and_then(|always| this.eventually(always));
        match self.terms.view(body) {
            // FG(a | b) = FGa | FGb if b changes its value at most once
            View::Join(Op::Or, all) => self.distributed(&all, is_monotone, persists),
            // FG(a & Xb) = FG(a & b)
            View::Join(Op::And, all) => {
                let now =
                    |&operand: &Term| if let View::Next(later) = self.terms.view(operand) { later } else { operand };
                let shifted: Operands = all.iter().map(now).collect();
                (shifted != all).then(|| self.and(&shifted).and_then(|body| persists(self, body))).transpose()
            }
            // FG(a U b) = FG(a | b) & GFb
            View::Until(a, b) if a != Term::TRUE => {
                let safe = self.join(Op::Or, &[a, b]).and_then(|either| persists(self, either))?;
                let live = !persists(self, !b)?;
                self.and(&[safe, live]).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The disjunction of `operator` on each of the `disjuncts` that `is_apart`, and on all the others together.
    fn distributed(
        &mut self,
        disjuncts: &[Term],
        is_apart: impl Fn(&Terms, Term) -> bool,
        operator: impl Fn(&mut Self, Term) -> Result<Term, Halt>,
    ) -> Result<Option<Term>, Halt> {
        let (mut apart, others): (Operands, Operands) =
            disjuncts.iter().copied().partition(|&operand| is_apart(&self.terms, operand));
        if apart.is_empty() {
            return Ok(None);
        }
        apart.push(self.terms.join(Op::Or, &others)?);
        let applied = apart.into_iter().map(|operand| operator(self, operand)).collect::<Result<Operands, _>>()?;
        self.join(Op::Or, &applied).map(Some)
    }
}

/// Whether `term` is known to change its value at most once along a word.
fn is_monotone(terms: &Terms, term: Term) -> bool {
    terms.is_eventual(term) || terms.is_stable(term)
}
