//! Represents labels as *guards*: binary decision diagrams with complement edges (Brace, Rudell, Bryant, DAC 1990).
//!
//! All diagrams share one table, so equal sets are equal numbers. No operation recurses, and each one counts
//! its work, so that a label whose diagram explodes still meets the budget.

use std::hash::BuildHasher;
use std::ops::Not;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};
use hashbrown::HashTable;

use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;
use crate::base::store::GradualMap;

/// The place of a proposition in the order of tests. Level 0 is tested first.
pub(crate) type Level = u32;

/// The level of the constants, below every proposition.
pub(super) const BOTTOM: Level = Level::MAX;

/// Between operations, results are remembered up to this number, which stays in the processor's cache.
const REMEMBERED: usize = 1 << 13;
/// Within one operation, up to this number. Growing a larger table would keep a deadline waiting.
const MOST_REMEMBERED: usize = 3_500_000;

/// A set of valuations: twice the index of a node, plus one for the node's complement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Guard(pub(super) u32);

impl Guard {
    pub const FALSE: Guard = Guard(0);
    pub const TRUE: Guard = Guard(1);

    /// The map of each constant to itself, with which a translation of diagrams starts.
    pub fn constants() -> GradualMap<Guard, Guard> {
        let mut map = GradualMap::default();
        [Guard::FALSE, Guard::TRUE].into_iter().for_each(|constant| _ = map.insert(constant, constant));
        map
    }

    fn node(self) -> usize {
        self.0 as usize / 2
    }

    fn negated_if(self, bit: u32) -> Guard {
        Guard(self.0 ^ (bit & 1))
    }

    pub(super) fn both_possible([low, high]: [Guard; 2]) -> bool {
        low != Guard::FALSE && high != Guard::FALSE
    }

    /// Whether `self` implies `other` for a reason that needs no look at their nodes.
    pub(super) fn plainly_implies(self, other: Guard) -> bool {
        self == Guard::FALSE || other == Guard::TRUE || self == other
    }
}

impl Not for Guard {
    type Output = Guard;

    fn not(self) -> Guard {
        self.negated_if(1)
    }
}

/// A test of one proposition. `low` is never a complement, which makes diagrams canonical.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct BddNode {
    level: Level,
    low: Guard,
    high: Guard,
}

/// The first test of a guard: its level, and what is left if that proposition is false and if it is true.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TopTest {
    pub guard: Guard,
    pub level: Level,
    pub branches: [Guard; 2],
}

/// A step of a conjunction, on a stack that takes the place of recursion.
#[derive(Debug, Clone, Copy)]
enum Task {
    /// Push the conjunction of the two.
    Conjoin(Guard, Guard),
    /// Pop the conjunctions of their branches at this level, and push the whole.
    Assemble(Guard, Guard, Level),
}

/// The table that has the nodes of some guards, and all operations on them.
#[derive(Debug)]
pub(crate) struct Guards {
    nodes: Vec<BddNode>,
    /// The last level that each node's diagram tests.
    last_levels: Vec<Level>,
    /// For each node, the first two whose newer branch it is, or 0. Most nodes are found there, beside the one that
    /// was just made, and only the others are in `unique`.
    parents: Vec<[u32; 2]>,
    unique: HashTable<u32>,
    conjunctions: HashMap<(Guard, Guard), Guard>,
    tasks: Vec<Task>,
    results: Vec<Guard>,
}

impl Default for Guards {
    fn default() -> Self {
        Guards {
            nodes: vec![BddNode { level: BOTTOM, low: Guard::FALSE, high: Guard::FALSE }],
            last_levels: vec![0],
            parents: vec![[0; 2]],
            unique: HashTable::new(),
            conjunctions: HashMap::default(),
            tasks: Vec::new(),
            results: Vec::new(),
        }
    }
}

impl Guards {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The first level that `guard` tests.
    #[inline]
    pub fn level(&self, guard: Guard) -> Level {
        self.nodes[guard.node()].level
    }

