//! Automata made in memory.

use std::ffi::c_char;

use incl::Label;

use crate::automaton::Automaton;
use crate::boundary::{Status, given, items_at, made, status, text_at, texts_at};

/// Builds an automaton state by state and edge by edge. Its condition is Inf(0) until it is set.
pub struct Builder {
    inner: incl::Builder,
    reads_symbols: bool,
}

/// Starts an automaton whose letters are symbols, such as the statements of a program.
#[unsafe(no_mangle)]
pub extern "C" fn incl_builder_over_symbols(out: Option<&mut *mut Builder>) -> Status {
    made(out, || Ok(Builder { inner: incl::Builder::over_symbols(), reads_symbols: true }))
}

/// Starts an automaton whose letters are the valuations of `count` propositions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_over_propositions(
    names: *const *const c_char,
    count: usize,
    out: Option<&mut *mut Builder>,
) -> Status {
    made(out, || {
        // SAFETY: the header's contract.
        let names = unsafe { texts_at(names, count) }?;
        Ok(Builder { inner: incl::Builder::over_propositions(names)?, reads_symbols: false })
    })
}

/// Sets the condition, written as in HOA: "Fin(0) & Inf(1)", or "t" to accept every infinite run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_set_condition(builder: Option<&mut Builder>, condition: *const c_char) -> Status {
    status(|| {
        // SAFETY: the header's contract.
        given(builder)?.inner.set_condition(unsafe { text_at(condition) }?.parse()?);
        Ok(())
    })
}

/// Adds a state. States are numbered from 0. `name` may be NULL, and so may `out`, which gets the number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_add_state(
    builder: Option<&mut Builder>,
    name: *const c_char,
    out: Option<&mut u32>,
) -> Status {
    status(|| {
        let builder = &mut given(builder)?.inner;
        // SAFETY: the header's contract.
        let state =
            if name.is_null() { builder.add_state() } else { builder.add_named_state(unsafe { text_at(name) }?) };
        out.into_iter().for_each(|out| *out = state);
        Ok(())
    })
}

/// Makes a state initial.
#[unsafe(no_mangle)]
pub extern "C" fn incl_builder_add_initial(builder: Option<&mut Builder>, state: u32) -> Status {
    status(|| Ok(given(builder)?.inner.add_initial(state)?))
}

/// Adds an edge with `mark_count` marks. `label` is its symbol, or a formula such as "ready & !busy".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_add_edge(
    builder: Option<&mut Builder>,
    source: u32,
    label: *const c_char,
    target: u32,
    marks: *const u32,
    mark_count: usize,
) -> Status {
    status(|| {
        // SAFETY: the header's contract.
        let (builder, label, marks) = unsafe { (given(builder)?, text_at(label)?, items_at(marks, mark_count)?) };
        let label = if builder.reads_symbols { Label::symbol(label) } else { label.parse()? };
        Ok(builder.inner.add_labelled_edge(source, &label, target, marks).map(drop)?)
    })
}

/// Adds `mark_count` marks to a state, and so to all edges that leave it. Over finite words, mark 0 makes it final.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_mark_state(
    builder: Option<&mut Builder>,
    state: u32,
    marks: *const u32,
    mark_count: usize,
) -> Status {
    // SAFETY: the header's contract.
    status(|| Ok(given(builder)?.inner.mark_state(state, unsafe { items_at(marks, mark_count) }?)?))
}

/// Adds a call, which pushes `source`, to an automaton over symbols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_add_call(
    builder: Option<&mut Builder>,
    source: u32,
    symbol: *const c_char,
    target: u32,
    marks: *const u32,
    mark_count: usize,
) -> Status {
    status(|| {
        // SAFETY: the header's contract.
        let (builder, symbol, marks) = unsafe { (given(builder)?, text_at(symbol)?, items_at(marks, mark_count)?) };
        Ok(builder.inner.add_call(source, symbol, target, marks).map(drop)?)
    })
}

/// Adds a return, which pops `caller`: the state before the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn incl_builder_add_return(
    builder: Option<&mut Builder>,
    source: u32,
    caller: u32,
    symbol: *const c_char,
    target: u32,
    marks: *const u32,
    mark_count: usize,
) -> Status {
    status(|| {
        // SAFETY: the header's contract.
        let (builder, symbol, marks) = unsafe { (given(builder)?, text_at(symbol)?, items_at(marks, mark_count)?) };
        Ok(builder.inner.add_return(source, caller, symbol, target, marks).map(drop)?)
    })
}

/// The automaton so far. The builder can go on.
#[unsafe(no_mangle)]
pub extern "C" fn incl_builder_build(builder: Option<&Builder>, out: Option<&mut *mut Automaton>) -> Status {
    made(out, || Ok(Automaton(given(builder)?.inner.clone().build()?)))
}

/// Frees a builder.
#[unsafe(no_mangle)]
pub extern "C" fn incl_builder_free(builder: Option<Box<Builder>>) {
    drop(builder);
}
