//! Checks against a union that grows, and modules on demand.

use std::ffi::{CString, c_char, c_int, c_void};

use incl::{CallbackError, LazyModule};

use crate::automaton::Automaton;
use crate::boundary::{Failure, Status, given, items_at, made, status};
use crate::budget::{Budget, or_unlimited};
use crate::check::Outcome;
use crate::options::{Options, translated};

/// Decides again and again whether some modules cover A, and keeps what it has proved.
pub struct Incremental(incl::Incremental);

/// Where a callback puts its answer. It lasts until the callback returns.
pub struct Edges {
    /// Each target, and whether the edge to it is accepting.
    added: Vec<(u64, bool)>,
    is_finished: bool,
}

/// Gives `edges` each edge that leaves `state` on `symbol`, by incl_edges_add. It returns 0, or else ends the check with
/// INCL_CALLBACK. It must not unwind, jump out, or use the incl_incremental that calls it. Unless it is written in C or C++,
/// it must also call incl_edges_finish.
pub type Successors =
    Option<unsafe extern "C" fn(context: *mut c_void, state: u64, symbol: *const c_char, edges: *mut Edges) -> c_int>;

struct Module {
    initial: Vec<u64>,
    successors: unsafe extern "C" fn(*mut c_void, u64, *const c_char, *mut Edges) -> c_int,
    context: *mut c_void,
    /// Whether an answer counts only after incl_edges_finish.
    must_finish: bool,
}

// SAFETY: the context only ever goes back to the callback, on a thread on which its owner has called a check.
unsafe impl Send for Module {}

impl LazyModule for Module {
    type State = u64;

    fn initial(&mut self) -> Result<Vec<u64>, CallbackError> {
        Ok(self.initial.clone())
    }

    fn successors(&mut self, &state: &u64, symbol: &str) -> Result<Vec<(u64, bool)>, CallbackError> {
        let symbol = CString::new(symbol)?;
        let mut edges = Edges { added: Vec::new(), is_finished: !self.must_finish };
        // SAFETY: the caller keeps the callback and its context valid, and the other two pointers outlive the call.
        match unsafe { (self.successors)(self.context, state, symbol.as_ptr(), &mut edges) } {
            0 if edges.is_finished => Ok(edges.added),
            0 => Err("it has not called incl_edges_finish, so an exception may have ended it".into()),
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
    // SAFETY: the header's contract.
    status(|| subtract_lazy(incremental, unsafe { items_at(initial, count) }?, successors, context, true))
}

/// What this header makes of incl_incremental_subtract_lazy. It needs no incl_edges_finish, since C returns 0 only on purpose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_incremental_subtract_lazy_in_c(
    incremental: Option<&mut Incremental>,
    initial: *const u64,
    count: usize,
    successors: Successors,
    context: *mut c_void,
) -> Status {
    // SAFETY: the header's contract.
    status(|| subtract_lazy(incremental, unsafe { items_at(initial, count) }?, successors, context, false))
}

fn subtract_lazy(
    incremental: Option<&mut Incremental>,
    initial: &[u64],
    successors: Successors,
    context: *mut c_void,
    must_finish: bool,
) -> Result<(), Failure> {
    let module = Module { initial: initial.to_vec(), successors: given(successors)?, context, must_finish };
    Ok(given(incremental)?.0.subtract_lazy(module)?)
}

/// Adds an edge to the answer of a callback. It is accepting unless `is_accepting` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_edges_add(edges: Option<&mut Edges>, target: u64, is_accepting: c_int) -> Status {
    status(|| given(edges).map(|edges| edges.added.push((target, is_accepting != 0))))
}

/// Says that a callback has given all its edges, as in `return incl_edges_finish(edges);`.
///
/// JNA, ctypes and others swallow an exception in a callback, and return 0 for it. That must not pass for an answer with too few edges.
#[unsafe(no_mangle)]
pub extern "C" fn incl_edges_finish(edges: Option<&mut Edges>) -> Status {
    status(|| given(edges).map(|edges| edges.is_finished = true))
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

/// Do the modules so far cover A? `options` may be NULL. However it ends, what was proved is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_incremental_check_with(
    incremental: Option<&mut Incremental>,
    options: Option<&Options>,
    budget: Option<&Budget>,
    out: Option<&mut *mut Outcome>,
) -> Status {
    // SAFETY: the header's contract.
    made(out, || {
        Outcome::of(given(incremental)?.0.check_with(&unsafe { translated(options) }?, &or_unlimited(budget))?)
    })
}

/// incl_incremental_check_with, with no option but `threads`.
#[unsafe(no_mangle)]
pub extern "C" fn incl_incremental_check(
    incremental: Option<&mut Incremental>,
    threads: usize,
    budget: Option<&Budget>,
    out: Option<&mut *mut Outcome>,
) -> Status {
    // SAFETY: these options have no names.
    unsafe { incl_incremental_check_with(incremental, Some(&Options { threads, ..Options::default() }), budget, out) }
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
