//! Does the turns of a round on several threads, until one has the answer.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam::deque::Injector;

use super::check::Check;
use crate::base::budget::Meter;
use crate::base::error::{Halt, shielded};
use crate::emptiness::together;

/// Calls `take` on each of `turns`, with a check that has one thread. It tells whether the answer is found, and then the
/// other turns are cut short and left in any state.
pub(super) fn race<T: Send>(
    turns: &mut [T],
    threads: usize,
    check: &mut Check,
    take: impl Fn(&mut T, &mut Check) -> Result<bool, Halt> + Sync,
) -> Result<(), Halt> {
    let helpers = threads.min(turns.len()).saturating_sub(1);
    let queue = Injector::new();
    turns.iter_mut().for_each(|turn| queue.push(turn));
    let (is_ended, is_decided) = (AtomicBool::new(false), AtomicBool::new(false));
    let work = |check: &mut Check| {
        while !is_ended.load(Relaxed) && !queue.is_empty() {
            if queue.steal().success().map_or(Ok(false), |turn| take(turn, check))? {
                is_decided.store(true, Relaxed);
                is_ended.store(true, Relaxed);
            }
        }
        Ok(())
    };
    let (options, budget) = (check.options, check.meter.budget());
    let racer = || {
        let mut own = Check { threads: 1.into(), ..Check::new(options, Meter::new(budget).until(&is_ended)) };
        let result: Result<(), Halt> = shielded(|| work(&mut own));
        // The first to fail stops the others, whose own failures then mean nothing.
        let failure = result.err().filter(|halt| !is_ended.swap(true, Relaxed) || halt.is_internal());
        (own.stats, failure)
    };
    let mut failures = Vec::new();
    for (stats, failure) in together(racer, std::iter::repeat_n(racer, helpers)) {
        check.stats.absorb(stats);
        failures.extend(failure);
    }
    failures.sort_by_key(Halt::is_internal);
    failures.pop().filter(|halt| halt.is_internal() || !is_decided.load(Relaxed)).map_or(Ok(()), Err)
}
