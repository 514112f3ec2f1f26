//! Ending in good order when the user, a scheduler or a limit of the system asks for it.
//!
//! A handler cancels the budget. That takes no thread, which every call would have to start.
// signal-hook cannot know that a handler is sound, and has nothing for timers or for the signals that the caller ignores.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};
use std::sync::{Once, OnceLock};
use std::time::Duration;
use std::{mem, ptr, thread};

use incl::Budget;
use libc::{SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGTERM, SIGXCPU};
use rustix::process::{Resource, getrlimit};
use rustix::time::{ClockId, clock_gettime};
use signal_hook::iterator::Signals;

use crate::cli::Status;

/// A process that cannot even say `unknown`, as when its output is stuck, ends after this many seconds.
const GRACE: libc::c_uint = 3;

static HANDLED: OnceLock<Vec<c_int>> = OnceLock::new();
static IS_STOPPING: AtomicBool = AtomicBool::new(false);
/// Null, or a path that is never freed.
static DRAFT: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Makes the signals that ask for an end cancel `budget` and its clones. Those that the caller ignores stay ignored.
pub fn cancel_on_request(budget: &Budget) {
    let warning = warning_before_processor_limit().filter(|_| !is_ignored(SIGXCPU));
    let mut signals =
        Vec::from_iter([SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGALRM].into_iter().chain(warning.map(|_| SIGPROF)));
    // SAFETY: `stop` uses nothing but atomics and calls that POSIX allows in a handler. The timer is a live value.
    unsafe {
        signals.retain(|&signal| {
            let budget = budget.clone();
            !is_ignored(signal) && signal_hook::low_level::register(signal, move || stop(signal, &budget)).is_ok()
        });
        if let Some(timer) = warning {
            libc::setitimer(libc::ITIMER_PROF, &timer, ptr::null_mut());
        }
        // A write beyond `ulimit -f` then fails like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    HANDLED.get_or_init(|| signals);
}

/// From now on, those signals also lead to a call of `wake`. A handler may take no lock, so this starts a thread, once.
pub fn wake_on_request(wake: fn()) {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let relay = |mut signals: Signals| move || signals.forever().for_each(|_| wake());
        // If the system has no room for this, the process still ends after the grace.
        let _ = Signals::new(HANDLED.get().into_iter().flatten())
            .and_then(|signals| thread::Builder::new().spawn(relay(signals)));
    });
}

/// Names the file to remove if the process has to end at once.
pub fn remove_on_forced_end(draft: &Path) {
    DRAFT.store(CString::new(draft.as_os_str().as_bytes()).map_or(ptr::null_mut(), CString::into_raw), SeqCst);
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and the call only fills it.
    unsafe {
        let mut present: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut present);
        present.sa_sigaction == libc::SIG_IGN
    }
}

fn stop(signal: c_int, budget: &Budget) {
    budget.cancel();
    // SIGXCPU comes again every second, which must not put off the end.
    if !IS_STOPPING.swap(true, SeqCst) {
        // SAFETY: `alarm` takes no pointer.
        unsafe { libc::alarm(GRACE) };
    } else if signal == SIGALRM {
        // SAFETY: a draft that is not null is a C string, and lives for ever.
        ptr::NonNull::new(DRAFT.load(SeqCst)).map(|draft| unsafe { libc::unlink(draft.as_ptr()) });
        signal_hook::low_level::exit(Status::Unknown as c_int);
    }
}

/// SIGXCPU comes at the soft limit, and SIGKILL at the hard one. `ulimit -t` sets both alike, which leaves no warning.
/// This timer gives one, early enough to stop.
fn warning_before_processor_limit() -> Option<libc::itimerval> {
    let limit = getrlimit(Resource::Cpu);
    let seconds = limit.maximum.filter(|&hard| limit.current == Some(hard) && hard <= c_int::MAX as u64)?;
    let (whole, used) = (Duration::from_secs(seconds), clock_gettime(ClockId::ProcessCPUTime).try_into().ok()?);
    let margin = (whole / 20).clamp(Duration::from_millis(250), Duration::from_secs(5));
    let left = whole.saturating_sub(margin).saturating_sub(used);
    // A timer of no time would be none.
    let it_value = libc::timeval { tv_sec: left.as_secs() as _, tv_usec: left.subsec_micros().max(1) as _ };
    Some(libc::itimerval { it_value, it_interval: libc::timeval { tv_sec: 0, tv_usec: 0 } })
}
