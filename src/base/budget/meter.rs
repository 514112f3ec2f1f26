//! Counting work, so that budgets hold and stages take turns reproducibly.

use std::fmt::Debug;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Budget;
use crate::base::error::{Halt, Reason};

/// Units of work between two looks at the clock: a few hundred microseconds.
const POLL_INTERVAL: u64 = 1 << 16;

/// Allocations below this size are left to the periodic check.
const LARGE_ALLOCATION: usize = 1 << 22;

/// Other work that takes turns with that of a meter, which need not be able to pause.
pub(crate) trait Rival: Debug + Sync {
    /// Catches up with so much more `work` of a meter. Tells whether the meter is to stop.
    fn catch_up(&self, work: u64) -> bool;
}

/// One thread's count of work. A unit is a few nanoseconds: one edge followed, or a few words of a bit set.
/// A look-up in a large hash table is about ten.
///
/// Fuel is counted in these units and not in time, so one thread does the same thing on every run.
#[derive(Debug, Clone)]
pub(crate) struct Meter<'a> {
    budget: &'a Budget,
    spent: u64,
    next_poll: u64,
    fuel_ends: u64,
    /// Set by another thread that has made this one's work needless.
    is_needless: Option<&'a AtomicBool>,
    rival: Option<&'a dyn Rival>,
    /// What was spent when the rival last caught up.
    reported: u64,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Meter { budget, spent: 0, next_poll: 0, fuel_ends: u64::MAX, is_needless: None, rival: None, reported: 0 }
    }

    /// This meter, which also fails as cancelled once `flag` is set.
    pub fn until(self, flag: &'a AtomicBool) -> Self {
        Meter { is_needless: Some(flag), ..self }
    }

    /// This meter, which lets `rival` catch up whenever it looks at the clock, and fails as cancelled once that has won.
    pub fn beside(self, rival: &'a dyn Rival) -> Self {
        Meter { rival: Some(rival), reported: self.spent, ..self }
    }

    /// A meter for a thread that helps this one. It stops for the same reasons, and has as much fuel as this one has left.
    pub fn for_helper(&self) -> Self {
        let fuel_ends = if self.is_fuelled() { self.fuel_ends.saturating_sub(self.spent) } else { u64::MAX };
        Meter { fuel_ends, is_needless: self.is_needless, rival: self.rival, ..Meter::new(self.budget) }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether it may run out of fuel.
    pub fn is_fuelled(&self) -> bool {
        self.fuel_ends != u64::MAX
    }

    /// Counts `work`, and fails if the budget or the fuel is used up.
    #[inline]
    pub fn tick(&mut self, work: usize) -> Result<(), Halt> {
        self.spent += work as u64;
        if self.spent < self.next_poll { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Halt> {
        if let Some(reason) = self.budget.exhausted() {
            return Err(reason.into());
        }
        if self.is_needless.is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Reason::Cancelled.into());
        }
        if self.spent >= self.fuel_ends {
            return Err(Halt::OutOfFuel);
        }
        let work = self.spent - std::mem::replace(&mut self.reported, self.spent);
        if self.rival.is_some_and(|rival| rival.catch_up(work)) {
            return Err(Reason::Cancelled.into());
        }
        self.next_poll = self.fuel_ends.min(self.spent + POLL_INTERVAL);
        Ok(())
    }

    /// Fails unless `bytes` more fit in memory. Call it before an allocation that may dwarf the input.
    pub fn reserve(&self, bytes: usize) -> Result<(), Halt> {
        if bytes < LARGE_ALLOCATION || self.budget.has_room(bytes as u64) { Ok(()) } else { Err(Reason::Memory.into()) }
    }

    /// Runs `task` on at most `fuel` units, and gives `None` if they did not suffice.
    pub fn with_fuel<T>(
        &mut self,
        fuel: u64,
        task: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let outer = self.fuel_ends;
        self.fuel_ends = outer.min(self.spent.saturating_add(fuel));
        self.next_poll = self.next_poll.min(self.fuel_ends);
        let result = task(self);
        self.fuel_ends = outer;
        match result {
            Err(Halt::OutOfFuel) if self.spent < outer => Ok(None),
            other => other.map(Some),
        }
    }
}
