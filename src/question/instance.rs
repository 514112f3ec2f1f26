//! A question whose names are bound, and the conjunctions that decide it.

use std::ops::Range;

use super::decision::Refutation;
use super::incremental::by_sweeps;
use super::relation::{Relation, Violation};
use super::shortest::{has_calls, shortest};
use super::{Question, finite};
use crate::alphabet;
use crate::automaton::Operand;
use crate::base::budget::{Meter, release_memory};
use crate::base::error::{Error, Halt, printable};
use crate::base::options::{LassoChoice, Options};
use crate::base::reading::DeadEnds;
use crate::certificate::Draft;
use crate::complement::simplify::hide;
use crate::format::bind;
use crate::nested::{self, Kept};
use crate::solver::{Check, Conjunction, Placed};

/// A [`Question`] in which each word of a formula has its meaning, and the hidden names are gone from the right side.
#[derive(Clone)]
pub(super) struct Instance {
    pub relation: Relation,
    /// The left side, the members of the assumptions, and the right side.
    pub operands: Vec<Operand>,
    left: Range<usize>,
    /// Where the members of each assumption lie in `operands`.
    pub assumptions: Vec<Range<usize>>,
    right: Range<usize>,
    /// Whether the user has said which relation is meant, and not only given operands.
    pub is_relation_named: bool,
    /// Whether the call itself says that the right side is a union, as a subtraction does.
    pub is_union: bool,
    /// If A is the known part of an automaton on demand, which of its states have not been asked for their edges.
    pub unexplored: Vec<bool>,
    /// The summaries of earlier questions about nested words.
    pub kept: Kept,
}

impl Instance {
    /// Binds the names of `question` and hides those that it hides. This fails if its operands do not fit together.
    pub fn new(question: &Question, options: &Options, meter: &mut Meter) -> Result<Self, Halt> {
        let &Question { relation, is_relation_named, is_union, .. } = question;
        if question.left.is_empty() == relation.has_left() || !question.right.is_empty() && !relation.has_right() {
            return Err(
                Error::input(None, format!("these are not the sides that `{}` takes", relation.command())).into()
            );
        }
        let mut operands = Vec::new();
        let mut place = |members: &Vec<&crate::Automaton>| {
            operands.extend(members.iter().map(|member| member.0.clone()));
            operands.len() - members.len()..operands.len()
        };
        let left = place(&question.left);
        let assumptions = question.assumptions.iter().map(&mut place).collect();
        let right = place(&question.right);
        refuse_unfit(&operands, options)?;
        if options.certificate {
            refuse_uncertifiable(question, &operands)?;
        }
        alphabet::refuse_mixed(&operands)?;

        let hidden = Vec::from_iter(question.hidden.iter().map(String::as_str));
        let free = options.reading.free.iter().map(String::as_str);
        bind(&mut operands, &Vec::from_iter(free.chain(hidden.iter().copied())), meter)?;
        let occurs = |name: &&String| operands[right.clone()].iter().any(|b| b.propositions().contains(name));
        if let Some(name) = question.hidden.iter().find(|name| !occurs(name)) {
            let cause = format!("cannot hide {name:?}: nothing on the right has this proposition");
            return Err(Error::input(None, printable(&cause)).into());
        }
        for b in operands[right.clone()].iter_mut().filter(|_| !hidden.is_empty()) {
            *b = hide(b, &hidden, meter)?;
        }
        Ok(Instance {
            relation,
            operands,
            left,
            assumptions,
            right,
            is_relation_named,
            is_union,
            unexplored: Vec::new(),
            kept: Kept::default(),
        })
    }

    pub fn left(&self) -> &[Operand] {
        &self.operands[self.left.clone()]
    }

    pub fn right(&self) -> &[Operand] {
        &self.operands[self.right.clone()]
    }

    /// The members of the assumptions, and the right side.
    pub fn others(&self) -> &[Operand] {
        &self.operands[self.left.end..]
    }

    /// Whether an assumption or the right side is a formula or a never claim. That makes a system of each automaton on the
    /// left whose condition is `t`.
    pub fn has_property(&self) -> bool {
        self.others().iter().any(Operand::is_property)
    }

