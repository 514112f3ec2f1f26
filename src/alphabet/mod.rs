//! Turns the labels of some automata into integers that they share, and back again.
//!
//! In *listed* mode the edges of the right side read classes: the letters that those automata cannot tell apart.
//! Where those are too many, the alphabet is *local*: the integers stand for labels, which may overlap, and are
//! split anew for each set of states. The left side keeps its labels in both modes. Nothing enumerates valuations.

mod align;
mod cofactors;
mod compile;
mod conjuncts;
mod cover;
mod expand;
mod guards;
mod least;
mod letters;
mod listing;
mod meaning;
mod order;
mod output;
mod partition;
mod projection;
mod sampler;
mod spell;
mod symbols;
#[cfg(test)]
mod tests;
mod union;
mod valuations;
mod widen;

use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use smallvec::SmallVec;

use crate::automaton::{Letter, Tela, Value};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, SampleId};
use crate::base::store::{Interner, ListSet};
pub(crate) use align::{Listing, align, join_names, refuse_mixed};
use compile::Numbering;
use conjuncts::LateLabels;
pub(crate) use conjuncts::{Conjuncts, Embedding, align_conjuncts};
pub(crate) use guards::{Guard, Guards, Level, TopTest};
pub(crate) use letters::LetterClass;
pub(crate) use meaning::{Dictionary, Meaning, Test};
use partition::Partition;
pub(crate) use projection::project;
pub(crate) use sampler::{LabelSetId, Sampler};
pub(crate) use valuations::valuations;

/// Automata over one alphabet.
#[derive(Debug)]
pub(crate) struct Lettered {
    pub alphabet: Alphabet,
    /// What each label or symbol of the left side has become, unless it is unsatisfiable.
    pub left: Vec<Option<LetterId>>,
    /// With the states, marks and acceptance of the inputs. Their graphs are sorted.
    pub right: Vec<Tela>,
}

/// What the letters of [`Lettered`] automata stand for.
#[derive(Debug)]
pub(crate) struct Alphabet {
    names: Names,
    /// The proposition that each level of a guard tests.
    propositions: Vec<u32>,
    /// Only an intersection adds to this during a search. Spelling a word and writing an automaton add to it afterwards.
    guards: RwLock<Guards>,
    mode: Mode,
    /// In listed mode, the labels of the left side. Their ids come after those of the classes.
    left: Vec<LeftLabel>,
    /// Only the alphabet of some [`Conjuncts`] has this.
    late: Option<LateLabels>,
}

/// What the edges of the right side read.
#[derive(Debug)]
enum Mode {
    /// Letters are classes of symbols, and these are the members of each.
    Symbols(Vec<ShortList>),
    /// Letters are classes of valuations.
    Listed(Partition),
    /// Letters are only those classes that enable a ⊆-minimal set of the right side's `labels`, among the classes that
    /// some label of the left side meets. `enabled` has the indices of those sets.
    Least { labels: Vec<Guard>, enabled: ListSet<LetterId>, is_widened: bool },
    /// Letters are indices into `labels`. A sample is the number of its true propositions, those propositions, and the
    /// labels that it enables.
    Local { labels: Numbering, samples: Interner<SampleId> },
}

impl Mode {
    fn class_count(&self) -> Option<usize> {
        match self {
            Mode::Symbols(members) => Some(members.len()),
            Mode::Listed(partition) => Some(partition.class_count()),
            Mode::Least { enabled, .. } => Some(enabled.len()),
            Mode::Local { .. } => None,
        }
    }
}

/// The propositions or symbols of all automata.
type Names = Arc<[String]>;

/// A sorted list that is mostly short.
type ShortList<T = u32> = SmallVec<[T; 4]>;

/// A label of the left side, which need not be a union of classes.
#[derive(Debug)]
struct LeftLabel {
    letters: LetterSet,
    /// The classes that a search must try for it.
    classes: ShortList<LetterId>,
}

/// The letters that a label of the left side reads.
#[derive(Debug, Clone, Copy)]
enum LetterSet {
    Valuations(Guard),
    /// An index into the names.
    Symbol(u32),
}

/// A valuation, and the labels that it satisfies.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct LocalLetter {
    /// The labels, sorted.
    pub enabled: Vec<LetterId>,
    /// The true propositions, sorted.
    pub holding: Vec<u32>,
}

impl Alphabet {
    fn new(names: Names, propositions: Vec<u32>, guards: Guards, mode: Mode, left: Vec<LeftLabel>) -> Self {
        Alphabet { names, propositions, guards: RwLock::new(guards), mode, left, late: None }
    }

    /// The number of classes in listed mode. Only the right side makes them. Unless [`Listing::Least`] has left some
    /// out, they partition all letters, also those that no edge reads.
    ///
    /// `None` in local mode, where edges read satisfiable labels, numbered densely. Equal labels have one number.
    pub fn classes(&self) -> Option<usize> {
        self.mode.class_count()
    }

    /// Whether only the least classes are listed, and if so whether labels were widened for that.
    pub fn is_widened(&self) -> Option<bool> {
        if let Mode::Least { is_widened, .. } = self.mode { Some(is_widened) } else { None }
    }