    /// The last level that `guard` tests, or 0 for a constant.
    pub fn last_level(&self, guard: Guard) -> Level {
        self.last_levels[guard.node()]
    }

    /// What is left of `guard` if the proposition at `level` is false, and if it is true. The guard must test
    /// no earlier level.
    #[inline]
    pub fn branches(&self, guard: Guard, level: Level) -> [Guard; 2] {
        let node = self.nodes[guard.node()];
        if node.level == level { [node.low.negated_if(guard.0), node.high.negated_if(guard.0)] } else { [guard; 2] }
    }

    /// Whether `guard` has the valuation in which the levels that `hold` are true.
    pub fn holds(&self, mut guard: Guard, hold: impl Fn(Level) -> bool) -> bool {
        while self.level(guard) != BOTTOM {
            let level = self.level(guard);
            guard = self.branches(guard, level)[usize::from(hold(level))];
        }
        guard == Guard::TRUE
    }

    /// The guard with these `branches`, which must test only later levels.
    #[inline]
    pub fn test(&mut self, level: Level, [low, high]: [Guard; 2], meter: &mut Meter) -> Result<Guard, Halt> {
        if low == high {
            return Ok(low);
        }
        meter.tick(4)?;
        let node = BddNode { level, low: low.negated_if(low.0), high: high.negated_if(low.0) };
        let index = self.number(node, meter)?;
        if index as usize == self.nodes.len() {
            self.nodes.push(node);
            self.parents.push([0; 2]);
            self.last_levels.push(level.max(self.last_level(low)).max(self.last_level(high)));
        }
        Ok(Guard(2 * index).negated_if(low.0))
    }

    /// The index of `node`. A new one gets the next, and the caller must add it.
    #[inline]
    fn number(&mut self, node: BddNode, meter: &mut Meter) -> Result<u32, Halt> {
        let fresh = ids::checked(2 * self.nodes.len() + 1)? / 2;
        for parent in &mut self.parents[node.low.node().max(node.high.node())] {
            if *parent == 0 {
                *parent = fresh;
            }
            if *parent == fresh || self.nodes[*parent as usize] == node {
                return Ok(*parent);
            }
        }
        if self.unique.len() == self.unique.capacity() {
            self.grow(meter)?;
        }
        let Guards { nodes, unique, .. } = self;
        let entry = unique.entry(hash(node), |&i| nodes[i as usize] == node, |&i| hash(nodes[i as usize]));
        Ok(*entry.or_insert(fresh).get())
    }

    /// Rebuilds the index in steps that the meter can interrupt, which its own growth would not be.
    #[cold]
    fn grow(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let capacity = (2 * self.unique.capacity()).max(200);
        meter.reserve(capacity * 2 * size_of::<u32>())?;
        let mut unique = HashTable::with_capacity(capacity);
        for (index, &node) in (0..).zip(&self.nodes).skip(1) {
            meter.tick(2)?;
            if self.parents[node.low.node().max(node.high.node())].contains(&index) {
                continue;
            }
            unique.insert_unique(hash(node), index, |&i| hash(self.nodes[i as usize]));
        }
        self.unique = unique;
        Ok(())
    }

