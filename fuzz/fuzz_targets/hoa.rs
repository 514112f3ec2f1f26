//! Reads any bytes. HOA that is understood must keep its size and propositions when written and read again.
#![no_main]

use incl::{Automaton, Format};
use incl_fuzz::{budget, checked, rewritten};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = checked(Automaton::read(bytes, "input.hoa", &budget()));
    if let Some(automaton) = read.filter(|automaton| automaton.format() == Format::Hoa) {
        let again = rewritten(&automaton);
        assert_eq!(again.propositions(), automaton.propositions());
        assert_eq!((again.state_count(), again.edge_count()), (automaton.state_count(), automaton.edge_count()));
    }
});
