//! RNK, the rank-based construction with maximal rankings, for one SCC.
//!
//! After waiting, the algorithm guesses a *tight* ranking of the runs: its top rank is odd, and every odd rank up to
//! that is in use. Ranks never grow, an accepting edge rounds them down to even, and every run must get stuck in an
//! odd one. A check goes through the even ranks, and waits for the runs of each to leave it. The runs that it is
//! waiting for are the *breakpoint*. While runs may still enter the SCC, a *box* stands for them and holds the top
//! rank alone. They enter just below it, where the paper has them inherit its rank.
//!
//! The state is empty while waiting. Otherwise it has a value for each reached state, then the top rank, then the
//! even rank that is being checked. A value packs a rank and whether the state is in the breakpoint.

use super::{Algorithm, BlockEdge, BlockInput, Choices, Context, Move, Partial, Phase, Schedule, View, set_of};
use crate::base::budget::Meter;
use crate::base::error::Halt;

pub(super) const ALGORITHM: Algorithm = Algorithm { name: "RNK", schedule: Schedule::Phased, build };

/// The value of a state that has `rank` and is outside the breakpoint. Values order as their ranks do.
fn outside(rank: u32) -> u32 {
    2 * rank
}

/// The value of a state that has `rank` and is in the breakpoint.
fn inside(rank: u32) -> u32 {
    2 * rank + 1
}

fn rank_of(value: u32) -> u32 {
    value / 2
}

fn is_inside(value: u32) -> bool {
    value % 2 == 1
}

/// The odd ranks 1, 3, 5, …, counted from 0.
fn odd_rank(index: usize) -> u32 {
    2 * index as u32 + 1
}

/// The highest rank that a state may have. A box keeps the top rank to itself.
fn ceiling(top: u32, has_box: bool) -> u32 {
    top - u32::from(has_box)
}

/// The highest rank that a run of `rank` may have after an edge.
fn after_edge(rank: u32, is_accepting: bool) -> u32 {
    rank & !u32::from(is_accepting)
}

fn replace_all(values: &mut [u32], old: u32, new: u32) {
    values.iter_mut().filter(|value| **value == old).for_each(|value| *value = new);
}

struct Rank {
    /// The states outside the SCC that can reach it.
    feeders: Vec<bool>,
}

/// Finds the feeders by walking backwards from the SCC.
fn build(block: &BlockInput, meter: &mut Meter) -> Result<Box<dyn Partial>, Halt> {
    meter.tick(3 * (block.graph.state_count() + block.graph.edge_count()))?;
    let mut feeders = block.graph.reversed()?.reached_from(&Vec::from_iter(block.states.clone()), meter)?;
    block.states.clone().for_each(|state| feeders[state] = false);
    Ok(Box::new(Rank { feeders }))
}

impl Rank {
    /// Whether a run that is outside the SCC may still enter it.
    fn has_box(&self, at: View) -> bool {
        at.all.iter().any(|&state| self.feeders[state])
    }
}

impl Partial for Rank {
    fn start(&self, _: View, _: &mut Vec<u32>) {}

    fn lift(&self, state: &mut Vec<u32>, at: View, choices: &mut Choices) -> Phase {
        if state.is_empty() {
            guess_ranking(state, at.count, self.has_box(at), choices);
        }
        begin_check(state, 0);
        Phase::Active
    }

