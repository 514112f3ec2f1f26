//! Whole calls with few ids. Each must give the right result or run out of memory. In these tests `Id::new` also
//! panics on a number above the limit, which finds those that were handed out unchecked.

use std::num::NonZeroUsize;

use fastrand::Rng;

use super::{StateId, with_limit};
use crate::{
    AcceptanceKind, Automaton, Budget, Error, Format, Incremental, Nac, Options, Reason, Shortcut, Strategy, Verdict,
};

const CONDITIONS: [&str; 4] = ["Inf(0)", "Inf(0) & Inf(1)", "Fin(0) | Inf(1)", "Fin(0) & Inf(1)"];

/// The text of a random automaton: `.ba` for a third of the seeds, and HOA for the others.
fn random_text(seed: u64, rng: &mut Rng, most_edges: u32) -> String {
    let (states, is_ba) = (rng.u32(2..=5), seed.is_multiple_of(3));
    let mut text = match is_ba {
        true => "q0\n".to_owned(),
        false => format!("HOA: v1 Start: 0 AP: 2 \"p\" \"q\" Acceptance: 2 {} --BODY--", CONDITIONS[rng.usize(..4)]),
    };
    for state in 0..states {
        if !is_ba {
            text += &format!(" State: {state}");
        }
        for _ in 0..rng.u32(most_edges / 2..=most_edges) {
            let (label, target) = (["0", "!0", "0 | 1", "!1"][rng.usize(..4)], rng.u32(..states));
            text += &match is_ba {
                true => format!("s{},q{state}->q{target}\n", rng.u32(..2)),
                false => format!(" [{label}] {target} {{{}}}", ["", "0", "1", "0 1"][rng.usize(..4)]),
            };
        }
    }
    text + if is_ba { "q0\nq1\n" } else { " --END--" }
}

fn random_pair(seed: u64) -> [String; 2] {
    let rng = &mut Rng::with_seed(seed);
    [2, 5].map(|most_edges| random_text(seed, rng, most_edges))
}

/// From the fewest ids that will do for anything, in steps of a fifth, to more than most small pairs need.
fn limits() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(2), |limit| Some(limit + 1 + limit / 5)).take_while(|&limit| limit < 3000)
}

/// How often the ids sufficed, and how often they ran out after the input was read.
#[derive(Debug, Default)]
struct Tally {
    finished: usize,
    ran_out: usize,
}

impl Tally {
    /// Reads `texts` and runs `task` on them under each limit. Gives the results of those that finish.
    fn under_limits<const N: usize, T>(
        &mut self,
        texts: &[String; N],
        task: impl Fn([Automaton; N]) -> Result<T, Error>,
    ) -> Vec<T> {
        let mut results = Vec::new();
        for limit in limits() {
            let read = || texts.iter().map(|text| text.parse()).collect::<Result<Vec<Automaton>, _>>();
            match with_limit(limit, || read().map(|automata| task(automata.try_into().unwrap()))) {
                Ok(Ok(result)) => results.push(result),
                Ok(Err(Error::Stopped(Reason::Memory))) => self.ran_out += 1,
                Err(Error::Stopped(Reason::Memory)) => {}
                Ok(Err(error)) | Err(error) => panic!("with {limit} ids: {error}\n{texts:?}"),
            }
        }
        self.finished += results.len();
        results
    }

    #[track_caller]
    fn assert_both_happened(&self) {
        assert!(self.finished > 50 && self.ran_out > 50, "{self:?}");
    }
}

/// The limit holds on this thread alone.
fn one_thread() -> Options {
    Options { threads: NonZeroUsize::new(1), ..Options::default() }
}

fn is_included(verdict: Verdict) -> Result<bool, Error> {
    match verdict {
        Verdict::Included => Ok(true),
        Verdict::NotIncluded(found) => {
            // This has no way to fail, so the check must have left it enough ids.
            assert!(found.word.to_automaton().state_count() > 0);
            Ok(false)
        }
        Verdict::Unknown(reason) => Err(Error::Stopped(reason)),
    }
}

fn assert_checks(decide: impl Fn([Automaton; 2]) -> Result<Verdict, Error>) {
    let (mut tally, mut included) = (Tally::default(), 0);
    for seed in 0..60 {
        let texts = random_pair(seed);
        let [a, b] = texts.each_ref().map(|text| text.parse().unwrap());
        let expected = is_included(crate::check(&a, &b).unwrap()).unwrap();
        let verdicts = tally.under_limits(&texts, |pair| is_included(decide(pair)?));
        assert!(verdicts.iter().all(|&verdict| verdict == expected), "seed {seed}");
        included += usize::from(expected);
    }
    tally.assert_both_happened();
    assert!((10..50).contains(&included), "{included}");
}

fn assert_checks_with(options: &Options) {
    assert_checks(|[a, b]| Ok(crate::check_with(&a, &[&b], options, &Budget::new())?.verdict));
}

