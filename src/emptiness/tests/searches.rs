//! The search on real threads.

use std::sync::Barrier;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use super::graphs::{TestGraph, plain};
use crate::automaton::lazy::{Condition, LazyEdge};
use crate::automaton::{Acceptance, Colour, Lasso, Op};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, Reason};
use crate::emptiness::{Counts, End, Outcome, Search};

fn run(graph: &TestGraph, threads: usize) -> (Outcome, Counts) {
    let mut search = graph.search();
    let outcome = search.run(u64::MAX, &|| threads, &mut Meter::new(&Budget::new())).unwrap();
    (outcome, search.counts())
}

fn lasso_of(graph: &TestGraph, threads: usize) -> (Lasso<LazyEdge>, Counts) {
    let (Outcome::Lasso(lasso), counts) = run(graph, threads) else { panic!("no lasso was found") };
    graph.assert_accepting(&lasso);
    (lasso, counts)
}

fn gated(mut graph: TestGraph, threads: usize) -> TestGraph {
    graph.gate = Some(Barrier::new(threads));
    graph
}

fn all_of(colours: Colour) -> Condition {
    plain(Acceptance::join(Op::And, (0..colours).map(Acceptance::inf)))
}

fn rabin() -> Condition {
    plain(Acceptance::join(Op::And, [Acceptance::inf(0), Acceptance::fin(1)]))
}

fn scatter(node: u32, salt: u64, size: u32) -> u32 {
    fastrand::Rng::with_seed(u64::from(node) << 8 | salt).u32(..size)
}

/// One SCC, in which the edges that lead down have the colour 1, and those that lead up the colour 0. If there is
/// a `needle`, it has a loop with the colour 0.
fn giant(condition: Condition, size: u32, needle: Option<u32>) -> TestGraph {
    TestGraph::new(condition, &[vec![0], vec![1]], move |node, emit| {
        for target in [scatter(node, 0, size), scatter(node, 1, size), (node + 1) % size] {
            emit(target, usize::from(target <= node));
        }
        if needle == Some(node) {
            emit(node, 0);
        }
    })
}

/// A path without end, on which every node also leads back to the root and has a rejecting loop.
fn endless(condition: Condition, cycle_at: u32) -> TestGraph {
    TestGraph::new(condition, &[vec![], vec![0], vec![1]], move |node, emit| {
        emit(node + 1, 0);
        emit(0, 2);
        if node == cycle_at {
            emit(node - 3, 1);
        }
    })
}

#[test]
fn random_graphs_agree_with_brute_force() {
    for (threads, cases) in [(1, 3000), (2, 400), (8, 100), (16, 50)] {
        let decide = |seed: &u64| {
            let graph = gated(TestGraph::random(*seed, [5, 12, 40][*seed as usize % 3]), threads);
            graph.assert_decided(threads, if seed.is_multiple_of(4) { 1 + seed % 200 } else { u64::MAX })
        };
        let empty = (0..cases).filter(decide).count() as u64;
        assert!(empty > cases / 5 && empty < cases * 4 / 5, "{empty} of {cases} are empty");
    }
}

#[test]
fn tree_edges_loops_and_parallel_edges_add_their_marks() {
    let cases: [&[(_, _, &[_])]; 4] = [
        &[(0, 1, &[0]), (1, 2, &[1]), (2, 0, &[])],
        &[(0, 1, &[]), (1, 1, &[0]), (1, 0, &[]), (0, 0, &[1])],
        &[(0, 1, &[]), (0, 1, &[0]), (1, 0, &[]), (1, 0, &[1])],
        &[(0, 0, &[0]), (0, 0, &[1])],
    ];
    for edges in cases {
        assert!(!TestGraph::listed(all_of(2), edges).assert_decided(1, u64::MAX));
    }
    assert!(TestGraph::listed(all_of(2), &[(0, 1, &[0]), (1, 1, &[1])]).assert_decided(1, u64::MAX));
}

#[test]
fn a_node_without_a_loop_is_no_cycle() {
    assert!(TestGraph::listed(plain(Acceptance::constant(true)), &[(0, 1, &[])]).assert_decided(1, u64::MAX));
}

#[test]
fn pauses_do_not_change_the_lasso_of_one_worker() {
    let graph = giant(rabin(), 3000, Some(1234));
    let (budget, mut search, mut pauses) = (Budget::new(), Search::new(&graph), 0);
    let outcome = loop {
        match search.run(500, &|| 1, &mut Meter::new(&budget)).unwrap() {
            Outcome::Paused => pauses += 1,
            outcome => break outcome,
        }
    };
    assert!(pauses > 10);
    assert_eq!(outcome, run(&graph, 1).0);
    assert!(search.run(500, &|| 1, &mut Meter::new(&budget)).is_err(), "a search goes on after its lasso");
}

