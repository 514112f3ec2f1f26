//! Small automata in a form that is easy to draw, change and check.

use super::Condition;

/// Letters are the numbers below this. Letter `i` is the symbol `SYMBOLS[i]`, or the valuation in which
/// `PROPOSITIONS[k]` has the value of bit `k` of `i`.
pub const LETTERS: usize = 8;
pub const SYMBOLS: [&str; LETTERS] = ["a", "b", "c", "d", "e", "f", "g", "h"];
pub const PROPOSITIONS: [&str; 3] = ["p", "q", "r"];

/// A set of letters, as a bit mask.
pub type Letters = u8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Vocabulary {
    /// HOA that declares these indices into `PROPOSITIONS`, in this order. Labels depend on no others.
    Propositions(Vec<usize>),
    /// `.ba` over this many symbols.
    Symbols(usize),
}

impl Vocabulary {
    /// The smallest sets of letters that a label can stand for.
    pub fn atoms(&self) -> Vec<Letters> {
        match self {
            Vocabulary::Symbols(count) => (0..*count).map(|letter| 1 << letter).collect(),
            Vocabulary::Propositions(declared) => declared.iter().fold(vec![Letters::MAX], |atoms, &proposition| {
                let holding = letters_where(proposition);
                atoms.iter().flat_map(|atom| [atom & !holding, atom & holding]).collect()
            }),
        }
    }
}

/// The letters in which a proposition holds.
pub fn letters_where(proposition: usize) -> Letters {
    (0..LETTERS).filter(|letter| letter >> proposition & 1 == 1).map(|letter| 1 << letter).sum()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub source: usize,
    pub letters: Letters,
    pub target: usize,
    /// Its colours, as a bit mask.
    pub marks: u32,
}

impl Edge {
    pub fn reads(&self, letter: usize) -> bool {
        self.letters >> letter & 1 == 1
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Model {
    pub vocabulary: Vocabulary,
    pub states: usize,
    pub initial: Vec<usize>,
    pub edges: Vec<Edge>,
    /// Always `Inf(0)` over symbols.
    pub condition: Condition,
}

impl Model {
    /// A Büchi automaton with the initial state 0, from edges such as `0a1 1b*2`: source, letter, a star if the
    /// edge accepts, and target. `alphabet` is `a`, `ab`, `abcd` or `abcdefgh`, and stands for the valuations of
    /// none to three propositions: with `ab`, `a` is `!p` and `b` is `p`.
    pub fn compact(alphabet: &str, edges: &str) -> Model {
        assert!(alphabet.len().is_power_of_two() && SYMBOLS.concat().starts_with(alphabet), "bad alphabet");
        let edge = |text: &str| {
            let at = text.find(|c: char| c.is_ascii_lowercase()).expect("an edge has a letter");
            let letter = alphabet.find(&text[at..=at]).expect("the letter is in the alphabet");
            let state = |digits: &str| digits.parse().expect("states are numbers");
            Edge {
                source: state(&text[..at]),
                letters: (letter..LETTERS).step_by(alphabet.len()).map(|letter| 1 << letter).sum(),
                target: state(text[at + 1..].trim_start_matches('*')),
                marks: text.contains('*').into(),
            }
        };
        let edges: Vec<Edge> = edges.split_whitespace().map(edge).collect();
        Model {
            vocabulary: Vocabulary::Propositions((0..alphabet.len().ilog2() as usize).collect()),
            states: edges.iter().map(|edge| edge.source.max(edge.target) + 1).max().unwrap_or(1),
            initial: vec![0],
            edges,
            condition: Condition::inf(0),
        }
    }

    pub fn with_initial(self, initial: &[usize]) -> Model {
        Model { initial: initial.to_vec(), ..self }
    }

    pub fn with_condition(self, condition: Condition) -> Model {
        Model { condition, ..self }
    }

    pub fn edges_from(&self, state: usize) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.source == state)
    }

    pub fn has_marks_on_states(&self) -> bool {
        (0..self.states).all(|state| self.marks_of_state(state).is_some())
    }

    /// The marks that all edges from `state` share, if they agree.
    pub fn marks_of_state(&self, state: usize) -> Option<u32> {
        let first = self.edges_from(state).next().map_or(0, |edge| edge.marks);
        self.edges_from(state).all(|edge| edge.marks == first).then_some(first)
    }
}
