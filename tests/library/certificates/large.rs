//! Draws pairs with hundreds of states or dozens of colours, which are still quick to decide.
//!
//! Each automaton is a small nondeterministic one beside a large deterministic *driver*, which both sides share. The driver
//! has a condition of its own, and decides at each state which letter the small automaton sees. So no quotient undoes the
//! product, but the runs on one word stay few. A change at one state of the driver makes a near miss with a long stem.

use std::fmt::Write;
use std::sync::LazyLock;

use crate::support::generate::{self, Kind};
use crate::support::reference::{self, Answer};
use crate::support::{Condition, Edge, Model, Rng, Vocabulary, chance, pick, rewrite, text};

const MANY_STATES: usize = 100;
/// One more than Spot takes.
const MANY_COLOURS: u32 = 33;
/// The small automata have the colours below this, and the driver has the others.
const FIRST_COLOUR: u32 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    States,
    Colours,
    Both,
}

impl Group {
    pub fn name(self) -> &'static str {
        ["many states", "many colours", "both"][self as usize]
    }
}

#[derive(Clone, Copy)]
struct Arrow {
    letters: u8,
    target: usize,
    marks: u128,
}

#[derive(Clone)]
struct Driver {
    arrows: Vec<Vec<Arrow>>,
    /// For each state, whether the small automaton sees the proposition p negated.
    twists: Vec<bool>,
    colours: u32,
    kind: Kind,
    /// Whether its condition and that of the small automaton must both hold, or else either.
    is_required: bool,
}

/// The files of a problem, A first. In the groups with many states, one has at least `MANY_STATES` that can be reached.
pub fn files(rng: &mut Rng, group: Group) -> Vec<String> {
    loop {
        let has_choices = chance(rng, if group == Group::States { 65 } else { 15 });
        let models = small_problem(rng, has_choices);
        let widest = models.iter().map(|model| model.states).max().unwrap();
        let states = match group {
            Group::Colours => rng.usize(2..=if has_choices { 3 } else { 10 }),
            _ => (0..3).map(|_| rng.usize(130..500)).min().unwrap().div_ceil(widest),
        };
        let driver = Driver::new(rng, states, group, has_choices);
        let changed = chance(rng, 85).then(|| rng.usize(..models.len()));
        let sides = models.iter().enumerate().map(|(place, model)| {
            let mutant = (changed == Some(place)).then(|| mutant(rng, model, place == 0));
            side(rng, (model, mutant), &driver)
        });
        let (files, sizes): (Vec<_>, Vec<_>) = sides.unzip();
        if group == Group::Colours || sizes.iter().any(|&size| size >= MANY_STATES) {
            return files;
        }
    }
}

/// A and the members, mostly with the inclusion.
fn small_problem(rng: &mut Rng, has_choices: bool) -> Vec<Model> {
    let draw = |rng: &mut Rng| {
        let kind = if chance(rng, 50) { Kind::Buchi } else { pick(rng, Kind::ALL) };
        let mut model = generate::model(rng, Vocabulary::Propositions(vec![0]), kind, 4);
        if !has_choices {
            generate::keep_first_choice(rng, &mut model);
            model.initial.truncate(1);
        }
        model
    };
    let original =
        std::iter::repeat_with(|| draw(rng)).find(|model| reference::inclusion(model, &[]) != Answer::Included);
    let original = original.expect("the draws do not end");
    let form = |rng: &mut Rng| if has_choices { rewrite::equivalent(rng, &original) } else { original.clone() };
    match rng.u32(..10) {
        0 => vec![draw(rng), form(rng)],
        1 => vec![form(rng), rewrite::mutate(rng, &original), rewrite::mutate(rng, &original)],
        2 => vec![form(rng), draw(rng), form(rng)],
        _ => vec![rewrite::equivalent(rng, &original), form(rng)],
    }
}

