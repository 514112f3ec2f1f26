//! Chooses the letters that the complement reads, and cuts the alphabet for each macrostate.

use std::sync::Arc;

use foldhash::HashMap;

use crate::alphabet::{self, Alphabet, LetterClass, Lettered, Listing};
use crate::automaton::{Explicit, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;

/// A complement has an edge on each listed class from nearly every state, since it accepts where all runs die. So
/// the classes are not listed if that means more than so many edges, and `EDGE_GROWTH` for each of the input.
const FREE_EDGES: usize = 1 << 20;
const EDGE_GROWTH: usize = 32;

/// The alphabet of a complement. If it is listed, the complement reads the same classes as the input.
///
/// If it is local, each macrostate cuts it by its own labels, and the pieces become further labels. Those of different
/// macrostates may overlap. The reductions need not know: what keeps the words over the labels keeps the words that these
/// stand for.
pub(super) struct Letters {
    pub alphabet: Alphabet,
    listed: Option<Arc<[LetterClass]>>,
    /// The classes that each set of labels makes.
    partitions: HashMap<Vec<LetterId>, Arc<[LetterClass]>>,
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

    pub fn new(alphabet: Alphabet) -> Self {
        let class = |letter| LetterClass { letter, enabled: vec![letter] };
        let listed = alphabet.classes().map(|count| LetterId::below(count).map(class).collect());
        Letters { alphabet, listed, partitions: HashMap::default() }
    }

    /// The alphabet if it is local, so that different letters may overlap.
    pub fn labels(&self) -> Option<&Alphabet> {
        self.alphabet.if_local()
    }

    /// A partition of the alphabet, for a macrostate whose states have edges on the sorted letters `leaving`.
    pub fn classes(&mut self, leaving: &[LetterId], meter: &mut Meter) -> Result<Arc<[LetterClass]>, Halt> {
        if let Some(known) = self.listed.as_ref().or_else(|| self.partitions.get(leaving)) {
            return Ok(Arc::clone(known));
        }
        let classes = Arc::from(self.alphabet.all_letters(leaving, meter)?);
        self.partitions.insert(leaving.to_vec(), Arc::clone(&classes));
        Ok(classes)
    }

    /// `tela` as an automaton for the user. It has a state.
    pub fn automaton(&self, origin: &str, mut tela: Tela, meter: &mut Meter) -> Result<Explicit, Halt> {
        if tela.graph.state_count() == 0 {
            tela.add_idle_state()?;
        }
        self.alphabet.automaton(origin, tela, meter)
    }
}
