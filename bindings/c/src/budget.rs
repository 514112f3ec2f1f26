//! Limits and cancellation.

use std::time::Duration;

use crate::boundary::{Status, made, misuse};

/// The time and memory that calls may use, and the means to cancel them. Where a function takes one, NULL is no limit.
pub struct Budget(incl::Budget);

pub fn or_unlimited(budget: Option<&Budget>) -> incl::Budget {
    budget.map_or_else(incl::Budget::new, |budget| budget.0.clone())
}

/// A budget that ends `seconds` from now, or when incl has taken `bytes` more. For each, 0 is no limit.
#[unsafe(no_mangle)]
pub extern "C" fn incl_budget_new(seconds: f64, bytes: u64, out: Option<&mut *mut Budget>) -> Status {
    made(out, || {
        if seconds < 0.0 || seconds.is_nan() {
            return Err(misuse("the seconds of a budget must not be negative"));
        }
        let timeout = Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0);
        let budget = timeout.into_iter().fold(incl::Budget::new(), incl::Budget::with_timeout);
        Ok(Budget(if bytes > 0 { budget.with_memory(bytes) } else { budget }))
    })
}

/// Makes every call under this budget give up, now and later. Any thread may call it, and so may a signal handler.
#[unsafe(no_mangle)]
pub extern "C" fn incl_budget_cancel(budget: Option<&Budget>) {
    budget.inspect(|budget| budget.0.cancel());
}

/// Frees a budget that no call is using.
#[unsafe(no_mangle)]
pub extern "C" fn incl_budget_free(budget: Option<Box<Budget>>) {
    drop(budget);
}
