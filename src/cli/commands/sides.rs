//! The one way from operands to an answer, for single calls, streams and `batch`.

use incl::{Automaton, Question, Relation};

use super::flags::listed_names;
use crate::cli::input::Loaded;
use crate::cli::render::{Answer, Side};
use crate::cli::{Failure, Job, Result};

/// The operands of a question, by their sides.
pub struct Sides<'a> {
    relation: Relation,
    left: Vec<&'a Automaton>,
    right: Vec<&'a Automaton>,
    pub question: Question<'a>,
}

impl<'a> Sides<'a> {
    /// `operands` gives the members of each operand, in the order of the usage. Where the user has `named` no question, it is
    /// inclusion, unless the operands suggest another.
    pub fn new(named: Option<Relation>, operands: impl Iterator<Item = &'a [Automaton]>) -> Result<Self> {
        let (relation, operands) = (named.unwrap_or(Relation::Included), Vec::from_iter(operands));
        if relation.is_between_two() && operands.len() != 2 {
            return Err(Failure::usage(format_args!("`{}` takes two automata, and no more", relation.command())));
        }
        let (left, right) = operands.split_at(relation.has_left().into());
        let [left, right] = [left, right].map(|side| Vec::from_iter(side.iter().copied().flatten()));
        let question = Question::new(relation, &left, &right);
        Ok(Sides { relation, left, right, question: if named.is_some() { question } else { question.unnamed() } })
    }

    /// With these propositions `hidden` on the right, and under `assumptions`.
    pub fn qualified(mut self, hidden: &[String], assumptions: &'a [Loaded]) -> Self {
        self.question = self.question.hiding(listed_names(hidden));
        for assumption in assumptions {
            self.question = self.question.assuming_any(&Vec::from_iter(&assumption.members));
        }
        self
    }

    pub fn ask(&self, job: &mut Job) -> Result<Answer> {
        let decision = self.question.ask(&job.options, &job.budget)?;
        // The accepting member is named where the question leaves open which it is.
        let open = |letter, side: &[&Automaton], member: Option<usize>| {
            let place = member.filter(|_| side.len() > 1 || self.relation.is_between_two())?;
            Some(Side::new(letter, place, side.len(), side[place]))
        };
        let accepted_by = open('B', &self.right, decision.accepted_by).or(open('A', &self.left, decision.left_member));
        Ok(Answer { accepted_by, ..Answer::of(self.relation, decision, job) })
    }
}
