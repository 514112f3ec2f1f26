//! Computes the classes that some labels cut the alphabet into, as a decision diagram whose leaves are the classes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use foldhash::HashSet;

use super::cofactors::Cofactors;
use super::guards::{BOTTOM, Guard, Guards, Level};
use super::{ShortList, cached};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Ids, LetterId};
use crate::base::store::ListSet;

#[derive(Debug, Clone, Copy)]
enum PartitionNode {
    /// A level, and the indices of the nodes that follow if its proposition is false and if it is true.
    Test(Level, [u32; 2]),
    Leaf(LetterId),
}

impl PartitionNode {
    fn level(self) -> Level {
        if let PartitionNode::Test(level, _) = self { level } else { BOTTOM }
    }
}

/// The classes of some labels. Two valuations are in one class exactly if they satisfy the same labels.
#[derive(Debug, Default)]
pub(super) struct Partition {
    /// The root is first.
    nodes: Vec<PartitionNode>,
    /// For each class, the indices of the labels that hold in it.
    labels: ListSet<LetterId>,
    /// What the walks of labels need, and the valuations of each class, once those are asked for.
    below: OnceLock<ClassesBelow>,
    pub class_guards: OnceLock<Vec<Guard>>,
}

impl Partition {
    /// The partition by the satisfiable `labels`.
    pub fn new(guards: &Guards, labels: &[Guard], meter: &mut Meter) -> Result<Self, Halt> {
        let mut cofactors = Cofactors::new(guards, (0..).zip(labels.iter().copied()));
        let mut partition = Partition::default();
        let mut holding = Vec::new();
        while partition.nodes.len() < cofactors.len() {
            let cofactor = partition.nodes.len() as u32;
            let level = cofactors.level(cofactor);
            let node = if level == BOTTOM {
                holding.clear();
                holding.extend(cofactors.alive(cofactor));
                holding.sort_unstable();
                meter.tick(20 + 4 * holding.len())?;
                PartitionNode::Leaf(partition.labels.intern_at(holding.last().copied().unwrap_or(0), &holding)?.0)
            } else {
                PartitionNode::Test(level, cofactors.fork(cofactor, level, |_, _| true, meter)?.branches)
            };
            partition.nodes.push(node);
        }
        Ok(partition)
    }

    pub fn class_count(&self) -> usize {
        self.labels.len()
    }

    pub fn classes(&self) -> Ids<LetterId> {
        LetterId::below(self.class_count())
    }

    /// The sorted indices of the labels that hold in `class`.
    pub fn labels(&self, class: LetterId) -> &[u32] {
        self.labels.get(class)
    }

    /// The class of the valuation in which the levels that `hold` are true.
    pub fn class_of(&self, hold: impl Fn(Level) -> bool) -> LetterId {
        let mut index = 0;
        loop {
            match self.nodes[index] {
                PartitionNode::Test(level, branches) => index = branches[usize::from(hold(level))] as usize,
                PartitionNode::Leaf(class) => return class,
            }
        }
    }

    /// The nodes with their indices, each after its branches.
    fn bottom_up(&self) -> impl Iterator<Item = (usize, PartitionNode)> {
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        order.sort_by_key(|&index| Reverse(self.nodes[index].level()));
        order.into_iter().map(|index| (index, self.nodes[index]))
    }

