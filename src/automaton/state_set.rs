//! Sets of states: one canonical encoding, and a buffer in which to collect them.

use bitvec::vec::BitVec;

use super::StateId;

/// Appends the encoding of the sorted `set`: a bit set over the window between its least and greatest
/// state, or the plain list if that is shorter. Equal sets have equal encodings.
pub(crate) fn encode(set: &[StateId], out: &mut Vec<u32>) {
    if let [first, .., last] = *set {
        let (base, words) = (first / 32, last / 32 - first / 32 + 1);
        if words as usize + 1 < set.len() {
            out.extend([words << 1 | 1, base]);
            let start = out.len();
            out.resize(start + words as usize, 0);
            set.iter().for_each(|&state| out[start + (state / 32 - base) as usize] |= 1 << (state % 32));
            return;
        }
    }
    out.push((set.len() as u32) << 1);
    out.extend_from_slice(set);
}

/// Replaces `set` by the set that is encoded at the start of `words`, and returns the words after it.
pub(crate) fn decode<'a>(words: &'a [u32], set: &mut Vec<StateId>) -> &'a [u32] {
    set.clear();
    let length = words[0] as usize >> 1;
    if words[0] & 1 == 0 {
        set.extend_from_slice(&words[1..=length]);
        return &words[1 + length..];
    }
    for (&word, index) in words[2..2 + length].iter().zip(words[1]..) {
        push_ones(u64::from(word), index * 32, set);
    }
    &words[2 + length..]
}

#[inline]
fn push_ones(mut word: u64, base: StateId, out: &mut Vec<StateId>) {
    while word != 0 {
        out.push(base + word.trailing_zeros());
        word &= word - 1;
    }
}

/// Collects states in any order and hands them out sorted, in time that depends on their number and not on
/// the size of the automaton.
#[derive(Debug, Clone)]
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
        let word = &mut self.bits.as_raw_mut_slice()[state as usize / 64];
        // Writing first and counting after avoids a branch that cannot be predicted.
        self.touched[self.touched_count] = state / 64;
        self.touched_count += usize::from(*word == 0);
        *word |= 1 << (state % 64);
    }

    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.bits.as_raw_slice()[state as usize / 64] >> (state % 64) & 1 == 1
    }

    /// Whether all of the set that is encoded at the start of `words` is collected, and the words after it.
    #[inline]
    pub fn includes<'a>(&self, words: &'a [u32]) -> (bool, &'a [u32]) {
        let length = words[0] as usize >> 1;
        if words[0] & 1 == 0 {
            return (words[1..=length].iter().all(|&state| self.contains(state)), &words[1 + length..]);
        }
        let bits = self.bits.as_raw_slice();
        let half = |index: usize| (bits[index / 2] >> (index % 2 * 32)) as u32;
        let mut window = words[2..2 + length].iter().zip(words[1] as usize..);
        (window.all(|(word, index)| word & !half(index) == 0), &words[2 + length..])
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
        touched.iter().for_each(|&index| push_ones(std::mem::take(&mut words[index as usize]), index * 64, set));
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
            let mut expected: Vec<_> = (0..random.usize(..200)).map(|_| start + random.u32(..width)).collect();
            expected.iter().for_each(|&state| collector.insert(state));
            expected.sort_unstable();
            expected.dedup();
            let (mut set, mut words) = (Vec::new(), Vec::new());
            collector.drain_into(&mut set);
            encode(&set, &mut words);
            assert!(words.len() <= 1 + set.len().min(width as usize / 32 + 3));
            words.push(7);
            assert_eq!(decode(&words, &mut set), [7]);
            assert_eq!(set, expected);
        }
    }
}
