//! Builds the nondeterministic automaton of some rules, as far as it is asked for.
//!
//! A state is a set of obligations. Each of its moves is a *model* of all their rules: a set of variables that meets them on
//! some letters. The obligations of the model are the target, and its events give the marks.
//!
//! **Only least models are moves.** Any model keeps the obligations, so an accepting run shows that its word meets them.
//! Conversely, take a word that meets them, and at each step the model that its proof uses. A least model within that one has
//! fewer obligations, which the rest of the word still meets, and fewer events, which never harms. So there is an accepting run.
//!
//! **Quantification** takes only the models that are least among those of *all* the letters that the caller allows. The
//! argument is the same, but the run that it gives may read other letters than the word. So that is sound where only the
//! existence of an accepted word counts, and nothing else looks at the letters afterwards.

use super::diagrams::{Diagrams, ModelId};
use super::from_automaton::{self, Source};
use super::rewriting::Rewriter;
use super::rules::{Rules, VariableId};
use super::subsumption::Subsumption;
use super::{Requirement, from_formula};
use crate::alphabet::{Alphabet, Embedding, Guard, Guards};
use crate::automaton::{Acceptance, Colour, MarkSets, Op, Operand};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, StateId};
use crate::base::options::{Options, Shortcut};
use crate::base::store::{GradualMap, ListSet, sort_in_steps};

/// An edge of an automaton, on some of the letters that it reads.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Move {
    pub label: Guard,
    pub target: StateId,
    pub marks: MarksId,
    /// Tells its automaton which edge it is.
    pub choice: u32,
}

/// The states that have been seen, and what is needed to find their moves.
pub(crate) struct Tableau {
    pub(super) rules: Rules,
    diagrams: Diagrams,
    subsumption: Option<Subsumption>,
    quantifies: bool,
    /// Whether a set that contradicts itself is a state all the same, as a proof needs.
    pub(super) keeps_contradictions: bool,
    pub(super) states: ListSet<StateId, VariableId>,
    /// What each model leads to, unless no word meets its obligations.
    outcomes: GradualMap<ModelId, Option<Outcome>>,
    pub marks: MarkSets,
    pub acceptance: Acceptance,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Outcome {
    /// The number of its events and then that of its obligations. The fewer, the sooner a search should try it.
    burden: (usize, usize),
    target: StateId,
    marks: MarksId,
}

impl Tableau {
    pub const START: StateId = StateId::ZERO;

    /// The automaton for the words that meet all `requirements`. With `may_quantify` it need only accept some of them, for
    /// each sequence of sets of letters that holds any.
    pub fn new(
        requirements: &[(&Requirement, &Embedding)],
        alphabet: &Alphabet,
        options: &Options,
        may_quantify: bool,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut rewriter, mut rules) = (Rewriter::new(options.takes(Shortcut::Rewriting)), Rules::default());
        let mut formulas = Vec::new();
        for &(&Requirement { ref operand, is_dual, ref components }, Embedding { labels, levels }) in requirements {
            match (operand, components) {
                (Operand::Formula(formula), _) => {
                    formulas
                        .push(from_formula::term(&formula.parsed, levels, &mut rewriter, meter)?.negated_if(is_dual));
                }
                (Operand::Alternating(automaton, branching), Some(components)) => {
                    let (tela, guards) = (&automaton.tela, &alphabet.guards());
                    let source = Source { tela, branching, components, is_dual, labels, guards };
                    from_automaton::add_rules(&source, &mut rules, meter)?;
                }
                _ => return Err(Halt::internal("a nondeterministic automaton has no alternation to remove")),
            }
        }
        if !formulas.is_empty() {
            rewriter.refresh();
            let may_be_fair = may_quantify && options.takes(Shortcut::Fairness);
            from_formula::add_rules(rewriter.join(Op::And, &formulas)?, may_be_fair, &mut rewriter, &mut rules, meter)?;
        }
        let mut states = ListSet::default();
        rules.start.sort_unstable();
        rules.start.dedup();
        states.intern(&rules.start)?;
        Ok(Tableau {
            diagrams: Diagrams::new(&rules, alphabet.level_count(), meter)?,
            subsumption: options.takes(Shortcut::Subsumption).then(|| Subsumption::new(rewriter, &rules)).flatten(),
            quantifies: may_quantify && options.takes(Shortcut::Quantification),
            keeps_contradictions: false,
            states,
            outcomes: GradualMap::default(),
            marks: MarkSets::new(),
            acceptance: Acceptance::join(Op::And, std::mem::take(&mut rules.conditions)),
            rules,
        })
    }

