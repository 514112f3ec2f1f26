//! The mirror's two games. Each test draws problems that only one of its ways can decide.

use incl::Shortcut::Mirror;

use super::case::{Case, Firings, drawn, only};
use super::draw;
use crate::support::generate::{self, Kind, Problem};
use crate::support::{Condition, Edge, Model, Rng, pick, rewrite};

fn decisions(count: u64, draw: impl Fn(&mut Rng) -> Problem) -> Firings {
    Firings::among(drawn(count, draw), |case| case.is_decided_by(&[Mirror]))
}

/// Asserts that the mirror proves each inclusion that is left to it, and that those are many.
#[track_caller]
fn assert_always_proves(draw: impl Fn(&mut Rng) -> Problem) {
    let proves = |case: &Case| {
        let stage = case.stats(&only(&[Mirror])).decided_by.unwrap();
        assert!(["mirror", "trim"].contains(&stage), "{stage} decided\n{}", case.problem);
        stage == "mirror"
    };
    Firings::among(drawn(200, draw), proves).assert_only_proves();
}

/// `model` in another order, with more edges, and with more of the colours that can only help and fewer of the others.
fn improved(rng: &mut Rng, model: &Model) -> Model {
    let (mut better, text) = (model.clone(), model.condition.to_string());
    let only_under = |wanted: &str, other: &str| -> u32 {
        let is_pure = |colour: &u32| {
            text.contains(&format!("{wanted}({colour})"))
                && ![format!("{other}({colour})"), format!("!{colour}")].iter().any(|part| text.contains(part))
        };
        (0..model.condition.colours()).filter(is_pure).map(|colour| 1 << colour).sum()
    };
    let (good, bad) = (only_under("Inf", "Fin"), only_under("Fin", "Inf"));
    for edge in &model.edges {
        let extra = Edge { target: rng.usize(..model.states), marks: draw::marks(rng, &model.condition), ..*edge };
        better.edges.extend(rng.bool().then_some(extra));
    }
    better.edges.iter_mut().for_each(|edge| edge.marks = edge.marks & !(bad & rng.u32(..)) | good & rng.u32(..));
    rewrite::shuffle(rng, better)
}

#[test]
fn the_strict_game_matches_an_automaton_with_a_better_one_under_any_condition() {
    assert_always_proves(|rng| {
        let a = draw::any_kind(rng, 2);
        Problem { union: vec![improved(rng, &a)], a }
    });
}

#[test]
fn the_strict_game_is_not_misled_by_one_change() {
    let firings = decisions(600, |rng| {
        let a = draw::any_kind(rng, 1);
        Problem { union: vec![rewrite::mutate(rng, &a)], a }
    });
    firings.assert_both_often();
}

#[test]
fn under_one_buchi_condition_it_only_proves() {
    decisions(300, |rng| draw::pair(rng, |rng| generate::buchi(rng, 4))).assert_only_proves();
}

#[test]
fn the_strict_game_is_tested_where_the_conditions_differ() {
    // Both conditions are single atoms without `Fin`, so the lenient game is not played.
    let firings = decisions(400, |rng| {
        let mut b = generate::model(rng, draw::over(1), Kind::GeneralizedBuchi, 3);
        let a = b.clone().with_condition(pick(rng, &[Condition::inf(0), Condition::And(Vec::new())]));
        b.condition = Condition::inf(1);
        Problem { a, union: vec![b] }
    });
    firings.assert_both_often();
}

/// The same language, but each first edge has a new colour under a `Fin`, so that the strict game is lost at once.
fn with_a_bad_start(mut model: Model) -> Model {
    let (start, colour) = (model.states, 4);
    let first = model.edges.iter().filter(|edge| model.initial.contains(&edge.source));
    let first = Vec::from_iter(first.map(|&edge| Edge { source: start, marks: 1 << colour, ..edge }));
    model.edges.extend(first);
    let condition = Condition::And(vec![model.condition, Condition::fin(colour)]);
    Model { states: start + 1, initial: vec![start], condition, ..model }
}

#[test]
fn the_lenient_game_proves_and_refutes() {
    let firings = decisions(400, |rng| {
        let mut problem = draw::pair(rng, |rng| draw::any_kind(rng, 1));
        problem.union =
            problem.union.into_iter().filter(|b| b.condition.sets().len() < 6).map(with_a_bad_start).collect();
        problem
    });
    firings.assert_both_often();
}

#[test]
fn the_lenient_game_matches_a_deterministic_automaton_whose_colours_come_late() {
    assert_always_proves(|rng| {
        let condition = pick(rng, &[Kind::Rabin, Kind::Streett, Kind::Parity]).condition(rng);
        let a = draw::deterministic(rng, condition, 3);
        Problem { union: vec![with_a_bad_start(rewrite::delay_colour(&a, 0))], a }
    });
}

#[test]
fn each_initial_state_finds_its_own_member() {
    let parts = |rng: &mut Rng| {
        let (kind, other) = (pick(rng, Kind::ALL), draw::any_kind(rng, 1));
        let x = generate::model(rng, draw::over(1), kind, 2);
        let y = generate::model(rng, draw::over(1), kind, 2).with_condition(x.condition.clone());
        let mut problem = Problem { a: draw::side_by_side(&x, &y), union: vec![x, y, other] };
        rng.shuffle(&mut problem.union);
        problem
    };
    assert_always_proves(parts);
    let with_one_change = |rng: &mut Rng| {
        let mut problem = parts(rng);
        problem.a = rewrite::mutate(rng, &problem.a);
        problem.union.pop();
        problem
    };
    decisions(400, with_one_change).assert_both_often();
}

#[test]
fn the_lenient_game_finds_a_copy_whose_colours_have_other_numbers() {
    let pair = |first| Condition::Or(vec![Condition::fin(first), Condition::inf(first + 1)]);
    let firings = decisions(200, |rng| {
        let a = draw::tangle(rng, Condition::And(vec![pair(0), pair(2)]), 4);
        let edges = a.edges.iter().map(|&edge| Edge { marks: edge.marks >> 2, ..edge }).collect();
        Problem { union: vec![rewrite::shuffle(rng, Model { edges, ..a.clone().with_condition(pair(0)) })], a }
    });
    firings.assert_only_proves();
}
