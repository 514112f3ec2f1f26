//! Limits through the library. The resident size is the whole process's, so this file has a single test.
#![cfg(target_os = "linux")]

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use incl::{Automaton, Budget, Incremental, Nac, Options, Reason, Verdict};

const LIMIT: u64 = 48 << 20;

/// A field of `/proc/self/status`, in bytes.
fn status(key: &str) -> u64 {
    let text = std::fs::read_to_string("/proc/self/status").unwrap();
    let value = text.lines().find_map(|line| line.strip_prefix(key)).unwrap();
    value.split_whitespace().next().unwrap().parse::<u64>().unwrap() << 10
}

/// Run with `--nocapture` for the figures.
#[test]
fn checks_stop_at_their_limits_and_later_ones_go_on() {
    // Without help, this has 2^40 macrostates.
    let counter: String = (1..40).map(|state| format!("a,{state}->{0}\nb,{state}->{0}\n", state + 1)).collect();
    let hard: Automaton = format!("0\na,0->0\nb,0->0\na,0->1\n{counter}a,40->0\n40\n").parse().unwrap();
    let mut incremental = Incremental::new(hard.clone());
    incremental.subtract(hard.clone()).unwrap();

    // One ceiling for all rounds: what an earlier one had kept would be missing in the later ones.
    let (before, limited) = (status("VmRSS:"), Budget::new().with_memory(LIMIT));
    for (threads, nac) in [(1, Nac::Det), (4, Nac::Tuple), (1, Nac::Rank), (4, Nac::Det)] {
        let mut options = Options::default().without_shortcuts();
        (options.threads, options.nac, options.simulation) = (NonZeroUsize::new(threads), Some(nac), false);

        let verdict = incl::check_with(&hard, &[&hard], &options, &limited).unwrap().verdict;
        assert!(matches!(verdict, Verdict::Unknown(Reason::Memory)), "{verdict:?}");
        let [peak, kept] = ["VmHWM:", "VmRSS:"].map(|key| status(key).saturating_sub(before) as f64 / LIMIT as f64);

        let (start, timeout) = (Instant::now(), Duration::from_millis(50));
        let verdict = incremental.check_with(&options, &Budget::new().with_timeout(timeout)).unwrap().verdict;
        assert!(matches!(verdict, Verdict::Unknown(Reason::Timeout)), "{verdict:?}");
        let late = start.elapsed() - timeout;

        println!("{threads} threads, {nac:?}: peak {peak:.2} and afterwards {kept:.2} of the limit; {late:.1?} late");
        // The allocator holds on to some of what other threads have freed.
        assert!(peak <= 1.25 && (kept <= 0.25 || (threads, nac) != (1, Nac::Det)), "peak {peak}, kept {kept}");
        // Far above what is promised, since a busy machine can stall any thread.
        assert!(late < Duration::from_secs(5));
    }
    assert!(matches!(incremental.check_with(&Options::default(), &limited).unwrap().verdict, Verdict::Included));
}
