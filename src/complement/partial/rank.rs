//! RNK, the rank-based construction with maximal rankings, for one SCC.
//!
//! After waiting, the algorithm guesses a tight ranking of the runs. Ranks never grow, an accepting edge
//! rounds them down to even, and every run must get stuck in an odd one. A check goes through the even ranks,
//! and waits for the runs of each to leave it. While runs may still enter the SCC, a *box* stands for them and
//! holds the top rank alone. They enter just below it, where the paper has them inherit its rank.
//!
//! The state is empty while waiting. Otherwise it has twice the rank of each reached state, plus one if it is
//! in the breakpoint, then the top rank, then the even rank that is being checked.

use bitvec::vec::BitVec;

use super::{Algorithm, Choices, Context, Duty, Move, Partial, Phase, Site, View, set_of};
use crate::budget::Meter;
use crate::error::Halt;

pub(super) const ALGORITHM: Algorithm = Algorithm { name: "RNK", duty: Duty::Phased, build };

struct Rank {
    /// The states outside the SCC that can reach it.
    feeders: BitVec,
}

fn build(site: &Site, meter: &mut Meter) -> Result<Box<dyn Partial>, Halt> {
    meter.tick(3 * (site.graph.state_count() + site.graph.edge_count()))?;
    let reversed = site.graph.reversed();
    let mut feeders = BitVec::repeat(false, reversed.state_count());
    let mut pending: Vec<_> = site.states.clone().collect();
    while let Some(state) = pending.pop() {
        let sources = reversed.edges(state).iter().map(|edge| edge.target);
        pending
            .extend(sources.filter(|source| !site.states.contains(source) && !feeders.replace(*source as usize, true)));
    }
    Ok(Box::new(Rank { feeders }))
}

impl Rank {
    fn has_box(&self, at: View) -> bool {
        at.all.iter().any(|&state| self.feeders[state as usize])
    }
}

impl Partial for Rank {
    fn start(&self, _: View, _: &mut Vec<u32>) {}

    fn lift(&self, state: &mut Vec<u32>, at: View, choices: &mut Choices) -> Phase {
        if state.is_empty() {
            // Choose how many states get the odd ranks below the top, or to keep waiting, and then which do.
            let has_box = self.has_box(at);
            let rankings = at.count + usize::from(has_box);
            let chosen = choices.choose(rankings + 1);
            if chosen == rankings {
                return Phase::Active;
            }
            let top = 2 * chosen as u32 + 1;
            let rest = 2 * (top - u32::from(has_box));
            state.resize(at.count, rest);
            for index in 0..chosen {
                let mut free = state.iter_mut().filter(|value| **value == rest);
                *free.nth(choices.choose(at.count - index)).expect("each turn takes one state") =
                    2 * (2 * index as u32 + 1);
            }
            state.extend([top, 0]);
        }
        begin_check(state, 0);
        Phase::Active
    }

    fn track(&self, state: &[u32], step: &Move, spare: &mut Vec<u32>, next: &mut Vec<u32>) -> bool {
        let [ref values @ .., top, _] = *state else { return true };
        let has_box = self.has_box(step.from);
        if has_box && !self.has_box(step.to) {
            return false;
        }
        next.resize(step.to.count, 2 * (top - u32::from(has_box)));
        for (source, target, accepting) in step.arcs() {
            next[target] = next[target].min(2 * ((values[source] / 2) & !u32::from(accepting)));
        }
        let is_used = spare;
        is_used.clear();
        is_used.resize(top as usize + 1, 0);
        is_used[top as usize] = u32::from(has_box);
        next.iter().for_each(|value| is_used[*value as usize / 2] = 1);
        next.extend([top, 0]);
        is_used.iter().skip(1).step_by(2).all(|&is_used| is_used == 1)
    }

    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        let [ref values @ .., top, checked] = *state else {
            return Some(if step.from.count == 0 { Phase::Passive } else { self.lift(next, step.to, context.choices) });
        };
        if !self.track(state, step, context.spare, next) {
            return None;
        }
        let staying = 2 * checked + 1;
        for (source, target, _) in step.arcs() {
            if values[source] == staying && next[target] / 2 == checked {
                next[target] = staying;
            }
        }
        let ranks = &mut next[..step.to.count];
        if ranks.contains(&staying) {
            if checked == 0 || context.choices.choose(2) == 1 {
                next[step.to.count + 1] = checked;
                return Some(Phase::Active);
            }
            ranks.iter_mut().filter(|value| **value == staying).for_each(|value| *value = 2 * (checked - 1));
        }
        if checked == top - 1 {
            return Some(Phase::Passive);
        }
        begin_check(next, checked + 2);
        Some(Phase::Active)
    }

    fn describe(&self, state: &[u32], names: &[String]) -> String {
        let [ref values @ .., top, checked] = *state else { return "wait".into() };
        let ranks: String = names.iter().zip(values).map(|(name, value)| format!("{name}:{} ", value / 2)).collect();
        format!("{ranks}r={top} i={checked} O={}", set_of(names, values, |value| value % 2 == 1))
    }
}

/// Puts the states of `rank` into the empty breakpoint.
fn begin_check(state: &mut [u32], rank: u32) {
    if let [values @ .., _, checked] = state {
        *checked = rank;
        values.iter_mut().filter(|value| **value == 2 * rank).for_each(|value| *value += 1);
    }
}
