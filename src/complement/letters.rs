//! The letters that the complement reads.

use std::sync::Arc;

use foldhash::HashMap;

use crate::alphabet::{self, Alphabet, Guard, Lettered, Listing};
use crate::automaton::{Explicit, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;

/// A complement has an edge on each listed class from nearly every state, since it accepts where all runs die. So
/// the classes are not listed if that means more than so many edges, and `EDGE_GROWTH` for each of the input.
const FREE_EDGES: usize = 1 << 20;
const EDGE_GROWTH: usize = 32;

/// Letters that a macrostate cannot tell apart.
#[derive(Debug)]
pub(super) struct Class {
    /// What the complement's edges read.
    pub letter: LetterId,
    /// What the input's edges read, sorted.
    pub enabled: Vec<LetterId>,
}

impl Class {
    /// Whether it enables any of the sorted letters that the classes were made for.
    pub fn is_among(&self, leaving: &[LetterId]) -> bool {
        self.enabled.first().is_some_and(|letter| leaving.binary_search(letter).is_ok())
    }
}

/// Over a listed alphabet, the complement reads the same classes as the input.
///
/// Over a local one, each macrostate cuts the alphabet by its own labels, and the complement reads the pieces.
/// Those of different macrostates may overlap. The reductions need not know: what keeps the words over the pieces
/// keeps the words that these stand for.
pub(super) struct Letters {
    pub alphabet: Alphabet,
    listed: Option<Arc<[Class]>>,
    pieces: Vec<Guard>,
    numbers: HashMap<Guard, LetterId>,
    /// The classes that each set of labels makes.
    partitions: HashMap<Vec<LetterId>, Arc<[Class]>>,
}

impl Letters {
    /// The alphabet of `automaton`, and `automaton` over it.
    pub fn of(automaton: &Explicit, force_local: bool, meter: &mut Meter) -> Result<(Self, Tela), Halt> {
        let mut lettered = alphabet::align(None, &[automaton], Listing::whole_unless(force_local), meter)?;
        let (classes, graph) = (lettered.alphabet.classes().unwrap_or(0), &lettered.right[0].graph);
        if classes.saturating_mul(graph.state_count()) > FREE_EDGES.max(EDGE_GROWTH * graph.edge_count()) {
            lettered = alphabet::align(None, &[automaton], Listing::Never, meter)?;
        }
        let Lettered { alphabet, mut right, .. } = lettered;
        Ok((Letters::new(alphabet), right.remove(0)))
    }

    /// The alphabet of `automata`, and each of them as if it were a complement over that.
    pub fn of_factors(automata: &[&Explicit], meter: &mut Meter) -> Result<(Self, Vec<Tela>), Halt> {
        let Lettered { alphabet, right, .. } = alphabet::align(None, automata, Listing::Whole, meter)?;
        let labels = alphabet.if_local().map(Alphabet::local_labels).transpose()?.unwrap_or_default().to_vec();
        let mut letters = Letters::new(alphabet);
        // The labels are distinct, so each keeps its number as a piece.
        labels.into_iter().try_for_each(|label| letters.number(label).map(drop))?;
        Ok((letters, right))
    }

    fn new(alphabet: Alphabet) -> Self {
        let class = |letter| Class { letter, enabled: vec![letter] };
        let listed = alphabet.classes().map(|count| LetterId::below(count).map(class).collect());
        let (pieces, numbers, partitions) = Default::default();
        Letters { alphabet, listed, pieces, numbers, partitions }
    }

    /// The alphabet if it is local, so that different letters may overlap.
    pub fn labels(&self) -> Option<&Alphabet> {
        self.listed.is_none().then_some(&self.alphabet)
    }

    /// What each letter of the complement stands for, if the alphabet is local.
    pub fn pieces(&self) -> Option<&[Guard]> {
        self.listed.is_none().then_some(&self.pieces)
    }

    /// A partition of the alphabet, for a macrostate whose states have edges on the sorted letters `leaving`.
    pub fn classes(&mut self, leaving: &[LetterId], meter: &mut Meter) -> Result<Arc<[Class]>, Halt> {
        if let Some(known) = self.listed.as_ref().or_else(|| self.partitions.get(leaving)) {
            return Ok(Arc::clone(known));
        }
        let pieces = self.alphabet.all_letters(leaving, meter)?.into_iter();
        let classes = pieces.map(|(enabled, piece)| Ok(Class { letter: self.number(piece)?, enabled }));
        let classes: Arc<[Class]> = classes.collect::<Result<_, Halt>>()?;
        self.partitions.insert(leaving.to_vec(), Arc::clone(&classes));
        Ok(classes)
    }

    /// Over a local alphabet, the letter of the complement for what two others share, if they overlap.
    pub fn intersection(&mut self, x: LetterId, y: LetterId, meter: &mut Meter) -> Result<Option<LetterId>, Halt> {
        let both = self.alphabet.intersection(self.pieces[x], self.pieces[y], meter)?;
        both.map(|piece| self.number(piece)).transpose()
    }

    fn number(&mut self, piece: Guard) -> Result<LetterId, Halt> {
        let fresh = LetterId::fresh(self.pieces.len())?;
        Ok(*self.numbers.entry(piece).or_insert_with(|| {
            self.pieces.push(piece);
            fresh
        }))
    }
}
