//! The progress line, which only a terminal sees.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use incl::Budget;

use super::terminal;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
const ERASE: &str = "\r\x1b[K";

/// Whether the line is on the screen. Whoever writes to the terminal holds the lock.
static DRAWN: Mutex<bool> = Mutex::new(false);

/// After a second, starts to show the stage, the states and the memory of the work under `budget`.
pub fn show(budget: &Budget) {
    show_with(budget, |progress| format!("{}, {} states", progress.stage, progress.states));
}

/// Like `show`, with another account of the work.
pub fn show_with(budget: &Budget, describe: impl Fn(&incl::Progress) -> String + Send + 'static) {
    // A log shows progress by itself, and the two would garble each other.
    if !terminal::is_screen(&io::stderr()) || tracing::enabled!(tracing::Level::INFO) {
        return;
    }
    let (budget, start) = (budget.clone(), Instant::now());
    let draw = move || {
        thread::sleep(DELAY);
        loop {
            let mut drawn = lock();
            let progress = budget.progress();
            let memory = progress.memory.map(|bytes| format!(", {} MiB", bytes >> 20)).unwrap_or_default();
            let line = format!("{ERASE}{:.1} s: {}{memory}", start.elapsed().as_secs_f64(), describe(&progress));
            *drawn = io::stderr().write_all(line.as_bytes()).is_ok();
            drop(drawn);
            thread::sleep(INTERVAL);
        }
    };
    // The work can do without its progress line.
    let _ = thread::Builder::new().spawn(draw);
}

/// Keeps the line off the screen while `task` uses the terminal.
pub fn aside<T>(task: impl FnOnce() -> T) -> T {
    let _erased = erased();
    task()
}

/// Takes the line off the screen for good. Nothing may be printed afterwards.
pub fn finish() {
    std::mem::forget(erased());
}

fn erased() -> MutexGuard<'static, bool> {
    let mut drawn = lock();
    if std::mem::take(&mut *drawn) {
        let _ = io::stderr().write_all(ERASE.as_bytes());
    }
    drawn
}

fn lock() -> MutexGuard<'static, bool> {
    DRAWN.lock().unwrap_or_else(PoisonError::into_inner)
}
