//! Sets of states of B, filed under states of A, with a search for subsets.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::automaton::state_set::{Collector, greatest};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

/// Encoded sets, end to end.
type Bucket = SmallVec<[u32; 4]>;

/// The sets that one state of A keeps in a plain list. Further sets are filed by their greatest member, so
/// that a million small sets do not each scan all the others.
const BUCKET_SETS: u32 = 256;

/// Pairs (a, H). Callers add a pair only if a has no subset of H yet, and mostly small sets first, so nothing is removed.
#[derive(Debug, Default)]
pub(crate) struct Antichain {
    /// For each state of A, the number of its sets, and the first of them.
    buckets: Vec<(u32, Bucket)>,
    overflow: HashMap<(StateId, StateId), Bucket>,
    len: usize,
}

impl Antichain {
    pub fn new(left_states: usize) -> Self {
        Antichain { buckets: vec![(0, Bucket::new()); left_states], ..Antichain::default() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// A copy, made within the budget.
    pub fn copy(&self, meter: &mut Meter) -> Result<Self, Halt> {
        meter.reserve(size_of_val(&*self.buckets) + self.overflow.capacity() * size_of::<(u64, Bucket)>())?;
        let mut copy = |bucket: &Bucket| meter.tick(10 + bucket.len()).map(|()| Bucket::from_slice(bucket));
        let buckets =
            self.buckets.iter().map(|(count, sets)| Ok((*count, copy(sets)?))).collect::<Result<_, Halt>>()?;
        let mut overflow = HashMap::with_capacity_and_hasher(self.overflow.len(), Default::default());
        for (&key, bucket) in &self.overflow {
            overflow.insert(key, copy(bucket)?);
        }
        Ok(Antichain { buckets, overflow, len: self.len })
    }

    fn has_any(&self, state: StateId) -> bool {
        self.buckets[state].0 > 0
    }

    /// Files the encoded `set` under `state`.
    pub fn insert(&mut self, state: StateId, set: &[u32]) {
        let (count, bucket) = &mut self.buckets[state];
        *count += 1;
        let bucket = match greatest(set) {
            Some(greatest) if *count > BUCKET_SETS => self.overflow.entry((state, greatest)).or_default(),
            _ => bucket,
        };
        bucket.extend_from_slice(set);
        self.len += 1;
    }

    /// Files the encoded `set` under `state` unless a subset is there, and tells whether it did. Like the other
    /// searches, it borrows the empty collector `asked`, and adds its work to `work`.
    pub fn insert_if_minimal(&mut self, state: StateId, set: &[u32], asked: &mut Collector, work: &mut usize) -> bool {
        *work += 4 + set.len();
        let is_covered = self.has_any(state) && {
            asked.insert_encoded(set);
            self.subset_of_asked(state, asked, work).is_some()
        };
        if !is_covered {
            self.insert(state, set);
        }
        !is_covered
    }

    /// The encoding of some subset of `set` that is filed under `state`.
    pub fn subset_of(
        &self,
        state: StateId,
        set: &[StateId],
        asked: &mut Collector,
        work: &mut usize,
    ) -> Option<&[u32]> {
        if !self.has_any(state) {
            return None;
        }
        *work += 4 + set.len();
        set.iter().for_each(|&member| asked.insert(member));
        self.subset_of_asked(state, asked, work)
    }

    fn subset_of_asked(&self, state: StateId, asked: &mut Collector, work: &mut usize) -> Option<&[u32]> {
        let (count, bucket) = &self.buckets[state];
        let mut found = scan(bucket, asked, work);
        if found.is_none() && *count > BUCKET_SETS {
            found = asked.iter().find_map(|member| {
                *work += 10;
                scan(self.overflow.get(&(state, member))?, asked, work)
            });
        }
        asked.clear();
        found
    }
}

/// The words from the first set of `bucket` that `asked` includes.
fn scan<'a>(mut bucket: &'a [u32], asked: &Collector, work: &mut usize) -> Option<&'a [u32]> {
    while !bucket.is_empty() {
        *work += 5;
        match asked.includes(bucket) {
            (true, _) => return Some(bucket),
            (false, rest) => bucket = rest,
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::state_set::encode;
    use crate::base::budget::Budget;

    #[test]
    fn a_copy_has_all_sets_and_can_be_stopped() {
        let (mut sets, budget, states) = (Antichain::new(1), Budget::new(), || StateId::below(1000));
        for member in states() {
            let mut words = Vec::new();
            encode(&[member], &mut words);
            sets.insert(StateId::ZERO, &words);
        }
        let (meter, asked) = (&mut Meter::new(&budget), &mut Collector::new(1000));
        let copy = sets.copy(meter).unwrap();
        assert!(states().all(|member| copy.subset_of(StateId::ZERO, &[member], asked, &mut 0).is_some()));
        assert!(meter.with_fuel(2000, |meter| sets.copy(meter)).unwrap().is_none());
    }
}
