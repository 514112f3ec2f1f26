//! Sets of states: one canonical encoding, and a buffer in which to collect them.

use bitvec::vec::BitVec;

use crate::base::ids::StateId;

/// Appends the encoding of the sorted `set`: a bit set over the window between its least and greatest
/// state, or the plain list if that is shorter. Equal sets have equal encodings.
pub(crate) fn encode(set: &[StateId], out: &mut Vec<u32>) {
    if let [first, .., last] = *set {
        let (base, words) = (first.raw() / 32, last.raw() / 32 - first.raw() / 32 + 1);
        if words as usize + 1 < set.len() {
            out.extend([words << 1 | 1, base]);
            let start = out.len();
            out.resize(start + words as usize, 0);
            // Building the word in a register spares each store the wait for the one before.
            let (mut word, mut index) = (0, base);
            for state in set.iter().map(|state| state.raw()) {
                word = if state / 32 == index { word } else { 0 } | 1 << (state % 32);
                index = state / 32;
                out[start + (index - base) as usize] = word;
            }
            return;
        }
    }
    out.push((set.len() as u32) << 1);
    out.extend(set.iter().map(|state| state.raw()));
}

/// Replaces `set` by the set that is encoded at the start of `words`, and returns the words after it.
pub(crate) fn decode<'a>(words: &'a [u32], set: &mut Vec<StateId>) -> &'a [u32] {
    set.clear();
    let length = words[0] as usize >> 1;
    if words[0] & 1 == 0 {
        set.extend(listed(&words[1..=length]));
        return &words[1 + length..];
    }
    for (&word, index) in words[2..2 + length].iter().zip(words[1]..) {
        set.extend(ones(u64::from(word), index * 32));
    }
    &words[2 + length..]
}

/// The greatest member of an encoded set.
pub(crate) fn greatest(set: &[u32]) -> Option<StateId> {
    match *set {
        [header, base, .., last] if header & 1 == 1 => Some((base + header / 2 - 1) * 32 + last.ilog2()),
        [_, .., last] => Some(last),
        _ => None,
    }
    .map(StateId::from_raw)
}

/// The states in the `words` of a plain list.
#[inline]
fn listed(words: &[u32]) -> impl Iterator<Item = StateId> {
    words.iter().map(|&word| StateId::from_raw(word))
}

/// The states in a `word` of a bit set that begins at `base`.
#[inline]
fn ones(mut word: u64, base: u32) -> impl Iterator<Item = StateId> {
    (0..word.count_ones()).map(move |_| {
        let state = StateId::from_raw(base + word.trailing_zeros());
        word &= word - 1;
        state
    })
}

/// Collects states in any order and hands them out sorted, in time that depends on their number and not on
/// the size of the automaton.
#[derive(Debug, Clone, Default)]
pub(crate) struct Collector {
    bits: BitVec<u64>,
    /// Its first `touched_count` entries are the indices of the words of `bits` that are not zero.
    touched: Vec<u32>,
    touched_count: usize,
}

impl Collector {
    pub fn new(states: usize) -> Self {
        Collector { bits: BitVec::repeat(false, states), touched: vec![0; states / 64 + 2], touched_count: 0 }
    }

    #[inline]
    pub fn insert(&mut self, state: StateId) {
        self.insert_bits(state.raw() / 64, 1 << (state.raw() % 64));
    }

    /// Inserts the members of an encoded set, a word at a time where it is a bit set.
    pub fn insert_encoded(&mut self, set: &[u32]) {
        if set[0] & 1 == 0 {
            return listed(&set[1..]).for_each(|state| self.insert(state));
        }
        for (&half, index) in set[2..].iter().zip(set[1]..).filter(|(half, _)| **half != 0) {
            self.insert_bits(index / 2, u64::from(half) << (index % 2 * 32));
        }
    }

    #[inline]
    fn insert_bits(&mut self, index: u32, bits: u64) {
        let word = &mut self.bits.as_raw_mut_slice()[index as usize];
        // Writing first and counting after avoids a branch that cannot be predicted.
        self.touched[self.touched_count] = index;
        self.touched_count += usize::from(*word == 0);
        *word |= bits;
    }

    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.bits.as_raw_slice()[state.index() / 64] >> (state.raw() % 64) & 1 == 1
    }

    /// Whether all of the set that is encoded at the start of `words` is collected, and the words after it.
    #[inline]
    pub fn includes<'a>(&self, words: &'a [u32]) -> (bool, &'a [u32]) {
        let length = words[0] as usize >> 1;
        if words[0] & 1 == 0 {
            return (listed(&words[1..=length]).all(|state| self.contains(state)), &words[1 + length..]);
        }
        let bits = self.bits.as_raw_slice();
        let half = |index: usize| (bits[index / 2] >> (index % 2 * 32)) as u32;
        let mut window = words[2..2 + length].iter().zip(words[1] as usize..);
        (window.all(|(word, index)| word & !half(index) == 0), &words[2 + length..])
    }

    /// The collected states, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = StateId> {
        self.touched[..self.touched_count]
            .iter()
            .flat_map(|&index| ones(self.bits.as_raw_slice()[index as usize], index * 64))
    }

    pub fn clear(&mut self) {
        let words = self.bits.as_raw_mut_slice();
        self.touched[..std::mem::take(&mut self.touched_count)].iter().for_each(|&index| words[index as usize] = 0);
    }

    /// Replaces `set` by the collected states, and starts afresh.
    pub fn drain_into(&mut self, set: &mut Vec<StateId>) {
        set.clear();
        let touched = &mut self.touched[..std::mem::take(&mut self.touched_count)];
        touched.sort_unstable();
        let words = self.bits.as_raw_mut_slice();
        touched.iter().for_each(|&index| set.extend(ones(std::mem::take(&mut words[index as usize]), index * 64)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_of_every_density_come_back_sorted_and_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut collector = Collector::new(5000);
        for _ in 0..2000 {
            let (start, width) = (random.u32(..2500), random.u32(1..2500));
            let mut expected: Vec<_> =
                (0..random.usize(..200)).map(|_| StateId::from_raw(start + random.u32(..width))).collect();
            expected.iter().for_each(|&state| collector.insert(state));
            expected.sort_unstable();
            expected.dedup();
            let (mut set, mut words) = (Vec::new(), Vec::new());
            collector.drain_into(&mut set);
            encode(&set, &mut words);
            assert!(words.len() <= 1 + set.len().min(width as usize / 32 + 3));
            assert_eq!(greatest(&words), expected.last().copied());
            collector.insert_encoded(&words);
            assert_eq!(collector.iter().count(), expected.len());
            assert!(collector.includes(&words).0);
            collector.clear();
            expected.iter().skip(1).for_each(|&state| collector.insert(state));
            assert_eq!(collector.includes(&words).0, expected.is_empty());
            collector.clear();
            words.push(7);
            assert_eq!(decode(&words, &mut set), [7]);
            assert_eq!(set, expected);
        }
    }
}
