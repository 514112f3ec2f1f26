//! Tells a search which letters it must try for an edge of A.
//!
//! A *sample* is one letter that stands for others. Over a listed alphabet it is a class. Over a local one it is a
//! valuation, chosen for some states of B, with those of their labels that it enables. Only ⊆-minimal sets of labels
//! are tried. In a counterexample any other letter can give way to such a one: A keeps its run, and B only loses runs.
//! One step after the other this replaces every letter, and a finite product with an accepting path has a lasso.

use std::ops::Range;
use std::sync::Arc;

use super::{Alphabet, LocalLetter, Mode, not_local, read_sample};
use crate::automaton::{Edge, Graph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, SampleId, StateId, id_types};
use crate::base::store::{GradualMap, Lease, ListSet};

id_types! {
    /// The labels that some states of B have. Over a listed alphabet there is only `LabelSetId::ZERO`.
    pub(crate) LabelSetId;
}

/// Makes and remembers the samples of an alphabet, for one thread.
#[derive(Default)]
pub(crate) struct Sampler {
    /// Without one, each letter is a class of its own.
    alphabet: Option<Arc<Alphabet>>,
    label_sets: ListSet<LabelSetId, LetterId>,
    /// For each set of labels, whether no two of its labels overlap, once that has been asked.
    are_disjoint: Vec<Option<bool>>,
    /// Where the samples of each label and set of labels lie in `samples`.
    known: GradualMap<(LetterId, LabelSetId), Range<usize>>,
    samples: Vec<SampleId>,
    letters: Vec<LetterId>,
    words: Vec<u32>,
    lease: Lease,
}

impl Sampler {
    pub fn new(alphabet: Option<&Arc<Alphabet>>) -> Self {
        Sampler { alphabet: alphabet.cloned(), ..Sampler::default() }
    }

    #[inline]
    pub fn is_local(&self) -> bool {
        self.alphabet.as_ref().is_some_and(|alphabet| matches!(alphabet.mode, Mode::Local { .. }))
    }

    /// The labels of `states`, which are looked at only if the alphabet is local.
    #[inline]
    pub fn label_set(&mut self, graph: &Graph, states: &[StateId], meter: &mut Meter) -> Result<LabelSetId, Halt> {
        if !self.is_local() {
            return Ok(LabelSetId::ZERO);
        }
        self.letters.clear();
        self.letters.extend(states.iter().flat_map(|&state| graph.edges(state)).map(|edge| edge.letter));
        meter.tick(20 + 3 * self.letters.len())?;
        self.letters.sort_unstable();
        self.letters.dedup();
        let (label_set, is_new) = self.label_sets.intern(&self.letters)?;
        self.are_disjoint.extend(is_new.then_some(None));
        Ok(label_set)
    }

    /// Replaces `out` by the samples for an edge of A with `label`, where the states of B have the labels of `label_set`.
    #[inline]
    pub fn samples(
        &mut self,
        label: LetterId,
        label_set: LabelSetId,
        out: &mut Vec<SampleId>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        out.clear();
        if self.is_local() {
            let range = self.local_samples(label, label_set, meter)?;
            out.extend_from_slice(&self.samples[range]);
        } else {
            let classes = self.alphabet.as_ref().map_or(std::slice::from_ref(&label), |known| known.classes_of(&label));
            out.extend(classes.iter().map(|class| SampleId::from_raw(class.raw())));
        }
        Ok(())
    }

    /// Some sample of `label`, whatever the right side does on it.
    pub fn any(&mut self, label: LetterId, meter: &mut Meter) -> Result<SampleId, Halt> {
        let (label_set, mut samples) = (self.label_set(&Graph::default(), &[], meter)?, Vec::new());
        self.samples(label, label_set, &mut samples, meter)?;
        samples.first().copied().ok_or_else(|| Halt::internal("a label has no letter"))
    }

    fn local_samples(
        &mut self,
        label: LetterId,
        label_set: LabelSetId,
        meter: &mut Meter,
    ) -> Result<Range<usize>, Halt> {
        meter.tick(10)?;
        if let Some(known) = self.known.get(&(label, label_set)) {
            return Ok(known.clone());
        }
        let Some(alphabet @ Alphabet { mode: Mode::Local { samples, .. }, .. }) = self.alphabet.as_deref() else {
            return Err(not_local());
        };
        let labels = self.label_sets.get(label_set);
        // A deterministic state that has the very label, as in a copy of A, spares the search.
        let is_alone = labels.binary_search(&label).is_ok()
            && match &mut self.are_disjoint[label_set] {
                Some(known) => *known,
                unknown => *unknown.insert(!alphabet.any_overlap(labels, meter)?),
            };
        let letters = if is_alone {
            let holding = alphabet.least_valuation(alphabet.label(label)?, meter)?;
            vec![LocalLetter { enabled: vec![label], holding }]
        } else {
            meter.tick(8 * labels.len())?;
            alphabet.least_letters(label, labels, meter)?
        };
        let start = self.samples.len();
        for LocalLetter { enabled, holding } in letters {
            meter.tick(30 + enabled.len() + holding.len())?;
            self.words.clear();
            self.words.push(holding.len() as u32);
            self.words.extend(holding.into_iter().chain(enabled.into_iter().map(LetterId::raw)));
            self.samples.push(samples.intern(&mut self.lease, &self.words)?);
        }
        self.known.insert((label, label_set), start..self.samples.len());
        Ok(start..self.samples.len())
    }

    /// The sorted letters of B that `sample` enables, among those of the set of labels that it was made for.
    #[inline]
    pub fn enabled(&mut self, sample: SampleId) -> &[LetterId] {
        self.letters.clear();
        match self.alphabet.as_deref() {
            Some(Alphabet { mode: Mode::Local { samples, .. }, .. }) => {
                let (_, enabled) = read_sample(samples, sample, &mut self.words);
                self.letters.extend(enabled.iter().copied().map(LetterId::from_raw));
            }
            _ => self.letters.push(LetterId::from_raw(sample.raw())),
        }
        &self.letters
    }

    /// Whether an edge of either side that reads `letter` can read `sample`, whatever set of labels that was made for.
    pub fn admits(&mut self, letter: LetterId, sample: SampleId) -> bool {
        let class = LetterId::from_raw(sample.raw());
        match self.alphabet.as_deref() {
            None => letter == class,
            Some(alphabet @ Alphabet { mode: Mode::Local { samples, .. }, .. }) => {
                let (holding, _) = read_sample(samples, sample, &mut self.words);
                let holds = |level| holding.binary_search(&alphabet.propositions[level as usize]).is_ok();
                alphabet.label(letter).is_ok_and(|label| alphabet.guards().holds(label, holds))
            }
            Some(alphabet) => alphabet.classes_of(&letter).binary_search(&class).is_ok(),
        }
    }

    /// The edges of `state`, in a sorted graph of the right side, that can read `sample`. Adds its work to `work`.
    #[inline]
    pub fn edges_on<'a>(
        &mut self,
        graph: &'a Graph,
        state: StateId,
        sample: SampleId,
        buffer: &'a mut Vec<Edge>,
        work: &mut usize,
    ) -> &'a [Edge] {
        if !self.is_local() {
            return graph.edges_on(state, LetterId::from_raw(sample.raw()));
        }
        *work += 10 * graph.edges(state).len();
        buffer.clear();
        buffer.extend(graph.edges(state).iter().filter(|edge| self.admits(edge.letter, sample)));
        buffer
    }
}
