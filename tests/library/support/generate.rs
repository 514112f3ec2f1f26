//! Draws automata, inclusion problems and options.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;

use incl::{Nac, Options, Shortcut, Strategy};

use super::condition::EdgeSet;
use super::model::Letters;
use super::reference::{self, Answer};
use super::{Condition, Edge, Lasso, Model, Rng, Vocabulary, chance, pick, rewrite};

/// A family of acceptance conditions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Constant,
    Buchi,
    CoBuchi,
    GeneralizedBuchi,
    GeneralizedCoBuchi,
    Rabin,
    Streett,
    Parity,
    /// Any formula, with repeated and negated colours.
    EmersonLei,
}

impl Kind {
    pub const ALL: &[Kind] = &[
        Kind::Constant,
        Kind::Buchi,
        Kind::CoBuchi,
        Kind::GeneralizedBuchi,
        Kind::GeneralizedCoBuchi,
        Kind::Rabin,
        Kind::Streett,
        Kind::Parity,
        Kind::EmersonLei,
    ];

    pub fn condition(self, rng: &mut Rng) -> Condition {
        use Condition::{And, Or};
        let (inf, fin) = (Condition::inf, Condition::fin);
        match self {
            Kind::Constant if chance(rng, 90) => And(Vec::new()),
            Kind::Constant => Or(Vec::new()),
            Kind::Buchi => inf(0),
            Kind::CoBuchi => fin(0),
            Kind::GeneralizedBuchi => And((0..rng.u32(2..=3)).map(inf).collect()),
            Kind::GeneralizedCoBuchi => Or((0..rng.u32(2..=3)).map(fin).collect()),
            Kind::Rabin => Or((0..rng.u32(1..=2)).map(|pair| And(vec![fin(2 * pair), inf(2 * pair + 1)])).collect()),
            Kind::Streett => And((0..rng.u32(1..=2)).map(|pair| Or(vec![fin(2 * pair), inf(2 * pair + 1)])).collect()),
            Kind::Parity => {
                let (last, good) = (rng.u32(2..=3), rng.u32(..2));
                let innermost = if last % 2 == good { inf(last) } else { fin(last) };
                (0..last).rev().fold(innermost, |rest, colour| {
                    if colour % 2 == good { Or(vec![inf(colour), rest]) } else { And(vec![fin(colour), rest]) }
                })
            }
            Kind::EmersonLei => formula(rng, 2),
        }
    }
}

fn formula(rng: &mut Rng, depth: u32) -> Condition {
    if depth == 0 || chance(rng, 20) {
        let set = EdgeSet { colour: rng.u32(..3), negated: chance(rng, 15) };
        return if rng.bool() { Condition::Inf(set) } else { Condition::Fin(set) };
    }
    let parts = vec![formula(rng, depth - 1), formula(rng, depth - 1)];
    if rng.bool() { Condition::And(parts) } else { Condition::Or(parts) }
}

/// None to three propositions, in any order; mostly `p` alone, so that two draws usually share an alphabet.
pub fn propositions(rng: &mut Rng) -> Vocabulary {
    let choices: [&[usize]; 8] = [&[], &[1], &[0, 1], &[0, 1], &[1, 0], &[1, 0], &[2, 0], &[1, 2, 0]];
    Vocabulary::Propositions(if chance(rng, 60) { vec![0] } else { pick(rng, &choices).to_vec() })
}

pub fn symbols(rng: &mut Rng) -> Vocabulary {
    Vocabulary::Symbols(pick(rng, &[1, 2, 2, 2, 2, 3]))
}

/// A label that is not empty, and that two draws often overlap in.
pub fn random_label(rng: &mut Rng, vocabulary: &Vocabulary) -> Letters {
    let atoms = vocabulary.atoms();
    let first = pick(rng, &atoms);
    atoms.iter().filter(|_| chance(rng, 30)).fold(first, |label, atom| label | atom)
}

/// How the edges inside one component are drawn.
#[derive(Clone, Copy, PartialEq)]
enum Component {
    /// All have the same marks.
    Weak,
    Deterministic,
    Nondeterministic,
}

/// An automaton of up to `most_states` states: a chain of components of mixed kinds, often incomplete, and at
/// times with several initial states or none. One in seven is deterministic as a whole. Few are empty.
pub fn model(rng: &mut Rng, vocabulary: Vocabulary, kind: Kind, most_states: usize) -> Model {
    loop {
        let model = any_model(rng, vocabulary.clone(), kind, most_states);
        if chance(rng, 15) || reference::inclusion(&model, &[]) != Answer::Included {
            return model;
        }
    }
}

fn any_model(rng: &mut Rng, vocabulary: Vocabulary, kind: Kind, most_states: usize) -> Model {
    let states = rng.usize(1..=most_states).max(rng.usize(1..=most_states));
    let deterministic = chance(rng, 15);
    let mut model = Model { vocabulary, states, initial: vec![0], edges: Vec::new(), condition: kind.condition(rng) };
    let mut first = 0;
    while first < states {
        let component = first..rng.usize(first + 1..=states);
        first = component.end;
        add_component(rng, &mut model, component, deterministic);
    }
    if deterministic {
        keep_first_choice(rng, &mut model);
    } else if chance(rng, 25) {
        model.initial = (0..states).filter(|_| chance(rng, 60)).collect();
    }
    if chance(rng, 25) {
        let marks: Vec<u32> = (0..states).map(|state| model.edges_from(state).next().map_or(0, |e| e.marks)).collect();
        model.edges.iter_mut().for_each(|edge| edge.marks = marks[edge.source]);
    }
    rewrite::shuffle(rng, model)
}

