//! Moving the deterministic members of a union to the left side.

use incl::Shortcut::{Mirror, Transfer};

use super::case::{Firings, drawn};
use super::draw;
use crate::support::generate::{Kind, Problem};
use crate::support::{Edge, Model, Rng, pick, rewrite};

/// A deterministic member, which may be incomplete, beside one that has its graph and a choice.
fn union(rng: &mut Rng) -> Problem {
    let conditions = [(); 2].map(|()| pick(rng, Kind::ALL).condition(rng));
    let [first, second] = conditions;
    let moved = draw::deterministic(rng, first, 2);
    let mut kept = moved.clone().with_condition(second);
    kept.edges.iter_mut().for_each(|edge| edge.marks = draw::marks(rng, &kept.condition));
    let extra = kept.edges.first().map(|&edge| Edge { target: 1 - edge.target, ..edge });
    kept.edges.extend(extra);
    let mut union: Vec<Model> = vec![moved, kept];
    if rng.bool() {
        union.push(rewrite::mutate(rng, &union[0]));
    }
    rng.shuffle(&mut union);
    Problem { a: draw::any_kind(rng, 1), union }
}

#[test]
fn the_transfer_proves_and_refutes() {
    Firings::among(drawn(800, union), |case| case.is_decided_by(&[Transfer, Mirror])).assert_both_often();
}

#[test]
fn alone_it_proves_where_nothing_remains() {
    Firings::among(drawn(300, union), |case| case.is_decided_by(&[Transfer])).assert_only_proves();
}
