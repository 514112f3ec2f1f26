//! Makes an acceptance condition of assumptions such as `GF a -> GF b`. This is [`Shortcut::Fairness`](crate::Shortcut::Fairness).
//!
//! The tableau would guess for each which side holds, and have 2ⁿ states for n of them. Here one obligation watches them all,
//! at every step: for each `GF p` and each `FG p`, the step meets p or has an event of its own.
//!
//! **Soundness.** `GF p` becomes "steps without the event recur", and `FG p` "the event stops". Each implies its formula. On a
//! word where the formula holds, so does the condition on the run that has the event only where p is false. The assumptions
//! combine these by `&` and `|` alone, so a word meets them exactly if some run meets the combined condition.

use super::rules::{RuleId, Rules, Variable};
use super::terms::{Operands, Term, Terms, View};
use crate::alphabet::Level;
use crate::automaton::{Acceptance, Colour, Op};
use crate::base::error::Halt;

/// Fewer assumptions cost few states, and leave the search a condition without `Fin`.
const FEWEST: usize = 3;

/// How many `GF` and `FG` one assumption may have, and how deep.
const MOST_WATCHED: usize = 64;
const DEPTH: usize = 6;

#[derive(Default)]
pub(super) struct Fairness {
    /// The p of each `GF p` and `FG p`.
    watched: Vec<Watched>,
    /// One for each assumption. Its colours are places in `watched`.
    conditions: Vec<Acceptance>,
}

struct Watched {
    term: Term,
    is_recurring: bool,
}

impl Fairness {
    /// The assumptions among the conjuncts of `root`, if there are enough, and the conjunction of the others.
    pub fn split(root: Term, terms: &mut Terms) -> Result<(Self, Term), Halt> {
        let (mut fairness, mut others) = (Fairness::default(), Operands::new());
        for conjunct in terms.operands(Op::And, root) {
            let known = fairness.watched.len();
            let is_choice = matches!(terms.view(conjunct), View::Join(..)) && terms.is_timeless(conjunct);
            if let Some(condition) = is_choice.then(|| fairness.condition(conjunct, DEPTH, known, terms)).flatten() {
                fairness.conditions.push(condition);
            } else {
                fairness.watched.truncate(known);
                others.push(conjunct);
            }
        }
        if fairness.conditions.len() < FEWEST {
            return Ok((Fairness::default(), root));
        }
        Ok((fairness, terms.join(Op::And, &others)?))
    }

    /// That of `term`, which is part of the assumption whose `first` colour is given.
    fn condition(&mut self, term: Term, depth: usize, first: usize, terms: &Terms) -> Option<Acceptance> {
        let (inner, is_recurring) = match terms.view(term) {
            View::Join(op, all) if depth > 0 => {
                let parts = all.into_iter().map(|part| self.condition(part, depth - 1, first, terms));
                return Some(Acceptance::join(op, parts.collect::<Option<Vec<_>>>()?));
            }
            View::Release(Term::FALSE, inner) => (inner, true),
            View::Until(Term::TRUE, inner) => (inner, false),
            _ => return None,
        };
        let ((View::Until(Term::TRUE, term), true) | (View::Release(Term::FALSE, term), false)) =
            (terms.view(inner), is_recurring)
        else {
            return None;
        };
        let colour = self.watched.len() as Colour;
        self.watched.push(Watched { term, is_recurring });
        (self.watched.len() - first <= MOST_WATCHED)
            .then(|| if is_recurring { Acceptance::inf(colour) } else { Acceptance::fin(colour) })
    }

    /// The terms whose rules it needs.
    pub fn watched(&self) -> impl Iterator<Item = Term> {
        self.watched.iter().map(|watched| watched.term)
    }

    /// Adds the obligation that watches, and starts with it. `rule_of` gives the rule and the anchor of a watched term.
    pub fn add_rules(&self, rule_of: impl Fn(Term) -> (RuleId, Level), rules: &mut Rules) -> Result<(), Halt> {
        if self.conditions.is_empty() {
            return Ok(());
        }
        let watcher = rules.declare(Variable::default())?;
        let (mut parts, mut colours) = (vec![watcher.next], Vec::new());
        for &Watched { term, is_recurring } in &self.watched {
            let (rule, anchor) = rule_of(term);
            let (colour, event) = rules.event(is_recurring, anchor)?;
            parts.push(rules.join(Op::Or, [rule, event])?);
            colours.push(colour);
        }
        rules.variables[watcher.variable].rule = Some(rules.join(Op::And, parts)?);
        rules.start.push(watcher.variable);
        let recoloured = |condition: &Acceptance| condition.recoloured(|place| colours[place as usize]);
        rules.conditions.extend(self.conditions.iter().map(recoloured));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }
}
