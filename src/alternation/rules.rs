//! Describes formulas and alternating automata alike, by a Boolean rule for each obligation.

use smallvec::SmallVec;

use super::terms::Term;
use crate::alphabet::{Guard, Level};
use crate::automaton::{Acceptance, Colour, Op};
use crate::base::error::Halt;
use crate::base::ids::{self, id_types};

id_types! {
    pub(super) RuleId;
    pub(super) VariableId;
}

/// A condition on one step. No variable is negated in it, so setting more of them never breaks it.
#[derive(Debug, Clone)]
pub(super) enum Rule {
    Label(Guard),
    /// The proposition at a level has this value.
    Literal(Level, bool),
    Variable(VariableId),
    /// The operands are earlier rules.
    Join(Op, SmallVec<[RuleId; 4]>),
}

/// A burden that a step may take on: an obligation for the next step, an event, or both.
#[derive(Debug, Clone, Default)]
pub(super) struct Variable {
    /// What the next step must meet, if this is an obligation.
    pub rule: Option<RuleId>,
    /// If this is an event: the awaited colour that the step then lacks, or the other colour that it then has.
    pub colour: Option<Colour>,
    /// The obligation, which is an event too, that this one brings along at a breakpoint.
    pub debt: Option<VariableId>,
    /// The subformula that is to hold, if this is one. Its rule has no later variable but its own event.
    pub term: Option<Term>,
    /// The last level of the propositions that it has to do with. A diagram tests it soon after that.
    pub anchor: Level,
}

/// A variable, and the rule that asks for it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Declared {
    pub variable: VariableId,
    pub next: RuleId,
}

/// All that a tableau is made from.
#[derive(Debug, Default)]
pub(super) struct Rules {
    pub rules: Vec<Rule>,
    pub variables: Vec<Variable>,
    /// The obligations of the first step.
    pub start: Vec<VariableId>,
    /// A run must meet all of these. `Inf` is only of awaited colours and `Fin` only of others, so no event helps a run.
    pub conditions: Vec<Acceptance>,
    /// For each colour, whether it is awaited.
    pub is_awaited: Vec<bool>,
    /// The colour of the steps that leave no debt.
    breakpoint: Option<Colour>,
}

impl Rules {
    pub fn add(&mut self, rule: Rule) -> Result<RuleId, Halt> {
        let id = RuleId::fresh(self.rules.len())?;
        self.rules.push(rule);
        Ok(id)
    }

    pub fn join(&mut self, op: Op, operands: impl IntoIterator<Item = RuleId>) -> Result<RuleId, Halt> {
        match SmallVec::from_iter(operands) {
            single if single.len() == 1 => Ok(single[0]),
            operands => self.add(Rule::Join(op, operands)),
        }
    }

    pub fn declare(&mut self, variable: Variable) -> Result<Declared, Halt> {
        let id = VariableId::fresh(self.variables.len())?;
        self.variables.push(variable);
        Ok(Declared { variable: id, next: self.add(Rule::Variable(id))? })
    }

    /// Adds an event with a colour of its own. Gives that, and the rule that asks for the event.
    pub fn event(&mut self, is_awaited: bool, anchor: Level) -> Result<(Colour, RuleId), Halt> {
        let colour = self.colour(is_awaited)?;
        Ok((colour, self.declare(Variable { colour: Some(colour), anchor, ..Variable::default() })?.next))
    }

    /// The colour that all debts share.
    pub fn breakpoint(&mut self) -> Result<Colour, Halt> {
        if let Some(known) = self.breakpoint {
            return Ok(known);
        }
        let colour = self.colour(true)?;
        self.conditions.push(Acceptance::inf(colour));
        Ok(*self.breakpoint.insert(colour))
    }

    fn colour(&mut self, is_awaited: bool) -> Result<Colour, Halt> {
        let colour = ids::checked(self.is_awaited.len())?;
        self.is_awaited.push(is_awaited);
        Ok(colour)
    }
}
