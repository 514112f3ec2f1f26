//! What the targets check beyond the absence of panics.

pub mod checker;

use std::time::Duration;

use incl::{Automaton, Budget, Error};

/// Enough for any honest input of a few kilobytes, and less than libFuzzer takes for a hang or a leak.
pub fn budget() -> Budget {
    Budget::new().with_timeout(Duration::from_secs(2)).with_memory(500 << 20)
}

/// The value of `result`. An error must not be internal, and its message must be safe for a terminal.
pub fn checked<T>(result: Result<T, Error>) -> Option<T> {
    result
        .inspect_err(|error| {
            assert!(!matches!(error, Error::Internal(_)), "{error}");
            assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'), "{error:?}");
        })
        .ok()
}

/// `automaton`, written and read again.
pub fn rewritten(automaton: &Automaton) -> Automaton {
    let mut bytes = Vec::new();
    automaton.write(&mut bytes).expect("whatever was read can be written");
    let text = String::from_utf8(bytes).expect("the output is UTF-8");
    let again: Automaton = text.parse().unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
    assert_eq!(again.format(), automaton.format());
    again
}
