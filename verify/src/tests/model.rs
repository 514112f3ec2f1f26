//! Automata with listed letters, and their text.

use fastrand::Rng;

/// A colour, and whether it is `!c`.
pub type Literal = (u32, bool);

pub fn has(colours: u128, (colour, is_negated): Literal) -> bool {
    (colours >> colour & 1 == 1) != is_negated
}

pub fn literal_text((colour, is_negated): Literal) -> String {
    format!("{}{colour}", if is_negated { "!" } else { "" })
}

pub fn bits(set: u128) -> impl Iterator<Item = usize> {
    (0..128 - set.leading_zeros() as usize).filter(move |bit| set >> bit & 1 == 1)
}

pub fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

#[derive(Clone, Debug)]
pub enum Acceptance {
    Inf(Literal),
    Fin(Literal),
    All(Vec<Acceptance>),
    Any(Vec<Acceptance>),
}

impl Acceptance {
    pub fn random(rng: &mut Rng, colours: u32, depth: u32) -> Self {
        let literal = (rng.u32(..colours), rng.u8(..6) == 0);
        let count = if rng.u8(..12) == 0 { 0 } else { rng.usize(2..4) };
        match rng.u8(..if depth == 0 { 2 } else { 6 }) {
            0 => Acceptance::Inf(literal),
            1 => Acceptance::Fin(literal),
            2 | 3 => Acceptance::All((0..count).map(|_| Self::random(rng, colours, depth - 1)).collect()),
            _ => Acceptance::Any((0..count).map(|_| Self::random(rng, colours, depth - 1)).collect()),
        }
    }

    pub fn holds(&self, inf: &impl Fn(Literal) -> bool, fin: &impl Fn(Literal) -> bool) -> bool {
        match self {
            Acceptance::Inf(literal) => inf(*literal),
            Acceptance::Fin(literal) => fin(*literal),
            Acceptance::All(parts) => parts.iter().all(|part| part.holds(inf, fin)),
            Acceptance::Any(parts) => parts.iter().any(|part| part.holds(inf, fin)),
        }
    }

    pub fn holds_on(&self, recurs: impl Fn(Literal) -> bool) -> bool {
        self.holds(&recurs, &|literal| !recurs(literal))
    }

    /// The disjunctive form: each term with its `Fin` and its `Inf` colours.
    pub fn terms(&self) -> Vec<[Vec<Literal>; 2]> {
        let mut terms = match self {
            Acceptance::Inf(literal) => vec![[vec![], vec![*literal]]],
            Acceptance::Fin(literal) => vec![[vec![*literal], vec![]]],
            Acceptance::Any(parts) => parts.iter().flat_map(Self::terms).collect(),
            Acceptance::All(parts) => parts.iter().map(Self::terms).fold(vec![[vec![], vec![]]], |left, right| {
                let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                pairs.map(|(a, b)| [0, 1].map(|side| [&a[side][..], &b[side][..]].concat())).collect()
            }),
        };
        for side in terms.iter_mut().flatten() {
            side.sort();
            side.dedup();
        }
        terms.sort();
        terms.dedup();
        terms
    }

    pub fn text(&self) -> String {
        match self {
            Acceptance::Inf(literal) => format!("Inf({})", literal_text(*literal)),
            Acceptance::Fin(literal) => format!("Fin({})", literal_text(*literal)),
            Acceptance::All(parts) if parts.is_empty() => "t".into(),
            Acceptance::Any(parts) if parts.is_empty() => "f".into(),
            Acceptance::All(parts) => format!("({})", joined(parts.iter().map(Self::text), " & ")),
            Acceptance::Any(parts) => format!("({})", joined(parts.iter().map(Self::text), " | ")),
        }
    }
}

/// Over propositions, bit i of a letter tells whether name i holds.
#[derive(Clone, Debug)]
pub struct Alphabet {
    pub names: Vec<String>,
    pub has_symbols: bool,
}

