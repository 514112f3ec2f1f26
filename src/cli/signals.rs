//! Ending in good order when the user, a scheduler or a limit of the system asks for it.
//!
//! Handlers do this without a thread, which every call would have to start.
// The standard library has nothing for signals.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};
use std::time::Duration;
use std::{mem, ptr};

use incl::Budget;

use super::outcome::Status;

/// A process that cannot even say `unknown`, as when its output is stuck, ends after this many seconds.
const GRACE: libc::c_uint = 3;

static BUDGET: OnceLock<Budget> = OnceLock::new();
static IS_STOPPING: AtomicBool = AtomicBool::new(false);
/// Null, or a path that is never freed.
static DRAFT: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Makes the signals that ask for an end cancel `budget` and its clones. Those that the caller ignores stay ignored.
pub fn cancel_on_request(budget: &Budget) {
    if BUDGET.set(budget.clone()).is_err() {
        return;
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        handle(signal, stop);
    }
    if handle(libc::SIGXCPU, stop) {
        stop_before_the_processor_limit();
    }
    // A write beyond `ulimit -f` then fails like any other.
    // SAFETY: no handler is set.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Names the file to remove if the process has to end at once.
pub fn remove_on_forced_end(draft: &Path) {
    DRAFT.store(CString::new(draft.as_os_str().as_bytes()).map_or(ptr::null_mut(), CString::into_raw), SeqCst);
}

/// Tells whether the handler is set, which it is unless `signal` is ignored.
fn handle(signal: c_int, handler: extern "C" fn(c_int)) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and the first call only fills it. Both handlers in this file use nothing
    // but atomics and calls that POSIX allows in a handler.
    unsafe {
        let mut before: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut before);
        before.sa_sigaction != libc::SIG_IGN && libc::signal(signal, handler as libc::sighandler_t) != libc::SIG_ERR
    }
}

extern "C" fn stop(_: c_int) {
    if let Some(budget) = BUDGET.get() {
        budget.cancel();
    }
    // SIGXCPU comes again every second, which must not put off the end.
    if !IS_STOPPING.swap(true, SeqCst) && handle(libc::SIGALRM, end_at_once) {
        // SAFETY: `alarm` takes no pointer.
        unsafe { libc::alarm(GRACE) };
    }
}

extern "C" fn end_at_once(_: c_int) {
    let draft = DRAFT.load(SeqCst);
    // SAFETY: a `draft` that is not null is a C string, and lives for ever.
    unsafe {
        if !draft.is_null() {
            libc::unlink(draft);
        }
        libc::_exit(Status::Unknown as c_int);
    }
}

/// SIGXCPU comes at the soft limit, and SIGKILL at the hard one. `ulimit -t` sets both alike, which leaves no warning.
/// So a timer gives one, early enough to stop.
fn stop_before_the_processor_limit() {
    // SAFETY: zeros are valid for these plain structs, and each call gets a pointer to a live one.
    unsafe {
        let (mut limit, mut used, mut timer): (libc::rlimit, libc::timespec, libc::itimerval) = mem::zeroed();
        let is_known = libc::getrlimit(libc::RLIMIT_CPU, &mut limit) == 0;
        if !is_known || limit.rlim_max != limit.rlim_cur || limit.rlim_max > c_int::MAX as libc::rlim_t {
            return;
        }
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut used);
        let whole = Duration::from_secs(limit.rlim_max as _);
        let margin = (whole / 20).clamp(Duration::from_millis(250), Duration::from_secs(5));
        let left = whole.saturating_sub(margin + Duration::new(used.tv_sec as _, used.tv_nsec as _));
        // A timer of no time would be none.
        timer.it_value = libc::timeval { tv_sec: left.as_secs() as _, tv_usec: left.subsec_micros().max(1) as _ };
        if handle(libc::SIGPROF, stop) {
            libc::setitimer(libc::ITIMER_PROF, &timer, ptr::null_mut());
        }
    }
}
