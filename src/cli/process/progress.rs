//! The progress line, which only a terminal sees.

use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use incl::{Budget, Progress};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);

static LINE: OnceLock<ProgressBar> = OnceLock::new();

/// After a second, starts to show the time, what `describe` says of the work under `budget`, and the memory.
pub fn show(budget: &Budget, describe: impl Fn(&Progress) -> String + Send + 'static) {
    let screen = ProgressDrawTarget::stderr();
    // A log shows progress by itself, and the two would garble each other.
    if screen.is_hidden() || tracing::enabled!(tracing::Level::INFO) {
        return;
    }
    let style = ProgressStyle::with_template("{msg}").expect("the template is well-formed");
    let (line, budget) = (LINE.get_or_init(|| ProgressBar::hidden().with_style(style)), budget.clone());
    // The work can do without its progress line.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(DELAY);
        line.set_draw_target(screen);
        while !line.is_finished() {
            let progress = budget.progress();
            let memory = progress.memory.map(|bytes| format!(", {} MiB", bytes >> 20)).unwrap_or_default();
            line.set_message(format!("{:.1} s: {}{memory}", line.elapsed().as_secs_f64(), describe(&progress)));
            thread::sleep(INTERVAL);
        }
    });
}

/// Keeps the line off the screen while `task` uses the terminal.
pub fn aside<T>(task: impl FnOnce() -> T) -> T {
    match LINE.get() {
        Some(line) => line.suspend(task),
        None => task(),
    }
}

/// Takes the line off the screen for good.
pub fn finish() {
    LINE.get().into_iter().for_each(ProgressBar::finish_and_clear);
}
