//! Tests any text as a lasso, against an automaton of each format.
#![no_main]

use std::sync::LazyLock;

use incl::Automaton;
use incl_fuzz::{budget, checked};

static AUTOMATA: LazyLock<[Automaton; 2]> = LazyLock::new(|| {
    [include_str!("../../fixtures/response.hoa"), include_str!("../../fixtures/worker.ba")]
        .map(|text| text.parse().expect("the fixtures are well formed"))
});

libfuzzer_sys::fuzz_target!(|word: &str| {
    for automaton in AUTOMATA.iter() {
        checked(incl::accepts(automaton, word, &budget()));
    }
});