/// `model` with one change, which mostly works against the inclusion.
fn mutant(rng: &mut Rng, model: &Model, is_left: bool) -> Model {
    let mut mutant = model.clone();
    let (place, target) = (rng.usize(..model.edges.len().max(1)), rng.usize(..model.states));
    match model.edges.get(place).filter(|_| chance(rng, 60)) {
        Some(&edge) if is_left => mutant.edges.push(Edge { target, letters: u8::MAX, ..edge }),
        Some(_) if rng.bool() => mutant.edges.retain(|edge| edge.source != target),
        Some(_) => mutant.edges[place].marks = 0,
        None => return rewrite::mutate(rng, model),
    }
    mutant
}

impl Driver {
    /// Beside a small automaton that `has_choices`, it avoids the conditions whose Büchi form is exponential.
    fn new(rng: &mut Rng, states: usize, group: Group, has_choices: bool) -> Self {
        use Kind::*;
        let has_many_colours = group != Group::States;
        let kind = match (has_many_colours, has_choices) {
            (false, _) if chance(rng, 65) => Constant,
            (true, true) if group == Group::Both || chance(rng, 70) => GeneralizedBuchi,
            (true, true) => pick(rng, &[GeneralizedCoBuchi, Rabin, Parity]),
            _ => pick(rng, &[GeneralizedBuchi, GeneralizedCoBuchi, Rabin, Streett, Streett, Parity]),
        };
        let most_pairs = if chance(rng, 15) { 40 } else { 22 };
        let colours = match kind {
            Constant => 0,
            // A few have more than fit in a word.
            _ if has_many_colours => 2 * rng.u32(MANY_COLOURS.div_ceil(2)..=most_pairs),
            _ => 2,
        };
        let atoms = Vocabulary::Propositions(if chance(rng, 85) { vec![0] } else { vec![0, 1] }).atoms();
        // Arrows that go back only to the start of their block make a chain of SCCs.
        let (block, present) = (pick(rng, &[3, 10, states, states]), pick(rng, &[90, 100, 100, 100, 100]));
        // Where all colours are needed, fewer marks would mostly leave the language empty.
        let visits = if kind == GeneralizedBuchi && has_many_colours { 7 } else { pick(rng, &[1, 3]) };
        let marks_each = (visits * colours as usize).div_ceil(block.min(states) * atoms.len());
        let arrows = (0..states).map(|state| {
            let first = state - state % block;
            let onward = rng.usize(..atoms.len());
            let arrow = |(place, &letters): (usize, &u8)| {
                let is_onward = place == onward && state + 1 < states;
                let target = if is_onward { state + 1 } else { rng.usize(first..states.min(first + block)) };
                let marks = (0..rng.usize(..=2 * marks_each)).fold(0, |marks, _| marks | 1 << rng.u32(..colours));
                (is_onward || chance(rng, present)).then_some(Arrow { letters, target, marks })
            };
            atoms.iter().enumerate().filter_map(arrow).collect()
        });
        let arrows = arrows.collect();
        let twists = (0..states).map(|_| rng.bool()).collect();
        Driver { arrows, twists, colours, kind, is_required: kind == Constant || chance(rng, 75) }
    }

    /// Its condition over the colours `names`, joined to that of `model`.
    fn condition(&self, names: &[u32], model: &Model) -> Condition {
        use Condition::{And, Or};
        let (inf, fin) = (|&name: &u32| Condition::inf(name), |&name: &u32| Condition::fin(name));
        let pairs = names.chunks(2).map(|pair| vec![fin(&pair[0]), inf(&pair[1])]);
        let own = match self.kind {
            Kind::Constant => return model.condition.clone(),
            Kind::GeneralizedBuchi => And(names.iter().map(inf).collect()),
            Kind::GeneralizedCoBuchi => Or(names.iter().map(fin).collect()),
            Kind::Rabin => Or(pairs.map(And).collect()),
            Kind::Streett => And(pairs.map(Or).collect()),
            _ => names
                .chunks(2)
                .fold(And(Vec::new()), |rest, pair| Or(vec![inf(&pair[1]), And(vec![fin(&pair[0]), rest])])),
        };
        (if self.is_required { And } else { Or })(vec![model.condition.clone(), own])
    }

