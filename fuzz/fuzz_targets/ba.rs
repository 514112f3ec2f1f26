//! Reads any bytes. `.ba` that is understood must keep its symbols when written, in either format, and read again.
#![no_main]

use std::collections::BTreeSet;

use incl::{Automaton, Format};
use incl_fuzz::{budget, checked, rewritten};

fn symbols(automaton: &Automaton) -> BTreeSet<&String> {
    automaton.symbols().iter().collect()
}

/// The automaton as a file of the format `to` gives it.
fn through(automaton: &Automaton, to: Format) -> Option<Automaton> {
    checked(incl::convert(&[automaton], to, &budget())).map(|converted| rewritten(&converted[0]))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = checked(Automaton::read(bytes, "input.ba", &budget()));
    if let Some(automaton) = read.filter(|automaton| automaton.format() == Format::Ba) {
        assert_eq!(symbols(&rewritten(&automaton)), symbols(&automaton));
        if let Some(back) = through(&automaton, Format::Hoa).and_then(|hoa| through(&hoa, Format::Ba)) {
            assert_eq!(symbols(&back), symbols(&automaton));
        }
    }
});