    /// The valuations of each class that is `wanted`, and false for the others.
    pub fn guards(
        &self,
        guards: &mut Guards,
        wanted: impl Fn(LetterId) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<Guard>, Halt> {
        // For each node a range of `entries`: the classes below it in order, each with the ways to reach it.
        let mut ranges = vec![0..0; self.nodes.len()];
        let mut entries: Vec<(LetterId, Guard)> = Vec::new();
        for (index, node) in self.bottom_up() {
            meter.tick(4)?;
            let start = entries.len();
            match node {
                PartitionNode::Leaf(class) => entries.extend(wanted(class).then_some((class, Guard::TRUE))),
                PartitionNode::Test(level, branches) => {
                    let mut sides = branches.map(|branch| ranges[branch as usize].clone());
                    while let Some(class) = sides.iter().filter_map(|side| Some(entries[side.clone()].first()?.0)).min()
                    {
                        let branches = sides.each_mut().map(|side| match entries[side.clone()].first() {
                            Some(&(first, guard)) if first == class => {
                                side.start += 1;
                                guard
                            }
                            _ => Guard::FALSE,
                        });
                        meter.tick(2)?;
                        entries.push((class, guards.test(level, branches, meter)?));
                    }
                }
            }
            ranges[index] = start..entries.len();
        }
        let mut of_class = vec![Guard::FALSE; self.class_count()];
        entries[ranges[0].clone()].iter().for_each(|&(class, guard)| of_class[class] = guard);
        Ok(of_class)
    }

    /// For each of `labels`, the classes that it meets.
    ///
    /// A label is walked from the nodes at which paths cross its first level, and not from the root. So
    /// 10,000 labels of one proposition each do not each descend a diagram of 10,000 levels.
    pub fn classes_met(
        &self,
        guards: &Guards,
        labels: &[Guard],
        meter: &mut Meter,
    ) -> Result<Vec<ShortList<LetterId>>, Halt> {
        let mut met = vec![ShortList::new(); labels.len()];
        let mut order: Vec<usize> = (0..labels.len()).filter(|&index| labels[index] != Guard::FALSE).collect();
        if order.is_empty() {
            return Ok(met);
        }
        order.sort_by_key(|&index| guards.level(labels[index]));
        let mut crossing = BinaryHeap::from([Reverse((self.nodes[0].level(), 0))]);
        let mut reached = vec![false; self.nodes.len()];
        let mut walk = self.walk(guards, meter)?;
        for index in order {
            while let Some(&Reverse((level, node))) = crossing.peek()
                && level < guards.level(labels[index])
                && let PartitionNode::Test(_, branches) = self.nodes[node as usize]
            {
                meter.tick(10)?;
                crossing.pop();
                for branch in branches {
                    if !std::mem::replace(&mut reached[branch as usize], true) {
                        crossing.push(Reverse((self.nodes[branch as usize].level(), branch)));
                    }
                }
            }
            met[index] = walk.classes_met(labels[index], crossing.iter().map(|&Reverse((_, node))| node), meter)?;
        }
        Ok(met)
    }

    /// The classes that one satisfiable `label` meets.
    pub fn classes_met_by(
        &self,
        label: Guard,
        guards: &Guards,
        meter: &mut Meter,
    ) -> Result<ShortList<LetterId>, Halt> {
        self.walk(guards, meter)?.classes_met(label, [0].into_iter(), meter)
    }

    fn walk<'a>(&'a self, guards: &'a Guards, meter: &mut Meter) -> Result<Walk<'a>, Halt> {
        let below = cached(&self.below, || self.classes_below(meter))?;
        Ok(Walk { partition: self, guards, below, pending: Vec::new(), classes: Vec::new() })
    }

    fn classes_below(&self, meter: &mut Meter) -> Result<ClassesBelow, Halt> {
        let mut below = ClassesBelow { of_node: vec![0; self.nodes.len()], sets: ListSet::default() };
        let mut classes = Vec::new();
        for (index, node) in self.bottom_up() {
            classes.clear();
            match node {
                PartitionNode::Leaf(class) => classes.push(class),
                PartitionNode::Test(_, branches) => {
                    branches.iter().for_each(|&branch| classes.extend_from_slice(below.get(branch)));
                    classes.sort();
                    classes.dedup();
                }
            }
            meter.tick(10 + 2 * classes.len())?;
            below.of_node[index] = below.sets.intern_at(classes[classes.len() - 1].raw(), &classes)?.0;
        }
        Ok(below)
    }
}

/// The classes that each node leads to.
#[derive(Debug)]
struct ClassesBelow {
    of_node: Vec<u32>,
    sets: ListSet<u32, LetterId>,
}

impl ClassesBelow {
    fn get(&self, node: u32) -> &[LetterId] {
        self.sets.get(self.of_node[node as usize])
    }
}

/// Walks labels down the diagram, to find the classes that they meet.
struct Walk<'a> {
    partition: &'a Partition,
    guards: &'a Guards,
    below: &'a ClassesBelow,
    pending: Vec<(Guard, u32)>,
    classes: Vec<LetterId>,
}

impl Walk<'_> {
    fn classes_met(
        &mut self,
        label: Guard,
        from: impl Iterator<Item = u32>,
        meter: &mut Meter,
    ) -> Result<ShortList<LetterId>, Halt> {
        self.classes.clear();
        self.pending.extend(from.map(|node| (label, node)));
        // Paths multiply only at forks, so a minterm is walked without a look at this.
        let mut forks = HashSet::default();
        while let Some((guard, index)) = self.pending.pop() {
            meter.tick(2)?;
            let node = self.partition.nodes[index as usize];
            let (PartitionNode::Test(tested, branches), false) = (node, guard == Guard::TRUE) else {
                meter.tick(self.below.get(index).len())?;
                self.classes.extend_from_slice(self.below.get(index));
                continue;
            };
            let level = tested.min(self.guards.level(guard));
            let guards = self.guards.branches(guard, level);
            if !Guard::both_possible(guards) || forks.insert((guard, index)) {
                let nodes = if tested == level { branches } else { [index; 2] };
                self.pending.extend(guards.into_iter().zip(nodes).filter(|&(guard, _)| guard != Guard::FALSE));
            }
        }
        self.classes.sort_unstable();
        self.classes.dedup();
        Ok(ShortList::from_slice(&self.classes))
    }
}
