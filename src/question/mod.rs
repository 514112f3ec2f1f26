//! What a user can ask, and what it means.
//!
//! Every way in makes a [`Question`]. Asking it binds its operands into an [`Instance`], refuses it if it has two readings,
//! and hands its conjunctions to the solver.

mod ambiguity;
mod dead_ends;
mod decision;
mod finite;
mod incremental;
mod instance;
mod meaning;
mod membership;
mod notes;
mod on_demand;
mod proof;
mod relation;
mod requirements;
mod shortest;

pub use decision::{Decision, Verdict};
pub use incremental::Incremental;
pub use membership::{accepts, accepts_finite};
pub use notes::Note;
pub use on_demand::check_lazy;
pub use relation::Relation;
pub use requirements::{Finding, Outcome, Requirements, report};

use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, shielded};
use crate::base::options::Options;
use crate::solver::Check;
use crate::solver::Wanted;
use instance::Instance;

/// A question about some automata or formulas. Several on one side stand for their union.
///
/// ```
/// use incl::{Automaton, Budget, Options, Question, Verdict};
///
/// let arbiter = Automaton::from_path("fixtures/unfair-arbiter.hoa")?;
/// let starvation = Automaton::from_ltl("F(request & G !grant)")?;
/// let (options, budget) = (Options::default(), Budget::new());
/// let question = Question::disjoint(&arbiter, &[&starvation]);
/// assert!(matches!(question.ask(&options, &budget)?.verdict, Verdict::NotIncluded(_)));
///
/// let calm = Automaton::from_ltl("FG !request")?;
/// assert!(matches!(question.assuming(&calm).ask(&options, &budget)?.verdict, Verdict::Included));
/// # Ok::<(), incl::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Question<'a> {
    relation: Relation,
    left: Vec<&'a Automaton>,
    right: Vec<&'a Automaton>,
    /// The members of each.
    assumptions: Vec<Vec<&'a Automaton>>,
    hidden: Vec<String>,
    /// Whether the user has said which relation is meant.
    is_relation_named: bool,
    /// Whether the call itself says that the right side is a union, as a subtraction does.
    is_union: bool,
}

impl<'a> Question<'a> {
    /// Does `relation` hold between the union of `left` and that of `right`? A side that the relation lacks must be empty.
    pub fn new(relation: Relation, left: &[&'a Automaton], right: &[&'a Automaton]) -> Self {
        let (left, right, (assumptions, hidden)) = (left.to_vec(), right.to_vec(), Default::default());
        Question { relation, left, right, assumptions, hidden, is_relation_named: true, is_union: false }
    }

    /// Does `union` accept every word that `a` accepts?
    pub fn included(a: &'a Automaton, union: &[&'a Automaton]) -> Self {
        Question::new(Relation::Included, &[a], union)
    }

    /// Do `a` and `b` accept the same words? A counterexample is a word that only one of them accepts.
    pub fn equivalent(a: &'a Automaton, b: &'a Automaton) -> Self {
        Question::new(Relation::Equivalent, &[a], &[b])
    }

    /// Do `a` and `union` accept no common word? A counterexample is such a word.
    pub fn disjoint(a: &'a Automaton, union: &[&'a Automaton]) -> Self {
        Question::new(Relation::Disjoint, &[a], union)
    }

    /// Does `a` accept no word? A counterexample is a word that it accepts.
    pub fn empty(a: &'a Automaton) -> Self {
        Question::new(Relation::Empty, &[a], &[])
    }

    /// Does `union` accept every word? Over symbols, those are the words over the symbols of all operands.
    pub fn universal(union: &[&'a Automaton]) -> Self {
        Question::new(Relation::Universal, &[], union)
    }

    /// This question, asked only of the words that `assumption` accepts.
    #[must_use]
    pub fn assuming(self, assumption: &'a Automaton) -> Self {
        self.assuming_any(&[assumption])
    }

    /// This question, asked only of the words that some member of `union` accepts.
    #[must_use]
    pub fn assuming_any(mut self, union: &[&'a Automaton]) -> Self {
        self.assumptions.push(union.to_vec());
        self
    }

    /// This question, with these `propositions` [hidden](Automaton::hiding) on the right. Each must occur there.
    #[must_use]
    pub fn hiding(mut self, propositions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.hidden.extend(propositions.into_iter().map(Into::into));
        self
    }

    /// This question, from a user who gave only the operands. It is refused where they suggest another relation.
    #[must_use]
    pub fn unnamed(self) -> Self {
        Question { is_relation_named: false, ..self }
    }

    /// Decides it.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if it has two [readings](crate::Reading), if the operands do not fit together, if one is alternating
    /// under a condition that is not supported, or if a certificate is asked for and cannot be had. `docs/certificates.md` lists those limits.
    pub fn ask(&self, options: &Options, budget: &Budget) -> Result<Decision, Error> {
        Decision::reach(self.relation, options, budget, |check| {
            check.wanted = Wanted::of(options);
            meaning::answer(&Instance::new(self, check.options, &mut check.meter)?, check)
        })
    }

    /// The members of the left and of the right side as this question reads them, with their names bound and hidden. These are
    /// the automata to [`explain`](crate::explain) or [`draw`](crate::draw) a counterexample with.
    pub fn sides(&self, options: &Options, budget: &Budget) -> Result<[Vec<Automaton>; 2], Error> {
        let sides = shielded(|| {
            let check = &mut Check::new(options, Meter::new(budget));
            let instance = Instance::new(self, options, &mut check.meter)?;
            Ok::<_, Error>([meaning::as_rejecting(&instance, check)?, instance.right().to_vec()])
        })?;
        Ok(sides.map(|side| side.into_iter().map(Automaton).collect()))
    }

    /// The likely mistakes that are no reason to refuse it. Only if the answer `is_yes` can A turn out to accept nothing.
    ///
    /// The effort is bounded, and ends with `budget`. So each note is true, but one may be missing.
    pub fn notes(&self, is_yes: bool, options: &Options, budget: &Budget) -> Vec<Note> {
        notes::find(self, is_yes, options.reading.finite, budget)
    }
}

/// Decides L(`a`) ⊆ L(`b`) with the default options and budget.
pub fn check(a: &Automaton, b: &Automaton) -> Result<Verdict, Error> {
    Ok(check_with(a, &[b], &Options::default(), &Budget::new())?.verdict)
}

/// Decides whether L(`a`) is included in the union of the languages of `union`.
pub fn check_with(a: &Automaton, union: &[&Automaton], options: &Options, budget: &Budget) -> Result<Decision, Error> {
    Question::included(a, union).ask(options, budget)
}
