//! Inclusion, equivalence, disjointness, emptiness and universality, under assumptions.

use std::time::Duration;

use super::conjunction::Conjunction;
use super::{Report, Verdict, numbered, report};
use crate::base::error::shielded;
use crate::certificate::{Certificate, Draft};
use crate::question::notes;
use crate::{Automaton, Budget, Error, Note, Options, Stats, Syntax};

/// What a note may spend on the emptiness of a formula, an alternating automaton or an intersection.
const NOTE_TIME: Duration = Duration::from_millis(100);

/// A question about some automata or formulas. Several on the right stand for their union.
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
    kind: Kind,
    left: Option<&'a Automaton>,
    right: Vec<&'a Automaton>,
    assumptions: Vec<&'a Automaton>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Included,
    Equivalent,
    Disjoint,
    Empty,
    Universal,
}

/// The answer to a [`Question`], and how it was reached.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Decision {
    /// Each question is an inclusion, or several. So [`Verdict::Included`] is yes, and [`Verdict::NotIncluded`] is no.
    pub verdict: Verdict,
    /// The place on the right of an automaton that accepts the counterexample, if any does. After a question of equivalence
    /// the steps are then B's, and A rejects the word.
    pub accepted_by: Option<usize>,
    /// Those of each check that was made: up to two for equivalence, and up to one for each B for disjointness.
    pub stats: Vec<Stats>,
    /// The evidence for the verdict, if [`Options::certificate`] asks for it and the verdict is known.
    pub certificate: Option<Certificate>,
}

