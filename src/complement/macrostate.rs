//! Packs the states of the blocks into a macrostate, and unpacks them.
//!
//! A macrostate is the encoded set of reached states, followed by one packed `BlockState` for each block that runs.

use super::partial::Phase;

/// The state of one block. What the values mean is up to its algorithm; they are small, and most belong to
/// one reached state of the block each, so a part costs nothing for the states that are not reached.
#[derive(Debug, Clone, Default)]
pub(super) struct BlockState {
    pub phase: Phase,
    pub values: Vec<u32>,
}

/// The most values that the header of a part can count.
pub(super) const MAX_VALUES: usize = (1 << 25) - 1;

impl BlockState {
    /// Appends a header, and the values at the width of the largest.
    pub fn pack(&self, out: &mut Vec<u32>) {
        let width = u32::BITS - self.values.iter().fold(0, |all, value| all | value).leading_zeros();
        out.push((self.values.len() as u32) << 7 | width << 1 | u32::from(self.phase == Phase::Active));
        let (mut buffer, mut filled) = (0u64, 0);
        for &value in &self.values {
            buffer |= u64::from(value) << filled;
            filled += width;
            if filled >= 32 {
                out.push(buffer as u32);
                buffer >>= 32;
                filled -= 32;
            }
        }
        if filled > 0 {
            out.push(buffer as u32);
        }
    }

    /// Becomes the part at the start of `words`, and returns the words after it.
    pub fn unpack<'a>(&mut self, words: &'a [u32]) -> &'a [u32] {
        let (length, width) = (words[0] >> 7, words[0] >> 1 & 63);
        self.phase = if words[0] & 1 == 1 { Phase::Active } else { Phase::Passive };
        let (mut buffer, mut filled, mut next) = (0u64, 0, 1);
        self.values.clear();
        self.values.extend((0..length).map(|_| {
            if filled < width {
                buffer |= u64::from(words[next]) << filled;
                filled += 32;
                next += 1;
            }
            let value = buffer & ((1 << width) - 1);
            buffer >>= width;
            filled -= width;
            value as u32
        }));
        &words[next..]
    }
}
