//! From labels to letters: after this stage an edge reads an integer.
//!
//! In *listed* mode the integers are the classes of letters that the right-hand automata cannot tell apart.
//! Where those are too many, the alphabet is *local*: the integers stand for labels, which may overlap, and
//! each macrostate has the alphabet cut by its own labels alone. Nothing enumerates valuations.

mod align;
mod cofactors;
mod compile;
mod cover;
mod expand;
mod guards;
mod least;
mod letters;
mod order;
mod output;
mod partition;
mod spell;
mod symbols;
#[cfg(test)]
mod tests;
mod union;

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use smallvec::SmallVec;

use crate::automaton::{Letter, Tela, Value};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{LabelId, LetterId};
pub(crate) use align::{align, mixed_alphabets};
pub(crate) use guards::Guard;
use guards::{Guards, Level};
use partition::Partition;

/// Automata over one alphabet, with the states, marks and acceptance of the inputs. Their graphs are sorted.
#[derive(Debug)]
pub(crate) struct Lettered {
    pub alphabet: Alphabet,
    pub left: Tela,
    pub right: Vec<Tela>,
}

/// What the letters of [`Lettered`] automata stand for.
#[derive(Debug)]
pub(crate) struct Alphabet {
    names: Names,
    /// The proposition that each level of a guard tests.
    propositions: Vec<u32>,
    /// A search only reads this. Spelling a word and writing an automaton add to it.
    guards: RwLock<Guards>,
    mode: Mode,
}

#[derive(Debug)]
enum Mode {
    /// Letters are classes of symbols. `left` has the class of each of the left automaton's own symbols.
    Symbols { members: Vec<Members>, left: Vec<LetterId> },
    /// Letters are classes of valuations.
    Listed { partition: Partition, left: LeftLabels },
    /// Letters are indices into these.
    Local(Vec<Guard>),
}

/// The propositions or symbols of all automata.
type Names = Arc<[String]>;

/// A sorted list that is mostly short.
type Members<T = u32> = SmallVec<[T; 4]>;

/// The labels of the left automaton, which need not be unions of classes.
#[derive(Debug)]
struct LeftLabels {
    /// For each node of its formulas, an index into the other two fields.
    of_node: Vec<u32>,
    guards: Vec<Guard>,
    classes: Vec<Members<LetterId>>,
}

impl LeftLabels {
    fn guard(&self, node: LabelId) -> Guard {
        self.guards[self.of_node[node] as usize]
    }

    /// The classes that the label meets.
    fn classes(&self, node: LabelId) -> &[LetterId] {
        &self.classes[self.of_node[node] as usize]
    }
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
    /// The number of classes in listed mode. They partition all letters, also those that no edge reads. Only
    /// the right side cuts them, and an edge of the left side appears once for each class that its label meets.
    ///
    /// `None` in local mode, where edges read satisfiable labels, numbered densely. Equal labels have one number.
    pub fn classes(&self) -> Option<usize> {
        match &self.mode {
            Mode::Symbols { members, .. } => Some(members.len()),
            Mode::Listed { partition, .. } => Some(partition.class_count()),
            Mode::Local(_) => None,
        }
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
            Mode::Local(labels) if x != y => Ok(self.guards().common(labels[x], labels[y], meter)?.is_some()),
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
        let within = self.local_labels()?[within];
        let found = least::least_sets(&self.guards(), within, &self.labels(labels)?, meter)?;
        let letters = found.into_iter().map(|choice| LocalLetter {
            enabled: choice.enabled.iter().map(|&index| labels[index as usize]).collect(),
            holding: self.propositions_at(&choice.holding),
        });
        Ok(letters.collect())
    }

    /// Local mode: every class that the sorted `labels` cut the alphabet into, as the labels that hold in it
    /// and its valuations.
    pub fn all_letters(&self, labels: &[LetterId], meter: &mut Meter) -> Result<Vec<(Vec<LetterId>, Guard)>, Halt> {
        let guards = &mut *self.guards_mut();
        let partition = Partition::new(guards, &self.labels(labels)?, meter)?;
        let enabled = |class| partition.labels(class).iter().map(|&index| labels[index as usize]).collect();
        Ok(partition.classes().map(enabled).zip(partition.guards(guards, |_| true, meter)?).collect())
    }

    /// The letter in which exactly the sorted propositions `holding` are true.
    pub fn letter(&self, holding: &[u32]) -> Letter {
        Letter(Value::Valuation { names: Arc::clone(&self.names), holding: holding.into() })
    }

    fn local_labels(&self) -> Result<&[Guard], Halt> {
        match &self.mode {
            Mode::Local(labels) => Ok(labels),
            _ => Err(Halt::internal("a listed alphabet was cut locally")),
        }
    }

    fn labels(&self, letters: &[LetterId]) -> Result<Vec<Guard>, Halt> {
        let labels = self.local_labels()?;
        Ok(letters.iter().map(|&letter| labels[letter]).collect())
    }

    fn propositions_at(&self, levels: &[Level]) -> Vec<u32> {
        let mut propositions: Vec<u32> = levels.iter().map(|&level| self.propositions[level as usize]).collect();
        propositions.sort_unstable();
        propositions
    }

    // The table only ever gains whole nodes, so it is intact after a panic in another thread.
    fn guards(&self) -> RwLockReadGuard<'_, Guards> {
        self.guards.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn guards_mut(&self) -> RwLockWriteGuard<'_, Guards> {
        self.guards.write().unwrap_or_else(PoisonError::into_inner)
    }
}