impl<'a> Question<'a> {
    fn new(kind: Kind, left: Option<&'a Automaton>, right: &[&'a Automaton]) -> Self {
        Question { kind, left, right: right.to_vec(), assumptions: Vec::new() }
    }

    /// Does `union` accept every word that `a` accepts?
    pub fn included(a: &'a Automaton, union: &[&'a Automaton]) -> Self {
        Question::new(Kind::Included, Some(a), union)
    }

    /// Do `a` and `b` accept the same words? A counterexample is a word that only one of them accepts.
    pub fn equivalent(a: &'a Automaton, b: &'a Automaton) -> Self {
        Question::new(Kind::Equivalent, Some(a), &[b])
    }

    /// Do `a` and `union` accept no common word? A counterexample is such a word.
    pub fn disjoint(a: &'a Automaton, union: &[&'a Automaton]) -> Self {
        Question::new(Kind::Disjoint, Some(a), union)
    }

    /// Does `a` accept no word? A counterexample is a word that it accepts.
    pub fn empty(a: &'a Automaton) -> Self {
        Question::new(Kind::Empty, Some(a), &[])
    }

    /// Does `union` accept every word? Over symbols, those are the words over the symbols of all operands.
    pub fn universal(union: &[&'a Automaton]) -> Self {
        Question::new(Kind::Universal, None, union)
    }

    /// This question, asked only of the words that `assumption` accepts.
    #[must_use]
    pub fn assuming(mut self, assumption: &'a Automaton) -> Self {
        self.assumptions.push(assumption);
        self
    }

    /// Decides it.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the operands do not fit together, if one is alternating under a condition that is not supported, or if
    /// a certificate is asked for and cannot be had. There is one only without assumptions, for nondeterministic automata that
    /// hide nothing.
    pub fn ask(&self, options: &Options, budget: &Budget) -> Result<Decision, Error> {
        if options.certificate && !self.assumptions.is_empty() {
            let cause =
                "there is no certificate for a question with an assumption, since the checker knows no such claim";
            return Err(Error::input(None, cause));
        }
        let named = [self.left.as_slice(), &self.assumptions, &self.right].concat();
        let fresh_draft = || options.certificate.then(Draft::default);
        let (mut verdict, mut accepted_by, mut all_stats, mut draft) =
            (Verdict::Included, None, Vec::new(), fresh_draft());
        for (conjunction, accepter) in self.conjunctions(&named) {
            let (Report { verdict: own, stats, .. }, written) =
                report(options, budget, draft, |check| conjunction.counterexample(check))?;
            all_stats.push(stats);
            draft = written;
            match own {
                Verdict::Included => {}
                Verdict::NotIncluded(_) => {
                    (verdict, accepted_by) = (own, accepter);
                    break;
                }
                // Where one check is out of memory, the next may still have a counterexample.
                Verdict::Unknown(_) => {
                    (verdict, draft) = (own, fresh_draft());
                    crate::base::budget::release_memory();
                }
            }
        }
        let claim = match verdict {
            Verdict::Included => Some(self.claim().to_owned()),
            Verdict::NotIncluded(_) => Some(format!("not {}", self.claim())),
            Verdict::Unknown(_) => None,
        };
        let certificate = claim.zip(draft).map(|(claim, draft)| Certificate::new(&claim, draft));
        Ok(Decision { verdict, accepted_by, stats: all_stats, certificate })
    }

    /// The likely mistakes in it. Only if the answer `is_yes` can A turn out to accept nothing.
    ///
    /// The effort is bounded, and ends with `budget`. So each note is true, but one may be missing.
    ///
    /// ```
    /// use incl::{Automaton, Budget, Note, Question};
    ///
    /// let arbiter = Automaton::from_path("fixtures/arbiter.hoa")?;
    /// let misspelt = Automaton::from_ltl("G(request -> F grnat)")?;
    /// let notes = Question::included(&arbiter, &[&misspelt]).notes(false, &Budget::new());
    /// assert!(matches!(&notes[..], [Note::SimilarNames { names, .. }] if names == &["grnat", "grant"]));
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn notes(&self, is_yes: bool, budget: &Budget) -> Vec<Note> {
        shielded(|| Ok::<_, Error>(self.find_notes(is_yes, budget))).unwrap_or_default()
    }

    fn find_notes(&self, is_yes: bool, budget: &Budget) -> Vec<Note> {
        let mut found = Vec::new();
        if let Some(a) = self.left.filter(|_| matches!(self.kind, Kind::Included | Kind::Disjoint)) {
            found.extend(is_yes.then(|| self.vacuity(a, budget)).flatten());
            found.extend(notes::dead_ends(a, budget));
        }
        let named = [self.left.as_slice(), &self.right, &self.assumptions].concat();
        found.extend(notes::similar_names(&named, budget));
        let claim = self.right.iter().find(|b| self.kind == Kind::Included && b.syntax() == Some(Syntax::Never));
        found.extend(claim.map(|b| Note::NeverClaimOnRight { origin: b.origin.clone() }));
        found
    }

    fn vacuity(&self, a: &'a Automaton, budget: &Budget) -> Option<Note> {
        let is_empty = |assumptions: &[&'a Automaton]| {
            let question = assumptions.iter().copied().fold(Question::empty(a), Question::assuming);
            let options = Options { threads: Some(std::num::NonZeroUsize::MIN), ..Options::default() };
            let decision = question.ask(&options, &budget.shortened_to(NOTE_TIME));
            decision.is_ok_and(|decision| matches!(decision.verdict, Verdict::Included))
        };
        let is_empty_alone = if a.is_nondeterministic() { notes::accepts_nothing(a, budget) } else { is_empty(&[]) };
        (is_empty_alone || !self.assumptions.is_empty() && is_empty(&self.assumptions))
            .then(|| Note::AcceptsNothing { origin: a.origin.clone(), under_assumptions: !is_empty_alone })
    }

    /// The answer is no if any of these has a word. Each comes with the automaton on the right that accepts its words.
    fn conjunctions<'c>(&'c self, named: &'c [&'c Automaton]) -> Vec<(Conjunction<'c>, Option<usize>)> {
        let (left, right) = (self.left.map(|a| (0, a)), numbered(&self.right));
        let conjunction = |left, also: Option<&'c Automaton>, rejecting| Conjunction {
            named,
            left,
            accepting: self.assumptions.iter().copied().chain(also).collect(),
            rejecting,
        };
        match self.kind {
            Kind::Included | Kind::Empty | Kind::Universal => vec![(conjunction(left, None, right), None)],
            Kind::Equivalent => {
                let converse = conjunction(right.first().copied(), None, Vec::from_iter(left));
                vec![(conjunction(left, None, right), None), (converse, Some(0))]
            }
            Kind::Disjoint => {
                right.into_iter().map(|(place, b)| (conjunction(left, Some(b), Vec::new()), Some(place - 1))).collect()
            }
        }
    }

    fn claim(&self) -> &'static str {
        match self.kind {
            Kind::Included => "included",
            Kind::Equivalent => "equivalent",
            Kind::Disjoint => "disjoint",
            Kind::Empty => "empty",
            Kind::Universal => "universal",
        }
    }
}