    fn track(&self, state: &[u32], step: &Move, spare: &mut Vec<u32>, next: &mut Vec<u32>) -> bool {
        let [ref values @ .., top, _] = *state else { return true };
        // The top rank would fall out of use with the box. Another guess waits until the box is gone.
        let has_box = self.has_box(step.from);
        if has_box && !self.has_box(step.to) {
            return false;
        }
        // Each state gets the highest rank that all runs into it allow, and so the ceiling if they have all just
        // entered the SCC. The breakpoint comes out empty.
        next.resize(step.to.count, outside(ceiling(top, has_box)));
        for BlockEdge { source, target, is_accepting, .. } in step.edges() {
            next[target] = next[target].min(outside(after_edge(rank_of(values[source]), is_accepting)));
        }
        let stays_tight = is_tight(next, top, has_box, spare);
        next.extend([top, 0]);
        stays_tight
    }

    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        let [ref values @ .., top, checked] = *state else {
            // Without a run there is nothing to check. With one, the check lasts at least until a ranking is guessed.
            return Some(if step.from.count == 0 { Phase::Passive } else { self.lift(next, step.to, context.choices) });
        };
        if !self.track(state, step, context.spare, next) {
            return None;
        }
        // A run stays in the breakpoint for as long as it keeps the rank that is being checked.
        for BlockEdge { source, target, .. } in step.edges() {
            if values[source] == inside(checked) && rank_of(next[target]) == checked {
                next[target] = inside(checked);
            }
        }
        // Runs that are still there are either waited for, or guessed never to accept again. They then all drop to
        // the odd rank below, which empties the breakpoint. Rank 0 has none below, so its runs must die or leave.
        let values = &mut next[..step.to.count];
        if values.contains(&inside(checked)) {
            if checked == 0 || context.choices.choose(2) == 1 {
                next[step.to.count + 1] = checked;
                return Some(Phase::Active);
            }
            replace_all(values, inside(checked), outside(checked - 1));
        }
        // The breakpoint is empty, so the check moves on to the next even rank, or has finished with the last.
        if checked == top - 1 {
            return Some(Phase::Passive);
        }
        begin_check(next, checked + 2);
        Some(Phase::Active)
    }

    fn describe(&self, state: &[u32], names: &[String]) -> String {
        let [ref values @ .., top, checked] = *state else { return "wait".into() };
        let ranks: String =
            names.iter().zip(values).map(|(name, &value)| format!("{name}:{} ", rank_of(value))).collect();
        format!("{ranks}r={top} i={checked} O={}", set_of(names, values, is_inside))
    }
}

/// Fills the empty `state` with a maximal tight ranking of `count` states, or leaves it empty to go on waiting.
///
/// In a maximal ranking each odd rank below the top has exactly one state, and all other states are at the ceiling.
/// So the first choice is how many such ranks there are. Without a box, one state must be left for the top rank.
/// Then each of these ranks in turn chooses its state among those that are still at the ceiling.
fn guess_ranking(state: &mut Vec<u32>, count: usize, has_box: bool, choices: &mut Choices) {
    let keep_waiting = count + usize::from(has_box);
    let below_top = choices.choose(keep_waiting + 1);
    if below_top == keep_waiting {
        return;
    }
    let top = odd_rank(below_top);
    let at_ceiling = outside(ceiling(top, has_box));
    state.resize(count, at_ceiling);
    for index in 0..below_top {
        let mut free = state.iter_mut().filter(|value| **value == at_ceiling);
        *free.nth(choices.choose(count - index)).expect("each turn takes one state") = outside(odd_rank(index));
    }
    state.extend([top, 0]);
}

/// Whether every odd rank up to `top` is held by one of `values` or by the box. `is_used` is a buffer.
fn is_tight(values: &[u32], top: u32, has_box: bool, is_used: &mut Vec<u32>) -> bool {
    is_used.clear();
    is_used.resize(top as usize + 1, 0);
    is_used[top as usize] = u32::from(has_box);
    values.iter().for_each(|&value| is_used[rank_of(value) as usize] = 1);
    is_used.iter().skip(1).step_by(2).all(|&is_used| is_used == 1)
}

/// Puts the states of `rank` into the empty breakpoint. A waiting state stays as it is.
fn begin_check(state: &mut [u32], rank: u32) {
    if let [values @ .., _, checked] = state {
        *checked = rank;
        replace_all(values, outside(rank), inside(rank));
    }
}
