//! What the scheduler asks of a procedure, and what it may hear back.

use std::sync::Arc;

use super::problem::Problem;
use super::shared::stems::Stems;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::certificate::Proof;
use crate::complement::union::Pruning;
use crate::product::LeftRun;
use crate::{Options, Stats};

/// One way to work on a problem. It keeps its state between turns, and shares only [`Facts`] with the others.
pub(crate) trait Procedure<'a>: Send {
    /// Goes on for about `turn.fuel`. After an error it is never asked again.
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt>;
}

/// A procedure that has just been set up.
pub(crate) type Started<'a> = Result<Box<dyn Procedure<'a> + 'a>, Halt>;

/// What a procedure is given for one turn.
pub(crate) struct Turn<'t, 'a> {
    pub problem: &'t Arc<Problem<'a>>,
    pub facts: &'t Facts,
    pub fuel: u64,
    pub options: &'t Options,
    /// How many threads it may use. Asking the system takes a while, so ask only once they are worth starting.
    pub threads: &'t dyn Fn() -> usize,
    /// The stage that the statistics charge with this turn.
    pub stage: &'static str,
    pub stats: &'t mut Stats,
    /// For a procedure that ends when it has explored all that it finds: how much it has found and not yet explored.
    pub backlog: Option<u64>,
}

impl Turn<'_, '_> {
    /// Sets a count of this stage in the statistics.
    pub fn count(&mut self, name: &'static str, value: usize) {
        self.stats.set(self.stage, name, value);
    }
}

/// The facts that procedures have learned about one problem.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub stems: Option<Arc<Stems>>,
    pub pruning: Option<Arc<Pruning>>,
}

impl Facts {
    /// Takes over the facts of `newer`.
    pub fn learn(&mut self, newer: Facts) {
        self.stems = newer.stems.or(self.stems.take());
        self.pruning = newer.pruning.or(self.pruning.take());
    }

    /// The facts that hold whatever A is.
    pub fn of_right(&self) -> Facts {
        Facts { stems: None, pruning: self.pruning.clone() }
    }

    /// The stems, if they are all there.
    pub fn all_stems(&self) -> Option<&Arc<Stems>> {
        self.stems.as_ref().filter(|stems| stems.is_complete)
    }
}

/// How a turn has ended.
pub(crate) enum Outcome<'a> {
    /// The fuel is spent.
    Paused,
    /// It has nothing more to do on this problem.
    GaveUp,
    Learned(Facts),
    /// A transform has made a problem whose inclusion implies this one's, and knows this of it.
    Offered(Box<Problem<'a>>, Facts),
    /// B rejects the word of this run of A, in this problem.
    Refuted(Arc<Problem<'a>>, LeftRun),
    /// The problem asks more than the one that it came from, and has a counterexample that says nothing of that.
    Spurious,
    /// With a proof if the problem wants one.
    Proved(Option<Box<Proof<'a>>>),
}

impl<'a> Outcome<'a> {
    pub fn offer(problem: Problem<'a>) -> Self {
        Outcome::Offered(Box::new(problem), Facts::default())
    }

    pub fn is_verdict(&self) -> bool {
        matches!(self, Outcome::Refuted(..) | Outcome::Proved(_))
    }
}

/// A transform that is made in one go. If the fuel does not suffice, it starts again in its next turn.
pub(crate) struct AtOnce<F>(Option<F>);

impl<'a, F: Fn(&Turn<'_, 'a>, &mut Meter) -> Result<Outcome<'a>, Halt> + Send + 'a> AtOnce<F> {
    pub fn start(transform: F) -> Started<'a> {
        Ok(Box::new(AtOnce(Some(transform))))
    }
}

impl<'a, F: Fn(&Turn<'_, 'a>, &mut Meter) -> Result<Outcome<'a>, Halt> + Send> Procedure<'a> for AtOnce<F> {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let Some(transform) = &self.0 else { return Ok(Outcome::GaveUp) };
        let outcome = meter.with_fuel(turn.fuel, |meter| transform(turn, meter))?;
        self.0.take_if(|_| outcome.is_some());
        Ok(outcome.unwrap_or(Outcome::Paused))
    }
}
