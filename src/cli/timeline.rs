//! The stages of one job: the reading that the command does, and those of one or more calls of the library.

use std::time::{Duration, Instant};

use incl::{Automaton, Stats};
use serde::{Serialize, Serializer};

#[derive(Debug)]
pub struct Timeline {
    start: Instant,
    decided_by: Option<&'static str>,
    stages: Vec<Stage>,
}

#[derive(Debug, Serialize)]
struct Stage {
    name: &'static str,
    #[serde(rename = "seconds", serialize_with = "in_seconds")]
    time: Duration,
    #[serde(serialize_with = "by_name")]
    counts: Vec<(&'static str, u64)>,
}

impl Timeline {
    pub fn start() -> Self {
        Timeline { start: Instant::now(), decided_by: None, stages: Vec::new() }
    }

    pub fn record_reading(&mut self, time: Duration, automata: &[Automaton]) {
        let total = |count: fn(&Automaton) -> usize| automata.iter().map(count).sum::<usize>() as u64;
        let (states, edges) = (total(Automaton::state_count), total(Automaton::edge_count));
        tracing::info!(?time, states, edges, "read");
        self.record("read", time, &[("automata", automata.len() as u64), ("states", states), ("edges", edges)]);
    }

    /// Adds the stages of a call. The last call is the one that decides.
    pub fn record_call(&mut self, stats: &Stats) {
        self.decided_by = stats.decided_by;
        stats.stages.iter().for_each(|stage| self.record(stage.name, stage.time, &stage.counts));
    }

    /// Adds the stages of another job.
    pub fn absorb(&mut self, other: &Timeline) {
        other.stages.iter().for_each(|stage| self.record(stage.name, stage.time, &stage.counts));
    }

    /// Adds to the time and the counts of the stage called `name`.
    pub fn record(&mut self, name: &'static str, time: Duration, counts: &[(&'static str, u64)]) {
        let Some(stage) = self.stages.iter_mut().find(|stage| stage.name == name) else {
            return self.stages.push(Stage { name, time, counts: counts.to_vec() });
        };
        stage.time += time;
        for &(key, value) in counts {
            match stage.counts.iter_mut().find(|(known, _)| *known == key) {
                Some((_, sum)) => *sum += value,
                None => stage.counts.push((key, value)),
            }
        }
    }

    /// The table of `--stats`.
    pub fn table(&self) -> String {
        let width = self.stages.iter().map(|stage| stage.name.len()).fold("total".len(), usize::max);
        let row = |name: &str, time: Duration, counts: &[(&str, u64)]| {
            let counts: Vec<String> = counts.iter().map(|(key, value)| format!("{key} {value}")).collect();
            let row = format!("{name:width$} {:10.3} ms  {}", time.as_secs_f64() * 1e3, counts.join(", "));
            format!("{}\n", row.trim_end())
        };
        let mut table = self.decided_by.map(|stage| format!("decided by: {stage}\n")).unwrap_or_default();
        table.extend(self.stages.iter().map(|stage| row(stage.name, stage.time, &stage.counts)));
        table + &row("total", self.start.elapsed(), &[])
    }
}

#[derive(Serialize)]
struct TimelineView<'a> {
    decided_by: Option<&'static str>,
    #[serde(serialize_with = "in_seconds")]
    seconds: Duration,
    stages: &'a [Stage],
}

/// The `stats` of `--json`. Its total runs up to the moment when it is written.
impl Serialize for Timeline {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        TimelineView { decided_by: self.decided_by, seconds: self.start.elapsed(), stages: &self.stages }
            .serialize(serializer)
    }
}

fn in_seconds<S: Serializer>(time: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(time.as_micros() as f64 / 1e6)
}

fn by_name<S: Serializer>(counts: &[(&str, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(counts.iter().copied())
}