impl Alphabet {
    pub fn random(rng: &mut Rng) -> Self {
        let has_symbols = rng.bool();
        let count = if has_symbols { rng.usize(2..4) } else { rng.usize(1..3) };
        Alphabet { names: (0..count).map(|name| format!("n{name}")).collect(), has_symbols }
    }

    pub fn letters(&self) -> usize {
        if self.has_symbols { self.names.len() } else { 1 << self.names.len() }
    }

    pub fn true_names(&self, letter: usize) -> u128 {
        if self.has_symbols { 1 << letter } else { letter as u128 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub source: usize,
    pub letters: u128,
    pub target: usize,
    pub colours: u128,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub initial: u128,
    pub edges: Vec<Edge>,
    pub acceptance: Acceptance,
}

/// Random models have no more states and colours than these.
pub const STATES: usize = 3;
pub const COLOURS: u32 = 2;

impl Model {
    pub fn all(alphabet: &Alphabet) -> Self {
        let edge = Edge { source: 0, letters: u128::MAX >> (128 - alphabet.letters()), target: 0, colours: 0 };
        Model { initial: 1, edges: vec![edge], acceptance: Acceptance::All(vec![]) }
    }

    pub fn random(rng: &mut Rng, alphabet: &Alphabet) -> Self {
        let states = rng.usize(1..=STATES);
        let edges = Vec::from_iter((0..rng.usize(states..=3 * states)).map(|at| Edge {
            source: at % states,
            letters: rng.u128(..1 << alphabet.letters()),
            target: rng.usize(..states),
            colours: rng.u128(..1 << COLOURS),
        }));
        let (initial, depth) = (if rng.u8(..4) == 0 { rng.u128(..1 << states) } else { 1 }, rng.u32(..3));
        let acceptance = if rng.bool() { Acceptance::Inf((0, false)) } else { Acceptance::random(rng, COLOURS, depth) };
        Model { initial, edges, acceptance }
    }

    /// Narrows or widens a label, or changes a mark, an edge, an initial state or the condition.
    pub fn nudged(&self, rng: &mut Rng, alphabet: &Alphabet) -> Self {
        let (mut model, at) = (self.clone(), rng.usize(..self.edges.len()));
        match rng.u8(..9) {
            0..=2 => model.edges[at].letters ^= 1 << rng.usize(..alphabet.letters()),
            3 | 4 => model.edges[at].colours ^= 1 << rng.u32(..COLOURS),
            5 => model.edges[at].letters = 0,
            6 => model.edges[at].target = rng.usize(..STATES),
            7 => model.initial ^= 1 << rng.usize(..STATES),
            _ => model.acceptance = Acceptance::random(rng, COLOURS, 1),
        }
        model
    }

    pub fn on(&self, source: usize, letter: usize) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.source == source && edge.letters >> letter & 1 == 1)
    }

    /// As HOA, with the names in a random order.
    pub fn text(&self, rng: &mut Rng, alphabet: &Alphabet) -> String {
        let mut order = Vec::from_iter(0..alphabet.names.len());
        rng.shuffle(&mut order);
        let letter_text = |letter: usize| {
            let sign = |name: usize| if alphabet.true_names(letter) >> name & 1 == 1 { "" } else { "!" };
            joined(order.iter().enumerate().map(|(at, &name)| format!("{}{at}", sign(name))), "&")
        };
        let names = joined(order.iter().map(|&name| format!("{:?}", alphabet.names[name])), " ");
        let mut text = format!(
            "HOA: v1.1 {} {}: {} {names} Acceptance: {COLOURS} {} --BODY--\n",
            joined(bits(self.initial).map(|state| format!("Start: {state}")), " "),
            if alphabet.has_symbols { "Alphabet" } else { "AP" },
            order.len(),
            self.acceptance.text()
        );
        for state in 0..STATES {
            text += &format!("State: {state}\n");
            for edge in self.edges.iter().filter(|edge| edge.source == state) {
                let label = joined(bits(edge.letters).map(letter_text).chain(["f".into()]), " | ");
                text += &format!("[{label}] {} {{{}}}\n", edge.target, joined(bits(edge.colours), " "));
            }
        }
        text + "--END--\n"
    }
}
