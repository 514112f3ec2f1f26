//! Reads any bytes as a stream. What comes out must not depend on the pieces in which they arrive.
#![no_main]

use std::io::{self, Read};

use incl::{Automata, Automaton};
use incl_fuzz::{budget, checked};

/// Gives its bytes in pieces of at most this size.
struct Pieces<'a>(&'a [u8], u64);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1).read(buffer)
    }
}

fn outline(automaton: &Automaton) -> String {
    let letters = (automaton.propositions(), automaton.symbols());
    format!("{:?} {letters:?} {} {}", automaton.name(), automaton.state_count(), automaton.edge_count())
}

fn outlines(bytes: &[u8], piece: u64) -> Vec<Option<String>> {
    Automata::read(Pieces(bytes, piece), "input", &budget()).map(|item| checked(item).as_ref().map(outline)).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (whole, pieces) = (outlines(bytes, u64::MAX), outlines(bytes, 1 + bytes.len() as u64 % 61));
    let only = checked(Automaton::read(bytes, "input", &budget()));
    assert!(!whole.is_empty() && !pieces.is_empty());
    // A fault in the encoding shows when its piece is read, which may be before or after some automata.
    if str::from_utf8(bytes).is_ok_and(|text| !text.contains('\0')) {
        assert_eq!(whole, pieces);
        assert_eq!(only.as_ref().map(outline), if let [only] = &whole[..] { only.clone() } else { None });
    }
});
