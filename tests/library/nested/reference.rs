//! A naive decision procedure for nested and finite words. It lists what all automata together do on every word, and prunes nothing.

use std::collections::{BTreeSet, HashSet};

use incl::LetterKind::{self, Call, Internal, Return};

/// The automata of one question have at most so many states in all.
const STATES: usize = 12;

/// A question is given up if the words have more profiles than this.
const MOST_PROFILES: usize = 500;

pub type Letter = (LetterKind, &'static str);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transition {
    pub source: usize,
    /// Only a return heeds it.
    pub caller: usize,
    pub letter: Letter,
    pub target: usize,
}

#[derive(Debug, Clone)]
pub struct Model {
    pub is_final: Vec<bool>,
    pub initial: Vec<usize>,
    pub transitions: Vec<Transition>,
}

/// For each state, the states to which a word leads, and those to which it leads by way of a final state.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
struct Profile {
    reached: [u16; STATES],
    marked: [u16; STATES],
}

fn members(set: u16) -> impl Iterator<Item = usize> {
    (0..(u16::BITS - set.leading_zeros()) as usize).filter(move |state| set >> state & 1 == 1)
}

fn image(rows: &[u16; STATES], set: u16) -> u16 {
    members(set).fold(0, |image, state| image | rows[state])
}

impl Profile {
    fn identity() -> Self {
        Profile { reached: std::array::from_fn(|state| 1 << state), ..Profile::default() }
    }

    fn then(&self, next: &Profile) -> Self {
        let marked = |state: usize| image(&next.marked, self.reached[state]) | image(&next.reached, self.marked[state]);
        Profile { reached: self.reached.map(|set| image(&next.reached, set)), marked: std::array::from_fn(marked) }
    }

    /// The states from which the word, repeated for ever, is accepted.
    fn winning(&self) -> u16 {
        let mut any = *self;
        for _ in 0..4 {
            let twice = any.then(&any);
            (0..STATES).for_each(|state| any.reached[state] |= twice.reached[state]);
            (0..STATES).for_each(|state| any.marked[state] |= twice.marked[state]);
        }
        let loops = (0..STATES).fold(0, |loops, state| loops | any.marked[state] & 1 << state);
        (0..STATES).fold(0, |winning, state| winning | u16::from(any.reached[state] & loops != 0) << state)
    }
}

/// Several automata side by side.
pub struct Reference {
    transitions: Vec<Transition>,
    initial: u16,
    finals: u16,
    /// The states of each.
    parts: Vec<u16>,
}

impl Reference {
    pub fn new(models: &[Model]) -> Self {
        let (mut all, mut offset) =
            (Reference { transitions: Vec::new(), initial: 0, finals: 0, parts: Vec::new() }, 0);
        for Model { is_final, initial, transitions } in models {
            all.transitions.extend(transitions.iter().map(|&Transition { source, caller, letter, target }| {
                Transition { source: source + offset, caller: caller + offset, letter, target: target + offset }
            }));
            initial.iter().for_each(|state| all.initial |= 1 << (state + offset));
            is_final.iter().zip(offset..).for_each(|(&is_final, state)| all.finals |= u16::from(is_final) << state);
            all.parts.push(((1 << is_final.len()) - 1) << offset);
            offset += is_final.len();
        }
        all
    }

    fn on(&self, letter: Letter) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |transition| transition.letter == letter)
    }

    /// An internal letter, or a call that never returns.
    fn step(&self, letter: Letter) -> Profile {
        let mut profile = Profile::default();
        for &Transition { source, target, .. } in self.on(letter) {
            profile.reached[source] |= 1 << target;
            profile.marked[source] |= (self.finals >> source & 1) << target;
        }
        profile
    }

    fn around(&self, call: Letter, inner: &Profile, exit: Letter) -> Profile {
        let (entered, mut profile) = (self.step(call).then(inner), Profile::default());
        for &Transition { source, caller, target, .. } in self.on(exit) {
            profile.reached[caller] |= (entered.reached[caller] >> source & 1) << target;
            profile.marked[caller] |=
                ((entered.marked[caller] | entered.reached[caller] & self.finals) >> source & 1) << target;
        }
        profile
    }

    fn profile(&self, word: &[Letter]) -> Profile {
        let (mut profile, mut stack) = (Profile::identity(), Vec::new());
        for &letter in word {
            match letter.0 {
                Internal => profile = profile.then(&self.step(letter)),
                Call => stack.push((std::mem::replace(&mut profile, Profile::identity()), letter)),
                Return => {
                    let (before, call) = stack.pop().expect("a return has its call");
                    profile = before.then(&self.around(call, &profile, letter));
                }
            }
        }
        stack.iter().rev().fold(profile, |after, (before, call)| before.then(&self.step(*call)).then(&after))
    }

    fn having(&self, states: u16) -> Vec<bool> {
        self.parts.iter().map(|part| part & states != 0).collect()
    }

    /// Which automata accept the word. It is finite if `cycle` is empty.
    pub fn accepting(&self, prefix: &[Letter], cycle: &[Letter]) -> Vec<bool> {
        let good = if cycle.is_empty() { self.finals } else { self.profile(cycle).winning() };
        self.having(image(&self.profile(prefix).reached, self.initial) & good)
    }

    /// What `accepting` gives for all words over `letters`, unless that is too much work.
    pub fn all_outcomes(&self, letters: &[Letter], is_finite: bool) -> Option<BTreeSet<Vec<bool>>> {
        let of_kind = |kind| letters.iter().copied().filter(move |letter| letter.0 == kind);
        let mut pieces = HashSet::from_iter(of_kind(Internal).map(|letter| self.step(letter)));
        loop {
            let known = pieces.len();
            for inner in products(&pieces)?.into_iter().chain([Profile::identity()]) {
                of_kind(Call)
                    .for_each(|call| pieces.extend(of_kind(Return).map(|exit| self.around(call, &inner, exit))));
            }
            if pieces.len() == known {
                break;
            }
        }
        pieces.extend(of_kind(Call).map(|letter| self.step(letter)));
        let words = products(&pieces)?;
        let stems =
            BTreeSet::from_iter(words.iter().map(|word| image(&word.reached, self.initial)).chain([self.initial]));
        let goods =
            if is_finite { BTreeSet::from([self.finals]) } else { words.iter().map(Profile::winning).collect() };
        Some(stems.iter().flat_map(|stem| goods.iter().map(move |good| self.having(stem & good))).collect())
    }
}

/// All products of one or more `pieces`.
fn products(pieces: &HashSet<Profile>) -> Option<HashSet<Profile>> {
    let (mut all, mut pending) = (pieces.clone(), Vec::from_iter(pieces.iter().copied()));
    while let Some(first) = pending.pop() {
        pending.extend(pieces.iter().map(|piece| first.then(piece)).filter(|&product| all.insert(product)));
        if all.len() > MOST_PROFILES {
            return None;
        }
    }
    Some(all)
}