    pub fn and(&mut self, x: Guard, y: Guard, meter: &mut Meter) -> Result<Guard, Halt> {
        if self.conjunctions.len() > REMEMBERED {
            self.conjunctions.clear();
            self.conjunctions.shrink_to(2 * REMEMBERED);
        }
        self.tasks.clear();
        self.results.clear();
        self.tasks.push(Task::Conjoin(x, y));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Conjoin(x, y) => self.conjoin(x.min(y), x.max(y)),
                Task::Assemble(x, y, level) => {
                    meter.tick(10)?;
                    let rest = self.results.len() - 2;
                    let result = self.test(level, [self.results[rest], self.results[rest + 1]], meter)?;
                    self.results.truncate(rest);
                    self.results.push(result);
                    if self.conjunctions.len() == MOST_REMEMBERED {
                        self.conjunctions.clear();
                    } else if self.conjunctions.len() == self.conjunctions.capacity() {
                        meter.reserve(self.conjunctions.len() * 32)?;
                    }
                    self.conjunctions.insert((x, y), result);
                }
            }
        }
        Ok(self.results[0])
    }

    #[inline]
    fn conjoin(&mut self, x: Guard, y: Guard) {
        if x == Guard::FALSE || x == !y {
            self.results.push(Guard::FALSE);
        } else if x == Guard::TRUE || x == y {
            self.results.push(y);
        } else if let Some(&known) = self.conjunctions.get(&(x, y)) {
            self.results.push(known);
        } else {
            let level = self.level(x).min(self.level(y));
            let (xs, ys) = (self.branches(x, level), self.branches(y, level));
            self.tasks.extend([Task::Assemble(x, y, level), Task::Conjoin(xs[1], ys[1]), Task::Conjoin(xs[0], ys[0])]);
        }
    }

    /// The conjunction of `literals`, each a level with its value. They must be sorted and distinct.
    pub fn cube(
        &mut self,
        literals: impl DoubleEndedIterator<Item = (Level, bool)>,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        let mut guard = Guard::TRUE;
        for (level, value) in literals.rev() {
            if self.level(guard) == level {
                return Ok(Guard::FALSE);
            }
            guard = self.test(level, if value { [Guard::FALSE, guard] } else { [guard, Guard::FALSE] }, meter)?;
        }
        Ok(guard)
    }

    pub fn or(&mut self, x: Guard, y: Guard, meter: &mut Meter) -> Result<Guard, Halt> {
        Ok(!self.and(!x, !y, meter)?)
    }

    /// The true levels of a valuation in both `x` and `y`. No proper subset of them would do.
    pub fn common(&self, x: Guard, y: Guard, meter: &mut Meter) -> Result<Option<Vec<Level>>, Halt> {
        let possible = |x: Guard, y: Guard| x != Guard::FALSE && y != Guard::FALSE && x != !y;
        let mut holding = Vec::new();
        let mut forks = HashSet::default();
        // High branches still to try, each with its level and the length of `holding` above it.
        let mut untried: Vec<(Guard, Guard, Level, usize)> = Vec::new();
        let mut at = possible(x, y).then_some((x, y));
        loop {
            meter.tick(4)?;
            let Some((x, y)) = at else {
                let Some((x, y, level, above)) = untried.pop() else { return Ok(None) };
                holding.truncate(above);
                holding.push(level);
                at = Some((x, y));
                continue;
            };
            let level = self.level(x).min(self.level(y));
            if level == BOTTOM {
                return Ok(Some(holding));
            }
            let (xs, ys) = (self.branches(x, level), self.branches(y, level));
            let (low, high) = (possible(xs[0], ys[0]), possible(xs[1], ys[1]));
            let failed_before = low && high && !forks.insert((x, y));
            if high && !failed_before {
                untried.push((xs[1], ys[1], level, holding.len()));
            }
            at = (low && !failed_before).then_some((xs[0], ys[0]));
        }
    }

    /// The diagram of `root`, each guard after its branches. It stops at the constants, and at the guards that have `results`.
    pub fn decisions<V>(
        &self,
        root: Guard,
        results: &GradualMap<Guard, V>,
        meter: &mut Meter,
    ) -> Result<Vec<TopTest>, Halt> {
        let (mut pending, mut seen, mut found) = (vec![root], HashSet::default(), Vec::new());
        while let Some(guard) = pending.pop() {
            meter.tick(10)?;
            let level = self.level(guard);
            if level != BOTTOM && results.get(&guard).is_none() && seen.insert(guard) {
                let branches = self.branches(guard, level);
                found.push(TopTest { guard, level, branches });
                pending.extend(branches);
            }
        }
        found.sort_unstable_by_key(|decision| decision.guard);
        Ok(found)
    }
}

#[inline]
fn hash(node: BddNode) -> u64 {
    FixedState::default().hash_one(node)
}
