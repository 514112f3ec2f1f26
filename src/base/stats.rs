//! Records where a call spent its time, for `--stats`.

use std::time::{Duration, Instant};

use crate::base::budget::Budget;

/// Times and counts per stage. The names of stages and counts describe the algorithms, and change with them.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Stats {
    /// The stage that reached the verdict.
    pub decided_by: Option<&'static str>,
    /// The stages that ran, in the order of their first start.
    pub stages: Vec<StageStats>,
}

/// What one stage did, over all its turns.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct StageStats {
    /// The name of the stage.
    pub name: &'static str,
    /// Its wall time. Stages may run side by side.
    pub time: Duration,
    /// What it built or did, by name.
    pub counts: Vec<(&'static str, u64)>,
}

impl Stats {
    /// The count called `name` of the stage called `stage`, if that stage ran and has it.
    pub fn count(&self, stage: &str, name: &str) -> Option<u64> {
        let counts = &self.stages.iter().find(|s| s.name == stage)?.counts;
        counts.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }

    /// Runs `task` as a turn of `stage`: timed, traced and shown as progress.
    pub(crate) fn timed<T>(&mut self, stage: &'static str, budget: &Budget, task: impl FnOnce() -> T) -> T {
        let _span = tracing::info_span!("stage", name = stage).entered();
        budget.report_stage(stage);
        let start = Instant::now();
        let result = task();
        let time = start.elapsed();
        tracing::info!(?time, "done");
        self.stage(stage).time += time;
        result
    }

    pub(crate) fn set(&mut self, stage: &'static str, name: &'static str, value: usize) {
        let counts = &mut self.stage(stage).counts;
        match counts.iter_mut().find(|(key, _)| *key == name) {
            Some(count) => count.1 = value as u64,
            None => counts.push((name, value as u64)),
        }
    }

    pub(crate) fn add(&mut self, stage: &'static str, name: &'static str, value: usize) {
        self.set(stage, name, self.count(stage, name).unwrap_or(0) as usize + value);
    }

    /// Adds the times of `later` turns, and takes over their counts.
    pub(crate) fn absorb(&mut self, later: Stats) {
        self.decided_by = later.decided_by.or(self.decided_by);
        for StageStats { name, time, counts } in later.stages {
            self.stage(name).time += time;
            counts.into_iter().for_each(|(count, value)| self.set(name, count, value as usize));
        }
    }

    pub(crate) fn stage(&mut self, name: &'static str) -> &mut StageStats {
        let index = self.stages.iter().position(|stage| stage.name == name).unwrap_or_else(|| {
            self.stages.push(StageStats { name, time: Duration::ZERO, counts: Vec::new() });
            self.stages.len() - 1
        });
        &mut self.stages[index]
    }
}