    /// The same question from the other side, if it asks whether properties are disjoint from what would then be a system.
    pub fn mirrored(&self) -> Option<Instance> {
        let has_system = !self.right.is_empty() && self.right().iter().all(accepts_every_run);
        if self.relation != Relation::Disjoint || !has_system || !self.left().iter().all(Operand::is_property) {
            return None;
        }
        let operands = [self.right(), &self.operands[self.left.end..self.right.start], self.left()].concat();
        let moved = |place: usize| place + self.right.len() - self.left.len();
        let assumptions = self.assumptions.iter().map(|members| moved(members.start)..moved(members.end)).collect();
        let (left, right) = (0..self.right.len(), moved(self.right.start)..operands.len());
        Some(Instance { operands, left, assumptions, right, ..self.clone() })
    }

    /// Whether the left side is a system, or a union of systems.
    pub fn is_about_system(&self) -> bool {
        !self.left.is_empty() && self.left().iter().all(accepts_every_run) && self.has_property()
    }

    /// The question whether any word counts: one of the left side that meets the assumptions. A yes says that there is none.
    /// Without a left side, that is to ask whether an empty union is universal under the assumptions.
    pub fn emptiness(&self) -> Instance {
        let mut emptiness = Instance { right: 0..0, ..self.clone() };
        emptiness.relation = if self.left.is_empty() { Relation::Universal } else { Relation::Empty };
        emptiness
    }

    /// This question, with only `operand` on the right.
    pub fn with_only(&self, operand: Operand) -> Instance {
        let mut narrowed = Instance { right: self.right.start..self.right.start + 1, ..self.clone() };
        narrowed.operands.splice(self.right.clone(), [operand]);
        narrowed
    }

    /// This question, with the members of the right side at the places `assumed` for assumptions, and only the `goal` left there.
    pub fn among_right(&self, assumed: &[usize], goal: Option<usize>) -> Instance {
        let member = |place: usize| self.right.start + place..self.right.start + place + 1;
        let mut narrowed = Instance { right: goal.map_or(0..0, member), ..self.clone() };
        narrowed.assumptions.extend(assumed.iter().copied().map(member));
        narrowed
    }

    /// A word that refutes it, by the languages of its operands as they are.
    pub fn refute(&self, check: &mut Check) -> Result<Option<Refutation>, Halt> {
        let (mut out_of_memory, certifies) = (None, check.draft.is_some());
        for case in self.cases_under_assumptions() {
            match self.refute_case(&case, check) {
                Ok(Some(found)) => {
                    let refute = |case: &Case, check: &mut Check| self.refute_case(case, check);
                    return shortest(&self.operands, self.cases_under_assumptions(), refute, found, check).map(Some);
                }
                Ok(None) => {}
                // The next may still have a counterexample.
                Err(halt) if halt.is_out_of_memory() => {
                    (out_of_memory, check.draft) = (Some(halt), certifies.then(Draft::default));
                    release_memory();
                }
                Err(halt) => return Err(halt),
            }
        }
        out_of_memory.map_or(Ok(None), Err)
    }

    fn refute_case(&self, case: &Case, check: &mut Check) -> Result<Option<Refutation>, Halt> {
        let found = match check.options.reading.finite {
            true => finite::counterexample(&case.conjunction, check)?,
            false => nested::counterexample(&case.conjunction, &self.kept, by_sweeps, check)?,
        };
        Ok(found.map(|counterexample| Refutation { counterexample, left: case.left, right: case.right }))
    }

