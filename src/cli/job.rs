//! One question or transformation, with its limits and the record of its stages.

use std::time::{Duration, Instant};

use incl::{Budget, Options, Reason, Stats};

use super::outcome::Result;
use super::process::waiting;

pub struct Job {
    pub options: Options,
    pub budget: Budget,
    /// What each job of the command may take.
    pub timeout: Option<Duration>,
    pub start: Instant,
    /// The stages of the command, and those of its calls of the library.
    pub stats: Stats,
}

impl Job {
    /// A new job like this one, whose time counts from now.
    pub fn next(&self) -> Job {
        let budget = self.timeout.into_iter().fold(self.budget.clone(), Budget::with_timeout);
        Job { options: self.options.clone(), budget, start: Instant::now(), stats: Stats::default(), ..*self }
    }

    /// Runs `task` as a turn of the `stage`.
    pub fn time<T>(&mut self, stage: &'static str, task: impl FnOnce(&Budget) -> T) -> T {
        self.stats.timed(stage, &self.budget, || task(&self.budget))
    }

    /// Adds the times and the counts of a call. The last call is the one that decides.
    pub fn record(&mut self, call: &Stats) {
        self.stats.decided_by = call.decided_by;
        for stage in &call.stages {
            self.stats.stage(stage.name).time += stage.time;
            stage.counts.iter().for_each(|&(name, count)| self.stats.add(stage.name, name, count as usize));
        }
    }

    /// Runs a `task` that looks at the budget itself. Under `--timeout` it is watched as well, since growing or freeing a
    /// table of gigabytes is one long step.
    pub fn punctually<T: Send + 'static>(self, task: impl FnOnce(Job) -> Result<T> + Send + 'static) -> Result<T> {
        if self.timeout.is_some() { waiting::wait_for(&self.budget.clone(), || task(self)) } else { task(self) }
    }

    /// Ends it, and gives its memory back to the system unless it was too short to have touched much.
    pub fn release(self, reason: Option<Reason>) {
        if reason == Some(Reason::Memory) || self.start.elapsed() >= Duration::from_millis(20) {
            incl::release_memory();
        }
    }
}
