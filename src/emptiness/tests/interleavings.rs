//! The union-find and the end of the search under shuttle, which switches threads at every atomic operation.
//! `scripts/model-check` runs these.

use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner};

use super::graphs::{TestGraph, plain};
use crate::automaton::{Acceptance, Op};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Error;

/// Runs `test` on schedules that switch all the time, and on schedules that switch seldom.
fn explore(seed: u64, schedules: usize, test: impl Fn() + Clone + Send + Sync + 'static) {
    let mut config = Config::new();
    config.stack_size = 1 << 18;
    config.silence_warnings = true;
    Runner::new(RandomScheduler::new_from_seed(seed, schedules), config.clone()).run(test.clone());
    Runner::new(PctScheduler::new_from_seed(seed, 4, schedules), config).run(test);
}

#[test]
fn random_graphs_are_decided() {
    for seed in 0..400 {
        let fuel = if seed % 4 == 0 { 60 } else { u64::MAX };
        explore(seed, 12, move || _ = TestGraph::random(seed, 9).assert_decided(2 + seed as usize % 3, fuel));
    }
}

#[test]
fn unions_that_race_lose_no_mark_and_no_node() {
    // Three loops through the root. Only all their colours together are accepted.
    let edges: [(_, _, &[_]); 7] =
        [(0, 1, &[0]), (0, 2, &[]), (0, 3, &[]), (1, 0, &[]), (2, 0, &[1]), (3, 4, &[2]), (4, 0, &[])];
    for (colours, is_empty) in [(3, false), (4, true)] {
        explore(1, 1500, move || {
            let all = Acceptance::join(Op::And, (0..colours).map(Acceptance::inf));
            assert_eq!(TestGraph::listed(plain(all), &edges).assert_decided(3, u64::MAX), is_empty);
        });
    }
}

#[test]
fn half_a_union_gives_no_false_lasso() {
    // While 2 and 3 are united but 1 is not yet, their set has the colour 0 and lacks the colour 1.
    let edges: [(_, _, &[_]); 5] = [(0, 1, &[]), (1, 2, &[1]), (2, 3, &[0]), (3, 1, &[]), (0, 3, &[])];
    explore(2, 1500, move || {
        let formula = Acceptance::join(Op::And, [Acceptance::inf(0), Acceptance::fin(1)]);
        assert!(TestGraph::listed(plain(formula), &edges).assert_decided(2, u64::MAX));
    });
}

#[test]
fn the_root_is_not_empty_while_a_check_below_it_runs() {
    // Only the check of the finished SCC finds the loop on 2.
    let edges: [(_, _, &[_]); 5] = [(0, 1, &[]), (1, 1, &[0]), (1, 2, &[0]), (2, 1, &[0]), (2, 2, &[])];
    explore(3, 1500, move || {
        assert!(!TestGraph::listed(plain(Acceptance::fin(0)), &edges).assert_decided(2, u64::MAX));
    });
}

#[test]
fn a_panic_ends_all_workers() {
    explore(4, 100, || {
        let graph = TestGraph::new(plain(Acceptance::inf(0)), &[vec![]], |node, emit| {
            if node == 3 {
                std::panic::resume_unwind(Box::new("broken"));
            }
            [0, (node + 1) % 5, (node + 2) % 5].into_iter().for_each(|target| emit(target, 0));
        });
        let halt = graph.search().run(u64::MAX, &|| 3, &mut Meter::new(&Budget::new())).unwrap_err();
        assert!(matches!(halt.into(), Error::Internal(_)));
    });
}
