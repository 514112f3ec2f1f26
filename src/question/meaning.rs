//! Gives the answer to the question that the user meant, or refuses where the readings of it disagree.

use super::ambiguity;
use super::dead_ends::{self, Stopping, Stuttering};
use super::decision::Refutation;
use super::instance::{Instance, accepts_every_run};
use super::proof;
use super::relation::{Relation, Violation};
use crate::automaton::{Counterexample, Operand};
use crate::base::error::{Error, Halt};
use crate::base::options::LassoChoice;
use crate::base::reading::DeadEnds;
use crate::solver::Check;

/// A message lists at most so many states at each end of a path.
const SHOWN_STATES: usize = 6;

/// A word that refutes `instance`, if there is one.
pub(super) fn answer(instance: &Instance, check: &mut Check) -> Result<Option<Refutation>, Halt> {
    if check.draft.is_none() || proof::is_plain(instance, check)? {
        return answer_directly(instance, check);
    }
    if let Some(mirrored) = instance.mirrored().filter(|_| check.options.reading.dead_ends == Some(DeadEnds::Stutter))
        && !stopping(&mirrored, check)?.is_empty()
    {
        return Err(Error::input(None, "for a certificate, a system that stutters must be the first operand").into());
    }
    let found = aside(check, |check| answer_directly(instance, check))?;
    proof::write(instance, found.as_ref().map(|found| &found.counterexample), check)?;
    Ok(found)
}

/// The same, where any certificate is that of the search itself.
fn answer_directly(instance: &Instance, check: &mut Check) -> Result<Option<Refutation>, Halt> {
    ambiguity::refuse(instance, &check.options.reading, &mut check.meter)?;
    let Some(mirrored) = instance.mirrored() else { return with_dead_ends(instance, check) };
    // The system is on the right, where nothing looks for its dead ends. To be disjoint is the same from either side.
    if stopping(&mirrored, check)?.is_empty() {
        return with_dead_ends(instance, check);
    }
    match with_dead_ends(&mirrored, check)? {
        Some(Refutation { counterexample, left, right }) if counterexample.stutters => {
            let counterexample = Counterexample { has_run: false, stutters: false, ..counterexample };
            Ok(Some(Refutation { counterexample, left: right, right: left }))
        }
        Some(_) => instance.refute(check),
        None => Ok(None),
    }
}

/// The left side of `instance` with all the words that it has in the chosen reading, for a caller that wants more than a verdict.
pub(super) fn left_side(instance: &Instance, check: &mut Check) -> Result<Operand, Halt> {
    ambiguity::refuse(instance, &check.options.reading, &mut check.meter)?;
    let stopping = stopping(instance, check)?;
    match (stopping.first(), check.options.reading.dead_ends) {
        (None, _) => Ok(instance.left()[0].clone()),
        (Some(_), Some(_)) => {
            Ok(Stuttering::new(instance, &stopping, true, &mut check.meter)?.instance.left()[0].clone())
        }
        (Some(first), None) => Err(Error::ambiguous(&format!(
            "the system {} can stop in a dead end: give `--dead-ends ignore` if only infinite runs count, or \
             `--dead-ends stutter` if a run that stops repeats its last letter",
            instance.left()[first.member].origin()
        ))
        .into()),
    }
}

/// The left side of `instance`, which has the words of its stuttering runs too if it may be the side that rejects.
pub(super) fn as_rejecting(instance: &Instance, check: &mut Check) -> Result<Vec<Operand>, Halt> {
    let may_reject = instance.relation.violations().contains(&Violation::OnlyRight);
    let stutters = may_reject && check.options.reading.dead_ends == Some(DeadEnds::Stutter);
    let stopping = if stutters { stopping(instance, check)? } else { Vec::new() };
    if stopping.is_empty() {
        return Ok(instance.left().to_vec());
    }
    Ok(Stuttering::new(instance, &stopping, true, &mut check.meter)?.instance.left().to_vec())
}

/// The members of the left side whose runs that stop may count.
pub(super) fn stopping(instance: &Instance, check: &mut Check) -> Result<Vec<Stopping>, Halt> {
    match check.options.reading.dead_ends {
        _ if check.options.reading.finite => Ok(Vec::new()),
        Some(DeadEnds::Ignore) => Ok(Vec::new()),
        None if !instance.has_property() => Ok(Vec::new()),
        choice => {
            let is_system = |member: &usize| choice.is_some() || accepts_every_run(&instance.left()[*member]);
            let members = (0..instance.left().len()).filter(is_system);
            check.stage("dead ends", |meter| dead_ends::among(instance, members, meter))
        }
    }
}

/// A word that refutes `instance`, where the runs that stop do what the reading says.
fn with_dead_ends(instance: &Instance, check: &mut Check) -> Result<Option<Refutation>, Halt> {
    answer_with(instance, &stopping(instance, check)?, check)
}

/// The same, once the members that are [`stopping`] have been found.
pub(super) fn answer_with(
    instance: &Instance,
    stopping: &[Stopping],
    check: &mut Check,
) -> Result<Option<Refutation>, Halt> {
    let reading = &check.options.reading;
    if stopping.is_empty() {
        return refute_unless_vacuous(instance, check);
    }
    // A side that must reject a word needs all of its own, and not one of each kind.
    // So does the search for the fewest letters.
    let needs_all_words =
        instance.relation.violations().contains(&Violation::OnlyRight) || check.options.lasso == LassoChoice::Shortest;
    let stuttering = check.stage("dead ends", |meter| Stuttering::new(instance, stopping, needs_all_words, meter));
    let stuttered = stuttering.and_then(|stuttering| {
        let found = refute_unless_vacuous(&stuttering.instance, check)?;
        Ok(found.map(|mut found| {
            found.counterexample.is_shortest &= needs_all_words;
            stuttering.restored(found)
        }))
    });
    match reading.dead_ends {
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
    if stuttered.as_ref().is_ok_and(|found| found.as_ref().map_or(is_monotone, is_on_infinite_run)) {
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
    let asked = if instance.left().is_empty() { "of their conjunction" } else { "under them" };
    Err(Error::ambiguous(&format!(
        "the assumptions rule out every word{words}, so the answer would be \"{}\" whatever was asked: mend the assumptions, or ask \
         `empty` {asked} if that is what you want to know",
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
