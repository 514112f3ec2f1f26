//! From the HOA that `incl` writes back to a model, so that the reference can judge a complement.

use crate::support::reference::{self, Answer};
use crate::support::{Condition, Edge, Model, Vocabulary};

/// The most acceptance sets that the reference takes.
const MOST_SETS: usize = 6;
/// Profiles are quadratic in the states.
const MOST_STATES: usize = 14;

/// Whether the automaton in `hoa` is exactly the complement of `model`, unless it is too large to tell.
pub fn is_complement(model: &Model, hoa: &str) -> Option<bool> {
    let Vocabulary::Propositions(declared) = &model.vocabulary else { return None };
    let result = read(hoa, declared)?;
    let both = product(model, &result);
    if both.condition.sets().len() > MOST_SETS {
        return None;
    }
    let everything = Model::compact("a", "0a*0");
    match (reference::inclusion(&both, &[]), reference::inclusion(&everything, &[model.clone(), result])) {
        (Answer::Included, Answer::Included) => Some(true),
        (Answer::NotIncluded(_), _) | (_, Answer::NotIncluded(_)) => Some(false),
        _ => None,
    }
}

fn read(hoa: &str, declared: &[usize]) -> Option<Model> {
    let fields = |key: &'static str| hoa.lines().filter_map(move |line| line.strip_prefix(key));
    let (colours, condition) = fields("Acceptance: ").next()?.split_once(' ')?;
    let states = fields("States: ").next()?.parse().unwrap();
    if states > MOST_STATES || colours.parse::<usize>().unwrap() > MOST_SETS {
        return None;
    }
    let (mut edges, mut source, mut shared) = (Vec::new(), 0, 0);
    let first_number = |text: &str| text.split(' ').next().unwrap().parse().unwrap();
    for line in hoa.lines() {
        if let Some(rest) = line.strip_prefix("State: ") {
            (source, shared) = (first_number(rest), marks(rest.rsplit('"').next().unwrap()));
        } else if let Some((label, rest)) = line.strip_prefix('[').and_then(|rest| rest.split_once("] ")) {
            let letters = (0..8).filter(|&letter| holds(label, declared, letter)).map(|letter| 1 << letter).sum();
            edges.push(Edge { source, letters, target: first_number(rest), marks: shared | marks(rest) });
        }
    }
    let initial = fields("Start: ").map(first_number).collect();
    Some(Model {
        vocabulary: Vocabulary::Propositions(declared.into()),
        states,
        initial,
        edges,
        condition: formula(condition),
    })
}

fn marks(text: &str) -> u32 {
    let colours = text.split_once('{').map_or("", |(_, colours)| colours.trim_end_matches('}'));
    colours.split_whitespace().map(|colour| 1 << colour.parse::<u32>().unwrap()).sum()
}

/// `label` is a sum of cubes.
fn holds(label: &str, declared: &[usize], letter: usize) -> bool {
    let literal = |text: &str| {
        let value = |index: usize| letter >> declared[index] & 1 == 1;
        text == "t" || value(text.trim_start_matches('!').parse().unwrap()) != text.starts_with('!')
    };
    label.split('|').any(|cube| cube.split('&').all(literal))
}

fn formula(text: &str) -> Condition {
    let text = text.trim();
    for (sign, join) in [('|', Condition::Or as fn(_) -> _), ('&', Condition::And)] {
        let mut depth = 0;
        let at_top = |c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0 && c == sign
        };
        if let Some((left, right)) = text.split_once(at_top) {
            return join(vec![formula(left), formula(right)]);
        }
    }
    match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
        Some(("Inf", colour)) => Condition::inf(colour.parse().unwrap()),
        Some(("Fin", colour)) => Condition::fin(colour.parse().unwrap()),
        Some((_, inner)) => formula(inner),
        None if text == "t" => Condition::And(Vec::new()),
        None => Condition::Or(Vec::new()),
    }
}

/// The colours of `model` come after those of `result`.
fn product(model: &Model, result: &Model) -> Model {
    let pair = |p: usize, q: usize| p * result.states + q;
    let joined = |x: &Edge, y: &Edge| Edge {
        source: pair(x.source, y.source),
        letters: x.letters & y.letters,
        target: pair(x.target, y.target),
        marks: x.marks << MOST_SETS | y.marks,
    };
    let edges = model.edges.iter().flat_map(|x| result.edges.iter().map(move |y| joined(x, y)));
    Model {
        vocabulary: model.vocabulary.clone(),
        states: model.states * result.states,
        initial: model.initial.iter().flat_map(|&p| result.initial.iter().map(move |&q| pair(p, q))).collect(),
        edges: edges.filter(|edge| edge.letters != 0).collect(),
        condition: Condition::And(vec![shifted(&model.condition), result.condition.clone()]),
    }
}

fn shifted(condition: &Condition) -> Condition {
    let mut condition = condition.clone();
    match &mut condition {
        Condition::Inf(set) | Condition::Fin(set) => set.colour += MOST_SETS as u32,
        Condition::And(operands) | Condition::Or(operands) => *operands = operands.iter().map(shifted).collect(),
    }
    condition
}

#[test]
fn wrong_complements_are_noticed() {
    let often_a = Model::compact("ab", "0a*0 0b0");
    let judged = |condition| {
        let header = format!("States: 1\nStart: 0\nAcceptance: 2 {condition}");
        is_complement(&often_a, &format!("{header}\nState: 0\n[!0] 0 {{0}}\n[0] 0 {{1}}\n"))
    };
    assert_eq!(["Fin(0)", "Fin(0) | (Inf(0) & Fin(1))", "f"].map(judged), [Some(true), Some(false), Some(false)]);
}