#[test]
fn workers_may_come_and_go_between_pauses() {
    let graph = giant(rabin(), 20_000, None);
    let (budget, mut search) = (Budget::new(), graph.search());
    let mut turns = [4, 1, 2, 40].into_iter().cycle().take(20).chain(std::iter::repeat(1));
    let outcome = turns.find_map(|threads| {
        Some(search.run(5000, &|| threads, &mut Meter::new(&budget)).unwrap()).filter(|end| *end != Outcome::Paused)
    });
    assert_eq!((outcome, search.counts().nodes), (Some(Outcome::Empty), 20_000));
    assert_eq!(budget.progress().states / 4000, 4);
}

#[test]
fn no_threads_are_asked_for_during_the_head_start() {
    let graph = giant(rabin(), 1000, None);
    let mut search = Search { head_start: Duration::from_secs(3600), ..Search::new(&graph) };
    let outcome = search.run(u64::MAX, &|| panic!("threads were asked for"), &mut Meter::new(&Budget::new()));
    assert_eq!((outcome.unwrap(), search.counts().workers), (Outcome::Empty, 1));
}

#[test]
fn a_ring_of_a_million_nodes_needs_no_recursion() {
    const SIZE: u32 = 1_000_000;
    let ring = |condition| {
        TestGraph::new(condition, &[vec![], vec![0, 1]], |n, emit| emit((n + 1) % SIZE, usize::from(n == 7)))
    };
    assert_eq!(lasso_of(&ring(all_of(2)), 1).0.cycle.len(), SIZE as usize);
    let (outcome, counts) = run(&ring(rabin()), 2);
    assert_eq!((outcome, counts.nodes, counts.sccs), (Outcome::Empty, u64::from(SIZE), 1));
}

#[test]
fn thousands_of_colours_intern_few_unions() {
    let sets: Vec<_> = (0..3000).map(|colour| vec![colour]).collect();
    let graph = TestGraph::new(all_of(3000), &sets, |node, emit| emit((node + 1) % 3000, node as usize));
    let mut search = graph.search();
    let outcome = search.run(u64::MAX, &|| 1, &mut Meter::new(&Budget::new())).unwrap();
    assert!(matches!(outcome, Outcome::Lasso(lasso) if lasso.cycle.len() == 3000));
    assert!(search.shared.summaries.len() < 3200);
}

#[test]
fn an_endless_graph_stops_early() {
    let parity = Condition { formula: Acceptance::inf(0), parities: vec![1..2, 2..4] };
    for condition in [all_of(1), rabin(), parity] {
        let graph = endless(condition, 5000);
        let (lasso, counts) = lasso_of(&graph, 1);
        assert!(counts.nodes <= 10_100 && lasso.len() <= 5010, "{counts:?}");
        lasso_of(&graph, 4);
    }
}

#[test]
fn marks_that_pass_stop_the_search_at_once() {
    // Without the way back to the root, the cycle is a set of its own.
    let graph = TestGraph::new(rabin(), &[vec![], vec![0]], |node, emit| {
        emit(node + 1, 0);
        if node == 5000 {
            emit(node - 3, 1);
        }
    });
    assert_eq!(lasso_of(&graph, 1).1.nodes, 5001);
}

#[test]
fn usual_conditions_are_refuted_in_place() {
    let pair = |op, fin, inf| Acceptance::join(op, [Acceptance::fin(fin), Acceptance::inf(inf)]);
    let conditions = [
        all_of(3),
        rabin(),
        plain(Acceptance::join(Op::And, [pair(Op::Or, 1, 2), Acceptance::inf(0)])),
        // Two Rabin pairs, which are split one by one.
        plain(Acceptance::join(Op::Or, [pair(Op::And, 1, 0), pair(Op::And, 0, 2)])),
        Condition { formula: Acceptance::inf(0), parities: vec![1..2, 2..4] },
    ];
    for (index, condition) in conditions.into_iter().enumerate() {
        // Each cycle has an edge that leads down.
        let down = [vec![1], vec![1], vec![1], vec![0, 1, 2], vec![3]][index].clone();
        let graph = TestGraph::new(condition, &[vec![0], down], |node, emit| {
            [scatter(node, 0, 500), (node + 1) % 500].into_iter().for_each(|to| emit(to, usize::from(to <= node)));
        });
        for threads in [1, 4] {
            let (outcome, counts) = run(&graph, threads);
            // A check ahead of time may copy a part that is still small.
            assert!(outcome == Outcome::Empty && counts.copied < 250, "condition {index}: {counts:?}");
        }
    }
    assert!(lasso_of(&giant(rabin(), 500, Some(77)), 1).1.copied > 0);
}

