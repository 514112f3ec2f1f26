//! Stores formulas in a normal form, each once. A formula and its negation share a node, so negating is free.
//!
//! The nodes are `true`, propositions, `&`, `X` and `U`. The other operators are written with those: `F b` is `true U b`,
//! `a M b` is `b U (a & b)`, and `|`, `G`, `R` and `W` are the duals.

use std::ops::Not;

use smallvec::SmallVec;

use crate::alphabet::Level;
use crate::automaton::Op;
use crate::base::error::Halt;
use crate::base::ids;
use crate::base::store::ListSet;

/// Twice the number of a node, plus one for its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

pub(super) type Operands = SmallVec<[Term; 8]>;

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn negated_if(self, is_negated: bool) -> Term {
        Term(self.0 ^ u32::from(is_negated))
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.negated_if(true)
    }
}

/// The top of a term, with the negation pushed inside.
#[derive(Debug, Clone)]
pub(super) enum View {
    Constant(bool),
    Literal(Level, bool),
    /// Two operands or more, in order, and none with the same operator.
    Join(Op, Operands),
    Next(Term),
    Until(Term, Term),
    Release(Term, Term),
}

// The first word of a node.
const PROPOSITION: u32 = 0;
const AND: u32 = 1;
const NEXT: u32 = 2;
const UNTIL: u32 = 3;

#[derive(Debug)]
pub(super) struct Terms {
    nodes: ListSet,
    /// For each term, whether it is known to be eventual.
    is_eventual: Vec<bool>,
    /// The work done since it was last charged to a meter.
    pub work: usize,
}

impl Terms {
    pub fn new() -> Self {
        Terms { nodes: ListSet::starting_with(&[&[]]), is_eventual: vec![true; 2], work: 0 }
    }

    pub fn view(&self, term: Term) -> View {
        let is_negated = term.is_negated();
        let operand = |raw: u32| Term(raw).negated_if(is_negated);
        match *self.nodes.get(term.0 / 2) {
            [PROPOSITION, level] => View::Literal(level, !is_negated),
            [AND, ref all @ ..] => {
                View::Join(if is_negated { Op::Or } else { Op::And }, all.iter().copied().map(operand).collect())
            }
            [NEXT, later] => View::Next(operand(later)),
            [UNTIL, a, b] if is_negated => View::Release(operand(a), operand(b)),
            [UNTIL, a, b] => View::Until(operand(a), operand(b)),
            _ => View::Constant(!is_negated),
        }
    }

    /// The operands of `term` if it has the operator `op`, and otherwise `term` alone.
    pub fn operands(&self, op: Op, term: Term) -> Operands {
        match self.view(term) {
            View::Join(top, operands) if top == op => operands,
            _ => [term].into_iter().collect(),
        }
    }

    /// Whether `term` is known to mean the same as `F term`: once it holds, it held at every earlier step.
    pub fn is_eventual(&self, term: Term) -> bool {
        self.is_eventual[term.0 as usize]
    }

    /// Whether `term` is known to mean the same as `G term`: once it holds, it holds for ever.
    pub fn is_stable(&self, term: Term) -> bool {
        self.is_eventual(!term)
    }

    /// Whether `term` is known to hold at all steps of a word or at none, as `GF a` does.
    pub fn is_timeless(&self, term: Term) -> bool {
        self.is_eventual(term) && self.is_stable(term)
    }

    pub fn proposition(&mut self, level: Level) -> Result<Term, Halt> {
        self.node(&[PROPOSITION, level], [false; 2])
    }

    /// The distinct conjuncts of all `operands` in order, without `true`. `None` if they plainly contradict each other.
    pub fn conjuncts(&mut self, operands: &[Term]) -> Option<Operands> {
        let mut all: Operands = operands.iter().flat_map(|&term| self.operands(Op::And, term)).collect();
        self.work += 5 * all.len();
        all.retain(|term| *term != Term::TRUE);
        all.sort_unstable();
        all.dedup();
        (all.first() != Some(&Term::FALSE) && all.windows(2).all(|pair| pair[0] != !pair[1])).then_some(all)
    }

    pub fn join(&mut self, op: Op, operands: &[Term]) -> Result<Term, Halt> {
        let is_dual = op == Op::Or;
        let operands: Operands = operands.iter().map(|term| term.negated_if(is_dual)).collect();
        let joined = match self.conjuncts(&operands).as_deref() {
            None => Term::FALSE,
            Some([]) => Term::TRUE,
            Some(&[single]) => single,
            Some(all) => {
                let words: SmallVec<[u32; 9]> = [AND].into_iter().chain(all.iter().map(|term| term.0)).collect();
                let kind = [
                    all.iter().all(|&operand| self.is_eventual(operand)),
                    all.iter().all(|&operand| self.is_stable(operand)),
                ];
                self.node(&words, kind)?
            }
        };
        Ok(joined.negated_if(is_dual))
    }

    pub fn next(&mut self, later: Term) -> Result<Term, Halt> {
        let positive = later.negated_if(later.is_negated());
        if positive == Term::TRUE {
            return Ok(later);
        }
        let node = self.node(&[NEXT, positive.0], [self.is_eventual(positive), self.is_stable(positive)])?;
        Ok(node.negated_if(later.is_negated()))
    }

    pub fn until(&mut self, a: Term, b: Term) -> Result<Term, Halt> {
        if b == Term::TRUE || b == Term::FALSE || a == Term::FALSE {
            return Ok(b);
        }
        self.node(&[UNTIL, a.0, b.0], [a == Term::TRUE || self.is_eventual(b), self.is_stable(b)])
    }

    /// `kind` tells whether the node is eventual, and whether it is stable.
    fn node(&mut self, words: &[u32], kind: [bool; 2]) -> Result<Term, Halt> {
        self.work += 10 + words.len();
        ids::checked(2 * self.nodes.len() + 1)?;
        let (node, is_new) = self.nodes.intern(words)?;
        if is_new {
            self.is_eventual.extend(kind);
        }
        Ok(Term(2 * node))
    }
}
