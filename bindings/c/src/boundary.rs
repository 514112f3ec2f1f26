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
    /// A callback has returned something else than 0, or has not finished its answer.
    InclCallback = 4,
    /// A pointer is NULL, a string is not UTF-8, or a number is out of range.
    InclMisuse = 5,
    /// A fault in incl itself.
    InclInternal = 6,
    /// The input has two readings. The message shows both, and what to write for each.
    InclAmbiguous = 7,
}

pub struct Failure {
    status: Status,
    message: String,
    place: Place,
}

/// Where in a text a fault is, from 1. Zeros stand for nowhere.
#[derive(Clone, Copy, Default)]
struct Place {
    line: usize,
    column: usize,
}

impl Failure {
    pub fn new(status: Status, message: impl ToString) -> Self {
        Failure { status, message: message.to_string(), place: Place::default() }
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
        let place = at.map(|at| Place { line: at.line, column: at.column }).unwrap_or_default();
        match &error {
            Error::Input(input) if input.is_ambiguous => {
                Failure { status: Status::InclAmbiguous, message: with_spellings(input), place }
            }
            _ => Failure { status, message: error.to_string(), place },
        }
    }
}

/// What a refusal tells a user of the command to type, and how C says that.
const SPELLINGS: &[[&str; 2]] = &[
    ["--free", "free_names and free_count in incl_options"],
    ["--dead-ends ignore", "dead_ends = INCL_IGNORE in incl_options"],
    ["--dead-ends stutter", "dead_ends = INCL_STUTTER in incl_options"],
    ["--union", "is_union = 1 in incl_options"],
    ["--finite", "is_finite = 1 in incl_options"],
    ["--infinite", "is_infinite = 1 in incl_options"],
    ["spot:", "incl_automaton_formula(formula, \"spot\", &out)"],
    ["spin:", "incl_automaton_formula(formula, \"spin\", &out)"],
    ["smv:", "incl_automaton_formula(formula, \"smv\", &out)"],
];

fn with_spellings(refusal: &incl::InputError) -> String {
    let named = SPELLINGS.iter().filter(|[option, _]| refusal.cause.contains(option));
    named.fold(refusal.to_string(), |message, [option, c]| format!("{message}\nIn C, {option} is {c}"))
}

thread_local! {
    static LAST_ERROR: RefCell<(CString, Place)> = RefCell::default();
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
    let _ = LAST_ERROR.try_with(|last| last.replace((message, failure.place)));
    failure.status
}

/// The message of the last call on this thread that failed. It lasts until another one fails there.
///
/// `line` and `column` may be NULL. They get the place of the fault in a text, from 1, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn incl_last_error(line: Option<&mut usize>, column: Option<&mut usize>) -> *const c_char {
    let last = LAST_ERROR.try_with(|last| (last.borrow().0.as_ptr(), last.borrow().1));
    let (message, place) = last.unwrap_or((c"".as_ptr(), Place::default()));
    line.into_iter().for_each(|line| *line = place.line);
    column.into_iter().for_each(|column| *column = place.column);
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

/// Copies of `count` strings, under the conditions of [`items_at`] and [`text_at`].
pub unsafe fn texts_at(texts: *const *const c_char, count: usize) -> Result<Vec<String>, Failure> {
    // SAFETY: the caller's promise.
    unsafe { items_at(texts, count)?.iter().map(|&text| text_at(text).map(str::to_owned)).collect() }
}

pub fn c_string(text: impl Into<Vec<u8>>) -> Result<CString, Failure> {
    CString::new(text).map_err(|_| Failure::new(Status::InclInvalid, "a name has a zero byte, which C cannot be given"))
}