    /// The states that have been seen so far.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn colour_count(&self) -> Colour {
        self.rules.is_awaited.len() as Colour
    }

    /// Appends the moves of `state` on the letters `within`, the most promising first. `letters` is the table of the alphabet.
    ///
    /// Under quantification each has the label `within`, and reads only those letters of it that [`Self::letters_of`] tells.
    pub fn moves(
        &mut self,
        state: StateId,
        within: Guard,
        letters: &mut Guards,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let mut diagram = self.diagram(state, within, letters, meter)?;
        if self.quantifies {
            diagram = self.diagrams.on_some_letter(diagram, meter)?;
        }
        let mut found = Vec::new();
        for (model, label) in self.diagrams.least_models(diagram, letters, meter)? {
            found.extend(self.outcome(model, letters, meter)?.map(|outcome| (outcome, model, label)));
        }
        sort_in_steps(&mut found, meter)?;
        for group in found.chunk_by(|x, y| x.0 == y.0) {
            let (Outcome { target, marks, .. }, model, _) = group[0];
            let label = match self.quantifies {
                true => within,
                false => group.iter().try_fold(Guard::FALSE, |sum, &(.., label)| letters.or(sum, label, meter))?,
            };
            out.push(Move { label, target, marks, choice: model.raw() });
        }
        Ok(())
    }

    /// The letters of its label that a move of `state` does read. There is at least one.
    pub fn letters_of(
        &mut self,
        state: StateId,
        taken: Move,
        letters: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        if !self.quantifies {
            return Ok(taken.label);
        }
        let diagram = self.diagram(state, taken.label, letters, meter)?;
        self.diagrams.letters_of(ModelId::from_raw(taken.choice), diagram, letters, meter)
    }

    /// The conjunction of the rules of `state`, on the letters `within`.
    fn diagram(&mut self, state: StateId, within: Guard, letters: &Guards, meter: &mut Meter) -> Result<Guard, Halt> {
        let Tableau { rules, diagrams, states, .. } = self;
        meter.tick(20 + 2 * states.get(state).len())?;
        let asked = states.get(state).iter().filter_map(|&variable| rules.variables[variable].rule);
        let mut parts =
            asked.map(|rule| diagrams.of_rule(rule, rules, letters, meter)).collect::<Result<Vec<_>, _>>()?;
        diagrams.conjoin(&mut parts, within, letters, meter)
    }

    /// The target and the marks of a move that takes `model`, unless no word meets its obligations.
    fn outcome(&mut self, model: ModelId, letters: &Guards, meter: &mut Meter) -> Result<Option<Outcome>, Halt> {
        meter.tick(10)?;
        if let Some(&known) = self.outcomes.get(&model) {
            return Ok(known);
        }
        let variables = &self.rules.variables;
        let mut set = Vec::from_iter(self.diagrams.variables(model));
        meter.tick(40 + 8 * set.len() + self.rules.is_awaited.len())?;
        let mut events = Vec::from_iter(set.iter().filter_map(|&variable| variables[variable].colour));
        events.sort_unstable();
        set.retain(|&variable| variables[variable].rule.is_some());
        if set.iter().all(|&variable| variables[variable].colour.is_none()) {
            set.extend(Vec::from_iter(set.iter().filter_map(|&variable| variables[variable].debt)));
        }
        set.sort_unstable();
        let is_possible = match &mut self.subsumption {
            Some(subsumption) => subsumption.simplify(&mut set, &self.rules, &mut self.diagrams, letters, meter)?,
            None => true,
        };
        let mut outcome = None;
        if is_possible || self.keeps_contradictions {
            let has = |colour: &Colour| self.rules.is_awaited[*colour as usize] != events.binary_search(colour).is_ok();
            let marks = self.marks.intern(&Vec::from_iter((0..self.colour_count()).filter(has)))?;
            outcome = Some(Outcome { burden: (events.len(), set.len()), target: self.states.intern(&set)?.0, marks });
        }
        self.outcomes.insert(model, outcome);
        Ok(outcome)
    }
}
