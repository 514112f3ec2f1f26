//! Finds the letters that are best for a counterexample: those of a guard that satisfy a ⊆-minimal set of some labels.
//! Such a letter leaves B the fewest edges, so B rejects a word with it whenever it rejects that word with another.
//!
//! The search gives the propositions values in order. The sets of a subproblem are those of its two branches,
//! each with the labels that its value has just made true. Adding the same labels to two sets keeps their
//! order, so a subproblem may drop any set that is not minimal in it.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::ShortList;
use super::cofactors::{CofactorId, Cofactors};
use super::guards::{BOTTOM, Guard, Guards, Level};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::GradualMap;

/// A valuation by its true levels, and the sorted indices of the labels that it satisfies.
#[derive(Debug, Clone, Default)]
pub(super) struct Choice {
    pub enabled: Vec<u32>,
    pub holding: Vec<Level>,
}

/// One choice for each minimal set of `labels`, the smallest first. `within` and `labels` must be satisfiable.
pub(super) fn least_sets(
    guards: &Guards,
    within: Guard,
    labels: &[Guard],
    meter: &mut Meter,
) -> Result<Vec<Choice>, Halt> {
    let indexed = || (0..).zip(labels.iter().copied());
    let cofactors = Cofactors::new(guards, indexed().filter(|&(_, guard)| guard != Guard::TRUE));
    let mut search = Search { guards, cofactors, families: Families::new(), solved: GradualMap::default() };
    let family = search.solve(Subproblem { within, cofactor: Cofactors::START }, meter)?;
    let always: ShortList = indexed().filter_map(|(index, guard)| (guard == Guard::TRUE).then_some(index)).collect();
    let family = search.families.extend(family, &always, &[]);
    search.families.minimal(family, meter)
}

/// What is left of `within` and of the labels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Subproblem {
    within: Guard,
    cofactor: CofactorId,
}

struct Search<'a> {
    guards: &'a Guards,
    cofactors: Cofactors<'a>,
    families: Families,
    solved: GradualMap<Subproblem, Family>,
}

/// A value for the proposition at some level.
struct Branch {
    problem: Subproblem,
    enabled: ShortList,
    holding: Option<Level>,
}

/// A problem that waits for its branches, the last of which is being solved.
struct Frame {
    problem: Subproblem,
    branches: SmallVec<[Branch; 2]>,
    found: Option<Family>,
}

impl Search<'_> {
    /// The choices of `problem`, by a depth-first search that solves each subproblem once.
    fn solve(&mut self, problem: Subproblem, meter: &mut Meter) -> Result<Family, Halt> {
        let mut frames: Vec<Frame> = Vec::new();
        let mut next = problem;
        loop {
            let mut family = loop {
                if let Some(&known) = self.solved.get(&next) {
                    break known;
                }
                let branches = self.branches(next, meter)?;
                let Some(first) = branches.last().map(|branch| branch.problem) else { break Families::NOTHING };
                frames.push(Frame { problem: std::mem::replace(&mut next, first), branches, found: None });
            };
            next = loop {
                let Some(frame) = frames.last_mut() else { return Ok(family) };
                if let Some(branch) = frame.branches.pop() {
                    family = self.families.extend(family, &branch.enabled, branch.holding.as_slice());
                }
                if let Some(other) = frame.found.replace(family) {
                    family = self.families.either(other, family, meter)?;
                }
                // No other set is minimal beside the empty one.
                if let Some(branch) = frame.branches.last().filter(|_| !self.families.has_empty_set(family)) {
                    break branch.problem;
                }
                self.solved.insert(frame.problem, family);
                frames.pop();
            };
        }
    }

    /// The values worth trying for the next proposition, the preferred one last. None if all is decided.
    fn branches(&mut self, problem: Subproblem, meter: &mut Meter) -> Result<SmallVec<[Branch; 2]>, Halt> {
        let Subproblem { within, cofactor } = problem;
        let level = self.guards.level(within).min(self.cofactors.level(cofactor));
        if level == BOTTOM {
            return Ok(SmallVec::new());
        }
        meter.tick(20)?;
        let mut enabled = [ShortList::new(), ShortList::new()];
        let take_out = |value: usize, index| {
            enabled[value].push(index);
            false
        };
        let fork = self.cofactors.fork(cofactor, level, take_out, meter)?;
        let within = self.guards.branches(within, level);
        // A value is enough if `within` allows it wherever it allows the other, and it enables no more labels.
        let suffices = |value: usize| {
            within[1 - value] == Guard::FALSE
                || fork.is_weaker[value] && within[1 - value].plainly_implies(within[value])
        };
        let values = (0..2).find(|&value| suffices(value)).map_or(0..=1, |value| value..=value);
        let branches = values.rev().map(|value| Branch {
            problem: Subproblem { within: within[value], cofactor: fork.branches[value] },
            enabled: std::mem::take(&mut enabled[value]),
            holding: (value == 1).then_some(level),
        });
        Ok(branches.collect())
    }
}

/// A set of choices: an index into [`Families`].
type Family = usize;

/// How a family is made from an earlier one, its rest.
#[derive(Debug, Clone, Copy)]
enum Shape {
    /// The one choice that enables nothing and makes nothing true.
    Nothing,
    /// The choices of the rest, each with this label.
    Enabling(u32),
    /// The choices of the rest, each with this level true.
    Holding(Level),
    /// The choices of the rest, and these.
    Or(Family),
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    shape: Shape,
    rest: Family,
    /// Whether some choice enables nothing. That is then its only one.
    has_empty_set: bool,
    count: usize,
    /// The largest count that a part had when it was last minimised.
    settled: usize,
}

