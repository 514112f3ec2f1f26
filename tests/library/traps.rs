//! Problems on which a tempting simplification gives the wrong verdict, each under many options.

use crate::support::{Condition, Model, Rng, generate};
use incl::{Automaton, Budget, Decision, Nac, Options, Shortcut, Verdict};

fn check(a: &str, union: &[&str], options: &Options) -> Decision {
    let union: Vec<Automaton> = union.iter().map(|text| text.parse().unwrap()).collect();
    incl::check_with(&a.parse().unwrap(), &union.iter().collect::<Vec<_>>(), options, &Budget::new()).unwrap()
}

#[track_caller]
fn assert_verdict(is_included: bool, a: &str, union: &[&str]) {
    let mut rng = Rng::with_seed(0);
    let alone = Shortcut::ALL.iter().map(|&shortcut| {
        let mut options = Options::default().without_shortcuts();
        options.disabled.retain(|&other| other != shortcut);
        options.preferred = Some(shortcut);
        options
    });
    let locally = alone.clone().map(|mut options| {
        options.local_letters = true;
        options
    });
    let alone = alone.chain(locally);
    let drawn = std::iter::repeat_with(|| generate::options(&mut rng)).take(50);
    for options in [Options::default(), Options::default().without_shortcuts()].into_iter().chain(alone).chain(drawn) {
        let verdict = check(a, union, &options).verdict;
        let is_right =
            if is_included { matches!(verdict, Verdict::Included) } else { matches!(verdict, Verdict::NotIncluded(_)) };
        assert!(is_right, "{verdict:?} under {options:?}");
    }
}

fn buchi(edges: &str) -> String {
    Model::compact("ab", edges).text()
}

fn co_buchi(edges: &str) -> String {
    Model::compact("ab", edges).with_condition(Condition::fin(0)).text()
}

