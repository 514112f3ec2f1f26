//! Checks a set of requirements in one call: each against a model, or without one against each other.

mod among;
mod report;
mod together;
mod vacuity;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use foldhash::HashMap;

use super::instance::Instance;
use super::{Question, Relation, ambiguity, meaning};
use crate::automaton::{Automaton, Counterexample, Operand};
use crate::base::budget::{Budget, Meter, release_memory};
use crate::base::error::{Error, Halt, Reason, shielded};
use crate::base::options::{LassoChoice, Options};
use crate::explain::Blame;
use crate::solver::{Check, Wanted, effective_options};
pub use report::report;

/// Formulas or automata that are all meant to hold.
///
/// ```
/// use incl::{Automaton, Budget, Options, Outcome, Requirements};
///
/// let (next, soon) = (Automaton::from_ltl("G(request -> X grant)")?, Automaton::from_ltl("G(request -> F grant)")?);
/// let (options, budget) = (Options::default(), Budget::new());
/// let findings = Requirements::new(&[&next, &soon]).check(&options, &budget)?;
/// assert_eq!((findings[1].outcome, &findings[1].others[..]), (Outcome::Follows, &[0][..]));
///
/// let arbiter = Automaton::from_path("fixtures/unfair-arbiter.hoa")?;
/// assert_eq!(Requirements::new(&[&soon]).of_model(&[&arbiter]).check(&options, &budget)?[0].outcome, Outcome::Fails);
/// # Ok::<(), incl::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Requirements<'a> {
    /// The model is on the left, and the requirements are on the right.
    question: Question<'a>,
    timeout: Option<Duration>,
    seeks_vacuity: bool,
    done: Option<&'a AtomicUsize>,
}

/// What is found of one requirement.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    /// Its name. If it has none to itself, its file and line, or else its origin.
    pub name: String,
    /// The kind of finding.
    pub outcome: Outcome,
    /// The places of the other requirements that it conflicts with or follows from. None of them can be left out.
    pub others: Vec<usize>,
    /// If it holds vacuously, the subformula that could be anything, as it is written.
    pub subformula: Option<String>,
    /// If it fails, a run of the model that violates it.
    pub counterexample: Option<Counterexample>,
    /// If that violates a safety property, the step after which it is [too late](crate::Explanation::too_late).
    pub too_late: Option<usize>,
    /// Whether that is known to have the fewest letters, if [the shortest](LassoChoice::Shortest) was asked for.
    pub is_shortest: Option<bool>,
    /// The limit that was reached, if any. A known outcome still stands, but it may be vacuous, or have more `others` than it needs.
    pub reason: Option<Reason>,
    /// With its names bound, and the member of the model that has the counterexample.
    requirement: Automaton,
    model: Option<Automaton>,
}

/// The kinds of [`Finding`]. The first three are those with a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every run of the model meets it.
    Holds,
    /// It holds, and would do so whatever stood in the place of some subformula.
    Vacuous,
    /// Some run violates it.
    Fails,
    /// No word meets it together with some others.
    Conflicts,
    /// Every word meets it.
    Valid,
    /// Some others that are in no conflict imply it.
    Follows,
    /// It can hold with all others that are in no conflict, and they do not imply it.
    Independent,
    /// The budget ran out first.
    Unknown,
}

impl Outcome {
    /// The name of the variant, in small letters.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Holds => "holds",
            Outcome::Vacuous => "vacuous",
            Outcome::Fails => "fails",
            Outcome::Conflicts => "conflicts",
            Outcome::Valid => "valid",
            Outcome::Follows => "follows",
            Outcome::Independent => "independent",
            Outcome::Unknown => "unknown",
        }
    }
}

