//! What the targets check beyond the absence of panics.

pub mod checker;

use std::time::Duration;

use incl::{Automata, Automaton, Budget, Error, Format, Syntax, Verdict};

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

/// Reads the automata of `bytes`. Each that is in `syntax` must be written as HOA that has the same language.
pub fn read_and_convert(bytes: &[u8], syntax: Syntax) {
    checked(Automaton::read(bytes, "input", &budget()));
    let automata = Automata::read(bytes, "input", &budget()).filter_map(checked);
    for automaton in automata.filter(|automaton| automaton.syntax() == Some(syntax)) {
        let Some(converted) = checked(incl::convert(&[&automaton], Format::Hoa, &budget())) else { continue };
        let again = rewritten(&converted[0]);
        assert_eq!((again.name(), again.edge_count()), (automaton.name(), automaton.edge_count()));
        for (a, b) in [(&converted[0], &again), (&again, &converted[0])] {
            let mut options = incl::Options::default();
            options.threads = Some(std::num::NonZeroUsize::MIN);
            let report = checked(incl::check_with(a, &[b], &options, &budget()));
            assert!(!report.is_some_and(|report| matches!(report.verdict, Verdict::NotIncluded(_))));
        }
    }
}
