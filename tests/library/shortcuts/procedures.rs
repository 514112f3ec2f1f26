//! What each procedure and transform can do, on pairs over a listed alphabet.

use std::mem::discriminant;

use incl::Shortcut::{self, *};
use incl::{Automaton, Budget, Options, Stats, Verdict};

use super::case::{Case, Firings, drawn, only};
use super::draw;
use crate::support::cases;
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
fn probes_and_periods_refute() {
    for enabled in [&[Probe][..], &[Periods], &[Periods, Subsets]] {
        decisions(enabled).assert_only_refutes();
    }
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
fn the_backward_quotient_keeps_both_verdicts_and_drops_more_edges() {
    let both = [Quotient, Backward];
    firings(&both, counted("quotient", "states of A")).assert_both_often();
    let gains = Firings::among(pairs(), |case| case.gains(&only(&both), &only(&both[..1]), "quotient", "edges of B"));
    assert!(gains.total() >= Firings::OFTEN, "{gains:?}");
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
fn lookahead_proves_and_does_so_where_simulation_fails() {
    decisions(&[Lookahead]).assert_only_proves();
    // B must guess the next letter.
    let a: Automaton = "0\nx,0->1\ny,1->0\nz,1->0\n0".parse().unwrap();
    let b: Automaton = "0\nx,0->1\nx,0->2\ny,1->0\nz,2->0\n0".parse().unwrap();
    let stats = stats(&a, &b, &only(&[Lookahead, Simulation]));
    assert_eq!((stats.decided_by, stats.count("lookahead", "steps")), (Some("lookahead"), Some(1)));
}

#[test]
fn lookahead_ends_where_a_has_nothing_to_show() {
    let [a, b] = ["0\nx,0->1\ny,1->0\n0", "0\nx,0->0\n0"].map(|text| text.parse::<Automaton>().unwrap());
    let stats = stats(&a, &b, &only(&[Lookahead, Simulation]));
    assert_eq!((stats.count("simulation", "pairs"), stats.count("lookahead", "steps")), (Some(2), None));
}

#[test]
fn twins_keep_the_game_of_an_automaton_against_itself_small() {
    let edge =
        |state: u32, (letter, factor): (&str, u32)| format!("{letter},{state}->{}\n", (state * factor + 1) % 307);
    let steps = [("x", 2), ("x", 3), ("y", 5), ("y", 7)];
    let text: String = (0..307).flat_map(|state| steps.map(|step| edge(state, step))).collect();
    let a: Automaton = format!("0\n{text}0\n5\n").parse().unwrap();
    let pairs = |enabled| stats(&a, &a, &only(enabled)).count("simulation", "pairs").unwrap();
    assert!(pairs(&[Simulation, Twins]) <= 307 && pairs(&[Simulation]) > 3000);
}

/// A has one edge that B lacks, from a new start. Every state has two successors on each letter, so the game swells.
fn twins_on_near_misses(local_letters: bool, has_second_member: bool) -> Firings {
    let mut firings = Firings::default();
    for (seed, mut rng) in cases(22 << 32, 150) {
        let mut states = String::new();
        for state in 0..12 {
            // The targets differ, so that B has no parallel edges to unite, and keeps the labels of A.
            let mut targets = Vec::from_iter(1..12);
            rng.shuffle(&mut targets);
            states += &format!("State: {state} {}", if state < 2 { "{0}" } else { "" });
            states.extend(targets.iter().zip(["0", "0", "!0", "!0"]).map(|(to, p)| format!(" [{p}&!1] {to} ")));
            // Only one state reads q, which keeps their languages apart.
            states += if state == 4 { "[1] 0\n" } else { "\n" };
        }
        let automaton = |start: u32, edges: &str| -> Automaton {
            let header = r#"AP: 2 "p" "q" Acceptance: 1 Inf(0)"#;
            format!("HOA: v1 Start: {start} {header} --BODY-- {edges} --END--").parse().unwrap()
        };
        let a = automaton(12, &format!("{states} State: 12 [0&!1] 0 [!0&!1] {}", rng.u32(..12)));
        let mut union = vec![automaton(12, &format!("{states} State: 12 [0&!1] 0 [!0&!1] 1 [!0&!1] 2 [!0&!1] 3"))];
        union.splice(..0, has_second_member.then(|| automaton(0, "State: 0 [0&!1] 0 {0}")));
        let [with, without, plain] = [only(&[Simulation, Twins]), only(&[Simulation]), only(&[])].map(|mut options| {
            options.local_letters = local_letters;
            incl::check_with(&a, &Vec::from_iter(&union), &options, &Budget::new()).unwrap()
        });
        assert_eq!(discriminant(&with.verdict), discriminant(&plain.verdict), "seed {seed}");
        let has_fired = with.stats.count("simulation", "pairs") < without.stats.count("simulation", "pairs");
        firings.note(matches!(with.verdict, Verdict::Included), has_fired);
    }
    firings
}

#[test]
fn twins_keep_the_verdict_on_near_misses() {
    for (local_letters, has_second_member) in [(false, false), (true, false), (false, true)] {
        twins_on_near_misses(local_letters, has_second_member).assert_both_often();
    }
}

#[test]
fn forq_is_accepted_and_does_nothing() {
    firings(&[Forq], |stats| stats.decided_by == Some("search")).assert_both_often();
    assert_eq!(firings(&[Forq], |stats| stats.stages.iter().any(|stage| stage.name == "forq")).total(), 0);
}

#[test]
fn the_cut_problem_proves_and_refutes() {
    decisions(&[Cut]).assert_both_often();
    decisions(&[Cut, Subsets]).assert_both_often();
}

#[test]
fn simulating_pairs_cut_the_search_off() {
    let fired = |stats: &Stats| stats.decided_by == Some("cut") && counted("cut", "skipped")(stats);
    let firings = firings(&[Cut, Simulation], fired);
    assert!(firings.total() >= Firings::OFTEN, "it fired too rarely: {firings:?}");
    assert!(decisions(&[Cut, Simulation, Subsets]).refuted >= Firings::OFTEN);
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
