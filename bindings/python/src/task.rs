//! Runs the library so that no Python code ever runs inside it.
//!
//! Work that outlasts a moment, or that needs callbacks, goes to a thread of its own and comes back as a [`Task`]. A loop in
//! `incl._task` waits for that, and makes the callbacks. So the interpreter runs its signal handlers as usual, and when it ends a
//! daemon thread at exit, it never unwinds through Rust.

use std::cell::OnceCell;
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use incl::{Budget, CallbackError, Error, Reason};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::{exception, internal};
use crate::options::Options;

/// Work gets a thread of its own only after this time, since most needs less than it takes to start one.
const MOMENT: Duration = Duration::from_millis(1);
/// The longest that a signal handler has to wait.
const LONGEST_WAIT: Duration = Duration::from_millis(10);

/// What another thread can hand to Python.
pub trait Value: for<'py> IntoPyObject<'py> + Send + Sync + 'static {}
impl<T: for<'py> IntoPyObject<'py> + Send + Sync + 'static> Value for T {}

/// A value or an exception, which is converted once it has reached a thread of the interpreter.
type Deferred = Box<dyn FnOnce(Python) -> PyResult<Py<PyAny>> + Send + Sync>;
/// Takes what a callback has returned to the thread that waits for it. Dropping it makes that callback fail.
type Reply = Box<dyn FnOnce(&Bound<PyAny>) -> PyResult<()> + Send + Sync>;

enum Message {
    Callback { call: Deferred, reply: Reply },
    Done(Deferred),
}

thread_local! {
    /// On the thread of a task, the way to the loop that waits for it.
    static CALLER: OnceCell<Sender<Message>> = const { OnceCell::new() };
}

/// The value of `work`, or a [`Task`] that does it once more if a moment is not enough.
pub fn start<T: Value>(
    py: Python,
    options: &Options,
    work: impl Fn(&Budget) -> Result<T, Error> + Send + Sync + 'static,
) -> PyResult<Py<PyAny>> {
    start_deciding(py, options, work, |_| false)
}

/// Like [`start`], for work that ends in a value that `is_unknown`, and not in an error, when its time is up.
pub fn start_deciding<T: Value>(
    py: Python,
    options: &Options,
    work: impl Fn(&Budget) -> Result<T, Error> + Send + Sync + 'static,
    is_unknown: fn(&T) -> bool,
) -> PyResult<Py<PyAny>> {
    let budget = options.budget();
    // Only the main thread has signal handlers to run.
    let may_move = options.is_main_thread && budget.time_left().is_none_or(|left| left > MOMENT);
    let first = if may_move { budget.clone().with_timeout(MOMENT) } else { budget.clone() };
    match py.detach(|| work(&first)) {
        Ok(value) if may_move && is_unknown(&value) => spawn(py, budget, work),
        Err(Error::Stopped(_)) if may_move => spawn(py, budget, work),
        result => result.map_err(exception)?.into_py_any(py),
    }
}

/// A [`Task`] for `work`, which may [`call_back`].
pub fn spawn<T: Value>(
    py: Python,
    budget: Budget,
    work: impl FnOnce(&Budget) -> Result<T, Error> + Send + 'static,
) -> PyResult<Py<PyAny>> {
    let (sender, messages) = crossbeam_channel::unbounded();
    let task = Task { budget: budget.clone(), messages, reply: None, value: None };
    let run = move || {
        CALLER.with(|caller| drop(caller.set(sender.clone())));
        // Nobody listens after `abandon`.
        let _ = sender.send(Message::Done(deferred(work(&budget))));
    };
    thread::Builder::new().spawn(run).map_err(|_| exception(Error::Stopped(Reason::Memory)))?;
    task.into_py_any(py)
}

/// Has the waiting loop call a `method` of the one at the place `callee` among its objects, with a tuple of `arguments`.
pub fn call_back<T: for<'py> FromPyObjectOwned<'py> + Send + 'static>(
    callee: usize,
    method: &'static str,
    arguments: impl Value,
) -> Result<T, CallbackError> {
    let (sender, returned) = crossbeam_channel::bounded(1);
    let reply: Reply = Box::new(move |value| sender.send(value.extract().map_err(Into::into)?).map_err(internal));
    let message = Message::Callback { call: deferred(Ok((callee, method, arguments))), reply };
    // If nobody listens, this drops the message, and with it the sender of the reply.
    CALLER.with(|caller| drop(caller.get().map(|caller| caller.send(message))));
    Ok(returned.recv()?)
}

fn deferred(result: Result<impl Value, Error>) -> Deferred {
    Box::new(|py| result.map_err(exception)?.into_py_any(py))
}

/// Work that goes on in another thread.
#[pyclass(module = "incl._native")]
pub struct Task {
    budget: Budget,
    messages: Receiver<Message>,
    reply: Option<Reply>,
    /// The result, once `wait` has seen it.
    #[pyo3(get)]
    value: Option<Py<PyAny>>,
}

#[pymethods]
impl Task {
    /// Waits a little, and gives the callback that the work needs next, if any. It raises the error that the work ends in.
    fn wait(&mut self, py: Python) -> PyResult<Option<Py<PyAny>>> {
        match py.detach(|| self.messages.recv_timeout(LONGEST_WAIT)) {
            Ok(Message::Callback { call, reply }) => {
                self.reply = Some(reply);
                return call(py).map(Some);
            }
            Ok(Message::Done(value)) => self.value = Some(value(py)?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(internal("a task has ended without a result")),
        }
        Ok(None)
    }

    /// Hands over what the callback has returned.
    fn reply(&mut self, value: &Bound<PyAny>) -> PyResult<()> {
        self.reply.take().map_or(Ok(()), |reply| reply(value))
    }

    /// Makes the work give up, as if its time had run out.
    fn stop(&self) {
        self.budget.cancel();
    }

    /// Ends the work, whose thread then frees its memory with nobody waiting for that.
    fn abandon(&mut self) {
        self.stop();
        (self.messages, self.reply) = (crossbeam_channel::never(), None);
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.abandon();
    }
}