/// An automaton over the propositions p and q.
fn hoa(acceptance: &str, body: &str) -> String {
    format!(r#"HOA: v1 Start: 0 AP: 2 "p" "q" Acceptance: {acceptance} --BODY-- {body} --END--"#)
}

#[test]
fn a_letter_comes_from_the_label_of_a_and_not_from_the_class_alone() {
    assert_verdict(false, &hoa("0 t", "State: 0 [0&1] 0"), &[&hoa("0 t", "State: 0 [!0] 0")]);
}

#[test]
fn a_deterministic_automaton_rejects_where_its_run_dies() {
    assert_verdict(false, &buchi("0b*0"), &[&co_buchi("0a0 0b1 1a*0")]);
    assert_verdict(true, &buchi("0a*0"), &[&co_buchi("0a0 0b1 1a*0")]);
}

#[test]
fn the_marks_of_runs_in_two_deterministic_parts_do_not_mix() {
    let b = Model::compact("ab", "0a*0 0b0 1a1 1b*1").with_condition(Condition::fin(0)).with_initial(&[0, 1]);
    assert_verdict(true, &buchi("0a*0"), &[&b.text()]);
}

#[test]
fn one_member_of_a_union_does_not_meet_the_condition_of_another() {
    let never_accepts_b = buchi("0a*0 0b0");
    assert_verdict(false, &buchi("0b*0"), &[&never_accepts_b, &co_buchi("0a0")]);
    assert_verdict(false, &buchi("0b*0"), &[&never_accepts_b, &hoa("0 t", "State: 0 [!0] 0")]);
}

#[test]
fn more_marks_are_better_only_under_the_same_condition_without_fin() {
    let marked = |acceptance: &str, marks: &str| hoa(acceptance, &format!("State: 0 [0] 0 {{{marks}}} [!0] 0 {{1}}"));
    let a = |acceptance: &str| hoa(acceptance, "State: 0 [0] 0 {0}");
    // The same condition, with a `Fin`.
    assert_verdict(false, &a("2 Inf(0) & Fin(1)"), &[&marked("2 Inf(0) & Fin(1)", "0 1").replace("{1}", "{0}")]);
    // The same marks, under a condition that asks for more or for something else.
    assert_verdict(false, &a("2 Inf(0)"), &[&marked("2 Inf(0) & Inf(1)", "0")]);
    assert_verdict(false, &a("2 Inf(0)"), &[&marked("2 Inf(1)", "0")]);
    assert_verdict(false, &a("2 Inf(0)"), &[&marked("2 Fin(0)", "0")]);
    // Of two parallel edges, only the one with fewer marks accepts.
    let choice = hoa("1 Fin(0)", "State: 0 [0] 0 {0} [0] 0");
    assert_verdict(true, &a("1 Inf(0)"), &[&choice]);
    assert_verdict(false, &choice, &[&hoa("1 Inf(0)", "State: 0 [0] 0 [!0] 0 {0}")]);
}

#[test]
fn a_member_whose_run_dies_rejects_whatever_its_condition() {
    // No colour ever comes on b, which both conditions would accept.
    let (only_a, ends_in_a) = (co_buchi("0a0"), co_buchi("0a0 0b1 1a1"));
    assert_verdict(false, &buchi("0a0 0b*0"), &[&only_a, &ends_in_a]);
    assert_verdict(true, &buchi("0b1 1a*1"), &[&only_a, &ends_in_a]);
}

#[test]
fn the_marks_of_two_runs_in_one_deterministic_part_do_not_mix() {
    let p_for_ever = hoa("0 t", "State: 0 [0] 0");
    // On p, one run sees only the first colour and the other only the second.
    let swap = "State: 0 [0] 1 [0] 2 State: 1 [0] 1 {0} [!0] 2 State: 2 [0] 2 {1} [!0] 1";
    assert_verdict(false, &p_for_ever, &[&hoa("2 Inf(0) & Inf(1)", swap)]);
    assert_verdict(true, &p_for_ever, &[&hoa("2 Fin(0) & Inf(1)", swap)]);
}

#[test]
fn one_state_with_two_loops_on_a_letter_is_not_deterministic() {
    let p_for_ever = hoa("0 t", "State: 0 [0] 0");
    for loops in ["State: 0 [0] 0 {0} [0] 0 {1}", "State: 0 [0] 0 {0} [t] 0 {1}"] {
        assert_verdict(true, &p_for_ever, &[&hoa("2 Inf(0) & Inf(1)", loops)]);
    }
}

#[test]
fn the_runs_of_one_member_do_not_meet_the_fin_of_another() {
    // Both members have a choice, so neither is negated. Each rejects b for ever, by a colour that the other lacks.
    let member = |colour: u32| {
        hoa(
            &format!("2 Fin({colour})"),
            &format!("State: 0 [t] 0 {{{colour}}} [!0] 1 State: 1 [!0] 1 [t] 0 {{{colour}}}"),
        )
    };
    assert_verdict(false, &buchi("0b*0"), &[&member(0), &member(1)]);
    assert_verdict(true, &buchi("0b0 0a*1 1a*1"), &[&member(0), &member(1)]);
}

#[test]
fn where_b_has_no_run_a_must_still_accept() {
    // After p, B has no run and A no accepting one. A is not trimmed at first if it has very many edges.
    for bulk in [0, 1 << 16] {
        let body = format!("State: 0 [!0] 0 {{0}} [0] 1 {{0}} State: 1 [t] 1 State: 2 {}", "[t] 2 ".repeat(bulk));
        assert_verdict(true, &hoa("1 Inf(0)", &body), &[&hoa("0 t", "State: 0 [!0] 0")]);
    }
}

#[test]
fn successors_are_not_cached_by_the_place_of_a_letter_among_local_ones() {
    // Both states of A meet the one macrostate, each with a single letter, and only the first letter is accepted.
    let a = hoa("1 Inf(0)", "State: 0 [0&1] 0 {0} [0&1] 1 State: 1 [0&!1] 1 {0}");
    assert_verdict(false, &a, &[&hoa("1 Inf(0)", "State: 0 [0&1] 0 {0} [!1] 0")]);
}

#[test]
fn cob_may_start_with_no_run_inside() {
    assert_verdict(false, &buchi("0b*0"), &[&buchi("0b1 1a*1 1b1")]);
}

#[test]
fn an_empty_state_with_a_guess_subsumes_nothing() {
    assert_verdict(false, &buchi("0a1 1b2 2a*2 2b0"), &[&buchi("0a0 0b*0")]);
    // The same, where B's SCC needs CSB.
    assert_verdict(false, &buchi("0a1 1b2 2a*2 2b0"), &[&buchi("0a0 0b0 0a1 1a1 1b*1")]);
}

#[test]
fn an_unmarked_loop_under_true_is_not_simulated_under_buchi() {
    assert_verdict(false, &hoa("0 t", "State: 0 [t] 0"), &[&buchi("0a*0 0b0")]);
}

#[test]
fn simulating_one_initial_state_settles_no_other() {
    let a = Model::compact("ab", "0a*0 1b*1").with_initial(&[0, 1]).text();
    let mut options = Options::default().without_shortcuts();
    options.disabled.retain(|&shortcut| shortcut != Shortcut::Simulation);
    options.preferred = Some(Shortcut::Simulation);
    let report = check(&a, &[&buchi("0a*0 0b0")], &options);
    assert!(report.stats.count("simulation", "pairs").is_some());
    assert!(matches!(report.verdict, Verdict::NotIncluded(_)));
}

#[test]
fn a_larger_set_is_not_skipped_inside_an_accepting_scc() {
    // B's sets grow from {0} to {0, 1}, and the counterexample's cycle lies among the larger ones.
    assert_verdict(false, &buchi("0a*0"), &[&buchi("0a0 0a1 1a1 1b*1")]);
}

#[test]
fn states_that_simulate_each_other_in_one_scc_are_not_pruned() {
    assert_verdict(true, &buchi("0a*0"), &[&buchi("0a0 0a*1 1a0")]);
}

#[test]
fn a_counterexample_near_the_start_builds_few_of_millions_of_macrostates() {
    // B remembers which of the last 24 letters were b: 2^24 sets of states, and at least as many macrostates.
    let shift: String = (1..24).map(|state| format!(" {state}a{0} {state}b{0}", state + 1)).collect();
    let b = buchi(&format!("0a0 0b0 0b1{shift} 24a*0"));
    for nac in [Nac::Det, Nac::Tuple, Nac::Rank] {
        for mut options in [Options::default(), Options::default().without_shortcuts()] {
            options.nac = Some(nac);
            options.threads = std::num::NonZeroUsize::new(1);
            let report = check(&buchi("0a*0 0b*0"), &[&b], &options);
            assert!(matches!(report.verdict, Verdict::NotIncluded(_)));
            let built = report.stats.count("search", "macrostates");
            assert!(built.is_some() || options.disabled.is_empty(), "the engine did not run");
            assert!(built.unwrap_or(0) < 100, "{built:?} macrostates under {options:?}");
        }
    }
}

#[test]
fn a_ranking_with_more_successors_than_one_node_lists_is_followed_to_the_end() {
    let mut options = Options::default().without_shortcuts();
    options.nac = Some(Nac::Rank);
    // After `a`, all five states are reached at once, which have 206 maximal rankings.
    let b = buchi("0a0 0a1 0a2 0a3 0a4 1a*2 2a*3 3a*4 4b0 0b*0");
    let report = check(&buchi("0a*0"), &[&b], &options);
    assert!(matches!(report.verdict, Verdict::NotIncluded(_)));
    assert!(matches!(check(&buchi("0a0 0b*0"), &[&b], &options).verdict, Verdict::Included));
}
