//! What all stages of one check share.

use std::cell::OnceCell;

use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::certificate::Draft;
use crate::{LassoChoice, Options, Stats};

/// Which word a check looks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// The first that is found, as it is.
    First,
    /// The first that is found, shortened.
    Short,
    Canonical,
    /// A shortest one, if it has fewer letters than this. Finding none is then no verdict.
    ShorterThan(usize),
}

pub(crate) struct Check<'c> {
    pub options: &'c Options,
    pub meter: Meter<'c>,
    pub stats: Stats,
    /// The certificate so far, if one is wanted.
    pub draft: Option<Draft>,
    /// The threads that a stage may use, once that has been asked.
    pub threads: OnceCell<usize>,
    pub wanted: Wanted,
}

impl Wanted {
    /// For a lasso that a user will see.
    pub fn of(options: &Options) -> Self {
        if options.lasso == LassoChoice::First { Wanted::First } else { Wanted::Canonical }
    }
}

impl<'c> Check<'c> {
    pub fn new(options: &'c Options, meter: Meter<'c>) -> Self {
        Check { options, meter, stats: Stats::default(), draft: None, threads: OnceCell::new(), wanted: Wanted::First }
    }

    /// Runs `task` as the stage `name`.
    pub fn stage<T>(&mut self, name: &'static str, task: impl FnOnce(&mut Meter<'c>) -> T) -> T {
        self.stats.timed(name, self.meter.budget(), || task(&mut self.meter))
    }

    /// Like [`Meter::with_fuel`], for a task that needs the whole check.
    pub fn with_fuel<T>(
        &mut self,
        fuel: u64,
        task: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let mut outer = self.meter.clone();
        let result = outer.with_fuel(fuel, |fuelled| {
            std::mem::swap(&mut self.meter, fuelled);
            let result = task(self);
            std::mem::swap(&mut self.meter, fuelled);
            result
        });
        self.meter = outer;
        result
    }

    pub fn threads(&self) -> usize {
        *self.threads.get_or_init(|| self.options.thread_count())
    }
}
