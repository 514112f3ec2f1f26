//! Makes sets of obligations smaller, so that the tableau has fewer states. This is [`Shortcut::Subsumption`](crate::Shortcut::Subsumption).
//!
//! **Soundness.** No word is lost, since a set only shrinks, unless no word meets it. None is gained, for these reasons.
//!
//! - A subformula goes if an *earlier* one of the set implies it. Along an accepting run, each subformula that a step asks for
//!   holds, by induction on their order: its rule speaks only of earlier ones. A later one would not do. `GXFa` implies `Fa`,
//!   but holds only because the copies of `Fa` that it starts are kept and watched.
//! - Then an obligation goes if the *rule* of one that stays implies its rule, events included. The conjunction of the rules
//!   is then the same diagram as before. So `GFa` absorbs `Fa`. Debts, and the obligations that bring them, always stay.

use super::diagrams::Diagrams;
use super::rewriting::Rewriter;
use super::rules::{Rules, VariableId};
use crate::alphabet::Guards;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// With more variables, the table of pairs would be too large, and all sets stay as they are.
const MOST_VARIABLES: usize = 1 << 11;

// What is known of an obligation and a later one.
const IS_KNOWN: u8 = 1;
const CONTRADICTS: u8 = 2;
const IMPLIES: u8 = 4;
const ABSORBS: u8 = 8;
const IS_ABSORBED: u8 = 16;

pub(super) struct Subsumption {
    rewriter: Rewriter,
    count: usize,
    pairs: Vec<u8>,
}

impl Subsumption {
    /// `rewriter` has the terms of `rules`.
    pub fn new(rewriter: Rewriter, rules: &Rules) -> Option<Self> {
        let count = rules.variables.len();
        (count <= MOST_VARIABLES).then(|| Subsumption { rewriter, count, pairs: vec![0; count * count] })
    }

    /// Drops what it can from a sorted set of obligations. Gives `false` if no word meets them all.
    pub fn simplify(
        &mut self,
        set: &mut Vec<VariableId>,
        rules: &Rules,
        diagrams: &mut Diagrams,
        letters: &Guards,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        meter.tick(set.len() * set.len())?;
        let mut found = 0;
        for (place, &x) in set.iter().enumerate() {
            for &y in &set[place + 1..] {
                let pair = x.index() * self.count + y.index();
                if self.pairs[pair] == 0 {
                    self.pairs[pair] = self.compare([x, y], rules, diagrams, letters, meter)?;
                }
                found |= self.pairs[pair];
                if found & CONTRADICTS != 0 {
                    return Ok(false);
                }
            }
        }
        let has =
            |x: VariableId, y: VariableId, fact| x < y && self.pairs[x.index() * self.count + y.index()] & fact != 0;
        if found & IMPLIES != 0 {
            *set = set.iter().copied().filter(|&y| !set.iter().any(|&x| has(x, y, IMPLIES))).collect();
        }
        if found & (ABSORBS | IS_ABSORBED) != 0 {
            let is_absorbed = |y| set.iter().any(|&x| has(x, y, ABSORBS) || has(y, x, IS_ABSORBED));
            *set = set.iter().copied().filter(|&y| !is_absorbed(y)).collect();
        }
        Ok(true)
    }

    /// The facts about an obligation and a later one.
    fn compare(
        &mut self,
        pair: [VariableId; 2],
        rules: &Rules,
        diagrams: &mut Diagrams,
        letters: &Guards,
        meter: &mut Meter,
    ) -> Result<u8, Halt> {
        let [x, y] = pair.map(|variable| &rules.variables[variable]);
        let mut facts = IS_KNOWN;
        if let (Some(x), Some(y)) = (x.term, y.term) {
            facts |= if self.rewriter.implies(x, !y) { CONTRADICTS } else { 0 };
            facts |= if self.rewriter.implies(x, y) { IMPLIES } else { 0 };
            meter.tick(std::mem::take(&mut self.rewriter.terms.work))?;
        }
        let are_free = [x, y].iter().all(|variable| variable.debt.is_none() && variable.colour.is_none());
        if let (Some(x), Some(y), true) = (x.rule, y.rule, are_free && facts == IS_KNOWN) {
            let (x, y) = (diagrams.of_rule(x, rules, letters, meter)?, diagrams.of_rule(y, rules, letters, meter)?);
            // Of two with the same rule, only the earlier is absorbed.
            if diagrams.implies(y, x, meter)? {
                facts |= IS_ABSORBED;
            } else if diagrams.implies(x, y, meter)? {
                facts |= ABSORBS;
            }
        }
        Ok(facts)
    }
}
