//! Checks against a union that grows, and modules on demand.

use std::ffi::{CString, c_char, c_int, c_void};

use incl::{CallbackError, LazyModule};

use crate::automaton::Automaton;
use crate::boundary::{Status, given, items_at, made, status};
use crate::budget::{Budget, or_unlimited};
use crate::check::{Outcome, options};

/// Decides again and again whether some modules cover A, and keeps what it has proved.
pub struct Incremental(incl::Incremental);

/// Where a callback puts its answer. It lasts until the callback returns.
pub struct Edges(Vec<(u64, bool)>);

/// Gives `edges` each edge that leaves `state` on `symbol`, by incl_edges_add. It returns 0, or else ends the check with
/// INCL_CALLBACK. It must not unwind, jump out, or use the incl_incremental that calls it.
pub type Successors =
    Option<unsafe extern "C" fn(context: *mut c_void, state: u64, symbol: *const c_char, edges: *mut Edges) -> c_int>;

struct Module {
    initial: Vec<u64>,
    successors: unsafe extern "C" fn(*mut c_void, u64, *const c_char, *mut Edges) -> c_int,
    context: *mut c_void,
}

// SAFETY: the context only ever goes back to the callback, on a thread on which its owner has called a check.
unsafe impl Send for Module {}

impl LazyModule for Module {
    type State = u64;

    fn initial(&mut self) -> Result<Vec<u64>, CallbackError> {
        Ok(self.initial.clone())
    }

    fn successors(&mut self, &state: &u64, symbol: &str) -> Result<Vec<(u64, bool)>, CallbackError> {
        let (symbol, mut edges) = (CString::new(symbol)?, Edges(Vec::new()));
        // SAFETY: the caller keeps the callback and its context valid, and the other two pointers outlive the call.
        match unsafe { (self.successors)(self.context, state, symbol.as_ptr(), &mut edges) } {
            0 => Ok(edges.0),
            code => Err(format!("it returned {code}").into()),
        }
    }
}

/// Starts with a copy of `a`, and no module.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_new(a: Option<&Automaton>, out: Option<&mut *mut Incremental>) -> Status {
    made(out, || Ok(Incremental(incl::Incremental::new(given(a)?.0.clone()))))
}

/// Adds a copy of `module` to the union. The work is left to the next check.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_subtract(
    incremental: Option<&mut Incremental>,
    module: Option<&Automaton>,
) -> Status {
    status(|| Ok(given(incremental)?.0.subtract(given(module)?.0.clone())?))
}

/// Adds a Buchi automaton over symbols that starts in `count` states, and whose edges `successors` gives on demand.
///
/// States are any numbers, finitely many. A question that was answered never comes again, and each comes on the thread that
/// called the check. `context` may be NULL. It and the callback must stay valid until the module is popped or `incremental` is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_incremental_subtract_lazy(
    incremental: Option<&mut Incremental>,
    initial: *const u64,
    count: usize,
    successors: Successors,
    context: *mut c_void,
) -> Status {
    status(|| {
        // SAFETY: the header's contract.
        let initial = unsafe { items_at(initial, count) }?.to_vec();
        Ok(given(incremental)?.0.subtract_lazy(Module { initial, successors: given(successors)?, context })?)
    })
}

/// Adds an edge to the answer of a callback. It is accepting unless `is_accepting` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_edges_add(edges: Option<&mut Edges>, target: u64, is_accepting: c_int) -> Status {
    status(|| given(edges).map(|edges| edges.0.push((target, is_accepting != 0))))
}

/// Marks the present modules, so that incl_incremental_pop can return to them.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_push(incremental: Option<&mut Incremental>) -> Status {
    status(|| given(incremental).map(|incremental| incremental.0.push()))
}

/// Takes back the modules since the last incl_incremental_push.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_pop(incremental: Option<&mut Incremental>) -> Status {
    status(|| Ok(given(incremental)?.0.pop()?))
}

/// Do the modules so far cover A? `threads` is as in incl_check. However it ends, what was proved is kept.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_check(
    incremental: Option<&mut Incremental>,
    threads: usize,
    budget: Option<&Budget>,
    out: Option<&mut *mut Outcome>,
) -> Status {
    made(out, || Outcome::of(given(incremental)?.0.check_with(&options(threads), &or_unlimited(budget))?.verdict))
}

/// An automaton for the words that A accepts and no module does.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_uncovered(
    incremental: Option<&mut Incremental>,
    budget: Option<&Budget>,
    out: Option<&mut *mut Automaton>,
) -> Status {
    made(out, || Ok(Automaton(given(incremental)?.0.uncovered(&or_unlimited(budget))?)))
}

/// Frees it with its modules.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_free(incremental: Option<Box<Incremental>>) {
    drop(incremental);
}
