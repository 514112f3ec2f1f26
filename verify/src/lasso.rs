//! The word and the run that a claim with `not` rests on.

use crate::automaton::{Automaton, Kind, find};
use crate::error::{Result, invalid};
use crate::formula::{Condition, Op};
use crate::{diagram::TRUE, goal::Sides, labels::Labels, nested, product, table::set, temporal};

/// Each has a prefix and a cycle.
#[derive(Default)]
pub struct Lasso {
    /// Numbers of valuations.
    pub word: [Vec<usize>; 2],
    /// States, each with the colours of the edge that leaves it.
    pub run: [Vec<(usize, usize)>; 2],
}

impl Lasso {
    /// The word is made an automaton too, whose labels are the valuations.
    pub fn is_accepted_by(&self, automaton: &Automaton, labels: &mut Labels) -> Result<bool> {
        let plain = set(&mut labels.colours, vec![]);
        let steps = Vec::from_iter(self.word.iter().flatten().map(|&letter| (letter, plain)));
        let word = Automaton::lasso(&steps, self.word[0].len(), Condition::single(Op::And));
        product::meet([automaton, &word], labels, &|labels, label, at| Ok(labels.diagram(label, Some(at))? == TRUE))
    }

    /// Whether the word shows that the first of the `sides` accepts it, and that the second rejects it.
    pub fn has_sides(&self, sides: &Sides, automata: &[Automaton], line: usize, labels: &mut Labels) -> Result<bool> {
        for (&position, accepts) in sides[0].iter().map(|it| (it, true)).chain(sides[1].iter().map(|it| (it, false))) {
            let is_accepted = match &automata[position].kind {
                Kind::Alternating(dual) if accepts => !self.is_accepted_by(&automata[*dual], labels)?,
                Kind::Plain | Kind::Alternating(_) => self.is_accepted_by(&automata[position], labels)?,
                Kind::Formula(formula) => temporal::holds(*formula, &self.word, labels)?,
                Kind::Nested(nested) => nested::accepts(nested, &self.word, line, labels)?,
            };
            if is_accepted != accepts {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The edges of the run make an automaton with one run, which must accept the word.
    pub fn check_run(&self, automaton: &Automaton, line: usize, labels: &mut Labels) -> Result<()> {
        let (run, mut steps) = (self.run.concat(), Vec::new());
        for (&(state, colours), &(target, _)) in run.iter().zip(run[1..].iter().chain(&self.run[1])) {
            let (edges, step) = (automaton.leaving(state), steps.len());
            let Some(edge) = find(edges, target, colours) else {
                return invalid("run", line, format!("no edge {state} -> {target} has the colours of step {step}"));
            };
            labels.meter.tick(8).map(|()| steps.push((edges[edge].label, colours)))?;
        }
        let path = Automaton::lasso(&steps, self.run[0].len(), automaton.condition.clone());
        match (automaton.initial.contains(&run[0].0), self.is_accepted_by(&path, labels)?) {
            (false, _) => invalid("run", line, "its first state is not initial"),
            (_, false) => invalid("run", line, "it does not read the word, or its cycle does not meet the condition"),
            _ => Ok(()),
        }
    }
}
