//! Gives the answer to the question that the user meant, or refuses where the readings of it disagree.

use super::ambiguity;
use super::dead_ends::{self, Stuttering};
use super::decision::Refutation;
use super::instance::{Instance, accepts_every_run};
use super::relation::{Relation, Violation};
use crate::base::error::{Error, Halt};
use crate::base::reading::DeadEnds;
use crate::solver::Check;

/// A message lists at most so many states at each end of a path.
const SHOWN_STATES: usize = 6;

/// A word that refutes `instance`, if there is one.
pub(super) fn answer(instance: &Instance, check: &mut Check) -> Result<Option<Refutation>, Halt> {
    let reading = &check.options.reading;
    ambiguity::refuse(instance, reading, &mut check.meter)?;
    let stopping = match reading.dead_ends {
        Some(DeadEnds::Ignore) => Vec::new(),
        None if !instance.has_property() => Vec::new(),
        choice => {
            let is_system = |place: &usize| choice.is_some() || accepts_every_run(&instance.left()[*place]);
            let places = (0..instance.left().len()).filter(is_system);
            check.stage("dead ends", |meter| dead_ends::among(instance, places, meter))?
        }
    };
    if stopping.is_empty() {
        return refute_unless_vacuous(instance, check);
    }
    let stuttered =
        check.stage("dead ends", |meter| Stuttering::new(instance, &stopping, meter)).and_then(|stuttering| {
            let found = aside(check, |check| refute_unless_vacuous(&stuttering.instance, check))?;
            Ok(found.map(|found| stuttering.restored(found)))
        });
    match reading.dead_ends {
        Some(_) if check.draft.is_some() => Err(Error::input(
            None,
            "there is no certificate for runs that stutter, since the checker knows no such claim",
        )
        .into()),
        Some(_) => stuttered,
        None => agreed(instance, stuttered, check),
    }
}

/// The answer for a system with dead ends, given the one in which its runs have `stuttered`.
///
/// A no on an infinite run stands, since that run counts in both readings. Any other answer stands only if both give it.
fn agreed(
    instance: &Instance,
    stuttered: Result<Option<Refutation>, Halt>,
    check: &mut Check,
) -> Result<Option<Refutation>, Halt> {
    let is_on_infinite_run = |found: &Refutation| found.left.is_some() && !found.counterexample.stutters;
    // Stuttering only adds words to the left side, so a yes carries over unless that side must reject the counterexample.
    let is_monotone = !instance.relation.violations().contains(&Violation::OnlyRight);
    if check.draft.is_none()
        && stuttered.as_ref().is_ok_and(|found| found.as_ref().map_or(is_monotone, is_on_infinite_run))
    {
        return stuttered;
    }
    let ignored = match instance.refute(check)? {
        Some(found) if is_on_infinite_run(&found) => return Ok(Some(found)),
        ignored => ignored,
    };
    let (relation, stuttered) = (instance.relation, stuttered?);
    let (yes, no, origin) =
        (relation.yes(), relation.no(), |found: &Refutation| instance.left()[found.left.unwrap_or(0)].origin());
    let cause = match (ignored, stuttered) {
        (None, Some(found)) => format!(
            "the system {} can stop in a dead end, on the path {}: if only infinite runs count (`--dead-ends ignore`), the \
             answer is \"{yes}\"; if a run that stops repeats its last letter (`--dead-ends stutter`), it is \"{no}\"",
            origin(&found),
            path(&found)
        ),
        (Some(found), None) => format!(
            "the system {} can stop in a dead end: if only infinite runs count (`--dead-ends ignore`), the answer is \"{no}\"; if \
             a run that stops repeats its last letter (`--dead-ends stutter`), it is \"{yes}\"",
            origin(&found)
        ),
        (ignored, _) => return Ok(ignored),
    };
    Err(Error::ambiguous(&cause).into())
}

/// The states of the run of `found`, without the middle of a long one.
fn path(found: &Refutation) -> String {
    let steps = found.counterexample.prefix.iter().chain(&found.counterexample.cycle);
    let mut states = Vec::from_iter(
        steps.map(|step| step.name.as_ref().map_or_else(|| step.state.to_string(), |name| format!("\"{name}\""))),
    );
    if states.len() > 2 * SHOWN_STATES + 1 {
        let middle = SHOWN_STATES..states.len() - SHOWN_STATES;
        states.splice(middle.clone(), [format!("({} more)", middle.len())]);
    }
    states.join(" -> ")
}

/// Refutes `instance`, but refuses a yes that comes only from assumptions which leave no word to ask about.
fn refute_unless_vacuous(instance: &Instance, check: &mut Check) -> Result<Option<Refutation>, Halt> {
    let found = instance.refute(check)?;
    // Whether any word is left is just what `empty` asks.
    if found.is_some() || instance.assumptions.is_empty() || instance.relation == Relation::Empty {
        return Ok(found);
    }
    let (options, mut emptiness) = (check.options, instance.emptiness());
    let is_vacuous = check.stage("vacuity", |meter| {
        let check = &mut Check::new(options, meter.clone());
        if emptiness.refute(check)?.is_some() {
            return Ok(false);
        }
        emptiness.assumptions.clear();
        emptiness.refute(check).map(|found| found.is_some())
    })?;
    if !is_vacuous {
        return Ok(None);
    }
    let words = instance.left().first().map_or_else(String::new, |a| format!(" of {}", a.origin()));
    Err(Error::ambiguous(&format!(
        "the assumptions rule out every word{words}, so the answer would be \"{}\" whatever was asked: mend the assumptions, or ask \
         `empty` under them if that is what you want to know",
        instance.relation.yes()
    ))
    .into())
}

/// Runs `task` as a part of `check` that no certificate speaks of.
fn aside<T>(check: &mut Check, task: impl FnOnce(&mut Check) -> T) -> T {
    let draft = check.draft.take();
    let result = task(check);
    check.draft = draft;
    result
}
