//! Every procedure in each form that a problem can take.

use incl::Shortcut::{self, *};
use incl::{Options, Stats};

use super::case::{Case, Firings, drawn, only, read};
use super::draw;
use crate::support::generate::{self, Kind, Problem};
use crate::support::{Edge, Model, Rng, chance};

/// The shortcuts to enable, how to see that the first has fired, and whether it must do so on inclusions and on others.
struct Recipe(&'static [Shortcut], fn(&Stats, Shortcut) -> bool, [bool; 2]);

fn decides(stats: &Stats, shortcut: Shortcut) -> bool {
    stats.decided_by == Some(shortcut.name())
}

fn shrinks(stats: &Stats, _: Shortcut) -> bool {
    stats.count("quotient", "states of A").is_some()
}

const BOTH: [bool; 2] = [true, true];
const PROVES: [bool; 2] = [true, false];
const REFUTES: [bool; 2] = [false, true];

const RECIPES: &[Recipe] = &[
    Recipe(&[Probe], decides, REFUTES),
    Recipe(&[Subsets, Saturation], decides, BOTH),
    // The engine starts late.
    Recipe(&[Subsets], |stats, _| stats.decided_by == Some("search"), BOTH),
    Recipe(&[Breakpoint], decides, PROVES),
    Recipe(&[Breakpoint, Subsets], decides, PROVES),
    Recipe(&[Simulation], decides, PROVES),
    Recipe(&[Quotient], shrinks, BOTH),
    Recipe(&[Universality], decides, PROVES),
    Recipe(&[Mirror], decides, BOTH),
];

/// Follows the recipes on all `cases`, with their options `adjusted`. Only checks that are `in_form` count as firings.
#[track_caller]
fn assert_all_fire(cases: impl Iterator<Item = Case>, adjusted: fn(&mut Options), in_form: fn(&Stats) -> bool) {
    let options = |recipe: &Recipe, seed: u64| {
        let mut options = only(recipe.0);
        options.disabled.retain(|&shortcut| shortcut != Conditions || seed.is_multiple_of(2));
        adjusted(&mut options);
        options
    };
    let mut tallies = Vec::from_iter(RECIPES.iter().map(|recipe| (recipe, Firings::default())));
    for case in cases {
        for (recipe, firings) in &mut tallies {
            let stats = case.stats(&options(recipe, case.seed));
            firings.note(case.is_included, in_form(&stats) && recipe.1(&stats, recipe.0[0]));
        }
    }
    for (Recipe(enabled, _, expected), firings) in tallies {
        let is_right = |count, is_expected| if is_expected { count >= Firings::OFTEN } else { count == 0 };
        assert!(
            is_right(firings.included, expected[0]) && is_right(firings.refuted, expected[1]),
            "{enabled:?}: {firings:?}"
        );
    }
}

/// Labels over two propositions overlap in many ways.
fn model(rng: &mut Rng) -> Model {
    let propositions = rng.usize(1..=2);
    match chance(rng, 30) {
        true => generate::model(rng, draw::over(propositions), Kind::Buchi, 4),
        false => draw::any_kind(rng, propositions),
    }
}

fn pair(rng: &mut Rng) -> Problem {
    draw::pair(rng, model)
}

fn union(rng: &mut Rng) -> Problem {
    Problem::union(rng, model)
}

fn pair_or_union(rng: &mut Rng) -> Problem {
    if chance(rng, 30) { union(rng) } else { pair(rng) }
}

fn locally(options: &mut Options) {
    options.local_letters = true;
}

fn is_local(stats: &Stats) -> bool {
    stats.count("alphabet", "classes").is_none()
}

#[test]
fn over_a_local_alphabet() {
    assert_all_fire(drawn(300, pair), locally, is_local);
}

#[test]
fn against_a_union() {
    assert_all_fire(drawn(300, union), |_| {}, |stats| !is_local(stats));
}

#[test]
fn against_a_union_over_a_local_alphabet() {
    assert_all_fire(drawn(300, union), locally, is_local);
}

#[test]
fn over_the_least_classes() {
    let noise = draw::noise();
    let widening = |options: &mut Options| options.disabled.retain(|shortcut| ![Letters, Widening].contains(shortcut));
    let is_least = |stats: &Stats| stats.count("alphabet", "widened").is_some();
    assert_all_fire(drawn(300, pair_or_union).map(|case| case.beside(&noise)), widening, is_least);
}

/// The same language, with each state in so many `copies`, which a run goes through in turn.
fn with_a_clock(model: &Model, copies: usize) -> Model {
    let copy = |edge: &Edge, time: usize| Edge {
        source: edge.source * copies + time,
        target: edge.target * copies + (time + 1) % copies,
        ..*edge
    };
    Model {
        states: model.states * copies,
        initial: model.initial.iter().map(|state| state * copies).collect(),
        edges: model.edges.iter().flat_map(|edge| (0..copies).map(move |time| copy(edge, time))).collect(),
        ..model.clone()
    }
}

#[test]
fn with_the_labels_of_a_left_unexpanded() {
    let noise = draw::noise();
    let swollen = |case: Case| Case { a: read(&with_a_clock(&case.problem.a, 13)), ..case }.beside(&noise);
    // Over classes, each state would have at least 64 edges.
    let keeps_labels = |stats: &Stats| {
        let [states, edges] = ["states of A", "edges of A"].map(|name| stats.count("trim", name).unwrap_or(0));
        !is_local(stats) && edges < 64 * states
    };
    assert_all_fire(drawn(300, pair_or_union).map(swollen), |_| {}, keeps_labels);
}

/// The same language with many useless edges: from each state into a dead end, and 2^16 that no run reaches.
fn bloated(model: &Model) -> incl::Automaton {
    let (mut model, dead) = (model.clone(), model.states);
    for source in 0..dead {
        let letters = model.vocabulary.atoms().into_iter().cycle().take(17);
        model.edges.extend(letters.map(|letters| Edge { source, letters, target: dead, marks: 0 }));
    }
    model.states += 2;
    let bulk = format!("[t] {dead}\n").repeat(1 << 16);
    model.text().replace("--END--", &(bulk + "--END--")).parse().unwrap()
}

fn large(count: u64) -> impl Iterator<Item = Case> {
    drawn(count, pair_or_union).map(|case| Case { a: bloated(&case.problem.a), ..case })
}

#[test]
fn with_a_large_a() {
    assert_all_fire(large(200), |_| {}, |_| true);
}

#[test]
fn the_engine_decides_on_a_large_a_without_trimming_it() {
    for local_letters in [false, true] {
        let mut options = only(Shortcut::ALL);
        (options.preferred, options.local_letters) = (None, local_letters);
        let is_untrimmed = |case: &Case| {
            let stats = case.stats(&options);
            stats.decided_by == Some("search") && stats.count("trim", "states of A").is_none()
        };
        Firings::among(large(120), is_untrimmed).assert_both_often();
    }
}

#[test]
fn passes_prove_inclusions_of_a_small_or_a_large_a() {
    Firings::among(drawn(600, pair_or_union), |case| case.is_decided_by(&[Fixpoint])).assert_only_proves();
    Firings::among(drawn(300, union), |case| case.is_decided_by(&[Fixpoint, Conditions])).assert_only_proves();
    Firings::among(large(60), |case| case.is_decided_by(&[Fixpoint])).assert_only_proves();
}

#[test]
fn the_subset_construction_refutes_before_there_is_a_normal_form() {
    for local_letters in [false, true] {
        let mut options = only(&[Powerset]);
        options.local_letters = local_letters;
        let is_decided = |case: &Case| decides(&case.stats(&options), Powerset);
        Firings::among(drawn(400, pair_or_union), is_decided).assert_only_refutes();
    }
}

#[test]
fn a_large_a_is_trimmed_when_the_engine_is_lost_in_its_useless_part() {
    // This member remembers where r held in the last 24 letters, and accepts only if it holds again and again.
    let steps: String = (1..24).map(|state| format!("State: {state} [t] {}\n", state + 1)).collect();
    let body = format!("State: 0 [t] 0 [0] 1\n{steps}State: 24 [0] 0 {{0}}");
    let memory = format!(r#"HOA: v1 Start: 0 AP: 1 "r" Acceptance: 1 Inf(0) --BODY-- {body} --END--"#).parse().unwrap();
    // A reads r only in a state that accepts nothing.
    let problem = |rng: &mut Rng| {
        let mut problem = draw::pair(rng, |rng| generate::buchi(rng, 3));
        problem.a.edges.iter_mut().for_each(|edge| edge.letters &= 0x0f);
        problem.a.vocabulary = draw::over(3);
        let swamp = Model {
            edges: vec![Edge { source: 0, letters: !0, target: 0, marks: 0 }],
            ..Model::compact("abcdefgh", "")
        };
        problem.a = draw::side_by_side(&swamp, &problem.a);
        problem
    };
    let mut trimmed_late = Firings::default();
    for case in drawn(6, problem).map(|case| Case { a: bloated(&case.problem.a), ..case }.beside(&memory)) {
        let stats = case.stats(&only(&[]));
        trimmed_late.note(case.is_included, stats.count("trim", "states of A").is_some());
    }
    assert!(trimmed_late.included > 0 && trimmed_late.refuted > 0, "{trimmed_late:?}");
}
