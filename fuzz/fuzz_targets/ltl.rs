//! Reads any text as a formula, in the dialect that its prefix names. One that is read must hold or fail on some word, and each word found is evaluated on it.
#![no_main]

use std::num::NonZeroUsize;
use std::time::Duration;

use incl::{Automaton, Budget, Dialect, Options, Question, Verdict};
use incl_fuzz::checked;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (dialect, text) = Dialect::split_operand(text).unwrap_or((Dialect::Ltl, text));
    let Some(formula) = checked(Automaton::from_formula(dialect, text)) else { return };
    let mut options = Options::default();
    options.threads = Some(NonZeroUsize::MIN);
    let is_yes = |question: Question| {
        let budget = Budget::new().with_timeout(Duration::from_millis(20)).with_memory(500 << 20);
        checked(question.ask(&options, &budget)).is_some_and(|decision| matches!(decision.verdict, Verdict::Included))
    };
    assert!(!(is_yes(Question::empty(&formula)) & is_yes(Question::universal(&[&formula]))));
});