/// Sets of choices that share their parts. One is listed and minimised only when it has doubled since the last
/// time, so that n alternatives, met one by one, do not cost n².
struct Families(Vec<Entry>);

impl Families {
    const NOTHING: Family = 0;

    fn new() -> Self {
        Families(vec![Entry { shape: Shape::Nothing, rest: Self::NOTHING, has_empty_set: true, count: 1, settled: 1 }])
    }

    fn push(&mut self, entry: Entry) -> Family {
        self.0.push(entry);
        self.0.len() - 1
    }

    fn has_empty_set(&self, family: Family) -> bool {
        self.0[family].has_empty_set
    }

    /// `family` with these added to each choice.
    fn extend(&mut self, mut family: Family, enabled: &[u32], holding: &[Level]) -> Family {
        for &index in enabled {
            family = self.push(Entry {
                shape: Shape::Enabling(index),
                rest: family,
                has_empty_set: false,
                ..self.0[family]
            });
        }
        for &level in holding {
            family = self.push(Entry { shape: Shape::Holding(level), rest: family, ..self.0[family] });
        }
        family
    }

    fn union(&mut self, x: Family, y: Family) -> Family {
        let (count, settled) = (self.0[x].count + self.0[y].count, self.0[x].settled.max(self.0[y].settled));
        self.push(Entry { shape: Shape::Or(y), rest: x, has_empty_set: false, count, settled })
    }

    /// A family with the minimal sets of both. `x` must not have the empty set.
    fn either(&mut self, x: Family, y: Family, meter: &mut Meter) -> Result<Family, Halt> {
        if self.has_empty_set(y) {
            return Ok(y);
        }
        let both = self.union(x, y);
        if self.0[both].count <= 2 * self.0[both].settled + 8 {
            return Ok(both);
        }
        let choices = self.minimal(both, meter)?;
        let mut family = None;
        for Choice { enabled, holding } in &choices {
            meter.tick(2 * (1 + enabled.len() + holding.len()))?;
            let part = self.extend(Self::NOTHING, enabled, holding);
            family = Some(family.map_or(part, |earlier| self.union(earlier, part)));
        }
        let family = family.unwrap_or(both);
        self.0[family].settled = choices.len();
        Ok(family)
    }

    /// Lists the choices of `family` whose sets are minimal.
    fn minimal(&self, family: Family, meter: &mut Meter) -> Result<Vec<Choice>, Halt> {
        let (mut choices, mut choice) = (Vec::new(), Choice::default());
        let mut pending = vec![(family, 0, 0)];
        while let Some((mut family, enabled, holding)) = pending.pop() {
            choice.enabled.truncate(enabled);
            choice.holding.truncate(holding);
            loop {
                let Entry { shape, rest, .. } = self.0[family];
                match shape {
                    Shape::Nothing => break,
                    Shape::Enabling(index) => choice.enabled.push(index),
                    Shape::Holding(level) => choice.holding.push(level),
                    Shape::Or(other) => pending.push((other, choice.enabled.len(), choice.holding.len())),
                }
                family = rest;
            }
            meter.tick(40 + 8 * (choice.enabled.len() + choice.holding.len()))?;
            let mut found = choice.clone();
            found.enabled.sort_unstable();
            choices.push(found);
        }
        minimise(choices, meter)
    }
}

/// The choices with minimal sets, the smallest first. Of equal sets, one with the fewest true propositions stays.
fn minimise(mut choices: Vec<Choice>, meter: &mut Meter) -> Result<Vec<Choice>, Halt> {
    fn key(choice: &Choice) -> (usize, &[u32], usize) {
        (choice.enabled.len(), &choice.enabled, choice.holding.len())
    }
    choices.sort_by(|x, y| key(x).cmp(&key(y)));
    choices.dedup_by(|x, y| x.enabled == y.enabled);
    if choices.first().map(|first| first.enabled.len()) == choices.last().map(|last| last.enabled.len()) {
        return Ok(choices);
    }
    let mut frequency: HashMap<u32, usize> = HashMap::default();
    choices.iter().flat_map(|choice| &choice.enabled).for_each(|&index| *frequency.entry(index).or_default() += 1);
    // Each kept set is filed under its rarest label, so a set is compared with few others.
    let mut filed: HashMap<u32, Vec<usize>> = HashMap::default();
    let mut kept: Vec<Choice> = Vec::new();
    'choices: for choice in choices {
        meter.tick(10 * choice.enabled.len())?;
        for files in choice.enabled.iter().filter_map(|index| filed.get(index)) {
            let sets = files.iter().map(|&other| &kept[other].enabled);
            for smaller in sets.take_while(|other| other.len() < choice.enabled.len()) {
                meter.tick(4 + smaller.len())?;
                if smaller.iter().all(|index| choice.enabled.binary_search(index).is_ok()) {
                    continue 'choices;
                }
            }
        }
        if let Some(&rarest) = choice.enabled.iter().min_by_key(|index| frequency[index]) {
            filed.entry(rarest).or_default().push(kept.len());
        }
        kept.push(choice);
    }
    Ok(kept)
}
