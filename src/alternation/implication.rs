//! Tells whether one formula implies another, as far as their syntax shows it (Somenzi and Bloem, CAV 2000).
//!
//! A yes is always right. A no may only mean that the rules, or the steps that one question may take, do not suffice.

use foldhash::HashMap;

use super::terms::{Term, Terms, View};
use crate::automaton::Op;

/// The steps of one question. They bound the depth of its recursion too.
const STEPS: usize = 100;

#[derive(Debug, Default)]
pub(super) struct Implications {
    known: HashMap<(Term, Term), bool>,
    steps_left: usize,
}

impl Implications {
    pub fn implies(&mut self, terms: &mut Terms, x: Term, y: Term) -> bool {
        self.steps_left = STEPS;
        let answer = self.follows(terms, x, y);
        terms.work += 4 + 10 * (STEPS - self.steps_left);
        answer
    }

    fn follows(&mut self, terms: &Terms, x: Term, y: Term) -> bool {
        if x == y || x == Term::FALSE || y == Term::TRUE {
            return true;
        }
        // A question and its contrapositive are one.
        let key = (x, y).min((!y, !x));
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.steps_left == 0 {
            return false;
        }
        self.steps_left -= 1;
        let answer = self.by_rules(terms, x, y) || self.by_rules(terms, !y, !x);
        if answer || self.steps_left > 0 {
            self.known.insert(key, answer);
        }
        answer
    }

    /// Half of the rules. The contrapositive gets the others.
    fn by_rules(&mut self, terms: &Terms, x: Term, y: Term) -> bool {
        let mut follows = |x, y| self.follows(terms, x, y);
        let (of_x, of_y) = (terms.view(x), terms.view(y));
        let by_x = match of_x {
            View::Join(Op::And, ref all) => all.contains(&y) || all.iter().take(STEPS).any(|&part| follows(part, y)),
            View::Join(Op::Or, ref all) => all.iter().all(|&part| follows(part, y)),
            View::Next(later) => match of_y {
                View::Next(other) if follows(later, other) => true,
                _ => terms.is_eventual(y) && follows(later, y),
            },
            // If b implies y, then y holds where the waiting ends. Each of the three carries it back to the start.
            View::Until(a, b) => {
                follows(b, y)
                    && (terms.is_eventual(y) || follows(a, y) || matches!(of_y, View::Until(c, _) if follows(a, c)))
            }
            View::Constant(_) | View::Literal(..) | View::Release(..) => false,
        };
        by_x || matches!(of_y, View::Until(_, d) if follows(x, d))
    }
}
