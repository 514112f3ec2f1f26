//! Gives the propositions values one by one, in many guards at once. The partition, the least letters and the test for
//! overlaps all descend in this way.

use super::guards::{BOTTOM, Guard, Guards, Level};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::ListSet;

/// What is left of the labels once the first levels have values. Equal cofactors have one number, so a descent
/// that remembers these numbers visits a diagram and not a tree.
pub(super) type CofactorId = u32;

/// The cofactors of some satisfiable labels.
///
/// A cofactor lists only the labels whose first level has been passed and that are not false. The others are
/// a suffix of `waiting`, so a step among 10,000 independent labels costs one and not 10,000.
pub(super) struct Cofactors<'a> {
    guards: &'a Guards,
    /// The raw guard and the index of each label, ordered by first level.
    waiting: Vec<[u32; 2]>,
    /// Each is the start of its suffix of `waiting`, and then pairs like those.
    interned: ListSet,
    scratch: [Vec<u32>; 2],
}

/// The two ways to go on from a cofactor.
pub(super) struct Fork {
    pub branches: [CofactorId; 2],
    /// For each value, whether it plainly makes no label true that the other value would not.
    pub is_weaker: [bool; 2],
}

impl<'a> Cofactors<'a> {
    /// The cofactor before any level has a value.
    pub const START: CofactorId = 0;

    /// The descent through `labels`, each with the index by which it is reported.
    pub fn new(guards: &'a Guards, labels: impl Iterator<Item = (u32, Guard)>) -> Self {
        let mut waiting: Vec<[u32; 2]> = labels.map(|(index, guard)| [guard.0, index]).collect();
        waiting.sort_by_key(|&[guard, _]| guards.level(Guard(guard)));
        Cofactors { guards, waiting, interned: ListSet::starting_with(&[&[0]]), scratch: Default::default() }
    }

    /// How many cofactors have been met. They are numbered in that order.
    pub fn len(&self) -> usize {
        self.interned.len()
    }

    fn parts(&self, cofactor: CofactorId) -> (&[[u32; 2]], &[[u32; 2]]) {
        let words = self.interned.get(cofactor);
        (words[1..].as_chunks().0, &self.waiting[words[0] as usize..])
    }

    /// The indices of the labels that can still hold.
    pub fn alive(&self, cofactor: CofactorId) -> impl Iterator<Item = u32> {
        let (started, waiting) = self.parts(cofactor);
        started.iter().chain(waiting).map(|&[_, index]| index)
    }

    /// The first level that a label still tests.
    pub fn level(&self, cofactor: CofactorId) -> Level {
        let (started, waiting) = self.parts(cofactor);
        let levels = started.iter().chain(waiting.first()).map(|&[guard, _]| self.guards.level(Guard(guard)));
        levels.min().unwrap_or(BOTTOM)
    }

    /// Gives the proposition at `level` both values. No label may still test an earlier one. A label that is
    /// true under a value stays in the cofactor if `keep_true`, told the value and the index, says so.
    pub fn fork(
        &mut self,
        cofactor: CofactorId,
        level: Level,
        mut keep_true: impl FnMut(usize, u32) -> bool,
        meter: &mut Meter,
    ) -> Result<Fork, Halt> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let (started, waiting) = self.parts(cofactor);
        let starting = waiting.iter().take_while(|&&[guard, _]| self.guards.level(Guard(guard)) == level).count();
        meter.tick(20 + 2 * (started.len() + starting))?;
        for words in &mut scratch {
            words.clear();
            words.push((self.waiting.len() - waiting.len() + starting) as u32);
        }
        let mut is_weaker = [true; 2];
        for &[guard, index] in started.iter().chain(&waiting[..starting]) {
            let branches = self.guards.branches(Guard(guard), level);
            for (value, branch) in branches.into_iter().enumerate() {
                is_weaker[value] &= branch.plainly_implies(branches[1 - value]);
                if branch != Guard::FALSE && (branch != Guard::TRUE || keep_true(value, index)) {
                    scratch[value].extend([branch.0, index]);
                }
            }
        }
        let branches = [self.interned.intern(&scratch[0])?.0, self.interned.intern(&scratch[1])?.0];
        self.scratch = scratch;
        Ok(Fork { branches, is_weaker })
    }
}

/// Whether some two of the satisfiable `labels` share a valuation.
pub(super) fn any_overlap(guards: &Guards, labels: &[Guard], meter: &mut Meter) -> Result<bool, Halt> {
    if labels.contains(&Guard::TRUE) {
        return Ok(labels.len() > 1);
    }
    let mut cofactors = Cofactors::new(guards, (0..).zip(labels.iter().copied()));
    let mut pending = vec![Cofactors::START];
    while let Some(cofactor) = pending.pop() {
        let (known, mut has_true) = (cofactors.len(), [false; 2]);
        let note_true = |value: usize, _| {
            has_true[value] = true;
            true
        };
        let fork = cofactors.fork(cofactor, cofactors.level(cofactor), note_true, meter)?;
        for (branch, has_true) in fork.branches.into_iter().zip(has_true) {
            if cofactors.alive(branch).nth(1).is_some() {
                // Whatever is alive is satisfiable, so it meets a label that is true already.
                if has_true {
                    return Ok(true);
                }
                pending.extend((branch as usize >= known).then_some(branch));
            }
        }
    }
    Ok(false)
}
