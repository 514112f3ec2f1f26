//! Does the turns of a round on several threads, until one has the answer.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam::deque::Injector;

use super::check::Check;
use crate::base::error::{Halt, shielded};
use crate::emptiness::together;

/// Calls `take` on each of `turns`, with a check that has one thread, and gives the results in that order. Once a result
/// `is_answer`, the other turns are cut short, and left in any state.
pub(super) fn race<T: Send, R: Send>(
    turns: impl Iterator<Item = T>,
    check: &mut Check,
    take: impl Fn(T, &mut Check) -> Result<R, Halt> + Sync,
    is_answer: impl Fn(&R) -> bool + Sync,
) -> Result<Vec<R>, Halt> {
    let (queue, is_ended) = (Injector::new(), AtomicBool::new(false));
    turns.enumerate().for_each(|turn| queue.push(turn));
    let (options, meter, helpers) = (check.options, check.meter.for_helper(), check.threads().min(queue.len()) - 1);
    let racer = || {
        let mut alone = Check { threads: 1.into(), ..Check::new(options, meter.clone().until(&is_ended)) };
        let mut results = Vec::new();
        let ending: Result<(), Halt> = shielded(|| {
            while !is_ended.load(Relaxed) && !queue.is_empty() {
                if let Some((place, turn)) = queue.steal().success() {
                    let result = take(turn, &mut alone)?;
                    is_ended.fetch_or(is_answer(&result), Relaxed);
                    results.push((place, result));
                }
            }
            Ok(())
        });
        // The first to fail stops the others, whose failures then mean nothing.
        let failure = ending.err().filter(|halt| !is_ended.swap(true, Relaxed) || halt.is_internal());
        (alone.stats, results, failure)
    };
    let (mut all, mut failures) = (Vec::new(), Vec::new());
    for (stats, results, failure) in together(racer, std::iter::repeat_n(racer, helpers)) {
        check.stats.absorb(stats);
        all.extend(results);
        failures.extend(failure);
    }
    all.sort_by_key(|&(place, _)| place);
    let results = Vec::from_iter(all.into_iter().map(|(_, result)| result));
    let failure = failures.into_iter().max_by_key(Halt::is_internal);
    failure.filter(|halt| halt.is_internal() || !results.iter().any(&is_answer)).map_or(Ok(results), Err)
}
