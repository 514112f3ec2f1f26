//! Membership and inclusion by transition profiles, after Büchi's Ramsey argument. It is slow and plain, and has no
//! complement, SCC or simulation in common with `incl`.
//!
//! The profile of a finite word says which states it leads from and to, and through which acceptance sets. Words
//! with one profile are interchangeable in every run, and there are finitely many profiles. If A accepts a word that
//! B rejects then it accepts a lasso that B rejects, so it is enough to try one prefix and one cycle per profile.

use std::collections::HashSet;
use std::hash::Hash;

use super::condition::EdgeSet;
use super::model::LETTERS;
use super::{Lasso, Model};

/// The most profiles that [`inclusion`] visits in one search before it gives up.
const MOST_PROFILES: usize = 4_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Included,
    NotIncluded(Lasso),
    TooLarge,
}

pub fn accepts(model: &Model, word: &Lasso) -> bool {
    let reader = Reader::new(model);
    let reached = word.prefix.iter().fold(reader.initial(), |states, &letter| reader.states_after(&states, letter));
    let profile = word.cycle.iter().fold(reader.empty_word(), |profile, &letter| reader.extend(&profile, letter));
    intersects(&reached, &reader.accepting_repetition(&profile))
}

/// Whether L(`a`) is included in the union of the languages of `union`.
pub fn inclusion(a: &Model, union: &[Model]) -> Answer {
    let letters = distinct_letters(a, union);
    let left = Reader::new(a);
    let right: Vec<Reader> = union.iter().map(Reader::new).collect();

    let initial: Vec<States> = right.iter().map(Reader::initial).collect();
    let starts = a.initial.iter().map(|&state| ((state, initial.clone()), Vec::new())).collect();
    let prefixes = explore(starts, &letters, |(state, reached), letter| {
        let next: Vec<States> = right.iter().zip(reached).map(|(b, states)| b.states_after(states, letter)).collect();
        left.moves(*state, letter).map(|(target, _)| (target, next.clone())).collect()
    });

    let mut complete = prefixes.len() < MOST_PROFILES;
    for knot in 0..a.states {
        let arrivals: Vec<_> = prefixes.iter().filter(|((state, _), _)| *state == knot).collect();
        if arrivals.is_empty() {
            continue;
        }
        let paths = paths_from(knot, &left, &right, &letters);
        complete &= paths.len() < MOST_PROFILES;
        for ((_, _, profiles), cycle) in paths.iter().filter(|((end, seen, _), _)| *end == knot && left.accepts(*seen))
        {
            let accepting: Vec<States> = right.iter().zip(profiles).map(|(b, p)| b.accepting_repetition(p)).collect();
            let rejected = |reached: &[States]| reached.iter().zip(&accepting).all(|(x, y)| !intersects(x, y));
            if let Some((_, prefix)) = arrivals.iter().find(|((_, reached), _)| rejected(reached)) {
                return Answer::NotIncluded(Lasso { prefix: prefix.clone(), cycle: cycle.clone() });
            }
        }
    }
    if complete { Answer::Included } else { Answer::TooLarge }
}

/// Where a path of A ends, what it visits, and the profile of its word in each B.
type Path = (usize, Visited, Vec<Profile>);

/// The non-empty paths of A from `knot`, up to equivalence, each with its word.
fn paths_from(knot: usize, left: &Reader, right: &[Reader], letters: &[usize]) -> Vec<(Path, Vec<usize>)> {
    let step = |(state, seen, profiles): &Path, letter| {
        let next: Vec<Profile> = right.iter().zip(profiles).map(|(b, profile)| b.extend(profile, letter)).collect();
        left.moves(*state, letter).map(|(target, visited)| (target, seen | visited, next.clone())).collect::<Vec<_>>()
    };
    let empty = (knot, 0, right.iter().map(Reader::empty_word).collect());
    let first =
        letters.iter().flat_map(|&letter| step(&empty, letter).into_iter().map(move |path| (path, vec![letter])));
    explore(first.collect(), letters, step)
}

/// What `step` reaches from `found`, each with a word that reaches it. Stops at [`MOST_PROFILES`].
fn explore<T: Clone + Eq + Hash>(
    mut found: Vec<(T, Vec<usize>)>,
    letters: &[usize],
    step: impl Fn(&T, usize) -> Vec<T>,
) -> Vec<(T, Vec<usize>)> {
    let mut known: HashSet<T> = found.iter().map(|(item, _)| item.clone()).collect();
    let mut done = 0;
    while done < found.len() && found.len() < MOST_PROFILES {
        for &letter in letters {
            for next in step(&found[done].0, letter) {
                if known.insert(next.clone()) {
                    found.push((next, [&found[done].1[..], &[letter]].concat()));
                }
            }
        }
        done += 1;
    }
    found
}

