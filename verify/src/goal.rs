//! What is known of a word that would refute a goal.

use std::collections::BTreeSet;

use crate::automaton::{Automaton, Kind};
use crate::formula::{Formula, Gates};
use crate::tableau::Laws;

/// The operands that accept a word, and those that reject it, by their positions.
pub type Sides = [BTreeSet<usize>; 2];

/// That no word has these `sides`. The proof supposes that one has, and ends in a contradiction.
pub struct Goal {
    pub sides: Sides,
    /// The automata whose edges are known to accept that word, and those whose edges are known to reject it.
    pub holding: BTreeSet<usize>,
    pub covered: BTreeSet<usize>,
    /// It satisfies these.
    pub formulas: Vec<Formula>,
    pub laws: Laws,
    /// Whether two automata that hold have been found to share no word.
    pub has_clash: bool,
}

impl Goal {
    pub fn new(sides: Sides, all: usize, automata: &[Automaton], gates: &mut Gates) -> Goal {
        let (mut holding, mut covered, mut formulas) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        let accepting = sides[0].iter().chain([&all]).map(|&position| (position, true));
        for (position, accepts) in accepting.chain(sides[1].iter().map(|&position| (position, false))) {
            match (&automata[position].kind, accepts) {
                (Kind::Plain, true) => _ = holding.insert(position),
                (Kind::Plain | Kind::Alternating(_), false) => _ = covered.insert(position),
                (Kind::Alternating(dual), true) => _ = covered.insert(*dual),
                (Kind::Formula(formula), _) => formulas.push(if accepts { *formula } else { gates.not(*formula) }),
                (Kind::Nested(_), _) => {}
            }
        }
        Goal { sides, holding, covered, formulas, laws: Laws::default(), has_clash: false }
    }

    pub fn is_met(&self) -> bool {
        self.has_clash || self.holding.iter().any(|position| self.covered.contains(position))
    }
}
