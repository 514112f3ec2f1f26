//! The course of a check, read from its log.

use std::cell::RefCell;
use std::fmt::Debug;
use std::sync::Once;

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// The fields of all spans and events of one thread, in their order and without the times.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Course(Vec<(&'static str, String)>);

impl Course {
    pub fn of<T>(task: impl FnOnce() -> T) -> (T, Course) {
        static SUBSCRIBED: Once = Once::new();
        SUBSCRIBED.call_once(|| tracing::subscriber::set_global_default(Recorder).unwrap());
        RECORDED.set(Some(Course::default()));
        (task(), RECORDED.take().unwrap())
    }

    /// The values that the field `name` has had.
    pub fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| *own == name).map(|(_, value)| value.trim_matches('"'))
    }

    pub fn last_round(&self) -> u32 {
        self.values("round.number").last().map_or(0, |number| number.parse().unwrap())
    }
}

thread_local! {
    static RECORDED: RefCell<Option<Course>> = const { RefCell::new(None) };
}

/// It is global, since a subscriber for one thread misses the spans that another thread has come to first.
struct Recorder;

fn note(field: &Field, value: &dyn Debug) {
    if field.name() != "time" {
        RECORDED.with_borrow_mut(|course| {
            course.iter_mut().for_each(|own| own.0.push((field.name(), format!("{value:?}"))))
        });
    }
}

impl Subscriber for Recorder {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes) -> Id {
        span.record(&mut note);
        Id::from_u64(1)
    }

    fn event(&self, event: &Event) {
        event.record(&mut note);
    }

    fn record(&self, _: &Id, _: &Record) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
