//! The intersection of several automata, built on demand, as the left side of a check.
//!
//! One automaton, the *base*, may be huge, and is used as it was parsed. The others are its [`Factor`]s. What those do on a
//! label of the base is worked out once for each [layer](layers), which is a state of each factor, so an edge of the base costs one look-up. The colours of the
//! base keep their numbers, and those of the factors come after them.

mod factor;
mod grid;
mod layers;
mod search;
mod trace;

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::alphabet::{Alphabet, Guard};
use crate::automaton::{Acceptance, Colour, Edge, Graph, MarkSets, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, LetterId, MarksId, StateId};
use crate::base::store::Slab;
use crate::product::{Extent, Left};
pub(crate) use factor::{Factor, Labelled};
use grid::Grid;
use layers::{JointMove, Layers};
pub(crate) use search::accepting_run;

/// The places that a grid may leave unused: this many, and so many for each state and edge of the base.
const FREE_PLACES: usize = 1 << 10;
const PLACES_PER_ITEM: usize = 4;

pub(crate) struct Intersection<'a> {
    base: Labelled<'a>,
    alphabet: &'a Alphabet,
    /// Whether anything tells its letters apart. Otherwise all its edges read the alphabet's one class.
    has_letters: bool,
    layers: Mutex<Layers<'a>>,
    /// Numbers each pair of a layer and a state of the base.
    states: Grid,
    /// Numbers each pair of a layer and a label of the base.
    labels: Grid,
    /// What the factors do for each such pair with a label, once it is known.
    crossings: Slab<OnceLock<SmallVec<[Crossing; 2]>>>,
    initial: Vec<StateId>,
    acceptance: Acceptance,
}

/// A move of the factors, as far as the search needs it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Crossing {
    letter: LetterId,
    layer: u32,
    /// What is added to the marks of the base's edge.
    marks: u32,
}

impl<'a> Intersection<'a> {
    /// Unless it `has_letters`, the right side must be empty.
    pub fn new(
        base: Labelled<'a>,
        factors: Vec<Box<dyn Factor + 'a>>,
        alphabet: &'a Alphabet,
        has_letters: bool,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let graph = &base.tela.graph;
        let places = FREE_PLACES + PLACES_PER_ITEM * (graph.state_count() + graph.edge_count());
        let (states, labels) =
            (Grid::new(graph.state_count(), places)?, Grid::new(base.labels.len(), places / PLACES_PER_ITEM)?);
        let (layers, initial_layers) = Layers::new(factors, base.acceptance(), meter)?;
        let pairs = (0..initial_layers).flat_map(|layer| graph.initial.iter().map(move |state| (layer, state.raw())));
        let initial = pairs
            .map(|(layer, state)| meter.tick(10).and_then(|()| states.number(layer, state)).map(StateId::from_raw));
        let initial = initial.collect::<Result<_, _>>()?;
        let acceptance = layers.colours.conjunction();
        let (layers, crossings) = (Mutex::new(layers), Slab::default());
        Ok(Intersection { base, alphabet, has_letters, layers, states, labels, crossings, initial, acceptance })
    }

    /// The layers that have been seen so far.
    pub fn layer_count(&self) -> usize {
        self.layers().len()
    }