#[test]
fn a_long_condition_counts_as_work_for_each_new_set() {
    let sets: Vec<_> = (0..100).map(|colour| vec![colour]).collect();
    let graph = TestGraph::new(all_of(5000), &sets, |node, emit| {
        emit(node, node as usize);
        emit((node + 1).min(99), 0);
    });
    let budget = Budget::new();
    let meter = &mut Meter::new(&budget);
    assert_eq!(graph.search().run(u64::MAX, &|| 1, meter).unwrap(), Outcome::Empty);
    assert!(meter.spent() > 100 * 5000);
}

#[test]
fn a_fault_overrides_a_result_and_emptiness_comes_last() {
    let ends = [Halt::internal("broken").into(), Halt::from(Reason::Timeout).into(), End::Overtaken, End::Exhausted];
    assert!(ends.is_sorted_by(|x, y| x.precedence() < y.precedence()));
}

#[test]
fn the_stem_is_a_shortest_path_through_what_was_explored() {
    let edges: [(_, _, &[_]); 5] = [(0, 1, &[]), (0, 3, &[]), (1, 2, &[]), (2, 3, &[]), (3, 3, &[0])];
    assert_eq!(lasso_of(&TestGraph::listed(all_of(1), &edges), 1).0.len(), 2);
}

#[test]
fn workers_divide_one_scc_and_many() {
    const SIZE: u32 = 200_000;
    let pairs = TestGraph::new(rabin(), &[vec![0, 1]], |node, emit| match node {
        0 => (1..SIZE).for_each(|target| emit(target, 0)),
        _ => emit((node ^ 1).max(1), 0),
    });
    for (graph, sccs) in [(giant(all_of(3), SIZE, None), 1), (giant(rabin(), SIZE, None), 1), (pairs, SIZE / 2 + 1)] {
        let graph = gated(graph, 4);
        let mut search = graph.search();
        assert_eq!(search.run(u64::MAX, &|| 4, &mut Meter::new(&Budget::new())).unwrap(), Outcome::Empty);
        let counts = search.counts();
        assert_eq!((counts.nodes, counts.sccs, counts.workers), (u64::from(SIZE), u64::from(sccs), 4));
        assert!(counts.repeats < counts.nodes / 20, "{counts:?}");
        assert!(search.workers().filter(|log| log.expansions > 100).count() > 1);
    }
}

#[test]
fn one_accepting_loop_is_found_in_a_giant_scc() {
    for (needle, threads) in [(17, 1), (40_000, 2), (99_999, 8), (5, 16)] {
        let graph = gated(giant(rabin(), 100_000, Some(needle)), threads);
        assert_eq!(lasso_of(&graph, threads).0.cycle.len(), 1);
    }
}

#[test]
fn only_the_first_list_of_a_nodes_edges_counts() {
    // Each expansion of the root gives another successor.
    let calls = AtomicU32::new(0);
    let graph = TestGraph::new(all_of(1), &[vec![]], move |node, emit| {
        if node == 0 {
            emit(1 + calls.fetch_add(1, Relaxed), 0);
        }
    });
    let (outcome, counts) = run(&gated(graph, 4), 4);
    assert_eq!((outcome, counts.nodes, counts.edges, counts.sccs), (Outcome::Empty, 2, 1, 2));
}

#[test]
fn a_panic_is_an_internal_error() {
    for threads in [1, 2, 8] {
        let graph = TestGraph::new(all_of(1), &[vec![]], |node, emit| {
            assert!(node != 700, "broken graph");
            (1..4).for_each(|step| emit((node + step) % 1000, 0));
        });
        let graph = gated(graph, threads);
        let halt = graph.search().run(u64::MAX, &|| threads, &mut Meter::new(&Budget::new())).unwrap_err();
        assert!(matches!(halt.into(), Error::Internal(message) if message.contains("broken graph")));
    }
}

#[test]
fn the_budget_stops_all_workers() {
    let budget = Budget::new();
    let handle = budget.clone();
    let graph = TestGraph::new(all_of(1), &[vec![]], move |node, emit| {
        if node == 2000 {
            handle.cancel();
        }
        emit(node + 1, 0);
    });
    let graph = gated(graph, 4);
    let halt = graph.search().run(u64::MAX, &|| 4, &mut Meter::new(&budget)).unwrap_err();
    assert!(matches!(halt.into(), Error::Stopped(Reason::Cancelled)));
}
