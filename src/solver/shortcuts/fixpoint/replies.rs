//! A complement with so few macrostates that a set of them is one word.

use crate::alphabet::{LabelSetId, Sampler};
use crate::automaton::{Acceptance, Colour};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::complement::{Choices, Modular, Scratch};

/// A set of macrostates, by their places.
pub(super) type Macrostates = u32;

const MOST: usize = Macrostates::BITS as usize;

/// An edge of the complement. Its target and its marks are places in the lists of [`Replies`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reply {
    pub target: usize,
    pub marks: usize,
}

/// The edges of the complement on the letters of A, as far as they have been asked for.
pub(super) struct Replies {
    complement: Modular,
    scratch: Scratch,
    sampler: Sampler,
    pub macrostates: Vec<MacroId>,
    marks: Vec<MarksId>,
    /// By macrostate and letter.
    known: Vec<Vec<Option<Box<[Reply]>>>>,
    /// Whether it has turned out too large, so that some edges are missing.
    pub is_cut: bool,
}

impl Replies {
    /// The first macrostates are those for B's `initial` states. The alphabet of `sampler` must be listed.
    pub fn new(complement: Modular, initial: &[StateId], sampler: Sampler, meter: &mut Meter) -> Result<Self, Halt> {
        let (mut scratch, mut choices, mut found) = (complement.scratch(), Choices::in_batches_of(MOST), Vec::new());
        complement.initial(&mut scratch, initial, &mut choices, &mut found, meter)?;
        let (macrostates, marks, known) = (Vec::new(), Vec::new(), vec![Vec::new(); MOST]);
        let mut replies = Replies { complement, scratch, sampler, macrostates, marks, known, is_cut: false };
        replies.number(&found, &choices, &mut Vec::new());
        Ok(replies)
    }

    /// Finds the edges of the macrostate at `source` on `letter`, unless they are known.
    #[inline]
    pub fn prepare(&mut self, source: usize, letter: LetterId, meter: &mut Meter) -> Result<(), Halt> {
        if self.known[source].get(letter.index()).is_some_and(Option::is_some) {
            return Ok(());
        }
        self.find(source, letter, meter)
    }

    /// Those edges, once they are prepared.
    #[inline]
    pub fn of(&self, source: usize, letter: LetterId) -> &[Reply] {
        self.known[source][letter].as_deref().expect("the replies are prepared")
    }

    #[cold]
    fn find(&mut self, source: usize, letter: LetterId, meter: &mut Meter) -> Result<(), Halt> {
        let (mut samples, mut replies) = (Vec::new(), Vec::new());
        self.sampler.samples(letter, LabelSetId::ZERO, &mut samples, meter)?;
        for sample in samples {
            let (mut choices, mut found, enabled) =
                (Choices::in_batches_of(MOST), Vec::new(), self.sampler.enabled(sample));
            self.complement.successors(
                &mut self.scratch,
                self.macrostates[source],
                enabled,
                &mut choices,
                &mut found,
                meter,
            )?;
            meter.tick(20 + found.len() * (MOST + self.marks.len()))?;
            self.number(&found, &choices, &mut replies);
        }
        replies.sort_unstable();
        replies.dedup();
        let row = &mut self.known[source];
        row.resize(row.len().max(letter.index() + 1), None);
        row[letter] = Some(replies.into());
        Ok(())
    }

    fn number(&mut self, found: &[(MacroId, MarksId)], choices: &Choices, out: &mut Vec<Reply>) {
        for &(target, marks) in found {
            let reply =
                Reply { target: place_in(&mut self.macrostates, target), marks: place_in(&mut self.marks, marks) };
            out.extend((reply.target < MOST).then_some(reply));
        }
        self.is_cut |= !choices.is_at_start() || self.macrostates.len() > MOST;
        self.macrostates.truncate(MOST);
    }

    /// The sorted colours of each set of marks so far, and the condition on those.
    pub fn colours(&self) -> (Vec<Vec<Colour>>, Acceptance) {
        let mut sets = vec![Vec::new(); self.marks.len()];
        self.marks.iter().zip(&mut sets).for_each(|(&marks, set)| self.complement.mark_sets().read(marks, set));
        let mut all = sets.concat();
        all.sort_unstable();
        all.dedup();
        (sets, self.complement.condition().within(&all))
    }
}

fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
