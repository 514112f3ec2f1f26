//! Holds requirements against each other, to find the conflicts and those that say nothing new.
//!
//! **Groups.** Requirements are analysed in groups that share no proposition, not even through an assumption. Words for different
//! groups can be laid over each other. So a least conflict lies within one group, and as long as the other groups can hold, a
//! requirement follows from all others only if it follows from those of its group. Finite words of different lengths
//! cannot be laid over each other, so over those there is one group.

use foldhash::HashMap;

use super::{Finding, Outcome, Turns};
use crate::automaton::{AlphabetKind, Operand};
use crate::base::error::{Error, Halt};
use crate::question::instance::Instance;
use crate::solver::Check;

pub(super) fn analyse(instance: &Instance, turns: &Turns, findings: &mut [Finding]) -> Result<(), Error> {
    // Whether no word meets the `assumed` requirements and violates the `goal`.
    let implies = |assumed: &[usize], goal: Option<usize>, check: &mut Check| {
        Ok::<_, Halt>(instance.among_right(assumed, goal).refute(check)?.is_none())
    };
    let stopped = turns.take(|check| {
        let cause = "the assumptions rule out every word, so all requirements would conflict: mend the assumptions";
        let is_void = !instance.assumptions.is_empty() && implies(&[], None, check)?;
        if is_void { Err(Error::ambiguous(cause).into()) } else { Ok(()) }
    })?;
    if stopped.is_some() {
        findings.iter_mut().for_each(|finding| finding.reason = stopped);
        return Ok(());
    }
    let groups = |places: &[usize]| groups(instance, places, turns.options.reading.finite);
    let mut pending = groups(&Vec::from_iter(0..findings.len()));
    while let Some(group) = pending.pop() {
        let mut conflict = None;
        let reason = turns.take(|check| {
            if implies(&group, None, check)? {
                shrink(conflict.insert(group.clone()), |fewer| implies(fewer, None, check))?;
            }
            Ok(())
        })?;
        if let Some(conflict) = conflict {
            for &place in &conflict {
                let others = conflict.iter().copied().filter(|&other| other != place).collect();
                findings[place] = Finding { outcome: Outcome::Conflicts, others, reason, ..findings[place].clone() };
            }
            turns.count(conflict.len());
            pending.extend(groups(&Vec::from_iter(group.into_iter().filter(|place| !conflict.contains(place)))));
            continue;
        }
        for &place in &group {
            let finding = &mut findings[place];
            let is_redundant = |check: &mut Check| {
                let others = Vec::from_iter(group.iter().copied().filter(|&other| other != place));
                if !implies(&others, Some(place), check)? {
                    finding.outcome = Outcome::Independent;
                } else if others.is_empty() || implies(&[], Some(place), check)? {
                    finding.outcome = Outcome::Valid;
                } else {
                    (finding.outcome, finding.others) = (Outcome::Follows, others);
                    shrink(&mut finding.others, |fewer| implies(fewer, Some(place), check))?;
                }
                Ok(())
            };
            findings[place].reason = if reason.is_some() { reason } else { turns.take(is_redundant)? };
            turns.count(1);
        }
    }
    Ok(())
}

/// Drops members while `set` `suffices`, in runs of half its length, then of a quarter, and at last one by one. The empty set must not
/// suffice. If the budget runs out, `set` still does.
fn shrink(set: &mut Vec<usize>, mut suffices: impl FnMut(&[usize]) -> Result<bool, Halt>) -> Result<(), Halt> {
    let mut run = set.len();
    while run > 1 {
        run = run.min(set.len()).div_ceil(2);
        let mut end = set.len();
        while end > 0 {
            let start = end.saturating_sub(run);
            let fewer = [&set[..start], &set[end..]].concat();
            if !fewer.is_empty() && suffices(&fewer)? {
                *set = fewer;
            }
            end = start;
        }
    }
    Ok(())
}

/// The groups of the requirements at `places`, the last first. Automata over symbols are all one group.
fn groups(instance: &Instance, places: &[usize], is_finite: bool) -> Vec<Vec<usize>> {
    let requirements = places.iter().map(|&place| std::slice::from_ref(&instance.right()[place]));
    let assumptions = instance.assumptions.iter().map(|members| &instance.operands[members.clone()]);
    let names = Vec::from_iter(requirements.chain(assumptions).map(|members: &[Operand]| {
        let reads_symbols = members.iter().any(|member| member.alphabet_kind() == AlphabetKind::Symbols);
        Vec::from_iter(
            members
                .iter()
                .flat_map(Operand::propositions)
                .map(Some)
                .chain((reads_symbols || is_finite).then_some(None)),
        )
    }));
    let mut users = HashMap::<_, Vec<usize>>::default();
    for (user, names) in names.iter().enumerate() {
        names.iter().for_each(|name| users.entry(name).or_default().push(user));
    }
    let (mut is_seen, mut groups) = (vec![false; names.len()], Vec::new());
    for first in (0..places.len()).rev() {
        let (mut pending, mut group) = (vec![first], Vec::new());
        while let Some(user) = pending.pop() {
            if !std::mem::replace(&mut is_seen[user], true) {
                group.extend(places.get(user));
                pending.extend(names[user].iter().filter_map(|name| users.remove(name)).flatten());
            }
        }
        group.sort_unstable();
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}