    /// Each case, with each choice of assumptions among those that must accept.
    fn cases_under_assumptions(&self) -> impl Iterator<Item = Case<'_>> {
        self.cases().into_iter().flat_map(|Case { conjunction, left, right }| {
            self.choices_of_assumptions().map(move |assumed| {
                let accepting = [assumed, conjunction.accepting.clone()].concat();
                Case { conjunction: Conjunction { accepting, ..conjunction.clone() }, left, right }
            })
        })
    }

    /// A union accepts if one member does, so each member of a side that must accept has cases of its own.
    fn cases(&self) -> Vec<Case<'_>> {
        let left = Vec::from_iter(self.left().iter().map(|operand| Placed { place: 0, operand }));
        let right = Vec::from_iter(self.right().iter().zip(1..).map(|(operand, place)| Placed { place, operand }));
        let case = |a: Option<usize>, b: Option<usize>, rejecting: &[_]| {
            let mut accepting = a.map(|a| left[a]).into_iter().chain(b.map(|b| right[b]));
            let (left, accepting) = (accepting.next(), accepting.map(|b| b.operand).collect());
            let conjunction = Conjunction { named: &self.operands, left, accepting, rejecting: rejecting.to_vec() };
            Case { conjunction, left: a, right: b }
        };
        let (mut cases, [all_a, all_b]) = (Vec::new(), [&left, &right].map(|side| (0..side.len()).map(Some)));
        for violation in self.relation.violations() {
            match violation {
                Violation::OnlyLeft => cases.extend(all_a.clone().map(|a| case(a, None, &right))),
                Violation::OnlyRight => cases.extend(all_b.clone().map(|b| case(None, b, &left))),
                Violation::Both => all_a.clone().for_each(|a| cases.extend(all_b.clone().map(|b| case(a, b, &[])))),
                Violation::NotRight => cases.push(case(None, None, &right)),
            }
        }
        cases
    }

    /// Each way to take one member of each assumption.
    fn choices_of_assumptions(&self) -> impl Iterator<Item = Vec<&Operand>> {
        let first = self.assumptions.iter().map(|members| members.clone().next()).collect();
        let next = |chosen: &Vec<usize>| {
            let turning = chosen.iter().zip(&self.assumptions).position(|(&member, all)| member + 1 < all.end)?;
            let restarted = self.assumptions[..turning].iter().map(|members| members.start);
            Some(restarted.chain([chosen[turning] + 1]).chain(chosen[turning + 1..].iter().copied()).collect())
        };
        std::iter::successors(first, next).map(|chosen| chosen.iter().map(|&member| &self.operands[member]).collect())
    }
}

/// Refuses a question that the checker cannot be asked.
fn refuse_uncertifiable(question: &Question, operands: &[Operand]) -> Result<(), Error> {
    let has_union = question.left.len() > 1
        || question.relation == Relation::Equivalent && question.right.len() != 1
        || question.assumptions.iter().any(|members| members.len() != 1);
    if has_union {
        let cause =
            "there is no certificate for a question with a union on this side, since the checker knows no such claim";
        return Err(Error::input(None, cause));
    }
    let cause = "there is no certificate for an operand that hides propositions itself; hide them in the question";
    let projection = operands.iter().find(|operand| matches!(operand, Operand::Projection(..)));
    projection.map_or(Ok(()), |operand| Err(Error::input(Some(operand.origin()), cause)))
}

/// Refuses the options and operands that have no meaning for the finite or nested words of a question.
fn refuse_unfit(operands: &[Operand], options: &Options) -> Result<(), Error> {
    let (reading, is_nested) = (&options.reading, operands.iter().any(Operand::is_nested));
    let words = if reading.finite { "finite" } else { "nested" };
    let cause = if options.lasso == LassoChoice::Shortest && has_calls(operands) {
        "--shortest does not take nested words".to_owned()
    } else if !reading.finite && !is_nested {
        return Ok(());
    } else if reading.finite && reading.infinite {
        "--finite and --infinite contradict each other".to_owned()
    } else if reading.dead_ends == Some(DeadEnds::Stutter) {
        format!("`--dead-ends stutter` does not take {words} words")
    } else if reading.finite {
        return operands.iter().try_for_each(|operand| operand.with_final_states().map(drop));
    } else {
        return operands.iter().try_for_each(|operand| operand.as_buchi().map(drop));
    };
    Err(Error::input(None, cause))
}

/// One way to refute a question, with the member of each side that accepts its words.
struct Case<'a> {
    conjunction: Conjunction<'a>,
    left: Option<usize>,
    right: Option<usize>,
}

/// Whether it is a nondeterministic automaton whose condition is `t`.
pub(super) fn accepts_every_run(operand: &Operand) -> bool {
    operand.nondeterministic().is_some_and(|graph| graph.tela.acceptance.as_constant() == Some(true))
}
