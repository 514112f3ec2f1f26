//! Sets of triples (first state, last state, mark) of one automaton, as sparse matrices of bits.
//!
//! A triple with a mark implies the one without. Each relation is stored once, and each operation is worked out once.

use foldhash::HashMap;

use crate::automaton::{ACCEPTING, Edge, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::store::ListSet;

pub(super) type RelationId = u32;

pub(super) const EMPTY: RelationId = 0;

/// The triples from one state to 64 others. A relation lists those blocks that have any, in order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block {
    source: StateId,
    /// The first target, divided by 64.
    index: u32,
    targets: u64,
    marked: u64,
}

impl Block {
    fn place(&self) -> (StateId, u32) {
        (self.source, self.index)
    }

    /// Each target, and whether it has a mark.
    fn triples(self) -> impl Iterator<Item = (StateId, bool)> {
        let rests = std::iter::successors(Some(self.targets), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
        rests
            .map(u64::trailing_zeros)
            .map(move |bit| (StateId::from_raw(self.index * 64 + bit), self.marked >> bit & 1 == 1))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Compose,
    Return,
    Meet,
    Without,
}

/// What a return letter does for each caller that it has, in the order of those.
pub(super) type ReturnsId = u32;

pub(super) struct Relations {
    all: ListSet<RelationId, Block>,
    returns: ListSet<ReturnsId, (StateId, RelationId)>,
    results: HashMap<(Operation, u32, u32), RelationId>,
    states: usize,
}

impl Relations {
    pub fn new(states: usize) -> Self {
        Relations {
            all: ListSet::starting_with(&[&[]]),
            returns: ListSet::starting_with(&[&[]]),
            results: HashMap::default(),
            states,
        }
    }

    pub fn of(
        &mut self,
        triples: impl IntoIterator<Item = (StateId, StateId, bool)>,
        meter: &mut Meter,
    ) -> Result<RelationId, Halt> {
        let blocks =
            merged(triples.into_iter().map(|(source, target, is_marked)| single(source, target, is_marked)).collect());
        meter.tick(20 + 20 * blocks.len())?;
        Ok(self.all.intern(&blocks)?.0)
    }

    pub fn returns_of(&mut self, by_caller: &[(StateId, RelationId)]) -> Result<ReturnsId, Halt> {
        Ok(self.returns.intern(by_caller)?.0)
    }

    /// The triples of `x` as edges that read `letter`.
    pub fn edges<L: Copy>(&self, x: RelationId, letter: L) -> impl Iterator<Item = (StateId, Edge<L>)> {
        self.all.get(x).iter().flat_map(move |block| {
            let edge =
                move |(target, is_marked)| Edge { letter, target, marks: if is_marked { ACCEPTING } else { UNMARKED } };
            block.triples().map(move |triple| (block.source, edge(triple)))
        })
    }

    #[inline]
    pub fn is_subset(&self, x: RelationId, y: RelationId, meter: &mut Meter) -> Result<bool, Halt> {
        let (small, large) = (self.all.get(x), self.all.get(y));
        meter.tick(if x == y { 1 } else { 2 + large.len() })?;
        let is_within = |(x, y): (Block, Block)| x.targets & !y.targets == 0 && x.marked & !y.marked == 0;
        Ok(x == y || small.len() <= large.len() && beside(small, large).all(is_within))
    }

    /// First `x`, and then `y`.
    pub fn compose(&mut self, x: RelationId, y: RelationId, meter: &mut Meter) -> Result<RelationId, Halt> {
        self.result((Operation::Compose, x, y), meter, |this, meter| this.followed(x, |_| y, meter))
    }

    /// First `x`, which starts before a call, and then a return to that call.
    pub fn returning(&mut self, x: RelationId, returns: ReturnsId, meter: &mut Meter) -> Result<RelationId, Halt> {
        self.result((Operation::Return, x, returns), meter, |this, meter| {
            let by_caller = this.returns.get(returns);
            let to =
                |caller| by_caller.binary_search_by_key(&caller, |entry| entry.0).map_or(EMPTY, |at| by_caller[at].1);
            this.followed(x, to, meter)
        })
    }

    pub fn meet(&mut self, x: RelationId, y: RelationId, meter: &mut Meter) -> Result<RelationId, Halt> {
        self.masked((Operation::Meet, x, y), meter, |x, y| Block {
            targets: x.targets & y.targets,
            marked: x.marked & y.marked,
            ..x
        })
    }

    /// The triples of `x` that `y` does not imply.
    pub fn without(&mut self, x: RelationId, y: RelationId, meter: &mut Meter) -> Result<RelationId, Halt> {
        self.masked((Operation::Without, x, y), meter, |x, y| {
            let marked = x.marked & !y.marked;
            Block { targets: x.targets & !y.targets | marked, marked, ..x }
        })
    }

    fn masked(
        &mut self,
        key: (Operation, u32, u32),
        meter: &mut Meter,
        mask: fn(Block, Block) -> Block,
    ) -> Result<RelationId, Halt> {
        self.result(key, meter, |this, _| {
            let blocks = beside(this.all.get(key.1), this.all.get(key.2)).map(|(x, y)| mask(x, y));
            Ok(blocks.filter(|block| block.targets != 0).collect())
        })
    }

    #[inline]
    fn result(
        &mut self,
        key: (Operation, u32, u32),
        meter: &mut Meter,
        work_out: impl FnOnce(&Self, &mut Meter) -> Result<Vec<Block>, Halt>,
    ) -> Result<RelationId, Halt> {
        meter.tick(4)?;
        if let Some(&known) = self.results.get(&key) {
            return Ok(known);
        }
        let blocks = work_out(self, meter)?;
        meter.tick(20 + 8 * blocks.len())?;
        Ok(*self.results.entry(key).or_insert(self.all.intern(&blocks)?.0))
    }

    /// Each row of `x`, followed by the relation that `next` gives for its source.
    fn followed(
        &self,
        x: RelationId,
        next: impl Fn(StateId) -> RelationId,
        meter: &mut Meter,
    ) -> Result<Vec<Block>, Halt> {
        let (mut blocks, mut touched, mut sums) = (Vec::new(), Vec::new(), vec![(0, 0); self.states.div_ceil(64)]);
        meter.tick(sums.len() / 4)?;
        for row in self.all.get(x).chunk_by(|x, y| x.source == y.source) {
            let (source, mut work) = (row[0].source, 4);
            let mut rest = self.all.get(next(source));
            for (middle, is_marked) in row.iter().flat_map(|block| block.triples()) {
                if rest.first().is_some_and(|block| block.source < middle) {
                    rest = &rest[rest.partition_point(|block| block.source < middle)..];
                }
                while let Some((block, later)) = rest.split_first().filter(|(block, _)| block.source == middle) {
                    let sum = &mut sums[block.index as usize];
                    touched.extend((sum.0 == 0).then_some(block.index));
                    *sum = (sum.0 | block.targets, sum.1 | if is_marked { block.targets } else { block.marked });
                    (rest, work) = (later, work + 1);
                }
                work += 1;
            }
            meter.tick(work)?;
            touched.sort_unstable();
            blocks.extend(touched.drain(..).map(|index| {
                let (targets, marked) = std::mem::take(&mut sums[index as usize]);
                Block { source, index, targets, marked }
            }));
        }
        Ok(blocks)
    }
}

fn single(source: StateId, target: StateId, is_marked: bool) -> Block {
    let bit = target.raw() % 64;
    Block { source, index: target.raw() / 64, targets: 1 << bit, marked: u64::from(is_marked) << bit }
}

/// `blocks` in order, with those in one place united.
fn merged(mut blocks: Vec<Block>) -> Vec<Block> {
    blocks.sort_by_key(Block::place);
    blocks.dedup_by(|later, first| {
        let is_same = later.place() == first.place();
        if is_same {
            (first.targets, first.marked) = (first.targets | later.targets, first.marked | later.marked);
        }
        is_same
    });
    blocks
}

/// Each block of `x` with that of `y` in its place, which may be empty.
fn beside(x: &[Block], y: &[Block]) -> impl Iterator<Item = (Block, Block)> {
    let mut rest = y.iter().peekable();
    x.iter().map(move |&block| {
        while rest.next_if(|other| other.place() < block.place()).is_some() {}
        let other = rest.next_if(|other| other.place() == block.place());
        (block, other.copied().unwrap_or(Block { targets: 0, marked: 0, ..block }))
    })
}