/// One letter for each group that no edge tells apart.
fn distinct_letters(a: &Model, union: &[Model]) -> Vec<usize> {
    let edges = || union.iter().chain([a]).flat_map(|model| &model.edges);
    let alike = |x, y| edges().all(|edge| edge.reads(x) == edge.reads(y));
    (0..LETTERS).filter(|&letter| !(0..letter).any(|earlier| alike(earlier, letter))).collect()
}

type States = Vec<bool>;
/// The acceptance sets that a path visits, as a bit mask over [`Reader::sets`].
type Visited = u32;
/// For each source and target, the values of [`Visited`] that some path has, as a bit mask.
type Profile = Vec<u64>;

fn intersects(x: &States, y: &States) -> bool {
    x.iter().zip(y).any(|(x, y)| *x && *y)
}

fn members(mut mask: u64) -> impl Iterator<Item = Visited> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(lowest)
    })
}

/// What two paths in a row can visit.
fn concatenate(first: u64, second: u64) -> u64 {
    members(first).flat_map(|x| members(second).map(move |y| 1 << (x | y))).fold(0, |all, one| all | one)
}

/// Reads words on one model.
struct Reader<'a> {
    model: &'a Model,
    sets: Vec<EdgeSet>,
}

impl<'a> Reader<'a> {
    fn new(model: &'a Model) -> Self {
        let sets = model.condition.sets();
        assert!(1 << sets.len() <= u64::BITS, "the reference takes at most six acceptance sets");
        Reader { model, sets }
    }

    fn visited(&self, marks: u32) -> Visited {
        self.sets.iter().enumerate().map(|(index, set)| u32::from(set.contains(marks)) << index).sum()
    }

    fn accepts(&self, visited: Visited) -> bool {
        self.model.condition.holds(&|set| members(visited.into()).any(|index| self.sets[index as usize] == set))
    }

    fn moves(&self, state: usize, letter: usize) -> impl Iterator<Item = (usize, Visited)> {
        let edges = self.model.edges_from(state).filter(move |edge| edge.reads(letter));
        edges.map(|edge| (edge.target, self.visited(edge.marks)))
    }

    fn initial(&self) -> States {
        (0..self.model.states).map(|state| self.model.initial.contains(&state)).collect()
    }

    fn states_after(&self, states: &States, letter: usize) -> States {
        let mut next = vec![false; states.len()];
        for edge in self.model.edges.iter().filter(|edge| states[edge.source] && edge.reads(letter)) {
            next[edge.target] = true;
        }
        next
    }

    fn empty_word(&self) -> Profile {
        let n = self.model.states;
        (0..n * n).map(|cell| u64::from(cell / n == cell % n)).collect()
    }

    fn extend(&self, profile: &Profile, letter: usize) -> Profile {
        let n = self.model.states;
        let mut next = vec![0; n * n];
        for edge in self.model.edges.iter().filter(|edge| edge.reads(letter)) {
            let step = 1 << self.visited(edge.marks);
            for source in 0..n {
                next[source * n + edge.target] |= concatenate(profile[source * n + edge.source], step);
            }
        }
        next
    }

    /// The states that accept v^ω, where `profile` is that of v.
    fn accepting_repetition(&self, profile: &Profile) -> States {
        let n = self.model.states;
        let powers = self.all_powers(profile);
        let knots: Vec<usize> = (0..n).filter(|q| members(powers[q * n + q]).any(|seen| self.accepts(seen))).collect();
        (0..n).map(|state| knots.iter().any(|knot| powers[state * n + knot] != 0)).collect()
    }

    /// The union of the profiles of v, vv, vvv and so on.
    fn all_powers(&self, profile: &Profile) -> Profile {
        let n = self.model.states;
        let mut powers = profile.clone();
        loop {
            let before = powers.clone();
            for (source, middle) in (0..n * n).filter(|&cell| before[cell] != 0).map(|cell| (cell / n, cell % n)) {
                for target in 0..n {
                    powers[source * n + target] |=
                        concatenate(before[source * n + middle], profile[middle * n + target]);
                }
            }
            if powers == before {
                return powers;
            }
        }
    }
}
