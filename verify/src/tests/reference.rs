//! Decides every question about tiny random models, by listing the ways in which a finite word can act on them.

use std::collections::{BTreeSet, HashSet};

use super::model::{Alphabet, COLOURS, Model, STATES, bits};

/// For two states: the set of what the paths between them can see. Bit c of such a sight is c, and bit c + 2 is `!c`.
type Profile = [[u16; STATES]; STATES];
const _: () = assert!(COLOURS == 2);

fn ones(set: u16) -> impl Iterator<Item = u16> {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as u16)
}

fn of_letter(model: &Model, letter: usize) -> Profile {
    let mut profile = Profile::default();
    for edge in (0..STATES).flat_map(|state| model.on(state, letter)) {
        profile[edge.source][edge.target] |= 1 << (edge.colours | (3 ^ edge.colours) << 2);
    }
    profile
}

fn then(first: &Profile, second: &Profile) -> Profile {
    let mut both = Profile::default();
    for (p, q, r) in (0..STATES.pow(3)).map(|n| (n % STATES, n / STATES % STATES, n / STATES / STATES)) {
        ones(first[p][q]).for_each(|a| ones(second[q][r]).for_each(|b| both[p][r] |= 1 << (a | b)));
    }
    both
}

fn after(states: u128, profile: &Profile) -> u128 {
    (0..STATES).filter(|&q| bits(states).any(|p| profile[p][q] != 0)).map(|q| 1 << q).sum()
}

/// The states that accept v^ω: after some copies of v, a run can repeat a loop that sees just what recurs.
fn accepting(model: &Model, v: &Profile) -> u128 {
    let mut powers = *v;
    loop {
        let (old, longer) = (powers, then(&powers, v));
        powers.as_flattened_mut().iter_mut().zip(longer.as_flattened()).for_each(|(known, more)| *known |= more);
        if powers == old {
            break;
        }
    }
    let accepts =
        |sight: u16| model.acceptance.holds_on(|(c, is_negated)| sight >> (c + 2 * u32::from(is_negated)) & 1 == 1);
    let loops = |q: usize| ones(powers[q][q]).any(accepts);
    (0..STATES).filter(|&p| bits(after(1 << p, &powers)).any(loops)).map(|p| 1 << p).sum()
}

pub fn accepts(model: &Model, prefix: &[usize], cycle: &[usize]) -> bool {
    let reached = prefix.iter().fold(model.initial, |states, &letter| after(states, &of_letter(model, letter)));
    let profile = cycle.iter().map(|&letter| of_letter(model, letter)).reduce(|a, b| then(&a, &b)).unwrap();
    reached & accepting(model, &profile) != 0
}

fn closure<T: Clone + Eq + std::hash::Hash>(mut found: Vec<T>, next: impl Fn(&T) -> Vec<T>) -> Option<Vec<T>> {
    let (mut seen, mut at) = (HashSet::<T>::from_iter(found.clone()), 0);
    while at < found.len() && at < 2000 {
        found.extend(next(&found[at]).into_iter().filter(|item| seen.insert(item.clone())));
        at += 1;
    }
    (at == found.len()).then_some(found)
}

/// For each word, the set of the `models` that accept it. Nothing if there are too many profiles.
pub fn memberships(models: &[Model], alphabet: &Alphabet) -> Option<BTreeSet<u32>> {
    let of = |letter| Vec::from_iter(models.iter().map(|model| of_letter(model, letter)));
    let letters = Vec::from_iter((0..alphabet.letters()).map(of));
    let prefixes = closure(vec![Vec::from_iter(models.iter().map(|model| model.initial))], |sets| {
        letters.iter().map(|letter| sets.iter().zip(letter).map(|(&set, it)| after(set, it)).collect()).collect()
    })?;
    let cycles = closure(letters.clone(), |word| {
        letters.iter().map(|letter| word.iter().zip(letter).map(|(a, b)| then(a, b)).collect()).collect()
    })?;
    let ends = cycles.iter().map(|v| Vec::from_iter(models.iter().zip(v).map(|(model, v)| accepting(model, v))));
    let members =
        |(u, v): (&Vec<u128>, &Vec<u128>)| (0..models.len()).filter(|&m| u[m] & v[m] != 0).map(|m| 1 << m).sum();
    Some(BTreeSet::from_iter(ends).iter().flat_map(|v| prefixes.iter().map(move |u| (u, v))).map(members).collect())
}

/// Whether `claim` is true of models with these `memberships`.
pub fn is_true(claim: &str, memberships: &BTreeSet<u32>) -> bool {
    match claim {
        "included" | "empty" => !memberships.contains(&1),
        "equivalent" => !memberships.contains(&1) && !memberships.contains(&2),
        "disjoint" => memberships.iter().all(|&members| members & 1 == 0 || members == 1),
        "universal" => !memberships.contains(&0),
        _ => !is_true(claim.strip_prefix("not ").unwrap(), memberships),
    }
}
