//! Enumerates the outcomes of a nondeterministic step, a few at a time.

/// The position in a tree of choices. A step is written as plain code that calls `choose`, and is run again
/// after each `advance` until that fails.
///
/// This is the cursor over the successors of a macrostate: it multiplies the choices of all blocks, and it
/// stays a few words long even where one ranking has factorially many successors.
#[derive(Debug, Clone)]
pub(crate) struct Choices {
    /// For each choice so far, the option taken and the number of options.
    tape: Vec<[u32; 2]>,
    next: usize,
    /// The most outcomes that one call lists.
    pub(super) batch: usize,
}

impl Choices {
    /// The position before all outcomes, of which each call is to list at most `batch`.
    pub fn in_batches_of(batch: usize) -> Self {
        Choices { tape: Vec::new(), next: 0, batch }
    }

    /// Likewise, for one call that lists them all.
    pub fn all() -> Self {
        Self::in_batches_of(usize::MAX)
    }

    /// One of `0..options`.
    pub(super) fn choose(&mut self, options: usize) -> usize {
        if self.next == self.tape.len() {
            self.tape.push([0, options as u32]);
        }
        self.next += 1;
        self.tape[self.next - 1][0] as usize
    }

    /// Moves to the next outcome. After the last one it returns `false`, and is at the first again.
    pub(super) fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some([taken, options]) = self.tape.pop() {
            if taken + 1 < options {
                self.tape.push([taken + 1, options]);
                return true;
            }
        }
        false
    }

    /// Whether no outcome has been passed: an enumeration that leaves this true is complete.
    pub fn is_at_start(&self) -> bool {
        self.tape.is_empty()
    }

    /// The position, for `restore`.
    pub fn words(&self) -> &[u32] {
        self.tape.as_flattened()
    }

    pub fn restore(&mut self, words: &[u32]) {
        self.tape.clear();
        self.tape.extend_from_slice(words.as_chunks().0);
        self.next = 0;
    }
}