    /// Drops an arrow, narrows its label, or flips one of its marks.
    fn change(&mut self, rng: &mut Rng) {
        let state = rng.usize(..self.arrows.len());
        let arrows = &mut self.arrows[state];
        rng.shuffle(arrows);
        match (rng.u32(..4), arrows.last_mut()) {
            (0, Some(arrow)) => arrow.letters &= generate::random_label(rng, &Vocabulary::Propositions(vec![1, 2])),
            (1 | 2, Some(arrow)) if self.colours > 0 => arrow.marks ^= 1 << rng.u32(..self.colours),
            _ => drop(arrows.pop()),
        }
    }
}

/// The HOA of the reachable part of `model` beside `driver`, and the number of its states. With a `mutant`, that takes the
/// model's place at a few states of the driver, or else the driver changes.
fn side(rng: &mut Rng, (model, mutant): (&Model, Option<Model>), driver: &Driver) -> (String, usize) {
    static LABELS: LazyLock<Vec<String>> =
        LazyLock::new(|| (0..=u8::MAX).map(|letters| text::label(letters, u8::MAX, &[0, 1, 2], 0)).collect());
    let (mut driver, mut layers) = (driver.clone(), vec![model; driver.arrows.len()]);
    match &mutant {
        Some(_) if chance(rng, 25) => driver.change(rng),
        Some(mutant) => (0..rng.usize(1..=4)).for_each(|_| layers[rng.usize(..driver.arrows.len())] = mutant),
        None => {}
    }
    let mut names = Vec::from_iter(FIRST_COLOUR..FIRST_COLOUR + driver.colours);
    if chance(rng, 50) {
        rng.shuffle(&mut names);
    }

    let (mut pairs, mut numbers) = (Vec::new(), vec![None; layers.len() * model.states]);
    let mut number = |pair: (usize, usize), pairs: &mut Vec<_>| {
        *numbers[pair.0 * model.states + pair.1].get_or_insert_with(|| {
            pairs.push(pair);
            pairs.len() - 1
        })
    };
    let mut hoa = "HOA: v1\nAP: 3 \"p\" \"q\" \"r\"\n".to_owned();
    model.initial.iter().for_each(|&state| writeln!(hoa, "Start: {}", number((0, state), &mut pairs)).unwrap());
    let condition = driver.condition(&names, model);
    write!(hoa, "Acceptance: {} {condition}\n--BODY--", FIRST_COLOUR + driver.colours).unwrap();
    let mut source = 0;
    while let Some(&(at, state)) = pairs.get(source) {
        write!(hoa, "\nState: {source}").unwrap();
        for (arrow, edge) in driver.arrows[at].iter().flat_map(|a| layers[at].edges_from(state).map(move |e| (a, e))) {
            let negated = (edge.letters & 0x55) << 1 | edge.letters >> 1 & 0x55;
            let letters = arrow.letters & if driver.twists[at] { negated } else { edge.letters };
            if letters != 0 {
                let target = number((arrow.target, edge.target), &mut pairs);
                write!(hoa, "\n[{}] {target}", LABELS[usize::from(letters)]).unwrap();
                let marks = ones(edge.marks.into()).chain(ones(arrow.marks).map(|colour| names[colour as usize]));
                let count = marks.zip(0..).map(|(mark, at)| write!(hoa, " {}{mark}", if at == 0 { "{" } else { "" }));
                if count.count() > 0 {
                    hoa.push('}');
                }
            }
        }
        source += 1;
    }
    (hoa + "\n--END--\n", pairs.len())
}

fn ones(mut mask: u128) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(lowest)
    })
}
