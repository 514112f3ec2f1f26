//! Changes to models: those that keep the language, and the smallest ones that may not.

use super::generate::random_label;
use super::model::Letters;
use super::{Edge, Model, Rng, chance, pick};

/// Another automaton for the same language, with at most twice the states.
pub fn equivalent(rng: &mut Rng, model: &Model) -> Model {
    let rewritten = match rng.u32(..4) {
        0 => split_state(rng, model),
        1 => delay_colour(model, rng.u32(..model.condition.colours().max(1))),
        2 => predict_letter(model, random_label(rng, &model.vocabulary)),
        _ => model.clone(),
    };
    shuffle(rng, rewritten)
}

/// The model with one edge, mark or initial state added, removed or changed.
pub fn mutate(rng: &mut Rng, model: &Model) -> Model {
    let mut model = model.clone();
    if model.edges.is_empty() {
        return model;
    }
    let index = rng.usize(..model.edges.len());
    let state = rng.usize(..model.states);
    match rng.u32(..11) {
        0 | 1 => drop(model.edges.remove(index)),
        2 | 3 => model.edges.push(Edge { target: state, ..model.edges[index] }),
        4 | 5 => model.edges[index].target = state,
        6 => model.edges[index].letters = random_label(rng, &model.vocabulary),
        7 => model.initial = vec![state],
        _ => model.edges[index].marks ^= 1 << rng.u32(..model.condition.colours().max(1)),
    }
    model
}

/// Shows `colour` one step late, so that it lies on states. Direct simulation cannot match the result to the input.
pub fn delay_colour(model: &Model, colour: u32) -> Model {
    let copy = |edge: &Edge, owed: u32| Edge {
        source: 2 * edge.source + owed as usize,
        target: 2 * edge.target + (edge.marks >> colour & 1) as usize,
        marks: edge.marks & !(1 << colour) | owed << colour,
        ..*edge
    };
    Model {
        states: 2 * model.states,
        initial: model.initial.iter().map(|state| 2 * state).collect(),
        edges: model.edges.iter().flat_map(|edge| [copy(edge, 0), copy(edge, 1)]).collect(),
        ..model.clone()
    }
}

/// Guesses whether the next letter is in `letters`. No simulation without lookahead matches the input to the result.
fn predict_letter(model: &Model, letters: Letters) -> Model {
    let copy = |edge: &Edge, guessed: usize, guess: usize| Edge {
        source: 2 * edge.source + guessed,
        letters: edge.letters & [letters, !letters][guessed],
        target: 2 * edge.target + guess,
        marks: edge.marks,
    };
    let copies = model.edges.iter().flat_map(|edge| (0..4).map(move |case| copy(edge, case / 2, case % 2)));
    Model {
        states: 2 * model.states,
        initial: model.initial.iter().flat_map(|state| [2 * state, 2 * state + 1]).collect(),
        edges: copies.filter(|edge| edge.letters != 0).collect(),
        ..model.clone()
    }
}

/// Gives one state a twin, and leads each edge to it to the state, the twin or both.
fn split_state(rng: &mut Rng, model: &Model) -> Model {
    let (state, twin) = (rng.usize(..model.states), model.states);
    let from_twin = model.edges_from(state).map(|edge| Edge { source: twin, ..*edge });
    let mut edges = Vec::new();
    for edge in model.edges.iter().copied().chain(from_twin) {
        if edge.target != state {
            edges.push(edge);
        } else if chance(rng, 30) {
            edges.extend([edge, Edge { target: twin, ..edge }]);
        } else {
            edges.push(Edge { target: pick(rng, &[state, twin]), ..edge });
        }
    }
    Model { states: twin + 1, edges, ..model.clone() }
}

/// Renumbers the states and reorders the edges.
pub fn shuffle(rng: &mut Rng, mut model: Model) -> Model {
    let mut number: Vec<usize> = (0..model.states).collect();
    rng.shuffle(&mut number);
    rng.shuffle(&mut model.edges);
    for edge in &mut model.edges {
        (edge.source, edge.target) = (number[edge.source], number[edge.target]);
    }
    for state in &mut model.initial {
        *state = number[*state];
    }
    model
}
