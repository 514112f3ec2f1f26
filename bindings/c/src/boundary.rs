//! Errors, pointers and strings as they cross to C.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use incl::{Error, ErrorKind};

/// How a call has ended. After any status but INCL_OK, incl_last_error has the message.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum Status {
    /// It has done what it should.
    InclOk = 0,
    /// The input is malformed or unsupported, or the inputs do not fit together.
    InclInvalid = 1,
    /// A file could not be read.
    InclIo = 2,
    /// The budget ran out outside a check. A check gives INCL_UNKNOWN instead.
    InclStopped = 3,
    /// A callback has returned something else than 0.
    InclCallback = 4,
    /// A pointer is NULL, a string is not UTF-8, or a number is out of range.
    InclMisuse = 5,
    /// A fault in incl itself.
    InclInternal = 6,
}

pub struct Failure {
    status: Status,
    message: String,
    /// The line and the column, or zeros.
    position: (usize, usize),
}

impl Failure {
    pub fn new(status: Status, message: impl ToString) -> Self {
        Failure { status, message: message.to_string(), position: (0, 0) }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Invalid => Status::InclInvalid,
            ErrorKind::Io => Status::InclIo,
            ErrorKind::Stopped => Status::InclStopped,
            ErrorKind::Callback => Status::InclCallback,
            _ => Status::InclInternal,
        };
        let at = if let Error::Input(input) = &error { input.position.as_ref() } else { None };
        Failure { position: at.map_or((0, 0), |at| (at.line, at.column)), ..Failure::new(status, &error) }
    }
}

thread_local! {
    static LAST_ERROR: RefCell<(CString, (usize, usize))> = RefCell::default();
}

/// Runs the body of a function, and keeps its failure or its panic for `incl_last_error`.
pub fn status(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    let failure = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return Status::InclOk,
        Ok(Err(failure)) => failure,
        Err(_) => Failure::new(Status::InclInternal, "internal error: a panic"),
    };
    let message = CString::new(failure.message.replace('\0', "\\0")).unwrap_or_default();
    // That fails only while the thread ends.
    let _ = LAST_ERROR.try_with(|last| last.replace((message, failure.position)));
    failure.status
}

/// The message of the last call on this thread that failed. It lasts until another one fails there.
///
/// `line` and `column` may be NULL. They get the place of the fault in a text, from 1, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_last_error(line: Option<&mut usize>, column: Option<&mut usize>) -> *const c_char {
    let last = LAST_ERROR.try_with(|last| (last.borrow().0.as_ptr(), last.borrow().1));
    let (message, position) = last.unwrap_or((c"".as_ptr(), (0, 0)));
    line.into_iter().for_each(|line| *line = position.0);
    column.into_iter().for_each(|column| *column = position.1);
    message
}

/// Frees a string that a function has said the caller owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_string_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: it came from `CString::into_raw`, and is freed once.
        drop(unsafe { CString::from_raw(text) });
    }
}

pub fn misuse(message: &str) -> Failure {
    Failure::new(Status::InclMisuse, message)
}

pub fn given<T>(pointer: Option<T>) -> Result<T, Failure> {
    pointer.ok_or_else(|| misuse("a pointer is NULL"))
}

/// Makes a handle of what `make` gives, and stores it in `out`.
pub fn made<T>(out: Option<&mut *mut T>, make: impl FnOnce() -> Result<T, Failure>) -> Status {
    status(|| {
        let out = given(out)?;
        make().map(|value| *out = Box::into_raw(Box::new(value)))
    })
}

/// `text` must be NULL or a C string that outlives the result.
pub unsafe fn text_at<'a>(text: *const c_char) -> Result<&'a str, Failure> {
    given((!text.is_null()).then_some(()))?;
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_str().map_err(|_| misuse("a string is not UTF-8"))
}

/// Unless `count` is 0, `items` must be NULL or so many items that outlive the result.
pub unsafe fn items_at<'a, T>(items: *const T, count: usize) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    given((!items.is_null()).then_some(()))?;
    // SAFETY: the caller's promise.
    Ok(unsafe { std::slice::from_raw_parts(items, count) })
}

pub fn c_string(text: impl Into<Vec<u8>>) -> Result<CString, Failure> {
    CString::new(text).map_err(|_| Failure::new(Status::InclInvalid, "a name has a zero byte, which C cannot be given"))
}
