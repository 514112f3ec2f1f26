//! Turns rules into decision diagrams over propositions and variables, and finds their least models.
//!
//! The diagrams have a table of their own, since a variable is best tested right after the propositions that it has to do
//! with. `GFa1 & … & GFan` then has 3n nodes, and 2^n with all propositions on top.

use std::ops::Range;

use foldhash::HashSet;

use super::rules::{Rule, RuleId, Rules, VariableId};
use crate::alphabet::{Guard, Guards, Level, TopTest};
use crate::automaton::Op;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, id_types};
use crate::base::store::{GradualMap, PairSet, sort_in_steps};

/// No variable is tested before this level. So few propositions cost little on top, and the variables of a formula over
/// them keep the order in which it was written.
const FIRST_ANCHOR: Level = 4;

/// Between two questions, the lists of least models are forgotten if they hold more than this many.
const MOST_LISTED: usize = 1 << 22;

id_types! {
    /// A set of variables. `ZERO` is the empty one.
    pub(super) ModelId;
}

/// What a level tests: the proposition at some level of the alphabet, or a variable.
#[derive(Debug, Clone, Copy)]
enum Tested {
    Proposition(Level),
    Variable(VariableId),
}

/// The diagrams of the rules of one tableau, and what is remembered of the operations on them.
pub(super) struct Diagrams {
    table: Guards,
    tested: Vec<Tested>,
    proposition_levels: Vec<Level>,
    variable_levels: Vec<Level>,
    of_rules: Vec<Option<Guard>>,
    of_labels: GradualMap<Guard, Guard>,
    without_letters: GradualMap<Guard, Guard>,
    /// Each model but the empty one: its first variable, and the others.
    models: PairSet<VariableId, ModelId>,
    /// Where the least models of each diagram lie in `listed`: in order, each with the letters on which it is least.
    lists: GradualMap<Guard, Range<usize>>,
    listed: Vec<(ModelId, Guard)>,
}

impl Diagrams {
    /// For `rules` over an alphabet with so many levels.
    pub fn new(rules: &Rules, level_count: usize, meter: &mut Meter) -> Result<Self, Halt> {
        let count = rules.variables.len();
        ids::checked(level_count + count)?;
        meter.tick(10 * (level_count + count) + rules.rules.len())?;
        let propositions = (0..level_count as Level).map(Tested::Proposition);
        let mut tested = Vec::from_iter(propositions.chain(VariableId::below(count).map(Tested::Variable)));
        tested.sort_by_key(|&what| match what {
            Tested::Proposition(level) => level,
            Tested::Variable(id) => rules.variables[id].anchor.max(FIRST_ANCHOR),
        });
        let (mut proposition_levels, mut variable_levels) = (vec![0; level_count], vec![0; count]);
        tested.iter().zip(0..).for_each(|(&what, level)| match what {
            Tested::Proposition(outer) => proposition_levels[outer as usize] = level,
            Tested::Variable(id) => variable_levels[id] = level,
        });
        Ok(Diagrams {
            table: Guards::default(),
            tested,
            proposition_levels,
            variable_levels,
            of_rules: vec![None; rules.rules.len()],
            of_labels: Guard::constants(),
            without_letters: Guard::constants(),
            models: PairSet::default(),
            lists: GradualMap::default(),
            listed: Vec::new(),
        })
    }

    /// The diagram of a rule. `letters` is the table of the alphabet, here and below.
    pub fn of_rule(&mut self, root: RuleId, rules: &Rules, letters: &Guards, meter: &mut Meter) -> Result<Guard, Halt> {
        if let Some(known) = self.of_rules[root] {
            return Ok(known);
        }
        let (mut pending, mut diagram) = (vec![root], Guard::FALSE);
        while let Some(&id) = pending.last() {
            meter.tick(4)?;
            let holds = [Guard::FALSE, Guard::TRUE];
            diagram = match (self.of_rules[id], &rules.rules[id]) {
                (Some(known), _) => known,
                (_, &Rule::Label(label)) => self.of_label(label, letters, meter)?,
                (_, &Rule::Variable(variable)) => self.table.test(self.variable_levels[variable], holds, meter)?,
                (_, &Rule::Literal(level, value)) => {
                    let positive = self.table.test(self.proposition_levels[level as usize], holds, meter)?;
                    if value { positive } else { !positive }
                }
                (_, Rule::Join(op, operands)) => {
                    let Some(mut known) =
                        operands.iter().map(|&operand| self.of_rules[operand]).collect::<Option<Vec<_>>>()
                    else {
                        pending.extend(operands.iter().filter(|&&operand| self.of_rules[operand].is_none()));
                        continue;
                    };
                    if *op == Op::And {
                        self.table.all(&mut known, meter)?
                    } else {
                        self.table.any(&mut known, meter)?
                    }
                }
            };
            self.of_rules[id] = Some(diagram);
            pending.pop();
        }
        Ok(diagram)
    }

