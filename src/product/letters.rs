//! The letters that the product reads, and what the complement does on them.

use std::sync::Arc;

use dashmap::DashMap;
use foldhash::fast::FixedState;

use crate::alphabet::Alphabet;
use crate::automaton::{Graph, Letter};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{LetterId, MacroId, MarksId};
use crate::store::{Arena, Interner, Lease, shared_map};

/// Letters for an alphabet whose classes are too many to list.
///
/// A letter is a valuation together with the labels of B that it enables at one macrostate. So unlike a number
/// that counts the classes at that macrostate, it means the same to every edge of A, and can key a cache.
pub(crate) struct LocalLetters {
    alphabet: Arc<Alphabet>,
    /// The number of true propositions, those propositions, and the enabled labels.
    letters: Interner<LetterId>,
}

impl LocalLetters {
    pub(super) fn new(alphabet: Arc<Alphabet>) -> Self {
        LocalLetters { alphabet, letters: Interner::default() }
    }

    /// The letters to try within A's `label`, where B's edges have the labels `leaving`.
    ///
    /// Only those that enable a minimal set of labels are listed. In a counterexample, any other can give way
    /// to one of them: A keeps its run, and B only loses runs. One step after the other this replaces every
    /// letter, so the product still has an accepting path, and being finite, a lasso.
    pub(super) fn within(
        &self,
        lease: &mut Lease,
        label: LetterId,
        leaving: &[LetterId],
        meter: &mut Meter,
    ) -> Result<Vec<LetterId>, Halt> {
        let letters = self.alphabet.least_letters(label, leaving, meter)?.into_iter();
        letters
            .map(|letter| {
                let head = std::iter::once(letter.holding.len() as u32).chain(letter.holding);
                self.letters.intern(lease, &Vec::from_iter(head.chain(letter.enabled.iter().map(|label| label.raw()))))
            })
            .collect()
    }

    pub(super) fn enabled<'w>(
        &self,
        letter: LetterId,
        words: &mut Vec<u32>,
        labels: &'w mut Vec<LetterId>,
    ) -> &'w [LetterId] {
        words.clear();
        self.letters.read(letter, words);
        labels.clear();
        labels.extend(words[1 + words[0] as usize..].iter().copied().map(LetterId::from_raw));
        labels
    }

    pub fn spell(&self, letter: LetterId) -> Letter {
        let mut words = Vec::new();
        self.letters.read(letter, &mut words);
        self.alphabet.letter(&words[1..=words[0] as usize])
    }
}

/// A packed value is one macrostate and its marks, or else the address of a list of those and then this.
const SEVERAL: u32 = u32::MAX;

/// The successors of macrostates, for the letters on which several states of A may ask for them.
pub(super) struct SuccessorCache {
    /// How many states of A read each letter, up to two. `None` for local letters.
    readers: Option<Vec<u8>>,
    known: DashMap<[u32; 2], [u32; 2], FixedState>,
    lists: Arena,
}

impl SuccessorCache {
    pub fn new(left: &Graph, is_local: bool) -> Self {
        let readers = (!is_local).then(|| {
            let mut readers = vec![0u8; left.letter_bound()];
            for group in left.states().flat_map(|state| left.edges_by_letter(state)) {
                let count = &mut readers[group[0].letter];
                *count = 2.min(*count + 1);
            }
            readers
        });
        SuccessorCache { readers, known: shared_map(), lists: Arena::default() }
    }

    pub fn is_worthwhile(&self, letter: LetterId) -> bool {
        self.readers.as_ref().is_none_or(|readers| readers[letter] > 1)
    }

    /// Appends the successors to `out` if they are known. `words` is a buffer.
    pub fn get(
        &self,
        macrostate: MacroId,
        letter: LetterId,
        words: &mut Vec<u32>,
        out: &mut Vec<(MacroId, MarksId)>,
    ) -> bool {
        let unpack = |[target, marks]: [u32; 2]| (MacroId::from_raw(target), MarksId::from_raw(marks));
        match self.known.get(&[macrostate.raw(), letter.raw()]).map(|entry| *entry) {
            None => return false,
            Some([list, SEVERAL]) => {
                words.clear();
                self.lists.read(list, words);
                out.extend(words.as_chunks().0.iter().copied().map(unpack));
            }
            Some(single) => out.push(unpack(single)),
        }
        true
    }

    pub fn insert(
        &self,
        lease: &mut Lease,
        macrostate: MacroId,
        letter: LetterId,
        successors: &[(MacroId, MarksId)],
    ) -> Result<(), Halt> {
        let pack = |&(target, marks): &(MacroId, MarksId)| [target.raw(), marks.raw()];
        let value = match successors {
            [single] => pack(single),
            _ => {
                let words: smallvec::SmallVec<[u32; 8]> = successors.iter().flat_map(pack).collect();
                [self.lists.push(lease, &words)?, SEVERAL]
            }
        };
        self.known.insert([macrostate.raw(), letter.raw()], value);
        Ok(())
    }
}
