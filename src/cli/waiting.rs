//! Running tasks on other threads, and waiting for them no longer than the budget lasts.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use incl::Budget;

use super::flags::Resources;
use super::outcome::{self, Failure};

/// How often a wait looks at the budget.
pub const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Runs `work` on the calling thread and on up to `threads - 1` others, as far as the system grants them.
pub fn on_threads(threads: usize, work: impl Fn() + Sync) {
    thread::scope(|scope| {
        for _ in 1..threads {
            if thread::Builder::new().spawn_scoped(scope, &work).is_err() {
                break;
            }
        }
        work();
    });
}

/// Runs a `task` that may block on a thread of its own, and leaves it behind if the budget runs out first.
pub fn wait_for<T: Send + 'static>(
    budget: &Budget,
    task: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let (sender, receiver) = mpsc::channel();
    let spawned = thread::Builder::new().spawn(move || sender.send(outcome::guarded(task)).is_ok());
    spawned.map_err(|_| incl::Reason::Memory)?;
    receive(&receiver, budget)?.unwrap_or_else(|| Err(Failure::internal("a thread ended without a result")))
}

/// Runs a `task` that looks at `budget` itself. Under `--timeout` it is watched as well, since growing or freeing a
/// table of gigabytes is one long step.
pub fn punctually<T: Send + 'static>(
    resources: &Resources,
    budget: &Budget,
    task: impl FnOnce(&Budget) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let own = budget.clone();
    if resources.timeout.is_some() { wait_for(budget, move || task(&own)) } else { task(budget) }
}

/// The next message, or `None` once all senders are gone. Fails if the budget runs out first.
pub fn receive<T>(receiver: &mpsc::Receiver<T>, budget: &Budget) -> Result<Option<T>, Failure> {
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => budget.exhausted().map_or(Ok(()), Err)?,
        }
    }
}
