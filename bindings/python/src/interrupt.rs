//! Ctrl-C during a call.
//!
//! Python's own handler only leaves a note for the interpreter, which is not running. A thread to look for that note would cost more
//! than a small check. So for the time of a call, a handler of ours cancels its budget and then leaves the same note.
// Neither Rust nor PyO3 has a safe way to set a handler.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::SeqCst};

use incl::Budget;

/// Null, or the budget of the innermost call on the main thread.
static CURRENT: AtomicPtr<Budget> = AtomicPtr::new(ptr::null_mut());
/// The handlers that are running, on any thread.
static HANDLING: AtomicUsize = AtomicUsize::new(0);

/// Only the main thread may have these, so they end in the opposite order of their starts. None may be leaked.
pub struct Watch<'a> {
    outer: *mut Budget,
    replaced: Option<system::Handler>,
    budget: PhantomData<&'a Budget>,
}

impl<'a> Watch<'a> {
    pub fn start(budget: &'a Budget) -> Self {
        let outer = CURRENT.swap(ptr::from_ref(budget).cast_mut(), SeqCst);
        Watch { outer, replaced: system::replace(), budget: PhantomData }
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.replaced.iter().for_each(system::restore);
        CURRENT.store(self.outer, SeqCst);
        while HANDLING.load(SeqCst) > 0 {
            std::thread::yield_now();
        }
    }
}

extern "C" fn interrupted(_: c_int) {
    HANDLING.fetch_add(1, SeqCst);
    // SAFETY: a watch keeps its budget alive until it has taken the pointer back and has seen no handler running.
    if let Some(budget) = unsafe { CURRENT.load(SeqCst).as_ref() } {
        budget.cancel();
    }
    HANDLING.fetch_sub(1, SeqCst);
    // SAFETY: Python documents this as safe in a signal handler, and without its lock.
    unsafe { pyo3::ffi::PyErr_SetInterrupt() };
}

/// A signal that is ignored, or that ends the process, is left as it is.
#[cfg(unix)]
mod system {
    use std::{mem, ptr};

    pub type Handler = libc::sigaction;

    pub fn replace() -> Option<Handler> {
        // SAFETY: zeros are a valid `sigaction`, the first call only fills one, and the handler is safe at any moment.
        unsafe {
            let (mut before, mut own): (Handler, Handler) = mem::zeroed();
            libc::sigaction(libc::SIGINT, ptr::null(), &mut before);
            (own.sa_sigaction, own.sa_flags) = (super::interrupted as *const () as usize, libc::SA_ONSTACK);
            let is_handled = ![libc::SIG_IGN, libc::SIG_DFL].contains(&before.sa_sigaction);
            (is_handled && libc::sigaction(libc::SIGINT, &own, ptr::null_mut()) == 0).then_some(before)
        }
    }

    pub fn restore(before: &Handler) {
        // SAFETY: the system gave this value.
        unsafe { libc::sigaction(libc::SIGINT, before, ptr::null_mut()) };
    }
}

#[cfg(windows)]
mod system {
    pub type Handler = libc::sighandler_t;

    pub fn replace() -> Option<Handler> {
        // SAFETY: the handler is safe at any moment.
        let before = unsafe { libc::signal(libc::SIGINT, super::interrupted as *const () as usize) };
        if [libc::SIG_IGN, libc::SIG_DFL].contains(&before) {
            restore(&before);
            return None;
        }
        Some(before)
    }

    pub fn restore(before: &Handler) {
        // SAFETY: the system gave this value.
        unsafe { libc::signal(libc::SIGINT, *before) };
    }
}
