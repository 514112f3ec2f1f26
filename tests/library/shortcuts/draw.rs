//! Automata and problems of the shapes that the shortcuts are made for.

use incl::Automaton;

use crate::support::generate::{self, Kind, Problem, random_label};
use crate::support::{Condition, Edge, Model, Rng, Vocabulary, chance, pick};

pub fn over(propositions: usize) -> Vocabulary {
    Vocabulary::Propositions((0..propositions).collect())
}

pub fn any_kind(rng: &mut Rng, propositions: usize) -> Model {
    let kind = pick(rng, Kind::ALL);
    generate::model(rng, over(propositions), kind, 3)
}

pub fn mostly_buchi(rng: &mut Rng) -> Model {
    if chance(rng, 70) { generate::buchi(rng, 5) } else { any_kind(rng, 1) }
}

/// Two automata that are nearly the same or unrelated.
pub fn pair(rng: &mut Rng, draw: impl FnMut(&mut Rng) -> Model) -> Problem {
    if rng.bool() { Problem::near_miss(rng, draw) } else { Problem::unrelated(rng, draw) }
}

/// Each colour of `condition` in a third of the draws.
pub fn marks(rng: &mut Rng, condition: &Condition) -> u32 {
    (0..condition.colours()).map(|colour| u32::from(chance(rng, 35)) << colour).sum()
}

/// An automaton over one proposition in which a state has at most one edge on a letter, and few are missing.
pub fn deterministic(rng: &mut Rng, condition: Condition, states: usize) -> Model {
    let mut model = Model { vocabulary: over(1), states, initial: vec![0], edges: Vec::new(), condition };
    for (source, letters) in (0..states).flat_map(|state| over(1).atoms().into_iter().map(move |atom| (state, atom))) {
        let edge = Edge { source, letters, target: rng.usize(..states), marks: marks(rng, &model.condition) };
        model.edges.extend(chance(rng, 90).then_some(edge));
    }
    model
}

/// One SCC with a choice, over one proposition.
pub fn tangle(rng: &mut Rng, condition: Condition, states: usize) -> Model {
    let mut model = deterministic(rng, condition, states);
    for source in 0..states {
        let (letters, marks) = (random_label(rng, &model.vocabulary), marks(rng, &model.condition));
        model.edges.push(Edge { source, letters, target: (source + 1) % states, marks });
    }
    model
}

/// The condition `Inf(0) & … & Inf(colours - 1)`.
pub fn all_of(colours: u32) -> Condition {
    Condition::And((0..colours).map(Condition::inf).collect())
}

/// The states of `y` after those of `x`, under the condition of `x`.
pub fn side_by_side(x: &Model, y: &Model) -> Model {
    let moved = |edge: &Edge| Edge { source: x.states + edge.source, target: x.states + edge.target, ..*edge };
    Model {
        states: x.states + y.states,
        initial: x.initial.iter().copied().chain(y.initial.iter().map(|state| x.states + state)).collect(),
        edges: x.edges.iter().copied().chain(y.edges.iter().map(moved)).collect(),
        ..x.clone()
    }
}

/// An automaton that accepts nothing, and cuts each class of letters into 64 by six propositions of its own.
pub fn noise() -> Automaton {
    let chain: String = (0..6).map(|state| format!("State: {state} [{state}] {}\n", state + 1)).collect();
    let names = r#"AP: 6 "x0" "x1" "x2" "x3" "x4" "x5""#;
    format!("HOA: v1 Start: 0 {names} Acceptance: 1 Inf(0) --BODY-- {chain} State: 6 --END--").parse().unwrap()
}

/// A random automaton of Tabakov and Vardi's model.
pub fn random_ba(rng: &mut Rng, states: u32) -> Automaton {
    let letters = ["x", "y"].into_iter().cycle().take(4 * states as usize);
    let edges: String =
        letters.map(|letter| format!("{letter},{}->{}\n", rng.u32(..states), rng.u32(..states))).collect();
    format!("0\n{edges}0\n1\n2\n").parse().unwrap()
}