#[test]
fn each_shortcut_is_right_or_runs_out() {
    assert_checks_with(&one_thread());
    for &shortcut in Shortcut::ALL {
        assert_checks_with(&Options { preferred: Some(shortcut), ..one_thread() });
    }
}

/// It accepts nothing, and has so many propositions that only the least classes are listed.
const WIDE: &str = r#"HOA: v1 Start: 0 AP: 6 "a" "b" "c" "d" "e" "f" Acceptance: 0 f --BODY--
    State: 0 [0] 1 State: 1 [2] 2 State: 2 [3] 3 State: 3 [4] 4 State: 4 [5] 0 State: 5 [1] 5 --END--"#;

#[test]
fn each_shortcut_alone_is_right_or_runs_out_against_a_union() {
    use Shortcut::*;
    for &shortcut in Shortcut::ALL {
        let mut options = Options { preferred: Some(shortcut), ..one_thread() };
        let beside = match shortcut {
            Widening => Letters,
            Breakpoint => Subsets,
            _ => Conditions,
        };
        options.disabled =
            Shortcut::ALL.iter().copied().filter(|&other| other != shortcut && other != beside).collect();
        let mut tally = Tally::default();
        for seed in (0..30u64).filter(|seed| !seed.is_multiple_of(3)) {
            let ([a, b], rng) = (random_pair(seed), &mut Rng::with_seed(!seed));
            let wide = if [Letters, Widening].contains(&shortcut) { WIDE } else { &b };
            let texts = [a, wide.to_owned(), random_text(seed, rng, 2), b];
            options.local_letters = seed.is_multiple_of(4);
            let decide = |[a, union @ ..]: [Automaton; 4]| {
                is_included(crate::check_with(&a, &union.each_ref(), &options, &Budget::new())?.verdict)
            };
            let expected = decide(texts.each_ref().map(|text| text.parse().unwrap())).unwrap();
            assert!(
                tally.under_limits(&texts, decide).iter().all(|&verdict| verdict == expected),
                "{shortcut:?}, seed {seed}"
            );
        }
        tally.assert_both_happened();
    }
}

#[test]
fn the_engine_is_right_or_runs_out() {
    for (nac, local_letters) in [(Nac::Det, false), (Nac::Det, true), (Nac::Rank, false), (Nac::Tuple, false)] {
        assert_checks_with(&Options { nac: Some(nac), local_letters, ..one_thread().without_shortcuts() });
    }
}

#[test]
fn an_incremental_check_is_right_or_runs_out() {
    assert_checks(|[a, b]| {
        let mut remainder = Incremental::new(a);
        remainder.subtract(b)?;
        Ok(remainder.check_with(&one_thread(), &Budget::new())?.verdict)
    });
}

/// Asserts that `make` gives the same automaton under every limit that suffices.
fn assert_same_or_runs_out(make: impl Fn(&Automaton) -> Result<Automaton, Error>) {
    let written = |automaton: &Automaton| {
        let mut text = Vec::new();
        automaton.write(&mut text).unwrap();
        text
    };
    let mut tally = Tally::default();
    for seed in 0..30 {
        let [text, _] = random_pair(seed);
        let expected = written(&make(&text.parse().unwrap()).unwrap());
        let results = tally.under_limits(&[text], |[automaton]| make(&automaton));
        assert!(results.iter().all(|result| written(result) == expected), "seed {seed}");
    }
    tally.assert_both_happened();
}

#[test]
fn a_complement_is_the_same_or_runs_out() {
    let kinds = [AcceptanceKind::Generic, AcceptanceKind::GeneralizedBuchi, AcceptanceKind::Buchi];
    for (strategy, acceptance) in [None, Some(Strategy::Postponed), Some(Strategy::RoundRobin)].into_iter().zip(kinds) {
        let options = Options { strategy, acceptance, ..one_thread() };
        assert_same_or_runs_out(|automaton| Ok(crate::complement_with(automaton, &options, &Budget::new())?.automaton));
    }
}

#[test]
fn a_conversion_is_the_same_or_runs_out() {
    assert_same_or_runs_out(|automaton| Ok(crate::convert(&[automaton], Format::Ba, &Budget::new())?.remove(0)));
}

#[test]
fn the_last_id_leaves_two_numbers_free() {
    assert_eq!(StateId::fresh(u32::MAX as usize - 2).unwrap().raw(), u32::MAX - 2);
    for index in [u32::MAX as usize - 1, u32::MAX as usize, usize::MAX] {
        assert!(StateId::fresh(index).unwrap_err().is_out_of_memory());
    }
}

#[test]
fn a_range_of_ids_runs_both_ways() {
    assert!(StateId::below(3).map(StateId::raw).eq(0..3) && StateId::below(3).rev().map(StateId::raw).eq([2, 1, 0]));
    assert_eq!((StateId::below(3).len(), StateId::below(3).contains(StateId::new(3))), (3, false));
}