    fn of_label(&mut self, label: Guard, letters: &Guards, meter: &mut Meter) -> Result<Guard, Halt> {
        for TopTest { guard, level, branches } in letters.decisions(label, &self.of_labels, meter)? {
            let branches = branches.map(|branch| self.of_labels[&branch]);
            let copy = self.table.test(self.proposition_levels[level as usize], branches, meter)?;
            self.of_labels.insert(guard, copy);
        }
        Ok(self.of_labels[&label])
    }

    /// The conjunction of `diagrams`, which it overwrites, on the letters `within`.
    pub fn conjoin(
        &mut self,
        diagrams: &mut [Guard],
        within: Guard,
        letters: &Guards,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        if within == Guard::TRUE {
            return self.table.all(diagrams, meter);
        }
        // The letters come first, since they may leave little of each diagram.
        let within = self.of_label(within, letters, meter)?;
        diagrams.iter().try_fold(within, |so_far, &diagram| self.table.and(so_far, diagram, meter))
    }

    pub fn implies(&self, x: Guard, y: Guard, meter: &mut Meter) -> Result<bool, Halt> {
        Ok(self.table.common(x, !y, meter)?.is_none())
    }

    /// The sets of variables that meet `diagram` on some letter.
    pub fn on_some_letter(&mut self, diagram: Guard, meter: &mut Meter) -> Result<Guard, Halt> {
        for TopTest { guard, level, branches } in self.table.decisions(diagram, &self.without_letters, meter)? {
            let [low, high] = branches.map(|branch| self.without_letters[&branch]);
            let result = match self.tested[level as usize] {
                Tested::Proposition(_) => self.table.or(low, high, meter)?,
                Tested::Variable(_) => self.table.test(level, [low, high], meter)?,
            };
            self.without_letters.insert(guard, result);
        }
        Ok(self.without_letters[&diagram])
    }

    /// The letters on which `model` meets `diagram`.
    pub fn letters_of(
        &self,
        model: ModelId,
        diagram: Guard,
        letters: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        let (chosen, mut results) = (HashSet::from_iter(self.variables(model)), Guard::constants());
        for TopTest { guard, level, branches } in self.table.decisions(diagram, &results, meter)? {
            let branches = branches.map(|branch| results[&branch]);
            let result = match self.tested[level as usize] {
                Tested::Proposition(level) => letters.test(level, branches, meter)?,
                Tested::Variable(variable) => branches[usize::from(chosen.contains(&variable))],
            };
            results.insert(guard, result);
        }
        Ok(results[&diagram])
    }

    /// The sets of variables that are ⊆-minimal among those that meet `diagram` on some letter, each with all such letters.
    ///
    /// This is Rauzy's algorithm for minimal cut sets (1993), with the letters as parameters. A least model either lacks the
    /// first variable, or it adds that to a least model of the high branch that is none of the low branch. The low branch
    /// implies the high one, so if it were a model of the low branch, it would be a least one there too.
    pub fn least_models(
        &mut self,
        diagram: Guard,
        letters: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Vec<(ModelId, Guard)>, Halt> {
        if self.listed.is_empty() || self.listed.len() > MOST_LISTED {
            (self.lists, self.listed) = (GradualMap::default(), vec![(ModelId::ZERO, Guard::TRUE)]);
            self.lists.insert(Guard::FALSE, 0..0);
            self.lists.insert(Guard::TRUE, 0..1);
        }
        for TopTest { guard, level, branches } in self.table.decisions(diagram, &self.lists, meter)? {
            let (start, mut sides) = (self.listed.len(), branches.map(|branch| self.lists[&branch].clone()));
            let first = |listed: &[(ModelId, Guard)], side: &Range<usize>| listed[side.clone()].first().copied();
            while let Some((model, _)) = sides.iter().filter_map(|side| first(&self.listed, side)).min() {
                meter.tick(8)?;
                let [low, high] = sides.each_mut().map(|side| match first(&self.listed, side) {
                    Some((least, label)) if least == model => {
                        side.start += 1;
                        label
                    }
                    _ => Guard::FALSE,
                });
                match self.tested[level as usize] {
                    Tested::Proposition(level) => self.listed.push((model, letters.test(level, [low, high], meter)?)),
                    Tested::Variable(variable) => {
                        self.listed.extend((low != Guard::FALSE).then_some((model, low)));
                        let needed = letters.and(high, !low, meter)?;
                        if needed != Guard::FALSE {
                            let (place, _) = self.models.intern((variable, model))?;
                            self.listed.push((ModelId::fresh(place.index() + 1)?, needed));
                        }
                    }
                }
            }
            sort_in_steps(&mut self.listed[start..], meter)?;
            self.lists.insert(guard, start..self.listed.len());
        }
        Ok(self.listed[self.lists[&diagram].clone()].to_vec())
    }

    pub fn variables(&self, mut model: ModelId) -> impl Iterator<Item = VariableId> {
        std::iter::from_fn(move || {
            let (first, rest) = self.models[model.index().checked_sub(1)?];
            model = rest;
            Some(first)
        })
    }
}
