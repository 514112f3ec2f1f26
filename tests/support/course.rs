//! The course of a check, read from its log.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// The fields of all spans and events of one thread, in their order and without the times.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Course(Vec<(&'static str, String)>);

impl Course {
    pub fn of<T>(task: impl FnOnce() -> T) -> (T, Course) {
        let recorder = Arc::new(Recorder::default());
        let result = tracing::subscriber::with_default(Arc::clone(&recorder), task);
        (result, recorder.0.lock().unwrap().clone())
    }

    /// The values that the field `name` has had.
    pub fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| *own == name).map(|(_, value)| value.trim_matches('"'))
    }

    pub fn last_round(&self) -> u32 {
        self.values("round.number").last().map_or(0, |number| number.parse().unwrap())
    }
}

#[derive(Default)]
struct Recorder(Mutex<Course>);

impl Recorder {
    fn note(&self, field: &Field, value: &dyn Debug) {
        if field.name() != "time" {
            self.0.lock().unwrap().0.push((field.name(), format!("{value:?}")));
        }
    }
}

impl Subscriber for Recorder {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes) -> Id {
        span.record(&mut |field: &Field, value: &dyn Debug| self.note(field, value));
        Id::from_u64(1)
    }

    fn event(&self, event: &Event) {
        event.record(&mut |field: &Field, value: &dyn Debug| self.note(field, value));
    }

    fn record(&self, _: &Id, _: &Record) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