impl<'a> Requirements<'a> {
    /// Each of `requirements` gets a finding, in their order.
    pub fn new(requirements: &[&'a Automaton]) -> Self {
        Requirements {
            question: Question { is_union: true, ..Question::universal(requirements) },
            timeout: None,
            seeks_vacuity: true,
            done: None,
        }
    }

    /// Holds the requirements against the union of `model`, unless that is empty, and not against each other.
    #[must_use]
    pub fn of_model(mut self, model: &[&'a Automaton]) -> Self {
        self.question.relation = if model.is_empty() { Relation::Universal } else { Relation::Included };
        self.question.left = model.to_vec();
        self
    }

    /// Counts only the words that some member of `union` accepts.
    #[must_use]
    pub fn assuming_any(self, union: &[&'a Automaton]) -> Self {
        Requirements { question: self.question.assuming_any(union), ..self }
    }

    /// Gives each requirement, each search for a conflict, and the attempt at all of them together, at most this time.
    #[must_use]
    pub fn each_within(self, timeout: impl Into<Option<Duration>>) -> Self {
        Requirements { timeout: timeout.into(), ..self }
    }

    /// Whether to look for vacuity, as it does by default. That takes a check for each occurrence of a proposition.
    #[must_use]
    pub fn seeking_vacuity(self, seeks_vacuity: bool) -> Self {
        Requirements { seeks_vacuity, ..self }
    }

    /// Adds one to `done` for each finding, so that another thread can show the progress.
    #[must_use]
    pub fn counting(self, done: &'a AtomicUsize) -> Self {
        Requirements { done: Some(done), ..self }
    }

    /// The finding for each requirement. The names of all operands are bound together, once.
    ///
    /// # Errors
    ///
    /// Those of [`Question::ask`]. A never claim is refused as a requirement, since it may accept the good words or the bad ones.
    /// [`Error::Stopped`] if `budget` runs out before the operands are put together.
    pub fn check(&self, options: &Options, budget: &Budget) -> Result<Vec<Finding>, Error> {
        if options.certificate {
            return Err(Error::input(None, "there is no certificate for a set of requirements"));
        }
        if let Some(claim) = self.question.right.iter().find(|requirement| requirement.0.is_never_claim()) {
            return Err(Error::ambiguous(&format!(
                "{} is a never claim, so it has two readings as a requirement: give what `incl complement` makes of it if it accepts \
                 the bad words, as claims usually do, or what `incl reduce` makes of it if it accepts the good ones",
                claim.origin()
            )));
        }
        let (options, meter) = (&effective_options(options), &mut Meter::new(budget));
        let instance = shielded(|| {
            let instance = Instance::new(&self.question, options, meter)?;
            ambiguity::refuse(&instance, &options.reading, meter).map(|()| instance)
        })?;
        let findings = names(instance.right()).into_iter().zip(instance.right()).map(|(name, requirement)| Finding {
            name,
            outcome: Outcome::Unknown,
            others: Vec::new(),
            subformula: None,
            counterexample: None,
            too_late: None,
            is_shortest: None,
            reason: None,
            requirement: Automaton(requirement.clone()),
            model: None,
        });
        let (mut findings, turns) = (Vec::from_iter(findings), Turns { requirements: self, options, budget });
        match instance.left() {
            [] => among::analyse(&instance, &turns, &mut findings)?,
            _ => against_model(&instance, &turns, &mut findings)?,
        }
        Ok(findings)
    }
}

/// Hands out the budgets.
struct Turns<'a> {
    requirements: &'a Requirements<'a>,
    options: &'a Options,
    budget: &'a Budget,
}

impl Turns<'_> {
    /// Runs `task` with the budget of one requirement, and gives the limit that it has reached, if any.
    fn take(&self, task: impl FnOnce(&mut Check) -> Result<(), Halt>) -> Result<Option<Reason>, Error> {
        let timeout = self.requirements.timeout.filter(|&each| self.budget.time_left().is_none_or(|left| each < left));
        let budget = timeout.into_iter().fold(self.budget.clone(), Budget::with_timeout);
        if let Some(reason) = budget.exhausted() {
            return Ok(Some(reason));
        }
        match shielded(|| task(&mut Check::new(self.options, Meter::new(&budget)))).map_err(Error::from) {
            Err(Error::Stopped(reason)) => {
                release_memory();
                Ok(Some(reason))
            }
            ended => ended.map(|()| None),
        }
    }

    fn count(&self, findings: usize) {
        self.requirements.done.map(|done| done.fetch_add(findings, Relaxed));
    }
}

fn against_model(instance: &Instance, turns: &Turns, findings: &mut [Finding]) -> Result<(), Error> {
    let stopping = shielded(|| meaning::stopping(instance, &mut Check::new(turns.options, Meter::new(turns.budget))))?;
    let edges = instance.left().iter().filter_map(Operand::graph).map(|model| model.edge_count()).sum();
    let at_once = turns.take(|check| {
        let holding = together::holding(instance.right(), edges, check, |all, check| {
            Ok(meaning::answer_with(&instance.with_only(all), &stopping, check)?.map(|found| found.counterexample.word))
        });
        holding?.into_iter().for_each(|place| findings[place].outcome = Outcome::Holds);
        Ok(())
    });
    // A refusal comes again, with the requirement that has caused it.
    at_once.map(drop).or_else(|error| if matches!(error, Error::Input(_)) { Ok(()) } else { Err(error) })?;
    for (requirement, finding) in instance.right().iter().zip(findings) {
        finding.reason = turns.take(|check| {
            let mut refute = |operand, wanted| {
                check.wanted = wanted;
                meaning::answer_with(&instance.with_only(operand), &stopping, check)
            };
            if finding.outcome != Outcome::Holds
                && let Some(found) = refute(requirement.clone(), Wanted::of(turns.options))?
            {
                finding.model = found.left.map(|member| Automaton(instance.left()[member].clone()));
                let (found, choice) = (finding.counterexample.insert(found.counterexample), turns.options.lasso);
                finding.outcome = Outcome::Fails;
                finding.is_shortest = (choice == LassoChoice::Shortest).then_some(found.is_shortest);
                if choice != LassoChoice::First
                    && !found.word.is_finite()
                    && !found.word.is_nested()
                    && !requirement.is_nested()
                {
                    finding.too_late = Blame::new(requirement, found, &mut check.meter)?.too_late(&mut check.meter)?;
                }
                return Ok(());
            }
            finding.outcome = Outcome::Holds;
            let (Operand::Formula(formula), true) = (requirement, turns.requirements.seeks_vacuity) else {
                return Ok(());
            };
            vacuity::search(formula, finding, |changed| match refute(changed, Wanted::First).map_err(Error::from) {
                // If the answer depends on the dead ends, then in one reading the subformula matters.
                Err(Error::Input(error)) if error.is_ambiguous => Ok(false),
                found => Ok(found?.is_none()),
            })
        })?;
        turns.count(1);
    }
    Ok(())
}

fn names(requirements: &[Operand]) -> Vec<String> {
    let requirements = Vec::from_iter(requirements.iter().cloned().map(Automaton));
    let mut counts = HashMap::<&str, usize>::default();
    requirements.iter().filter_map(Automaton::name).for_each(|name| *counts.entry(name).or_default() += 1);
    let name = |requirement: &Automaton| {
        let place = match &requirement.0 {
            Operand::Formula(formula) => formula.place.as_ref(),
            _ => None,
        };
        let place = place
            .map_or_else(|| requirement.origin().to_owned(), |place| format!("{}:{}", place.file, place.lines + 1));
        match requirement.name() {
            Some(name) if counts[name] == 1 => name.to_owned(),
            Some(name) => format!("{name} ({place})"),
            None => place,
        }
    };
    requirements.iter().map(name).collect()
}