    /// This alphabet if it is local, so that different letters may overlap.
    pub fn if_local(&self) -> Option<&Self> {
        self.classes().is_none().then_some(self)
    }

    /// Listed mode: the classes of a label of the left side, or the class that `letter` is.
    #[inline]
    pub fn classes_of<'a>(&'a self, letter: &'a LetterId) -> &'a [LetterId] {
        self.left_label(*letter).map_or(std::slice::from_ref(letter), |label| &label.classes)
    }

    #[inline]
    fn left_label(&self, letter: LetterId) -> Option<&LeftLabel> {
        let place = letter.index().checked_sub(self.classes()?)?;
        self.left.get(place).or_else(|| self.late_label(place - self.left.len()))
    }

    /// Whether some two of these distinct letters share a valuation.
    pub fn any_overlap(&self, letters: &[LetterId], meter: &mut Meter) -> Result<bool, Halt> {
        match letters {
            [] | [_] => Ok(false),
            _ if self.classes().is_some() => Ok(false),
            &[x, y] => self.overlap(x, y, meter),
            _ => cofactors::any_overlap(&self.guards(), &self.labels(letters)?, meter),
        }
    }

    /// Whether two letters share a valuation.
    pub fn overlap(&self, x: LetterId, y: LetterId, meter: &mut Meter) -> Result<bool, Halt> {
        match &self.mode {
            Mode::Local { .. } if x != y => Ok(self.guards().common(self.label(x)?, self.label(y)?, meter)?.is_some()),
            _ => Ok(x == y),
        }
    }

    /// Local mode: one valuation in `within` for each ⊆-minimal set of the sorted `labels` that such a valuation
    /// satisfies, the smallest sets first.
    ///
    /// The other valuations are not needed for a counterexample. If one letter of a word is replaced by another
    /// that the same edge of A reads and that enables a subset of the edges leaving the states that B can be
    /// in, then A keeps its run and B gains none.
    pub fn least_letters(
        &self,
        within: LetterId,
        labels: &[LetterId],
        meter: &mut Meter,
    ) -> Result<Vec<LocalLetter>, Halt> {
        let within = self.label(within)?;
        let found = least::least_sets(&self.guards(), within, &self.labels(labels)?, meter)?;
        let letters = found.into_iter().map(|choice| LocalLetter {
            enabled: choice.enabled.iter().map(|&index| labels[index as usize]).collect(),
            holding: self.propositions_at(&choice.holding),
        });
        Ok(letters.collect())
    }

    /// The letter in which exactly the sorted propositions `holding` are true.
    pub fn letter(&self, holding: &[u32]) -> Letter {
        Letter(Value::Valuation { names: Arc::clone(&self.names), holding: holding.into() })
    }

    /// The valuations that each letter of the right side stands for.
    fn valuations(&self, meter: &mut Meter) -> Result<&[Guard], Halt> {
        let Mode::Listed(partition) = &self.mode else { return self.local_labels() };
        Ok(cached(&partition.class_guards, || partition.guards(&mut self.guards_mut(), |_| true, meter))?)
    }

    fn local_labels(&self) -> Result<&[Guard], Halt> {
        let Mode::Local { labels, .. } = &self.mode else { return Err(not_local()) };
        Ok(labels)
    }

    fn labels(&self, letters: &[LetterId]) -> Result<Vec<Guard>, Halt> {
        letters.iter().map(|&letter| self.label(letter)).collect()
    }

    /// Local mode: what `letter` reads.
    #[inline]
    fn label(&self, letter: LetterId) -> Result<Guard, Halt> {
        let labels = self.local_labels()?;
        let late = || match self.late_label(letter.index() - labels.len())?.letters {
            LetterSet::Valuations(guard) => Some(guard),
            LetterSet::Symbol(_) => None,
        };
        labels.get(letter.index()).copied().or_else(late).ok_or_else(|| Halt::internal("a letter has no label"))
    }

    fn propositions_at(&self, levels: &[Level]) -> Vec<u32> {
        let mut propositions: Vec<u32> = levels.iter().map(|&level| self.propositions[level as usize]).collect();
        propositions.sort_unstable();
        propositions
    }

    /// The table of all guards. It only ever gains whole nodes, so it is intact after a panic in another thread.
    pub fn guards(&self) -> RwLockReadGuard<'_, Guards> {
        self.guards.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn guards_mut(&self) -> RwLockWriteGuard<'_, Guards> {
        self.guards.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Reads a sample of a local alphabet into `words`. Gives its true propositions, and the labels that it enables.
#[inline]
fn read_sample<'w>(samples: &Interner<SampleId>, sample: SampleId, words: &'w mut Vec<u32>) -> (&'w [u32], &'w [u32]) {
    words.clear();
    samples.read(sample, words);
    words[1..].split_at(words[0] as usize)
}

/// What `cell` holds, which `make` makes if it is empty.
fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, Halt>) -> Result<&T, Halt> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

fn not_local() -> Halt {
    Halt::internal("the letters are not of the kind that is needed")
}
