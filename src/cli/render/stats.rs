//! The stages of a job, for `--stats` and in JSON. The total runs up to the moment when they are written.

use std::time::Duration;

use serde::Serialize;

use super::json::{Each, object};
use crate::cli::Job;
use crate::cli::process::output;

/// Shows the table of `--stats` on standard error.
pub fn show(Job { stats, start, .. }: &Job) {
    let width = stats.stages.iter().map(|stage| stage.name.len()).fold("total".len(), usize::max);
    let row = |name: &str, time: Duration, counts: &[(&str, u64)]| {
        let counts: Vec<String> = counts.iter().map(|(key, value)| format!("{key} {value}")).collect();
        let row = format!("{name:width$} {:10.3} ms  {}", time.as_secs_f64() * 1e3, counts.join(", "));
        format!("{}\n", row.trim_end())
    };
    let mut table = stats.decided_by.map(|stage| format!("decided by: {stage}\n")).unwrap_or_default();
    table.extend(stats.stages.iter().map(|stage| row(stage.name, stage.time, &stage.counts)));
    output::remark(&(table + &row("total", start.elapsed(), &[])));
}

pub fn in_json(Job { stats, start, .. }: &Job) -> impl Serialize {
    let seconds = |time: Duration| time.as_micros() as f64 / 1e6;
    let stages = stats.stages.iter().map(move |stage| {
        let counts = serde_json::Map::from_iter(stage.counts.iter().map(|&(name, count)| (name.into(), count.into())));
        object! { name: stage.name, seconds: seconds(stage.time), counts: counts }
    });
    object! { decided_by: stats.decided_by, seconds: seconds(start.elapsed()), stages: Each(stages) }
}