    // Its tables only ever gain whole entries, so they are intact after a panic in another thread.
    fn layers(&self) -> MutexGuard<'_, Layers<'a>> {
        self.layers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn joint_moves(&self, layer: u32, label: LabelId, meter: &mut Meter) -> Result<Vec<JointMove>, Halt> {
        self.layers().moves(layer, self.base.labels[label], &mut self.alphabet.guards_mut(), meter)
    }

    fn letter(&self, label: Guard, meter: &mut Meter) -> Result<LetterId, Halt> {
        if self.has_letters { self.alphabet.letter_of(label, meter) } else { Ok(LetterId::ZERO) }
    }

    #[inline]
    fn crossings(&self, layer: u32, label: LabelId, meter: &mut Meter) -> Result<&[Crossing], Halt> {
        let slot = self.crossings.get(self.labels.number(layer, label.raw())?);
        match slot.get() {
            Some(known) => Ok(known),
            None => self.new_crossings(layer, label, meter).map(|found| &slot.get_or_init(|| found)[..]),
        }
    }

    #[cold]
    fn new_crossings(&self, layer: u32, label: LabelId, meter: &mut Meter) -> Result<SmallVec<[Crossing; 2]>, Halt> {
        let (moves, mut found, mut seen) =
            (self.joint_moves(layer, label, meter)?, SmallVec::new(), HashSet::default());
        for joint in &moves {
            let crossing = self.crossing(joint, meter)?;
            found.extend((moves.len() == 1 || seen.insert(crossing)).then_some(crossing));
        }
        Ok(found)
    }

    fn crossing(
        &self,
        &JointMove { label, layer, marks, .. }: &JointMove,
        meter: &mut Meter,
    ) -> Result<Crossing, Halt> {
        // Marks are numbered as (those of the factors) × count + (those of the base), and the largest sum must still fit.
        let count = self.base.tela.marks.len();
        let marks = ids::checked((marks as usize + 1) * count)? - count as u32;
        Ok(Crossing { letter: self.letter(label, meter)?, layer, marks })
    }

    /// The edge that is made of one of the base and a crossing on its label.
    #[inline]
    fn edge(&self, edge: &Edge<LabelId>, &Crossing { letter, layer, marks }: &Crossing) -> Result<Edge, Halt> {
        let target = StateId::from_raw(self.states.number(layer, edge.target.raw())?);
        Ok(Edge { letter, target, marks: MarksId::from_raw(marks + edge.marks.raw()) })
    }

    /// The number in `sets` of the colours that `marks` stands for. `known` has those that were asked for before.
    fn interned(
        &self,
        marks: MarksId,
        (sets, known): (&mut MarkSets, &mut HashMap<MarksId, MarksId>),
        meter: &mut Meter,
    ) -> Result<MarksId, Halt> {
        if let Some(&id) = known.get(&marks) {
            return Ok(id);
        }
        let mut colours = Vec::new();
        self.colours(marks, &mut colours);
        meter.tick(30 + colours.len())?;
        Ok(*known.entry(marks).or_insert(sets.intern(&colours)?))
    }
}

impl Left for Intersection<'_> {
    fn initial(&self) -> &[StateId] {
        &self.initial
    }

    #[inline]
    fn edges<'e>(&'e self, state: StateId, buffer: &'e mut Vec<Edge>, meter: &mut Meter) -> Result<&'e [Edge], Halt> {
        let (layer, in_base) = self.states.pair(state.raw());
        buffer.clear();
        for group in self.base.tela.graph.edges(StateId::from_raw(in_base)).chunk_by(|x, y| x.letter == y.letter) {
            let crossings = self.crossings(layer, group[0].letter, meter)?;
            meter.tick(2 + 2 * crossings.len() * group.len())?;
            for crossing in crossings {
                for edge in group {
                    buffer.push(self.edge(edge, crossing)?);
                }
            }
        }
        Ok(buffer)
    }

    fn colours(&self, marks: MarksId, out: &mut Vec<Colour>) {
        let count = self.base.tela.marks.len() as u32;
        let of_base = self.base.colours(MarksId::from_raw(marks.raw() % count));
        self.layers().append_colours(of_base, marks.raw() / count, out);
    }

    fn acceptance(&self) -> &Acceptance {
        &self.acceptance
    }

    fn extent(&self) -> Option<Extent> {
        None
    }

    fn whole(&self, meter: &mut Meter) -> Result<Tela, Halt> {
        let (mut is_reached, mut pending, mut buffer) = (Vec::new(), self.initial.clone(), Vec::new());
        while let Some(state) = pending.pop() {
            meter.tick(2 + (state.index() + 1).saturating_sub(is_reached.len()) / 16)?;
            is_reached.resize(is_reached.len().max(state.index() + 1), false);
            if !std::mem::replace(&mut is_reached[state], true) {
                pending.extend(self.edges(state, &mut buffer, meter)?.iter().map(|edge| edge.target));
            }
        }
        let (mut graph, mut marks, mut known) = (Graph::new(self.initial.clone()), MarkSets::new(), HashMap::default());
        graph.initial.sort_unstable();
        for (is_reached, state) in is_reached.into_iter().zip(StateId::all()) {
            let edges = if is_reached { self.edges(state, &mut buffer, meter)? } else { &[] };
            meter.tick(1 + 6 * edges.len())?;
            for &edge in edges {
                graph.push_edge(Edge { marks: self.interned(edge.marks, (&mut marks, &mut known), meter)?, ..edge });
            }
            graph.end_state_sorted()?;
        }
        Ok(Tela { graph, marks, acceptance: self.acceptance.clone() })
    }
}
