//! Getting and writing automata.

use std::ffi::c_char;

use crate::boundary::{Failure, Status, c_string, given, items_at, made, misuse, status, text_at};
use crate::budget::{Budget, or_unlimited};

/// An omega-automaton or an LTL formula. It never changes.
pub struct Automaton(pub(crate) incl::Automaton);

/// Reads a file with one automaton in any format, gzipped or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_automaton_read(
    path: *const c_char,
    budget: Option<&Budget>,
    out: Option<&mut *mut Automaton>,
) -> Status {
    // SAFETY: the header's contract.
    made(out, || Ok(Automaton(incl::Automaton::open(unsafe { text_at(path) }?, &or_unlimited(budget))?)))
}

/// Reads `length` bytes as the content of such a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_automaton_parse(
    text: *const c_char,
    length: usize,
    budget: Option<&Budget>,
    out: Option<&mut *mut Automaton>,
) -> Status {
    made(out, || {
        // SAFETY: the header's contract.
        let bytes = unsafe { items_at(text.cast::<u8>(), length) }?;
        Ok(Automaton(incl::Automaton::read(bytes, "<text>", &or_unlimited(budget))?))
    })
}

/// An LTL formula, which can stand wherever an automaton can. `dialect` is "spot", "spin" or "smv" for the grammar of that tool,
/// or "ltl" for what they agree on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_automaton_formula(
    formula: *const c_char,
    dialect: *const c_char,
    out: Option<&mut *mut Automaton>,
) -> Status {
    made(out, || {
        // SAFETY: the header's contract.
        let (formula, name) = unsafe { (text_at(formula)?, text_at(dialect)?) };
        let dialect = incl::Dialect::ALL.iter().find(|dialect| dialect.name() == name);
        let dialect = *dialect.ok_or_else(|| misuse("there is no such dialect"))?;
        Ok(Automaton(incl::Automaton::from_formula(dialect, formula)?))
    })
}

/// incl_automaton_formula in the dialect "ltl".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_automaton_ltl(formula: *const c_char, out: Option<&mut *mut Automaton>) -> Status {
    // SAFETY: the header's contract.
    unsafe { incl_automaton_formula(formula, c"ltl".as_ptr(), out) }
}

/// A small automaton for the words that `automaton` rejects.
#[unsafe(no_mangle)]
pub extern "C" fn incl_automaton_complement(
    automaton: Option<&Automaton>,
    budget: Option<&Budget>,
    out: Option<&mut *mut Automaton>,
) -> Status {
    made(out, || {
        let options = incl::Options::default();
        Ok(Automaton(incl::complement_with(&given(automaton)?.0, &options, &or_unlimited(budget))?.automaton))
    })
}

/// The automaton as HOA if it reads propositions, and as .ba if it reads symbols. The caller owns the string.
#[unsafe(no_mangle)]
pub extern "C" fn incl_automaton_text(automaton: Option<&Automaton>, out: Option<&mut *mut c_char>) -> Status {
    status(|| {
        let (out, mut text) = (given(out)?, Vec::new());
        given(automaton)?.0.write(&mut text).map_err(|error| Failure::new(Status::InclInvalid, error))?;
        c_string(text).map(|text| *out = text.into_raw())
    })
}

/// Frees an automaton.
#[unsafe(no_mangle)]
pub extern "C" fn incl_automaton_free(automaton: Option<Box<Automaton>>) {
    drop(automaton);
}
