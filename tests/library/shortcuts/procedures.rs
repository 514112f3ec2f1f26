//! What each procedure and transform can do, on pairs over a listed alphabet.

use incl::Shortcut::{self, *};
use incl::{Automaton, Budget, Options, Stats};

use super::case::{Case, Firings, drawn, only};
use super::draw;
use crate::support::generate::Problem;

fn pairs() -> impl Iterator<Item = Case> {
    drawn(600, |rng| draw::pair(rng, draw::mostly_buchi))
}

/// How often a check with `only` the `enabled` shortcuts shows that one has `fired`.
fn firings(enabled: &[Shortcut], fired: impl Fn(&Stats) -> bool) -> Firings {
    Firings::among(pairs(), |case| fired(&case.stats(&only(enabled))))
}

/// How often the first of `enabled` decides.
fn decisions(enabled: &[Shortcut]) -> Firings {
    Firings::among(pairs(), |case| case.is_decided_by(enabled))
}

fn stats(a: &Automaton, b: &Automaton, options: &Options) -> Stats {
    incl::check_with(a, &[b], options, &Budget::new()).unwrap().stats
}

fn counted(stage: &'static str, name: &'static str) -> impl Fn(&Stats) -> bool {
    move |stats| stats.count(stage, name) > Some(0)
}

#[test]
fn subsets_prove_and_refute() {
    decisions(&[Subsets]).assert_both_often();
}

#[test]
fn the_search_proves_and_refutes_after_a_late_start() {
    firings(&[Subsets], |stats| stats.decided_by == Some("search")).assert_both_often();
}

#[test]
fn probes_refute() {
    decisions(&[Probe]).assert_only_refutes();
}

#[test]
fn a_glance_refutes_under_any_condition() {
    decisions(&[Glance]).assert_only_refutes();
    let unions = drawn(600, |rng| Problem::union(rng, |rng| draw::any_kind(rng, 2)));
    Firings::among(unions, |case| case.is_decided_by(&[Glance])).assert_only_refutes();
}

#[test]
fn a_glance_takes_up_to_64_letters_and_16_states() {
    // Only the last letter leads through the chain.
    let chain = |states: usize, letters: usize| {
        let edges = (1..states).map(|state| format!("{},{}->{state}\n", letters - 1, state - 1));
        let unused = (0..letters).map(|letter| format!("{letter},0->0\n"));
        format!("0\n{}{1},{2}->{2}\n{2}", String::from_iter(unused.chain(edges)), letters - 1, states - 1)
    };
    let cube = |count: usize| {
        let names = String::from_iter((0..count).map(|at| format!(r#" "p{at}""#)));
        let label = Vec::from_iter((0..count).map(|at| at.to_string())).join("&");
        format!("HOA: v1 Start: 0 AP: {count}{names} Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--")
    };
    let other = |name: &str| cube(1).replace("p0", name).replace("[0]", "[f]");
    let decides = |a: String, b: &str| {
        stats(&a.parse().unwrap(), &b.parse().unwrap(), &only(&[Glance])).decided_by == Some("glance")
    };
    assert_eq!([(16, 64), (17, 64), (16, 65)].map(|(n, k)| decides(chain(n, k), "0,0->0")), [true, false, false]);
    assert_eq!([(6, "p5"), (6, "q"), (7, "p5")].map(|(n, name)| decides(cube(n), &other(name))), [true, false, false]);
}

#[test]
fn quotients_keep_both_verdicts() {
    firings(&[Quotient], counted("quotient", "states of A")).assert_both_often();
}

#[test]
fn the_simulation_of_a_quotient_prunes_macrostates() {
    let mut unpruned = only(&[Quotient]);
    unpruned.simulation = false;
    let gains = Firings::among(pairs(), |case| case.gains(&only(&[Quotient]), &unpruned, "search", "macrostates"));
    assert!(gains.total() >= 3, "{gains:?}");
}

#[test]
fn saturation_lets_subsets_prove_more() {
    assert!(decisions(&[Subsets, Saturation]).included >= decisions(&[Subsets]).included + Firings::OFTEN);
}

#[test]
fn simulation_proves() {
    decisions(&[Simulation]).assert_only_proves();
}

#[test]
fn breakpoints_prove() {
    decisions(&[Breakpoint]).assert_only_proves();
    decisions(&[Breakpoint, Subsets]).assert_only_proves();
}

#[test]
fn universality_proves() {
    decisions(&[Universality]).assert_only_proves();
    decisions(&[Universality, Subsets, Breakpoint]).assert_only_proves();
}
