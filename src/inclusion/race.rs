//! Gives several lanes a turn each, on one thread or many, until one has the answer.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam::deque::Injector;

use super::Run;
use super::lanes::{Lane, Progress, Turn};
use super::problem::Problem;
use crate::Stats;
use crate::budget::Meter;
use crate::emptiness::{guarded, together};
use crate::error::Halt;

/// How far each of `lanes` has come, in their order. Once one has decided, the others are left in any state.
pub(super) fn race(
    lanes: Vec<&mut dyn Lane>,
    problem: &Problem,
    turn: Turn,
    threads: usize,
    run: &mut Run,
) -> Result<Vec<Progress>, Halt> {
    let mut progress: Vec<Progress> = lanes.iter().map(|_| Progress::Going).collect();
    let helpers = threads.min(lanes.len()) - 1;
    let queue = Injector::new();
    lanes.into_iter().zip(&mut progress).for_each(|entry| queue.push(entry));
    let is_ended = AtomicBool::new(false);
    let work = |run: &mut Run| {
        while !is_ended.load(Relaxed) && !queue.is_empty() {
            let Some((lane, progress)) = queue.steal().success() else { continue };
            *progress = lane.advance(problem, turn, run)?;
            is_ended.fetch_or(matches!(progress, Progress::Decided(_)), Relaxed);
        }
        Ok(())
    };
    if helpers == 0 {
        work(run)?;
        drop(queue);
        return Ok(progress);
    }

    let (options, budget) = (run.options, run.meter.budget());
    let racer = || {
        let meter = Meter::new(budget).until(&is_ended);
        let mut own = Run { options, meter, stats: Stats::default(), within: None, threads: 1.into() };
        let result: Result<(), Halt> = guarded(|| work(&mut own));
        // The first to fail stops the others, whose own failures then mean nothing.
        let failure = result.err().filter(|halt| !is_ended.swap(true, Relaxed) || halt.is_internal());
        (own.stats, failure)
    };
    let mut failures = Vec::new();
    for (stats, failure) in together(racer, std::iter::repeat_n(racer, helpers)) {
        run.stats.absorb(stats);
        failures.extend(failure);
    }
    drop(queue);
    let is_decided = progress.iter().any(|progress| matches!(progress, Progress::Decided(_)));
    failures.sort_by_key(Halt::is_internal);
    failures.pop().filter(|halt| halt.is_internal() || !is_decided).map_or(Ok(progress), Err)
}
