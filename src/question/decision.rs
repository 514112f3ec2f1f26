//! The answer to a question, however it was asked.

use super::relation::Relation;
use crate::automaton::{Automaton, Counterexample, Step};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, Reason, shielded};
use crate::base::options::{LassoChoice, Options, Strategy};
use crate::base::stats::Stats;
use crate::certificate::{Certificate, Draft};
use crate::solver::{Check, Wanted, effective_options};

/// Whether a question holds. Each is an inclusion, or several, and the variants are named after that.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Verdict {
    /// Yes: for an inclusion, B accepts every word that A accepts.
    Included,
    /// No: for an inclusion, A accepts this word and B does not.
    NotIncluded(Counterexample),
    /// The budget ran out first.
    Unknown(Reason),
}

/// A verdict, and how it was reached. `S` is the type of A's states: their numbers, unless A is given on demand.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(bound = ""))]
#[non_exhaustive]
pub struct Decision<S = u32> {
    /// The answer.
    pub verdict: Verdict,
    /// The place on the left of the operand that accepts the counterexample, if one does.
    pub left_member: Option<usize>,
    /// The same on the right. Where only that side accepts it, the steps are those of this operand.
    pub accepted_by: Option<usize>,
    /// Times and counts per stage.
    pub stats: Stats,
    /// The evidence for the verdict, if [`Options::certificate`] asks for it and the verdict is known.
    pub certificate: Option<Certificate>,
    /// The state at each step of the counterexample's prefix, if there is a run.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub prefix: Vec<S>,
    /// The same for its cycle.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub cycle: Vec<S>,
    /// If A is given on demand, the part of it that was checked last. The steps of a counterexample are those of this part.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub explored: Option<Automaton>,
}

/// A counterexample, and the members of each side that accept it.
pub(super) struct Refutation {
    pub counterexample: Counterexample,
    pub left: Option<usize>,
    pub right: Option<usize>,
}

impl Decision {
    /// Runs a `search` for what refutes `relation`, and tells how it ended.
    pub(super) fn reach(
        relation: Relation,
        options: &Options,
        budget: &Budget,
        search: impl FnOnce(&mut Check) -> Result<Option<Refutation>, Halt>,
    ) -> Result<Self, Error> {
        if options.strategy == Some(Strategy::Postponed) {
            return Err(Error::input(
                None,
                "the postponed strategy builds the whole complement, so a check cannot use it",
            ));
        }
        let options = effective_options(options);
        let wanted = if options.lasso == LassoChoice::First { Wanted::First } else { Wanted::Short };
        let draft = options.certificate.then(Draft::default);
        let mut check = Check { draft, wanted, ..Check::new(&options, Meter::new(budget)) };
        let (verdict, left_member, accepted_by) = match shielded(|| search(&mut check)).map_err(Error::from) {
            Ok(None) => (Verdict::Included, None, None),
            Ok(Some(Refutation { counterexample, left, right })) => (Verdict::NotIncluded(counterexample), left, right),
            Err(Error::Stopped(reason)) => {
                (check.stats.decided_by, check.draft) = (None, None);
                (Verdict::Unknown(reason), None, None)
            }
            Err(error) => return Err(error),
        };
        let claim = if matches!(verdict, Verdict::Included) { relation.yes() } else { relation.no() };
        let certificate = check.draft.map(|draft| Certificate::new(claim, draft));
        let states = |steps: &[Step]| steps.iter().map(|step| step.state).collect();
        let (prefix, cycle) = match &verdict {
            Verdict::NotIncluded(found) if found.has_run => (states(&found.prefix), states(&found.cycle)),
            _ => Default::default(),
        };
        Ok(Decision {
            verdict,
            left_member,
            accepted_by,
            stats: check.stats,
            certificate,
            prefix,
            cycle,
            explored: None,
        })
    }

    /// This decision about the part of an automaton that was `explored`, whose numbers stand for `states`.
    pub(super) fn over<S: Clone>(self, states: &[S], explored: Option<Automaton>) -> Decision<S> {
        let Decision { verdict, left_member, accepted_by, stats, certificate, prefix, cycle, .. } = self;
        let [prefix, cycle] =
            [prefix, cycle].map(|run| run.iter().map(|&state| states[state as usize].clone()).collect());
        Decision { verdict, left_member, accepted_by, stats, certificate, prefix, cycle, explored }
    }
}