/// A Büchi automaton over one proposition.
pub fn buchi(rng: &mut Rng, most_states: usize) -> Model {
    model(rng, Vocabulary::Propositions(vec![0]), Kind::Buchi, most_states)
}

fn add_component(rng: &mut Rng, model: &mut Model, states: Range<usize>, deterministic: bool) {
    use Component::{Deterministic, Nondeterministic, Weak};
    let kind = if deterministic { Deterministic } else { pick(rng, &[Weak, Deterministic, Nondeterministic]) };
    let (present, marked) = (pick(rng, &[70, 90, 100]), pick(rng, &[25, 40, 60]));
    let colours = model.condition.colours().max(1);
    let random_marks = |rng: &mut Rng| (0..colours).map(|colour| u32::from(chance(rng, marked)) << colour).sum();
    let weak_marks = random_marks(rng);
    for source in states.clone() {
        let mut labels: Vec<Letters> = model.vocabulary.atoms().into_iter().filter(|_| chance(rng, present)).collect();
        if kind != Deterministic {
            labels.extend((0..rng.usize(..=2)).map(|_| random_label(rng, &model.vocabulary)));
        }
        // One edge to the next state holds the component together.
        let next = if source + 1 < states.end { source + 1 } else { states.start };
        rng.shuffle(&mut labels);
        for (index, letters) in labels.into_iter().enumerate() {
            let target = if index == 0 { next } else { rng.usize(states.clone()) };
            let marks = if kind == Weak { weak_marks } else { random_marks(rng) };
            model.edges.push(Edge { source, letters, target, marks });
        }
        if states.end < model.states && (source == states.start || chance(rng, 40)) {
            let target = if chance(rng, 70) { states.end } else { rng.usize(states.end..model.states) };
            let letters = random_label(rng, &model.vocabulary);
            model.edges.push(Edge { source, letters, target, marks: random_marks(rng) });
        }
    }
}

/// Leaves each letter on at most one edge of a state.
pub fn keep_first_choice(rng: &mut Rng, model: &mut Model) {
    let mut taken: Vec<Letters> = vec![0; model.states];
    rng.shuffle(&mut model.edges);
    model.edges.retain_mut(|edge| {
        edge.letters &= !taken[edge.source];
        taken[edge.source] |= edge.letters;
        edge.letters != 0
    });
}

/// Is L(`a`) included in the union of the languages of `union`?
#[derive(Debug, Clone)]
pub struct Problem {
    pub a: Model,
    pub union: Vec<Model>,
}

impl Problem {
    /// Two automata that have nothing to do with each other.
    pub fn unrelated(rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Model) -> Problem {
        Problem { a: draw(rng), union: vec![draw(rng)] }
    }

    /// An automaton against a rewrite of itself, mostly with one small change. Unrelated pairs are nearly all
    /// decided by a short word; these are not.
    pub fn near_miss(rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Model) -> Problem {
        let original = draw(rng);
        let sides = [rewrite::equivalent(rng, &original), rewrite::equivalent(rng, &original)];
        Problem::often_refuted(rng, |rng| {
            let mut sides = sides.clone();
            if chance(rng, 85) {
                sides[0] = rewrite::mutate(rng, &sides[0]);
            }
            rng.shuffle(&mut sides);
            let [a, b] = sides;
            Problem { a, union: vec![b] }
        })
    }

    /// An automaton against two or three others, which are often variants of it that cover it only together.
    pub fn union(rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Model) -> Problem {
        let a = draw(rng);
        Problem::often_refuted(rng, |rng| {
            let parts = 0..rng.usize(2..=3);
            let union = parts.map(|_| if chance(rng, 40) { rewrite::mutate(rng, &a) } else { draw(rng) }).collect();
            Problem { a: a.clone(), union }
        })
    }

    /// Most small changes keep the inclusion, so every other call tries several and prefers one that does not.
    fn often_refuted(rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Problem) -> Problem {
        for _ in 0..pick(rng, &[0, 12]) {
            let problem = draw(rng);
            if (0..10).any(|_| problem.is_refuted_by(&Lasso::random(rng, &problem.a.vocabulary, 4))) {
                return problem;
            }
        }
        draw(rng)
    }

    pub fn is_refuted_by(&self, word: &Lasso) -> bool {
        reference::accepts(&self.a, word) && !self.union.iter().any(|b| reference::accepts(b, word))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "A:\n{}", self.a.text())?;
        self.union.iter().try_for_each(|b| write!(f, "B:\n{}", b.text()))
    }
}

/// Any options that a check takes.
pub fn options(rng: &mut Rng) -> Options {
    let mut options = Options::default();
    options.threads = NonZeroUsize::new(pick(rng, &[1, 1, 2, 8]));
    options.nac = pick(rng, &[None, Some(Nac::Det), Some(Nac::Rank), Some(Nac::Tuple)]);
    options.strategy = pick(rng, &[None, Some(Strategy::Synchronous), Some(Strategy::RoundRobin)]);
    options.shared_breakpoint = chance(rng, 30);
    options.merge = chance(rng, 70);
    options.simulation = rng.bool();
    options.local_letters = chance(rng, 25);
    // An early shortcut hides the later ones, so most draws leave few.
    let off = pick(rng, &[20, 50, 80]);
    options.disabled = Shortcut::ALL.iter().copied().filter(|_| chance(rng, off)).collect();
    options.preferred = chance(rng, 70).then(|| pick(rng, Shortcut::ALL));
    options
}
